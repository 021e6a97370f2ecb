// Which of a document's suspects reach one reader, and whether the policy means them to.
import type { PlacedPath } from '../../policy/definition/types.ts';
import type { Finding } from '../../policy/detect/detectors.ts';
import type { Range } from '../../policy/detect/finder.ts';
import { parsePath } from '../../policy/paths/parse.ts';
import type { Suspect } from '../suspects/suspects.ts';
import type { Trace, TracedValue } from '../trace.ts';
import type { ValueView } from '../visibility.ts';

export interface Exposure {
  readonly suspect: Suspect;
  /** The policy classifies it, and this reader is cleared for that level. */
  readonly isAllowed: boolean;
}

/** Whether `ranges` make up at least half of `range`, which is what the `partial` mask promises too. */
function coverMost(ranges: readonly Range[], { start, end }: Range): boolean {
  let covered = 0;
  let reached = start;
  for (const range of ranges) {
    covered += Math.max(0, Math.min(range.end, end) - Math.max(range.start, reached));
    reached = Math.max(reached, range.end);
  }
  return covered * 2 >= end - start;
}

/** Whether detectors have found what makes it a suspect, and not just something in it. */
function accountFor(findings: readonly Finding[], { kind, evidence, text }: Suspect, range: Range): boolean {
  if (evidence === 'detector' || evidence === 'copy') return coverMost(findings, range);
  return (
    evidence !== 'embedded' &&
    findings.some(({ detector, start, end }) => detector.type === kind || end - start === text.length)
  );
}

function getsThrough(suspect: Suspect, range: Range, seen: ValueView): boolean {
  const { evidence, text } = suspect;
  const { visibility, view, mask, hidden } = seen;
  if (visibility === 'shown' || visibility === 'removed') return visibility === 'shown';
  // A user's own mask may hide nothing.
  if (visibility === 'masked' && mask?.type === 'own') return view?.text.includes(text) === true;
  // Rounding can leave a number as it was.
  if (visibility === 'masked') return mask?.type === 'bucket' && evidence === 'detector' && view?.text === text;
  return !accountFor(hidden, suspect, range);
}

const namesItsField = new WeakMap<PlacedPath, boolean>();

function endsInName(path: PlacedPath): boolean {
  if (!namesItsField.has(path)) namesItsField.set(path, parsePath(path).at(-1)?.selectors[0].type === 'name');
  return namesItsField.get(path) as boolean;
}

/** Whether a rule gives the value its level on purpose. `unclassified` and a wildcard at the lowest level do not. */
export function isClassifiedByRule({ decidingPaths, level }: TracedValue): boolean {
  return decidingPaths.some((path) => level > 0 || endsInName(path));
}

/** A field's level says nothing of a card number that someone typed into it: only a detector speaks for that. */
function isClassified(suspect: Suspect, range: Range, traced: TracedValue, { visibility }: ValueView): boolean {
  const { evidence, text } = suspect;
  if (visibility === 'masked') return false;
  if (accountFor(traced.findings, suspect, range)) return true;
  if (evidence === 'detector' && text !== traced.value.text.trim()) return false;
  return isClassifiedByRule(traced);
}

/** Without the values that a reader's view hides. Keys and comments stay: only a result tells what became of them. */
export function inViewOf(suspects: readonly Suspect[], views: readonly ValueView[]): Suspect[] {
  return suspects.filter((it) => it.within === undefined || getsThrough(it, it.within, views[it.within.index]));
}

/** `through` are the suspects that the reader is sent. */
export function exposuresOf(through: readonly Suspect[], { values }: Trace, views: readonly ValueView[]): Exposure[] {
  const isEcho = ({ evidence }: Suspect): boolean =>
    evidence === 'copy' || evidence === 'comment' || evidence === 'key';
  // To repeat what the reader has anyway tells nothing new.
  const had = new Set(through.filter((suspect) => !isEcho(suspect)).map(({ text }) => text));
  const exposures = through
    .filter((suspect) => !(isEcho(suspect) && had.has(suspect.original ?? suspect.text)))
    .map((suspect) => {
      const { within } = suspect;
      return {
        suspect,
        isAllowed: within !== undefined && isClassified(suspect, within, values[within.index], views[within.index]),
      };
    });
  // One line for a value that is a suspect as a whole, and in which the same is found again.
  const isWhole = ({ meaning, evidence }: Suspect): boolean => meaning !== undefined || evidence === 'embedded';
  const wholes = new Map(exposures.flatMap((it) => (isWhole(it.suspect) ? [[it.suspect.within?.index, it]] : [])));
  return exposures.filter(({ suspect, isAllowed }) => {
    const whole = isWhole(suspect) ? undefined : wholes.get(suspect.within?.index);
    const isSameText = suspect.evidence === 'detector' && whole?.suspect.text === suspect.text;
    if (whole === undefined || (whole.suspect.kind !== suspect.kind && !isSameText)) return true;
    // Either way of classifying a named value is enough, but a document's level does not speak for what is in it.
    return whole.suspect.evidence === 'embedded' && whole.isAllowed && !isAllowed;
  });
}
