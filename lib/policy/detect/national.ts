// Phone numbers as a country writes them at home, which only its numbering plan tells from other numbers.

import type { CountryCode } from 'libphonenumber-js';
import { recordWork } from '../../tree/deadline.ts';
import { loadPhoneNumbers } from '../libraries.ts';
import { digitGroupsOf, type Finder, isInIdentifier, type Range, rangesOf, wholeMatch } from './finder.ts';
import { likelyNumbersOf } from './numbering-plans.ts';
import { STARTS_WITH_DATE } from './phone.ts';

/** Groups of digits, apart from words, times and longer numbers. A long row is taken a part at a time. */
const ROW = /(?<![a-z\d]|\d[.:])\(?\d{1,15}(?:[ ./()-]{1,3}\d{1,15}){0,200}(?![a-z\d]|[,:]\d\d?(?!\d))/gi;
const DECIMAL = /^\d+\.\d+$/;
/** More, and it is a list or a drawing. */
const MAX_SINGLE_DIGITS = 2;
const MIN_DIGITS = 6;
const MAX_DIGITS = 15;
/** Fewer, and a number that lacks its trunk prefix is more likely something else. */
const MIN_DIGITS_WITHOUT_PREFIX = 9;

/** A look-up is slow, so a text gets only so many. After them, all that is likely to be a number is taken for one. */
const LOOK_UPS = 16;
const CHARACTERS_PER_LOOK_UP = 16;
const MAX_LOOK_UPS = 1024;

export function isRegion(code: string): code is CountryCode {
  return loadPhoneNumbers().isSupportedCountry(code);
}

function isNumberIn(region: CountryCode, digits: string, isGrouped: boolean): boolean {
  const number = loadPhoneNumbers().parsePhoneNumberFromString(digits, { defaultCountry: region, extract: false });
  const type = number?.getType();
  if (number === undefined || type === undefined) return false;
  if (type.endsWith('MOBILE') || (isGrouped && digits.length >= MIN_DIGITS_WITHOUT_PREFIX)) return true;
  return digits.length >= number.formatNational().replace(/\D/g, '').length;
}

/** The stretches that start with `groups[first]` and have as many digits as a number may, the longest first. */
function candidatesAt(row: string, groups: readonly Range[], first: number): (Range & { digits: string })[] {
  const { start } = groups[first];
  const candidates = [];
  let digits = '';
  let singles = 0;
  for (const { start: from, end } of groups.slice(first, first + MAX_DIGITS)) {
    digits += row.slice(from, end);
    if (end - from === 1) singles++;
    if (digits.length > MAX_DIGITS || singles > MAX_SINGLE_DIGITS) break;
    if (digits.length >= MIN_DIGITS) candidates.unshift({ start, end, digits });
  }
  return candidates.filter(({ end }) => !DECIMAL.test(row.slice(start, end)));
}

/** It reads plain spaces and hyphens only. */
export function nationalNumbersOf(regions: readonly string[]): Finder['find'] {
  const countries = regions.filter(isRegion).map((region) => ({ region, likely: likelyNumbersOf(region) }));
  return (text) => {
    let lookUps = Math.min(LOOK_UPS + text.length / CHARACTERS_PER_LOOK_UP, MAX_LOOK_UPS);
    const isNumber = ({ start, end, digits }: Range & { digits: string }): boolean =>
      countries.some(
        ({ region, likely }) =>
          likely.test(digits) && (lookUps-- <= 0 || isNumberIn(region, digits, end - start > digits.length)),
      );

    return rangesOf(ROW, text, wholeMatch).flatMap(({ start: offset, end }) => {
      if (end - offset < MIN_DIGITS) return [];
      const row = text.slice(offset, end);
      const groups = digitGroupsOf(row);
      const found: Range[] = [];
      let reached = 0;
      for (const [index, { start }] of groups.entries()) {
        recordWork();
        // Within a row, a number starts only after a space or a bracket, unless another has just ended.
        const mayStart = index === 0 || groups[index - 1].end === reached || !/[./-]/.test(row[start - 1]);
        if (start < reached || !mayStart) continue;
        const date = STARTS_WITH_DATE.exec(row.slice(start, start + 11));
        const number = date === null ? candidatesAt(row, groups, index).find(isNumber) : undefined;
        reached = number?.end ?? (date === null ? reached : start + date[0].length);
        if (number === undefined) continue;
        const hasBracket = row[start - 1] === '(' && row.slice(start, reached).includes(')');
        found.push({ start: offset + start - Number(hasBracket), end: offset + reached });
      }
      return found.filter((range) => !isInIdentifier(text, range));
    });
  };
}
