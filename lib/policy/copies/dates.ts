// Finds calendar dates in their common numeric and English spellings.
import type { Range } from '../detect/finder.ts';
import { once } from '../once.ts';

interface DateMatch extends Range {
  /** `YYYY-M-D` or `YY-M-D`, for each date that the text can mean: `03/04/1984` has two. */
  readonly keys: readonly string[];
  /** The time that follows, as `HHMMSS`. `findDates` sets it only for an ISO 8601 or HL7 timestamp. */
  readonly time: string | undefined;
}

const MONTH_NAMES = 'january february march april may june july august september october november december'.split(' ');
const MONTH_ABBREVIATIONS = MONTH_NAMES.map((name) => name.slice(0, 3));

const YEAR = '(?<year>(?:1[89]|2[01])\\d\\d)';
const ANY_YEAR = `['’]?(?<year>(?:1[89]|2[01])?\\d\\d)`;
const MONTH_NAME = `(?<month>${[...MONTH_NAMES, 'sept', ...MONTH_ABBREVIATIONS].join('|')})`;
const ORDINAL_DAY = '(?<day>\\d\\d?)(?:st|nd|rd|th)?';
const SEPARATOR = '[\\s.,/_+\\-\\u2010-\\u2015]';
const GAP = `${SEPARATOR}{1,16}`;
const OPTIONAL_GAP = `${SEPARATOR}{0,16}`;

/** `first` and `second` are the day and the month, in either order. */
const SPELLINGS = [
  `${YEAR}(?:${GAP}|年)(?<month>\\d\\d?)(?:${GAP}|月)(?<day>\\d\\d?)日?(?=(?<isoTime>[T ]\\d\\d:[\\d:]{0,5})?)`,
  `${YEAR}(?<month>0[1-9]|1[0-2])(?<day>[0-3]\\d)(?=(?<time>T?\\d{4}(?:\\d\\d)?)?(?!\\d))`,
  `(?<first>\\d\\d?)${GAP}(?<second>\\d\\d?)${GAP}${YEAR}`,
  `(?<first>\\d\\d)(?<second>\\d\\d)${YEAR}`,
  // With a two-digit year, a part of an IP address or a version number would also fit.
  '(?<!\\d[./-])(?<first>\\d\\d?)(?<separator>[./-])(?<second>\\d\\d?)\\k<separator>(?<year>\\d\\d)(?![./-]\\d)',
  `${ORDINAL_DAY}(?: (?:day )?of)?${OPTIONAL_GAP}${MONTH_NAME}${OPTIONAL_GAP}${ANY_YEAR}`,
  `${MONTH_NAME}${OPTIONAL_GAP}(?:the )?${ORDINAL_DAY}${GAP}${ANY_YEAR}`,
  `${YEAR}${OPTIONAL_GAP}${MONTH_NAME}${OPTIONAL_GAP}${ORDINAL_DAY}`,
];
const getDatePattern = once(
  () => new RegExp(`(?<![\\da-z])(?:${SPELLINGS.join('|')})(?=\\k<time>(?:T\\d|Z?(?![\\da-z])))`, 'gi'),
);

function createKeys(groups: Record<string, string | undefined>): string[] {
  const { year, month, day, first, second } = groups;
  const monthIndex = MONTH_ABBREVIATIONS.indexOf(month?.slice(0, 3).toLowerCase() ?? '');
  const candidates = [[monthIndex < 0 ? Number(month ?? first) : monthIndex + 1, Number(day ?? second)]];
  if (month === undefined) candidates.push([Number(second), Number(first)]);
  return candidates
    .filter(([monthNumber, dayNumber]) => monthNumber >= 1 && monthNumber <= 12 && dayNumber >= 1 && dayNumber <= 31)
    .map(([monthNumber, dayNumber]) => `${year}-${monthNumber}-${dayNumber}`);
}

function normalizeTime(text: string | undefined): string | undefined {
  return text?.replace(/^\D+|[^\d:].*|:/gs, '').padEnd(6, '0');
}

/** Returns the dates in `text` in order. They may overlap, as in `room 5 July 21 1984`. */
function findDates(text: string): DateMatch[] {
  const dates: DateMatch[] = [];
  if (!/\d\d/.test(text)) return dates;
  const pattern = getDatePattern();
  pattern.lastIndex = 0;
  for (let match = pattern.exec(text); match?.groups !== undefined; match = pattern.exec(text)) {
    const { index, groups } = match;
    const time = normalizeTime(groups.time ?? groups.isoTime);
    dates.push({ start: index, end: pattern.lastIndex, keys: createKeys(groups), time });
    pattern.lastIndex = index + 1;
  }
  return dates;
}

const MAX_DATE_LENGTH = 64;
const WEEKDAY = /^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[\s.,]+)?$/i;
const TIME_OR_OFFSET = /^(?:(?<time>[T\s,]*\d\d?:?\d\d[\d\s:.,+-]*[a-z]{0,4})|Z|[+-]\d\d:\d\d)?$/i;

/** Returns the date that the whole of `text` is, with or without a weekday and a time, or undefined. */
function parseDate(text: string): DateMatch | undefined {
  const trimmed = text.trim();
  const date = trimmed.length > MAX_DATE_LENGTH ? undefined : findDates(trimmed).at(0);
  if (date === undefined || !WEEKDAY.test(trimmed.slice(0, date.start))) return undefined;
  const suffix = TIME_OR_OFFSET.exec(trimmed.slice(date.end));
  return suffix === null ? undefined : { ...date, time: normalizeTime(suffix.groups?.time) };
}

/** Maps dates to entries of type `T`. */
export class DateIndex<T> {
  readonly #entries = new Map<string, T>();
  /** Each key with its time, if any. A timestamp matches a date that was inserted with the same time, or with none. */
  readonly #timedKeys = new Set<string>();

  /** Returns the entries for each date that `text` can mean: none if it is no date. */
  getOrInsert(text: string, createEntry: () => T): T[] {
    const date = parseDate(text);
    if (date === undefined) return [];
    const keys = date.keys.flatMap((key) => {
      const shortKey = key.slice(key.indexOf('-') - 2);
      return shortKey === key ? [key, `19${key}`, `20${key}`] : [key, shortKey];
    });
    for (const key of keys) this.#timedKeys.add(`${key}T${date.time ?? ''}`);
    return keys.map((key) => this.#entries.getOrInsertComputed(key, createEntry));
  }

  /** Calls `onMatch` for each spelling of an inserted date in `text`. */
  findMatches(text: string, onMatch: (entry: T, range: Range) => void): void {
    if (this.#entries.size === 0) return;
    for (const date of findDates(text)) {
      for (const key of date.keys) {
        const entry = this.#entries.get(key);
        const hasTime = (time: string): boolean => this.#timedKeys.has(`${key}T${time}`);
        if (entry !== undefined && (date.time === undefined || hasTime('') || hasTime(date.time))) onMatch(entry, date);
      }
    }
  }
}
