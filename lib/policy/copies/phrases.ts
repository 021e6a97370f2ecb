// Finds the copies of any number of hidden texts in linear time. Phrases are matched by an Aho-Corasick automaton over words.
import type { Range } from '../detect/finder.ts';
import { DateIndex } from './dates.ts';
import { IdentifierIndex } from './identifiers.ts';
import { isInLongerNumber, isShortNumber } from './short-numbers.ts';
import { isStopWord } from './stop-words.ts';
import { listSpellings, readingsOf, type Word } from './words.ts';

/** A hidden text. */
export interface Original {
  readonly text: string;
  /** Whether each of its words is looked for too. */
  readonly byWords: boolean;
  /** The id of the mask that hides it. */
  readonly maskId: string;
}

export interface Copy extends Range {
  /** That of its original, or `''` where it has several that differ in it. */
  readonly maskId: string;
}

/** What the originals with one phrase, identifier or date have in common. */
interface Entry {
  maskId: string;
  /** The punctuation at the ends of the originals, such as the `+` of a phone number. */
  edges?: Set<string>;
}

interface Phrase extends Entry {
  readonly wordCount: number;
}

interface State {
  next?: Map<string, State>;
  /** The state of the longest ending of this one's words that starts a phrase. */
  fallback?: State;
  /** The longest that ends here. */
  phrase?: Phrase;
}

interface SearchIndex {
  readonly root: State;
  readonly identifiers: IdentifierIndex<Entry>;
  readonly dates: DateIndex<Entry>;
}

const MIN_CHARACTERS = 3;
const SURELY_LONG = 32;

export function isLongEnough(text: string): boolean {
  const bare = text.trim();
  return bare.length > SURELY_LONG || [...bare.normalize()].length >= MIN_CHARACTERS;
}

/** Joins those that overlap. */
export function merged(copies: Copy[]): Copy[] {
  const joined: Copy[] = [];
  for (const copy of copies.sort((a, b) => a.start - b.start)) {
    const last = joined.at(-1);
    if (last === undefined || copy.start >= last.end) joined.push(copy);
    else {
      const maskId = last.maskId === copy.maskId ? copy.maskId : '';
      joined[joined.length - 1] = { start: last.start, end: Math.max(last.end, copy.end), maskId };
    }
  }
  return joined;
}

function updateEntry(entry: Entry, maskId: string, edges = ''): void {
  if (entry.maskId !== maskId) entry.maskId = '';
  for (const unit of edges) {
    entry.edges ??= new Set();
    entry.edges.add(unit);
  }
}

function addPhrase({ root, identifiers }: SearchIndex, text: string, maskId: string): void {
  for (const words of isLongEnough(text) ? listSpellings(text) : []) {
    if (words.length === 0) return;
    let state = root;
    for (const { key } of words) {
      state.next ??= new Map();
      state = state.next.getOrInsertComputed(key, () => ({}));
    }
    state.phrase ??= { wordCount: words.length, maskId };
    const punctuation = text.slice(0, words[0].start) + text.slice(words[words.length - 1].end);
    // Half of a surrogate pair would match the half of another character.
    const edges = punctuation.replace(/[\s\ud800-\udfff]/g, '');
    updateEntry(state.phrase, maskId, edges);
    const identifier = identifiers.getOrInsert(text, words, () => ({ maskId }));
    if (identifier !== undefined) updateEntry(identifier, maskId, edges);
  }
}

/** `Li-Na O'Brien` has the words `Li-Na` and `Brien`. */
function listSignificantWords(text: string): string[] {
  const words = new Set([...text.split(/\s+/), ...text.split(/[^\p{L}\p{N}\p{M}]+/u)]);
  const isMixedCase = text !== text.toLowerCase();
  return [...words].filter((word) => word !== text && !isStopWord(word, isMixedCase));
}

function step(root: State, from: State | undefined, key: string): State {
  for (let state = from; state !== undefined; state = state.fallback) {
    const next = state.next?.get(key);
    if (next !== undefined) return next;
  }
  return root;
}

function buildSearchIndex(originals: Iterable<Original>): SearchIndex {
  const root: State = {};
  const searchIndex: SearchIndex = { root, identifiers: new IdentifierIndex(), dates: new DateIndex() };
  for (const { text: written, byWords, maskId } of originals) {
    for (const { text } of readingsOf(written)) {
      addPhrase(searchIndex, text, maskId);
      if (byWords) for (const word of listSignificantWords(text)) addPhrase(searchIndex, word, maskId);
    }
    for (const date of searchIndex.dates.getOrInsert(written, () => ({ maskId }))) updateEntry(date, maskId);
  }
  const queue = [root];
  for (const state of queue) {
    for (const [key, next] of state.next ?? []) {
      next.fallback = step(root, state.fallback, key);
      const shorter = next.fallback.phrase;
      next.phrase ??= shorter;
      if (next.phrase && shorter && shorter.maskId !== next.phrase.maskId) next.phrase.maskId = '';
      queue.push(next);
    }
  }
  return searchIndex;
}

/**
 * Returns the copies in `text`, in no order and possibly overlapping. What stands between their words makes no difference.
 * `isNumber` says that `text` is a JSON number.
 */
export type CopyFinder = (text: string, isNumber?: boolean) => Copy[];

export function compileCopyFinder(originals: Iterable<Original>): CopyFinder {
  const { root, identifiers, dates } = buildSearchIndex(originals);
  if (root.next === undefined) return () => [];
  return (written, isNumber = false) => {
    const copies: Copy[] = [];
    for (const { text, offsets } of readingsOf(written)) {
      const addCopy = ({ maskId, edges }: Entry, { start }: Range, { end }: Range): void => {
        while (edges?.has(text[start - 1])) start--;
        while (edges?.has(text[end])) end++;
        copies.push({ start: offsets?.[start] ?? start, end: offsets?.[end] ?? end, maskId });
      };
      const isCoincidence = (word: Word): boolean =>
        isShortNumber(word.key) && (isNumber || isInLongerNumber(text, word));
      for (const words of listSpellings(text)) {
        let state = root;
        for (let index = 0; index < words.length; index++) {
          state = step(root, state, words[index].key);
          const { phrase } = state;
          if (phrase === undefined || (phrase.wordCount === 1 && isCoincidence(words[index]))) continue;
          addCopy(phrase, words[index - phrase.wordCount + 1], words[index]);
        }
        // The decimal point of a JSON number is no separator.
        if (!isNumber || words.length === 1) identifiers.findMatches(words, addCopy);
      }
      dates.findMatches(text, (entry, range) => addCopy(entry, range, range));
    }
    return copies;
  };
}
