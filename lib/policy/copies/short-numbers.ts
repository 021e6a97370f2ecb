// A number of a few digits, such as a card's security code, equals amounts and parts of other numbers by chance.
import type { Range } from '../detect/finder.ts';

const SHORT_NUMBER = /^\d{1,5}$/;
/** Decimal and thousands separators. A plain space is none, as it also stands between a card number and its code. */
const DIGIT_SEPARATOR = "[.,'’\\u00a0\\u2009\\u202f]";
const DIGITS = '\\d{1,12}';
/** These join three groups or more, as in a date or a phone number. With two, `02139-1234` still shows a ZIP code. */
const GROUP_SEPARATOR = '[-/:]';
const GROUP_BEFORE = `(?<!\\d)${DIGITS}${GROUP_SEPARATOR}`;
const GROUP_AFTER = `${GROUP_SEPARATOR}${DIGITS}(?!\\d)`;
const IN_LONGER_NUMBER = new RegExp(
  [
    `(?<=(?<!\\d)${DIGITS}${DIGIT_SEPARATOR})`,
    `\\d+${DIGIT_SEPARATOR}${DIGITS}(?!\\d)`,
    `(?<=(?:${GROUP_BEFORE}){2})`,
    `(?<=${GROUP_BEFORE})\\d+${GROUP_AFTER}`,
    `\\d+(?:${GROUP_AFTER}){2}`,
  ].join('|'),
  'y',
);

export function isShortNumber(word: string): boolean {
  return SHORT_NUMBER.test(word);
}

export function isShortCopy(text: string, { start, end }: Range): boolean {
  return isShortNumber(text.slice(start, end));
}

/** Returns true if the digits at `start` belong to a longer number, as `123` does in `123.45` and `555-123-4567`. */
export function isInLongerNumber(text: string, { start }: Range): boolean {
  IN_LONGER_NUMBER.lastIndex = start;
  return IN_LONGER_NUMBER.test(text);
}
