// Rejects masks, patterns and paths that are well formed but cannot do what their author intended.
import { parsePath } from '../paths/parse.ts';
import { comparisonsOf, type Path, queriesOf, type Selector } from '../paths/syntax.ts';
import { policyError } from './error.ts';
import type { Place } from './place.ts';
import type { RulePath } from './types.ts';

const REGEX_LITERAL = /^\/.+(?<!\\)\/[dgimsuvxyU]*$/s;
/** Starts like `/users/…/`, where the slashes are data. */
const URL_PATH = /^\/[\w.-]+\/.*\//s;
/** Distinguishes `/^x-/` from text such as `/api/`. */
const REGEX_SYNTAX = /[\^$*+?|\\[(]|\/i$/;
/** A path without a match has no filter, and no `*` or `/` in a quoted name. */
const MAY_BE_INEFFECTIVE = /\?|['"].*[*/]/s;

/** Throws `invalid_policy` for a `mask` whose `level` is the lowest of `levels`. */
export function checkMaskLevel(level: number, levels: readonly string[], place: Place): void {
  if (level > 0) return;
  const example = levels.length > 1 ? `, as in "sensitivity: ${levels.at(-1)}"` : '';
  throw policyError(
    place,
    `a mask never applies at the lowest level, "${levels[0]}", because no reader is below it`,
    `raise the sensitivity${example}, or remove the mask`,
  );
}

function isRegexLiteral(text: string): boolean {
  return REGEX_LITERAL.test(text) && !URL_PATH.test(text);
}

/** Throws `invalid_policy` for a regular expression that is written as `/…/flags`. */
export function checkPatternDelimiters(pattern: string, place: Place): void {
  if (!isRegexLiteral(pattern.trim())) return;
  throw policyError(
    place,
    'the pattern is enclosed in slashes, which would be matched literally',
    String.raw`remove the slashes and put flags first, as in (?i)emp-\d+; to match a leading slash, write \/`,
  );
}

/** Throws `invalid_policy` if `text`, which is compared literally, is written as a regular expression. */
function checkLiteralText(text: string, place: Place, hint: string): void {
  if (!isRegexLiteral(text) || !REGEX_SYNTAX.test(text)) return;
  throw policyError(place, `${JSON.stringify(text)} would be matched literally, not as a pattern`, hint);
}

/** Includes the selectors inside filters. */
export function listSelectors(path: Path): Selector[] {
  return path
    .flatMap(({ selectors }) => selectors)
    .flatMap((selector) =>
      selector.type === 'filter'
        ? [selector, ...queriesOf(selector.test).flatMap((query) => listSelectors(query.path))]
        : selector,
    );
}

function checkSelector(selector: Selector, place: Place): void {
  const slashHint = String.raw`to match a leading slash, write \/`;
  if (selector.type === 'name') {
    checkLiteralText(selector.name, place, `list the names, as in $..['ssn','tin']; ${slashHint}`);
    if (!selector.name.includes('*')) return;
    throw policyError(
      place,
      `the * in the quoted name ${JSON.stringify(selector.name)} is not a wildcard`,
      String.raw`use "name" instead of "path", as in name: 'card*', or .* for all children; to match an asterisk, write \u002a`,
    );
  }
  for (const { left, right } of selector.type === 'filter' ? comparisonsOf(selector.test) : []) {
    const literals = [left, right].filter((operand) => operand.type === 'literal');
    if (literals.length === 2) {
      throw policyError(place, 'a filter compares two literals', "refer to a field with @, as in [?@.kind=='ssn']");
    }
    const value = literals.at(0)?.value;
    if (typeof value === 'string') checkLiteralText(value, place, `join comparisons with ||; ${slashHint}`);
  }
}

/** Throws `invalid_policy` for a pattern in slashes, a `*` in a quoted name, or a comparison of two literals. */
export function checkRulePath({ text, place, glob }: RulePath): void {
  if (glob !== undefined) {
    checkLiteralText(glob, place, "list the names, with * for any characters, as in name: [ssn, 'x-*']");
  } else if (MAY_BE_INEFFECTIVE.test(text)) {
    const path = parsePath({ text, place });
    // An escaped `*` or `/` is intentional, so the checks must not see it.
    const sanitized = text.replace(/\\(?:(u002[af]|\/)|.)/gis, (sequence, isIntentional) =>
      isIntentional ? '_' : sequence,
    );
    const selectors = listSelectors(sanitized === text ? path : parsePath({ text: sanitized, place }));
    for (const selector of selectors) checkSelector(selector, place);
  }
}
