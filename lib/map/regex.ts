// Regular expressions, run by RE2's algorithm, which finds a match in linear time.

import type { RE2JS } from 're2js';
import { findNextMetered } from '../tree/metered-search.ts';
import { searchWithinDeadline, testWithinDeadline } from '../tree/regex-deadline.ts';
import { failure, refusal } from './errors.ts';
import lazy from './lazy.cts';
import { spend } from './run.ts';
import type { Place } from './types.ts';
import { objectOf } from './values/objects.ts';
import { rejectRedacted } from './values/redaction.ts';
import { Callable, plain, type Value } from './values/value.ts';

const { loadRe2 } = lazy as { loadRe2(): typeof import('re2js') };

const MATCH_STEPS = 20;
/** A pass over a text costs a step a character for each so many instructions of the pattern. */
const INSTRUCTIONS_PER_STEP = 16;
const UNMETERED_MATCHES = 4;

export interface Match {
  readonly text: string;
  readonly start: number;
  readonly end: number;
  /** A group that took no part is `undefined`. */
  readonly groups: (string | undefined)[];
}

/** Called as a function, it gives its first match. */
export class Regex extends Callable {
  private readonly pattern: RE2JS;
  private readonly weight: number;

  constructor(pattern: RE2JS) {
    super(1, ([value]) => {
      const text = plain(value);
      if (text !== undefined && typeof text !== 'string') throw failure('a regular expression takes text');
      const [match] = text === undefined ? [] : this.matches(text, 1);
      if (match === undefined) rejectRedacted(value, 'is searched');
      return match && matchValue(match, { start: match.start, end: match.end });
    });
    this.pattern = pattern;
    this.weight = Math.ceil(pattern.programSize() / INSTRUCTIONS_PER_STEP);
  }

  test(text: string): boolean {
    spend(MATCH_STEPS + text.length * this.weight);
    return testWithinDeadline(this.pattern, text);
  }

  matches(text: string, limit: number): Match[] {
    spend(text.length * this.weight);
    return searchWithinDeadline(this.pattern, text, (regex) => this.findMatches(regex, text, limit));
  }

  private findMatches(regex: RE2JS, text: string, limit: number): Match[] {
    const matcher = regex.matcher(text);
    const found: Match[] = [];
    const spendOnReads = (readCount: number): void => spend(readCount * this.weight);
    const findNext = (offset: number): boolean =>
      found.length < UNMETERED_MATCHES ? matcher.find(offset) : findNextMetered(matcher, offset, spendOnReads);
    let from = 0;
    while (found.length < limit && (found.length === 0 || from < text.length) && findNext(from)) {
      const [start, end] = [matcher.start(), matcher.end()];
      if (start === end && found.length > 0)
        throw failure('the regular expression matches an empty text again and again');
      spend(MATCH_STEPS + matcher.groupCount());
      const groups = Array.from({ length: matcher.groupCount() }, (_, index) =>
        matcher.start(index + 1) < 0 ? undefined : text.slice(matcher.start(index + 1), matcher.end(index + 1)),
      );
      found.push({ text: text.slice(start, end), start, end, groups });
      from = end;
    }
    return found;
  }
}

/** A match as an expression sees it. */
export function matchValue({ text, groups }: Match, place: Record<string, number>): Value {
  return objectOf(Object.entries({ match: text, ...place, groups }));
}

export function compileRegex({ source, ignoreCase, multiline }: RegExp, place: Place): Regex {
  const { RE2JS, RE2JSException } = loadRe2();
  const flags = (ignoreCase ? RE2JS.CASE_INSENSITIVE : 0) | (multiline ? RE2JS.MULTILINE : 0);
  try {
    return new Regex(RE2JS.compile(RE2JS.translateRegExp(source), flags));
  } catch (error) {
    if (!(error instanceof RE2JSException)) throw error;
    throw refusal(
      error.message,
      place,
      "regular expressions have RE2's syntax, without look-around or back-references",
    );
  }
}
