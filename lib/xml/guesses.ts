// What the reader remembers, so that it need not look names up. Documents repeat themselves, so it first tries the name
// that stood at the same place the last time.
import { nameAt } from '../tree/name.ts';
import type { SourceBytes } from '../tree/source.ts';
import * as names from '../tree/tape/names.ts';
import { endOfWord } from './chars.ts';

const { knownIdOf, MAX_NAMES, prefixOf, UNKNOWN } = names;
const PLACES = 4 * MAX_NAMES;
const GUESSES = new Uint16Array(PLACES);

/** Stands for the name before an element's first attribute, as `UNKNOWN` does before its first child. */
export const BEFORE_ATTRIBUTES = -1;

/** The place inside an element, after a child or an attribute, of a name with this first byte. Places may share a number. */
export function placeOf(parent: number, previous: number, initial: number): number {
  return (parent * 0x9e5 + previous + initial * 0x25) & (PLACES - 1);
}

export function guessAt(place: number): number {
  return GUESSES[place];
}

/** For a wrong guess: the number of the name that does stand at `start`, or `UNKNOWN`. It is the next guess. */
export function correctGuess(place: number, bytes: SourceBytes, start: number): number {
  GUESSES[place] = knownIdOf(nameAt(bytes, start, endOfWord(bytes, start)));
  return GUESSES[place];
}

/** By the number of a prefix: one more than the part of a label that is its namespace, or 0 if that is not known. */
const BINDINGS = new Int32Array(MAX_NAMES);
const boundPrefixes: number[] = [];

/** A name's label in the present scope, or `UNKNOWN`. */
export function knownLabelOf(id: number): number {
  const binding = BINDINGS[prefixOf(id)];
  return binding === 0 ? UNKNOWN : id + binding - 1;
}

export function rememberLabel(id: number, label: number): void {
  const prefix = prefixOf(id);
  if (BINDINGS[prefix] === 0) boundPrefixes.push(prefix);
  BINDINGS[prefix] = label - id + 1;
}

/** For a new tape, and whenever a declaration starts or ends. */
export function forgetLabels(): void {
  while (boundPrefixes.length > 0) BINDINGS[boundPrefixes.pop() as number] = 0;
}
