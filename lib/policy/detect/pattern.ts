// A tenant's own pattern. If its searches read more than a linear budget of characters, the rest of the text is hidden.

import type { RE2JS } from 're2js';
import { TreeshiftError } from '../../tree/error.ts';
import { findNextMetered } from '../../tree/metered-search.ts';
import { searchWithinDeadline } from '../../tree/regex-deadline.ts';
import { loadRe2 } from '../libraries.ts';
import { outermost, type Range } from './finder.ts';
import { asTyped, VALUE_GROUP } from './pattern-source.ts';

const UNMETERED_MATCHES = 8;
/** For each character of the text and instruction of the pattern: several times what one pass can take. */
const READS_ALLOWED = 16;

function compile(pattern: string): RE2JS {
  try {
    return loadRe2().RE2JS.compile(pattern);
  } catch (error) {
    if (!(error instanceof loadRe2().RE2JSException)) throw error;
    throw new TreeshiftError('invalid_policy', error.message, {
      hint: "patterns have RE2's syntax, which has no look-around and no back-references",
    });
  }
}

function finderOf(compiled: RE2JS, isGroupOnly: boolean): (text: string) => Range[] {
  const findRanges = (regex: RE2JS, text: string): Range[] => {
    if (!regex.test(text)) return [];
    const ranges: Range[] = [];
    let remainingReads = READS_ALLOWED * regex.programSize() * text.length;
    const spendReads = (readCount: number): void => {
      remainingReads -= readCount;
    };
    const matcher = regex.matcher(text);
    for (let from = 0, matchCount = 0; from < text.length; matchCount++) {
      if (!(matchCount < UNMETERED_MATCHES ? matcher.find(from) : findNextMetered(matcher, from, spendReads))) break;
      const [start, end] = [matcher.start(), matcher.end()];
      if (remainingReads < 0) return [...ranges, { start, end: text.length }];
      // A match in which the group has no part is hidden whole.
      const hasGroup = isGroupOnly && matcher.start(VALUE_GROUP) >= 0;
      const found = hasGroup ? { start: matcher.start(VALUE_GROUP), end: matcher.end(VALUE_GROUP) } : { start, end };
      if (found.end > found.start) ranges.push(found);
      from = end > start ? end : end + ((text.codePointAt(end) ?? 0) > 0xffff ? 2 : 1);
    }
    return ranges;
  };
  return (text) => searchWithinDeadline(compiled, text, findRanges);
}

function compileIfValid(pattern: string): RE2JS | undefined {
  try {
    return compile(pattern);
  } catch (error) {
    if (error instanceof TreeshiftError) return undefined;
    throw error;
  }
}

/** Gives what finds a pattern's matches, but for the empty ones: both as it stands and as it was likely typed. */
export function compilePattern(pattern: string, isGroupOnly = false): (text: string) => Range[] {
  const find = finderOf(compile(pattern), isGroupOnly);
  const typed = asTyped(pattern);
  const meant = typed === pattern ? undefined : compileIfValid(typed);
  if (meant === undefined) return find;
  const findMeant = finderOf(meant, isGroupOnly);
  return (text) => outermost([...find(text), ...findMeant(text)]);
}
