// Where the rules show a reader more. All that hid must still be hidden, and all that an allow-list releases must have
// been released.
import { resolveMask } from '../../policy/definition/masks.ts';
import type { Mask } from '../../policy/definition/types.ts';
import { type Change, changeOf, distinct } from './change.ts';
import { canReplace, isBlank, isSameMask, isToken, maskChange, showsNoMore, strengthOf } from './masks.ts';
import { canMeet, includes, type Reach } from './reach.ts';
import { showsPart, type Term, type Terms, without } from './terms.ts';

/** A change, with the fields that it is about where those are known. */
export type Found = Change & { readonly reach?: Reach };

const REDACT = resolveMask();

export function foundAt(term: Term, ...[certainty, type, message]: Parameters<typeof changeOf>): Found {
  // A copy can be in any field, so no `select` rules it out.
  const reach = type === 'copies' || term.rule.copies ? undefined : term;
  return { ...changeOf(certainty, type, message, term.source), reach };
}

export function masksOf({ hiders, detectors }: Terms): Mask[] {
  return distinct([...hiders, ...detectors].flatMap(({ mask }) => mask ?? []));
}

/** Whether nothing can be read of the values that `reach` matches, whatever other rules say. */
export function isBlanked(reach: Reach, { hiders }: Terms): boolean {
  return hiders.some((it) => it.opens === undefined && !showsPart(it) && includes(it, reach));
}

export function keepsCopies({ rule, only }: Term, old: Term): boolean {
  const { copies, scope } = old.rule;
  const keepsScope = rule.scope === undefined || scope !== undefined;
  return (
    copies === undefined || (keepsScope && only === old.only && (rule.copies === copies || rule.copies === 'words'))
  );
}

/** Whether the allow-list redacts all that a rule matched. */
function isLeftToAllowList(term: Term, next: Terms): boolean {
  if (!next.isAllowList || strengthOf(term.mask as Mask) > strengthOf(REDACT)) return false;
  // A released string can hold a document, inside which the allow-list does not act.
  return ![...next.releases, ...next.openers].some(
    (other) => term.rule.copies || canMeet(term, { ...other, covers: true }),
  );
}

/** What `next` fails to do of all that `old` did, where it matches the same. */
function shortfallOf(next: Term, old: Term, masks: readonly Mask[]): Parameters<typeof changeOf> | undefined {
  const [mask, oldMask] = [next.mask, old.mask] as Mask[];
  if (!canReplace(mask, oldMask, masks)) {
    const message = old.does === 'remove' ? 'is masked, and no longer removed' : maskChange(mask, oldMask);
    return [isBlank(oldMask) ? 'would' : 'may', 'mask', message];
  }
  if (next.only !== old.only && (next.only !== undefined || !(isBlank(mask) || isToken(mask)))) {
    return old.only === undefined ? ['would', 'mask', 'is masked only in part'] : ['may', 'mask', 'has another `only`'];
  }
  if (next.opens !== undefined && old.opens === undefined && strengthOf(mask) <= strengthOf(REDACT)) {
    return ['would', 'embedded', 'is no longer hidden whole: the names in its document show'];
  }
  return undefined;
}

function lossOf(term: Term, old: Terms, next: Terms, added: readonly Term[]): Parameters<typeof changeOf> {
  const isTwin = ({ text }: Term['source']): boolean => text === term.source.text;
  const twin = next.policy.rules.find(({ paths, classification, access }) => {
    return paths.some(isTwin) && (term.does === 'remove' ? access : classification) !== undefined;
  });
  if (next.hiders.some(({ source }) => isTwin(source))) {
    const isStricter = twin?.strictCase && !term.rule.strictCase;
    return ['would', 'rule', isStricter ? 'is hidden only in this exact spelling' : 'is matched more narrowly'];
  }
  const certainty = next.isAllowList || added.some((other) => canMeet(term, other)) ? 'may' : 'would';
  if (twin === undefined) return [certainty, 'rule', 'has lost its rule'];
  if (term.does === 'remove') return [certainty, 'rule', `is ${twin.access}, and so kept in ${next.operation}`];
  const was = old.policy.levels[term.rule.classification?.level ?? 0];
  const is = next.policy.levels[twin.classification?.level ?? 0];
  return [certainty, 'rule', was === is ? `is ${is}, which this reader now sees` : `is ${is}, and was ${was}`];
}

