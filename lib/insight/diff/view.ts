// Where one reader's view holds more under the new policy.
import type { Detector } from '../../policy/definition/types.ts';
import { spellingsOf } from '../../policy/paths/names.ts';
import type { Selector } from '../../policy/paths/syntax.ts';
import { parseSelect } from '../../policy/select.ts';
import { changeOf, distinct, isSame } from './change.ts';
import { keyChanges, searchOf } from './keys.ts';
import { canReplace, maskChange, strengthOf } from './masks.ts';
import { includes } from './reach.ts';
import { type Found, foundAt, isBlanked, masksOf, ruleChanges } from './rules.ts';
import { type Term, type Terms, without } from './terms.ts';

const isWithin = (some: readonly string[] = [], all: readonly string[] = []): boolean =>
  some.every((it) => all.includes(it));

function detectorChanges(old: Terms, next: Terms): Found[] {
  const masks = masksOf(old);
  return old.detectors.flatMap((detector) => {
    function shortfallOf(heir: Detector): string | undefined {
      if (!isWithin(heir.except, detector.except)) return 'has a new exception';
      if ('regions' in detector && 'regions' in heir && !isWithin(detector.regions, heir.regions)) {
        return 'has lost a region';
      }
      if ('group' in detector && 'group' in heir && heir.group !== false && heir.group !== detector.group) {
        return 'may mask only its group';
      }
      return canReplace(heir.mask, detector.mask, masks) ? undefined : maskChange(heir.mask, detector.mask);
    }
    const isHeir = (it: Detector): boolean => searchOf(it) === searchOf(detector);
    const shortfalls = next.detectors.filter(isHeir).map(shortfallOf);
    if (shortfalls.includes(undefined)) return [];
    const loss = next.policy.detectors.some(isHeir) ? 'no longer hides from this reader' : 'is gone';
    const isRewritten =
      detector.type === 'pattern' &&
      next.detectors.some((it) => it.type === 'pattern' && !old.detectors.map(searchOf).includes(searchOf(it)));
    const name = detector.type === 'pattern' ? 'a pattern' : `the detector ${detector.type}`;
    const message = `${name} ${shortfalls[0] ?? (isRewritten ? 'has changed' : loss)}`;
    return changeOf(isRewritten ? 'may' : 'would', 'detector', message, { place: detector.place });
  });
}

/** Under a base's allow-list an opened text stays hidden whole, until one of these classifies a value in it. */
const unsealers = ({ all }: Terms): Term[] =>
  all.filter(({ rule }) => rule.baseUnclassified !== undefined && rule.classification !== undefined);

const isSealed = ({ rule }: Term, { level }: Terms): boolean =>
  rule.classification === undefined && (rule.baseUnclassified ?? 0) > level;

/** Whether all that hides from the reader would hide as much in an opened text as of the text itself. */
function isSafeToOpen({ isAllowList, all, detectors }: Terms): boolean {
  const isName = (it: Selector): boolean => it.type === 'glob' || (it.type === 'name' && !it.name.includes('#'));
  const isByName = ({ path, rule }: Term): boolean =>
    !rule.copies && path.every(({ selectors }) => selectors.every(isName));
  const isInPlace = ({ mask }: Detector): boolean => strengthOf(mask) < 2;
  const isPlain = all.every((it) => (it.hides ? isByName(it) : it.does !== 'exempt' && it.does !== 'reveal'));
  return !isAllowList && isPlain && detectors.every(isInPlace);
}

function openerChanges(old: Terms, next: Terms, selects: boolean): Found[] {
  const opensToo = (outer: Term, inner: Term): boolean => outer.opens === inner.opens && includes(outer, inner);
  const closed = old.openers
    .filter((term) => (old.hidesAnything || selects) && !next.openers.some((it) => opensToo(it, term)))
    .filter((term) => !isBlanked(term, next))
    .map((term) =>
      foundAt(
        term,
        'may',
        'embedded',
        'is no longer `embedded`, so a text that does not parse passes, and only hiding rules act inside',
      ),
    );
  const unseals = without(unsealers(next), unsealers(old)).length > 0;
  const wasOpen = (term: Term): boolean =>
    old.openers.some((it) => opensToo(it, term) && (!isSealed(it, old) || (isSealed(term, next) && !unseals)));
  const isSafe = !selects && isSafeToOpen(old);
  const opened = next.openers
    .filter((term) => !wasOpen(term) && !isBlanked(term, next))
    // Of two rules that open one text, the last decides its format.
    .filter((term) => !isSafe || old.openers.some(({ opens }) => opens !== term.opens))
    .map((term) => foundAt(term, 'may', 'embedded', 'is opened, so what was hidden with the text can show'));
  return [...closed, ...opened];
}

export const getsComments = ({ policy, hidesAnything }: Terms): boolean => policy.keepComments || !hidesAnything;

function commentChanges(old: Terms, next: Terms): Found[] {
  if (getsComments(old)) return [];
  if (getsComments(next)) return [changeOf('would', 'comments', 'XML comments and instructions show, unmasked')];
  return (next.policy.instructions ?? [])
    .filter((target) => !old.policy.instructions?.includes(target))
    .map((target) => changeOf('would', 'comments', `the instruction ${target} shows, unmasked`));
}

function selectChanges(old = '*', next = '*'): Found[] {
  const kept = parseSelect(old);
  const wasKept = (path: readonly string[]): boolean =>
    kept.some((it) => it.length <= path.length && it.every((name, at) => spellingsOf(path[at]).includes(name)));
  return parseSelect(next)
    .filter((path) => !wasKept(path))
    .map((path) =>
      path.length === 0
        ? changeOf('would', 'select', 'no `select` narrows the view any more')
        : changeOf('would', 'select', 'is newly selected', { text: path.join('/') }),
    );
}

/** `selects` are those of the old reader and the new. */
export function viewChanges(old: Terms, next: Terms, selects: readonly (string | undefined)[]): Found[] {
  return [
    // One line for a rule, though it may match in several ways.
    ...distinct([...ruleChanges(old, next), ...keyChanges(old, next)], ({ field, message }) => field ?? message),
    ...detectorChanges(old, next),
    ...openerChanges(old, next, selects[0] !== undefined),
    ...commentChanges(old, next),
    ...selectChanges(...selects),
  ];
}

/** Whether the two views are certain to be the same, the shape aside. */
export function isSameView(old: Terms, next: Terms): boolean {
  const meaningOf = ({ isAllowList, all, detectors }: Terms): unknown => [
    isAllowList,
    [...new Set(all.flatMap(({ id, does }) => (does === 'shape' ? [] : id)))].sort(),
    detectors.map((it) => JSON.stringify({ ...it, place: undefined })).sort(),
  ];
  return isSame(meaningOf(old), meaningOf(next));
}
