// Applies the deadline to an RE2 search, whose worst case is the text's length times the program's size.
import type { RE2JS } from 're2js';
import { recordWork, runInterruptibly } from './deadline.ts';

/** Up to this many instruction steps, a search takes a fraction of a second and is not interrupted. */
const MAX_UNINTERRUPTED_STEPS = 10_000_000;

/** Calls `search` with `regex`. A long search gets a copy, because termination would corrupt the caches of `regex`. */
export function searchWithinDeadline<T>(regex: RE2JS, text: string, search: (regex: RE2JS, text: string) => T): T {
  const stepCount = text.length * regex.programSize();
  recordWork(stepCount);
  if (stepCount <= MAX_UNINTERRUPTED_STEPS) return search(regex, text);
  const copy = (regex.constructor as typeof RE2JS).compile(regex.pattern(), regex.flags());
  return runInterruptibly(() => search(copy, text));
}

const testText = (regex: RE2JS, text: string): boolean => regex.test(text);

export const testWithinDeadline = (regex: RE2JS, text: string): boolean => searchWithinDeadline(regex, text, testText);
