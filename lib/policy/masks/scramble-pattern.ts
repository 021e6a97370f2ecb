// Decides whether an `only` pattern finds the same ranges after `scramble` as before it, which `reveal` relies on.
//
// Scrambling replaces each letter or digit of a masked range by another of the same alphabet. A search can change only
// if one of its threads tests such a character in a state that accepts some of that alphabet and not all. So two threads
// are run over the same text: the one that produces a match, and a competitor that started no later.
import type { MaskOf } from '../definition/masks.ts';
import { asTyped } from '../detect/pattern-source.ts';
import { CHECKED_KINDS } from './check-digits.ts';
import { type CharSet, compileNfa, type Nfa, type NfaState, toCharSet } from './pattern-nfa.ts';
import { ALPHABETS } from './scramble.ts';

const ALPHABET_SETS: readonly CharSet[] = ALPHABETS.map(({ chars }) => toCharSet(chars));
const ALPHANUMERIC: CharSet = ALPHABET_SETS.reduce((union, set) => union | set);
/** Characters that a mask keeps beyond this count are treated as scrambled, which bounds the search. */
const MAX_KEPT_COUNT = 32;
/** A pattern that needs more is rejected. */
const MAX_THREAD_PAIRS = 200_000;
const BEFORE_RANGE = -1;

interface ThreadPair {
  readonly matching: NfaState;
  readonly competing: NfaState;
  /** How many letters and digits of the masked range `matching` has consumed, or `BEFORE_RANGE`. */
  readonly offset: number;
}

/** Returns `initial` and all states that are reachable from it through states that satisfy `canLeave`. */
function findReachable(initial: Iterable<NfaState>, canLeave: (state: NfaState) => boolean): NfaState[] {
  const states = new Set(initial);
  for (const state of states) if (canLeave(state)) for (const successor of state.successors) states.add(successor);
  return [...states];
}

/** Whether `chars` has some characters of `alphabet`, and not all. */
const splitsAlphabet = (chars: CharSet, alphabet: CharSet): boolean =>
  (chars & alphabet) !== 0n && (chars & alphabet) !== alphabet;

const canConsumeAlphanumeric = ({ chars = 0n }: NfaState): boolean => (chars & ALPHANUMERIC) !== 0n;

/** Whether the masked range can have `count` more letters and digits after `state`. */
function canContinue(state: NfaState, count: number, endMarker: NfaState['marker']): boolean {
  let states = [state];
  for (let index = 0; index < count && states.length > 0; index++) {
    const successors = states.flatMap((each) => each.successors);
    const reachable = findReachable(successors, (each) => each.marker !== endMarker && !canConsumeAlphanumeric(each));
    states = reachable.filter(canConsumeAlphanumeric);
  }
  return states.length > 0;
}

/** The masked range is the `value` group if `isGroupOnly`, and else the whole match. */
function canDiverge(nfa: Nfa, competingNfa: Nfa, mask: MaskOf<'scramble'>, isGroupOnly: boolean): boolean {
  const competitors = findReachable([competingNfa.start], () => true);
  if (!competitors.some(({ chars = 0n }) => ALPHABET_SETS.some((set) => splitsAlphabet(chars, set)))) return false;
  const checkedKind = mask.as && CHECKED_KINDS[mask.as];
  const headLength = Math.min(Math.max(mask.keepFirst, checkedKind?.head ?? 0), MAX_KEPT_COUNT);
  const checkOffsets = checkedKind?.placesOfCheck(Number.POSITIVE_INFINITY) ?? [];
  const endMarker = isGroupOnly ? 'groupEnd' : 'accept';
  const isScrambled = (state: NfaState, offset: number): boolean =>
    checkOffsets.includes(offset) ||
    (offset >= headLength && canContinue(state, Math.min(mask.keepLast, MAX_KEPT_COUNT), endMarker));

  const pairs = new Map<string, ThreadPair>();
  const addPair = (matching: NfaState, competing: NfaState, offset: number): void => {
    pairs.getOrInsert(`${matching.id},${competing.id},${offset}`, { matching, competing, offset });
  };
  // Unless the match starts the text, a competitor can be in any state by then.
  for (const competing of nfa.isAnchored ? [competingNfa.start] : competitors)
    addPair(nfa.start, competing, isGroupOnly ? BEFORE_RANGE : 0);
  for (const { matching, competing, offset } of pairs.values()) {
    if (pairs.size > MAX_THREAD_PAIRS) return true;
    if (matching.marker === endMarker) continue;
    // Another pattern searches independently, so its threads can also start inside the match.
    if (competingNfa !== nfa) addPair(matching, competingNfa.start, offset);
    if (matching.chars === undefined) {
      const nextOffset = isGroupOnly && matching.marker === 'groupStart' ? 0 : offset;
      for (const successor of matching.successors) addPair(successor, competing, nextOffset);
    } else if (competing.chars === undefined) {
      for (const successor of competing.successors) addPair(matching, successor, offset);
    } else {
      const [matchingChars, competingChars] = [matching.chars, competing.chars];
      const isSensitive = ALPHABET_SETS.some((set) => matchingChars & set && splitsAlphabet(competingChars, set));
      if (isSensitive && isScrambled(matching, offset)) return true;
      const common = matchingChars & competingChars;
      const advance = addPair.bind(undefined, matching.successors[0], competing.successors[0]);
      if (common & ~ALPHANUMERIC) advance(offset);
      if (common & ALPHANUMERIC) advance(offset === BEFORE_RANGE ? offset : Math.min(offset + 1, headLength));
    }
  }
  return false;
}

/** Whether `pattern` is certain to find the ranges that it found before they were scrambled with `mask`. */
export function isPreservedByScramble(pattern: string, mask: MaskOf<'scramble'>): boolean {
  const nfas = [...new Set([pattern, asTyped(pattern)])].flatMap((source) => compileNfa(source) ?? []);
  return nfas.every((nfa) => {
    // A match in which the group has no part is masked whole.
    const outsideGroup = findReachable([nfa.start], ({ marker }) => marker !== 'groupStart');
    const canSkipGroup = outsideGroup.some(({ marker }) => marker === 'accept');
    return !nfas.some(
      (other) => canDiverge(nfa, other, mask, true) || (canSkipGroup && canDiverge(nfa, other, mask, false)),
    );
  });
}