function hiderChanges(old: Terms, next: Terms): Found[] {
  const masks = masksOf(old);
  // A path that was there before has taken over nothing from another.
  const hadPaths = new Set(old.hiders.map(({ source }) => source.text));
  const added = next.hiders.filter(({ source }) => !hadPaths.has(source.text));
  return without(old.hiders, next.hiders).flatMap((term) => {
    const heirs = next.hiders.filter((other) => includes(other, term));
    const shortfalls = heirs.map((heir) => shortfallOf(heir, term, masks));
    if (isLeftToAllowList(term, next)) return [];
    if (shortfalls.includes(undefined)) {
      const isKept = heirs.some((heir) => keepsCopies(heir, term));
      const isNarrowed = heirs.some((heir) => keepsCopies({ ...heir, rule: { ...heir.rule, scope: undefined } }, term));
      const message = isNarrowed
        ? 'has copies that are hidden only in its own record'
        : 'has copies that are no longer hidden';
      return isKept ? [] : foundAt(term, 'would', 'copies', message);
    }
    const nearest = Math.max(
      0,
      heirs.findIndex(({ source }) => source.text === term.source.text),
    );
    return foundAt(term, ...(shortfalls[nearest] ?? lossOf(term, old, next, added)));
  });
}

function allowListChanges(old: Terms, next: Terms): Found[] {
  if (!old.isAllowList) return [];
  const root = { path: [], covers: true, namespaces: new Map(), breadth: { spelling: 'exact', isWide: true } } as const;
  if (isBlanked(root, next)) return [];
  if (!next.isAllowList) return [changeOf('would', 'unclassified', 'every field that has no rule shows')];
  const showedAsMuch = ({ mask, only }: Term, other: Term): boolean => {
    if (other.mask === undefined || mask === undefined) return other.mask === undefined;
    return only === other.only && showsNoMore(mask, other.mask);
  };
  return without(next.releases, old.releases).flatMap((term) => {
    if (isBlanked(term, next) || old.releases.some((it) => showedAsMuch(term, it) && includes(it, term))) return [];
    const how =
      term.mask === undefined ? 'is released' : `shows ${term.only ? 'in part' : `under the mask ${term.mask.type}`}`;
    return foundAt(term, 'would', 'release', `${how}, where the allow-list hid it`);
  });
}

/** A rule's token takes the place of a detector's mask, unless the detector has the higher level. */
function tokenChanges(old: Terms, next: Terms): Found[] {
  const undercut = ({ rule, mask }: Term, { detectors }: Terms): string[] =>
    detectors
      .filter((it) => it.level <= (rule.classification?.level ?? 0) && !isSameMask(it.mask, mask as Mask))
      .filter((it) => strengthOf(it.mask) <= strengthOf(REDACT) && old.detectors.some(({ type }) => type === it.type))
      .map(({ type }) => type);
  const tokensOf = ({ hiders }: Terms): Term[] => hiders.filter(({ mask }) => isToken(mask as Mask));
  const earlier = tokensOf(old);
  return tokensOf(next).flatMap((term) => {
    const types = undercut(term, next);
    if (types.length === 0 || isBlanked(term, next)) return [];
    const did = (it: Term): boolean => includes(it, term) && types.every((type) => undercut(it, old).includes(type));
    if (earlier.some(did)) return [];
    const message = `gives a result of ${term.mask?.type} that can be joined, also where a detector masked the value`;
    return foundAt(term, 'may', 'mask', message);
  });
}

export function ruleChanges(old: Terms, next: Terms): Found[] {
  return [...hiderChanges(old, next), ...allowListChanges(old, next), ...tokenChanges(old, next)];
}
