// Functions that look for a text or a regular expression in a text.
import { failure } from '../errors.ts';
import { type Match, matchValue, Regex } from '../regex.ts';
import { spend, spendOnList, spendOnText } from '../run.ts';
import { type Numeric, toDouble } from '../values/number.ts';
import { buildString, joinStrings, searchString, splitString } from '../values/strings.ts';
import { type Callable, isLocalized, type List, sequence, typeOf, type Value } from '../values/value.ts';
import type { Family } from './family.ts';
import { indexOf } from './texts.ts';

type Pattern = string | Callable;

export const NO_MATCHERS = 'matcher functions are not supported: a pattern is a text or a regular expression';

function regexOf(pattern: Callable): Regex {
  if (pattern instanceof Regex) return pattern;
  throw failure(NO_MATCHERS);
}

function countOf(limit: Numeric | undefined): number {
  const count = limit === undefined ? Number.POSITIVE_INFINITY : toDouble(limit);
  if (count < 0) throw failure('a limit cannot be negative');
  return count;
}

function matchesOf(text: string, pattern: Pattern, limit: number): Match[] {
  if (typeof pattern !== 'string') return regexOf(pattern).matches(text, limit);
  const found: Match[] = [];
  let start = indexOf(text, pattern);
  for (; start >= 0 && found.length < limit; start = indexOf(text, pattern, start + pattern.length)) {
    spend(4);
    found.push({ text: pattern, start, end: start + pattern.length, groups: [] });
  }
  return found;
}

function contains(text: string, pattern: Pattern | undefined): Value {
  if (pattern === undefined) return undefined;
  return typeof pattern === 'string' ? indexOf(text, pattern) >= 0 : regexOf(pattern).test(text);
}

function match(text: string, pattern: Callable, limit: Numeric | undefined): List {
  return sequence(matchesOf(text, pattern, countOf(limit)).map((found) => matchValue(found, { index: found.start })));
}

function split(text: string, separator: Pattern | undefined, limit: Numeric | undefined): List {
  const count = Math.floor(countOf(limit));
  if (separator === '') {
    spendOnList(text.length);
    return [...text].slice(0, count);
  }
  const matches = separator === undefined ? [] : matchesOf(text, separator, count);
  const parts = matches.map(({ start }, index) => text.slice(matches[index - 1]?.end ?? 0, start));
  return [...parts, text.slice(matches.at(-1)?.end ?? 0)].slice(0, count);
}

/** `$0` is the match, `$1` and so on its groups, and `$$` a dollar. A number is as long as there is a group for it. */
function expand(template: string, { text, groups }: Match): string {
  spend(template.length);
  let length = 0;
  return template.replace(/\$(\$|0|\d+)/g, (_, digits: string) => {
    let size = String(groups.length).length;
    if (size > 1 && Number(digits.slice(0, size)) > groups.length) size--;
    const part =
      digits === '$'
        ? '$'
        : digits === '0'
          ? text
          : (groups[Number(digits.slice(0, size)) - 1] ?? '') + digits.slice(size);
    length += part.length;
    spendOnText(length);
    return part;
  });
}

function replace(
  text: string,
  pattern: Pattern | undefined,
  replacement: Pattern | undefined,
  limit: Numeric | undefined,
): Value {
  if (pattern === '' || pattern === undefined) throw failure('$replace needs something to look for');
  function replacementOf(found: Match): Value {
    if (typeof replacement === 'string') return typeof pattern === 'string' ? replacement : expand(replacement, found);
    const made = replacement?.call([matchValue(found, { start: found.start, end: found.end })], undefined);
    if (typeOf(made) !== 'string' && !isLocalized(made)) throw failure('a replacement must be text');
    return made;
  }
  const parts: List = [];
  let from = 0;
  for (const found of matchesOf(text, pattern, countOf(limit))) {
    parts.push(text.slice(from, found.start), replacementOf(found));
    from = found.end;
  }
  parts.push(text.slice(from));
  return joinStrings(parts);
}

export const PATTERNS: Family = {
  contains: { signature: '<t-(tf):b>', body: contains, invoke: searchString },
  match: { signature: '<t-f<s:o>n?:a<o>>', body: match, invoke: searchString },
  split: { signature: '<t-(sf)n?:a<s>>', body: split, invoke: splitString },
  replace: { signature: '<t-(sf)(tf)n?:s>', body: replace, invoke: buildString },
};
