// Where `names`, `reveal`, `detect: false`, `trim`, `only` and `ordered` show a reader more.
import { detectorsOffIn } from '../../policy/definition/rules.ts';
import type { Detector, Mask } from '../../policy/definition/types.ts';
import { guardsTokens } from '../../policy/view/aspects.ts';
import { isSame } from './change.ts';
import { isSameMask, strengthOf } from './masks.ts';
import { canMeet, includes } from './reach.ts';
import { type Found, foundAt, isBlanked, keepsCopies } from './rules.ts';
import { showsPart, type Term, type Terms, without } from './terms.ts';

const doing = ({ all }: Terms, does: Term['does']): Term[] => all.filter((term) => term.does === does);
const beneath = (term: Term): Term => ({ ...term, covers: true });

export const searchOf = (detector: Detector): string =>
  detector.type === 'pattern' ? `pattern ${detector.pattern}` : detector.type;

/** Any other mask numbers the names. */
const keepsNamesApart = ({ mask }: Term): boolean => mask?.type === 'hash' || mask?.type === 'encrypt';

/** Whether the names beneath what `term` matches are hidden along with the values. */
const isRemoved = (term: Term, { hiders }: Terms): boolean =>
  hiders.some((it) => strengthOf(it.mask as Mask) > 1 && includes(it, term));

function nameChanges(old: Terms, next: Terms): Found[] {
  const [before, after] = [old, next].map((terms) => doing(terms, 'maskNames').filter(({ hides }) => hides));
  return without(before, after).flatMap((term) => {
    const isGone = isRemoved(term, next);
    if (isGone && term.rule.copies === undefined) return [];
    const heirs = after.filter((it) => includes(it, term));
    const isAsGood = (it: Term): boolean => !keepsNamesApart(it) || isSameMask(it.mask as Mask, term.mask as Mask);
    if (heirs.some((it) => isAsGood(it) && keepsCopies(it, term))) return [];
    if (heirs.length === 0 && !isGone) return foundAt(term, 'would', 'names', 'shows the names of its members');
    return foundAt(term, 'may', 'names', 'hides the names of its members, or their copies, less well');
  });
}

function revealChanges(old: Terms, next: Terms): Found[] {
  const [[opened, barred], [opens, bars]] = [old, next].map((terms) => {
    const isCleared = ({ rule }: Term): boolean => (rule.classification?.level ?? 0) <= terms.level;
    const all = doing(terms, 'reveal');
    return [all.filter(isCleared), all.filter((term) => !isCleared(term))];
  });
  const lifted = barred.filter((term) => !bars.some((it) => includes(it, term)));
  const wayOf = ({ rule }: Term): unknown => [rule.classification?.mask, rule.only];
  const wasOpen = (term: Term): boolean =>
    opened.some((it) => includes(it, term) && isSame(wayOf(it), wayOf(term))) &&
    !lifted.some((it) => canMeet(it, term));
  return opens
    .filter((term) => !wasOpen(term) && !isBlanked(term, next) && !bars.some((it) => includes(it, term)))
    .map((term) => foundAt(term, 'would', 'reveal', 'is turned back into the original'));
}

/** A `reveal` rule above the reader's level redacts the values that are not `encrypt` tokens. */
function findTokenGuardChanges(old: Terms, next: Terms): Found[] {
  const [oldGuards, nextGuards] = [old, next].map((terms) =>
    doing(terms, 'reveal').filter(({ rule }) => guardsTokens(rule, terms.level)),
  );
  const isKept = (term: Term): boolean =>
    nextGuards.some((guard) => includes(guard, term) && (guard.only === undefined || guard.only === term.only));
  return oldGuards
    .filter((term) => !isKept(term) && !isBlanked(term, next))
    .map((term) => foundAt(term, 'may', 'reveal', 'is not redacted where it is plaintext instead of a token'));
}

function exemptionChanges(old: Terms, next: Terms): Found[] {
  const sparedBy = ({ rule }: Term, { detectors }: Terms): Detector[] => detectorsOffIn(rule, detectors);
  const earlier = doing(old, 'exempt');
  return doing(next, 'exempt').flatMap((term) => {
    const wasSpared = earlier.filter((it) => includes(it, term)).flatMap((it) => sparedBy(it, old));
    const searches = sparedBy(term, next).map(searchOf);
    const isLost = (detector: Detector): boolean =>
      searches.includes(searchOf(detector)) && !wasSpared.includes(detector);
    // Detectors read names too, which a redaction leaves.
    if (isRemoved(term, next) || !old.detectors.some(isLost)) return [];
    return foundAt(term, 'would', 'detector', 'is left alone by detectors');
  });
}

/** A mask redacts what it does not fit, and blank space can decide that. */
function trimChanges(old: Terms, next: Terms): Found[] {
  const [before, after] = [old, next].map(({ all }) =>
    all.flatMap((it) => (it.rule.trim === undefined ? [] : { ...it, id: JSON.stringify([it.path, it.rule.trim]) })),
  );
  const isTouchy = (it: Term): boolean => showsPart(it) && (it.only !== undefined || it.mask?.type !== 'partial');
  const touchy = old.hiders.filter(isTouchy);
  return [...without(after, before), ...without(before, after)]
    .filter((term) => !isBlanked(term, next) && touchy.some((it) => canMeet(it, term)))
    .map((term) => foundAt(term, 'may', 'mask', 'is trimmed in another way, so a mask may fit that redacted it'));
}

/** Beside another rule, what is looked for is the whole value, and no longer the part that `only` finds. */
function partCopyChanges(old: Terms, next: Terms): Found[] {
  const added = without(next.hiders, old.hiders);
  return old.hiders
    .filter((term) => term.only !== undefined && term.rule.copies !== undefined)
    .filter((term) => (next.isAllowList && !old.isAllowList) || added.some((it) => canMeet(it, beneath(term))))
    .map((term) => foundAt(term, 'may', 'copies', 'may be hidden whole, and copies of its part then show'));
}

function findOrderChanges(old: Terms, next: Terms): Found[] {
  const listOrdered = (terms: Terms, ordered: boolean): Term[] =>
    doing(terms, 'shape').filter(({ rule }) => rule.ordered === ordered);
  const added = without(listOrdered(next, true), listOrdered(old, true));
  const lifted = listOrdered(next, true).length === 0 ? [] : without(listOrdered(old, false), listOrdered(next, false));
  return [...added, ...lifted]
    .filter((term) => !isRemoved(term, next))
    .map((term) => foundAt(term, 'may', 'rule', 'is `ordered`, so JSON shows the order of its children'));
}

export function keyChanges(old: Terms, next: Terms): Found[] {
  const finders = [
    nameChanges,
    revealChanges,
    findTokenGuardChanges,
    exemptionChanges,
    trimChanges,
    partCopyChanges,
    findOrderChanges,
  ];
  return finders.flatMap((find) => find(old, next));
}
