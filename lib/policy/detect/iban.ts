import {
  type Finder,
  GAP_BYTES,
  GAPS,
  isInIdentifier,
  outermost,
  type Range,
  rangesOf,
  spreadDigits,
} from './finder.ts';

const COUNTRIES_BY_LENGTH = {
  15: 'NO',
  16: 'BE',
  18: 'DK FI FK FO GL NL SD',
  19: 'MK SI',
  20: 'AT BA EE KZ LT LU MN XK',
  21: 'CH HR LI LV',
  22: 'BG BH CR DE GB GE IE ME RS VA',
  23: 'AE GI IL IQ OM SO TL',
  24: 'AD CZ ES MD PK RO SA SE SK TN VG',
  25: 'AO CV GW LY MZ PT ST',
  26: 'DZ IR IS TR',
  27: 'BI CF CG CM DJ FR GA GQ GR IT KM MC MG MR SM TD',
  28: 'AL AZ BF BJ BY CI CY DO GT HN HU LB MA ML NE NI PL SN SV TG',
  29: 'BR EG PS QA UA',
  30: 'JO KW MU YE',
  31: 'MT SC',
  32: 'LC',
  33: 'RU',
};

const LENGTHS = new Map(
  Object.entries(COUNTRIES_BY_LENGTH).flatMap(([length, countries]) =>
    countries.split(' ').map((country) => [country, Number(length)] as const),
  ),
);

/** Starts at the check digits and looks back for the country, since letters are far more common. */
const CHECK_DIGITS = /\d\d(?<=([a-z]{2})( ?)\d\d)/gi;
/** Matches a text that ends in a word, other than the label `IBAN` or an escape such as `\n`. */
const ENDS_IN_WORD = /[a-z\d]$(?<!iban|\\[nrt])/i;
const GAP = new RegExp(`[${GAPS}.]`);
const MAX_GAP = 3;
/** Fewer, and it is words that follow something like "at 10". */
const MIN_DIGITS = 9;
/** Consecutive digits that a joined IBAN must have. Account numbers have such a run, and random ids almost never do. */
const MIN_DIGIT_RUN = 8;

/** 0 to 9 for a digit, 10 to 35 for a letter, and NaN for anything else. */
const digitOf = (char: string): number => Number.parseInt(char, 36);

/** ISO 7064's MOD 97-10, which reads the country and the check digits last. */
function passesChecksum(values: readonly number[]): boolean {
  const rotated = [...values.slice(4), ...values.slice(0, 4)];
  return rotated.reduce((rest, value) => (rest * (value > 9 ? 100 : 10) + value) % 97, 0) === 1;
}

function hasDigitRun(values: readonly number[]): boolean {
  let runLength = 0;
  return values.slice(4).some((value) => {
    runLength = value < 10 ? runLength + 1 : 0;
    return runLength >= MIN_DIGIT_RUN;
  });
}

/** Whether `country` can start an IBAN directly after a word. In `code12…` and `ORDERNO12…` it ends the word instead. */
function canFollowWord(prefix: string, country: string, space: string): boolean {
  return space === '' && country === country.toUpperCase() && !(country === 'NO' && /[A-Z]$/.test(prefix));
}

function ibanAt({ 1: country, 2: space, index, input: text }: RegExpExecArray): Range | undefined {
  const length = LENGTHS.get(country.toUpperCase());
  if (length === undefined) return undefined;
  const start = index - space.length - country.length;
  const prefix = text.slice(Math.max(start - 'iban'.length, 0), start);
  const followsWord = ENDS_IN_WORD.test(prefix);
  if (followsWord && !canFollowWord(prefix, country, space)) return undefined;
  const values: number[] = [];
  let end = start;
  for (let gap = 0; values.length < length; end++) {
    const value = digitOf(text.charAt(end));
    if (value >= 0) {
      values.push(value);
      gap = 0;
    } else if (++gap > MAX_GAP || !GAP.test(text.charAt(end))) {
      return undefined;
    }
  }
  const nextValue = digitOf(text.charAt(end));
  const precedesWord = nextValue >= 10;
  // A further digit continues the number. Letters after a gap are the start of the next word.
  if (nextValue < 10 || (precedesWord && values[length - 1] >= 10 && end - start > length)) return undefined;
  if (!passesChecksum(values) || ((followsWord || precedesWord) && !hasDigitRun(values))) return undefined;
  if (values.filter((value) => value < 10).length < MIN_DIGITS) return undefined;
  return isInIdentifier(text, { start, end }) ? undefined : { start, end };
}

const ACCOUNT = spreadDigits(MIN_DIGITS - 2, `a-z${GAP_BYTES}.`);
const JOINED = String.raw`[a-z]{2}\d\d[a-z\d${GAP_BYTES}.]*\d${spreadDigits(MIN_DIGIT_RUN - 1, `${GAP_BYTES}.`)}`;

export const iban: Finder = {
  clues: [
    String.raw`[^a-z\d][a-z]{2}\s*\d\d${ACCOUNT}`,
    String.raw`iban[a-z]{2}\s*\d\d`,
    String.raw`\\[nrt][a-z]{2}\s*\d\d`,
    JOINED,
  ],
  find: (text) => outermost(rangesOf(CHECK_DIGITS, text, ibanAt)),
};
