import { BoundedCache } from '../../tree/bounded-cache.ts';
import { TreeshiftError } from '../../tree/error.ts';
import type { Format } from '../definition/types.ts';
import { type Decimal, parseDecimal } from './decimal.ts';
import { parseIsoDate } from './iso-date.ts';
import { checkTimeZone } from './tags.ts';

type Options = Format['options'];

/** Gives `undefined` for text that does not fit the format, or that Intl would make into another value. */
export type Formatter = (text: string, currency: string | undefined) => string | undefined;

// Making one of these takes far longer than using it. Locales and currencies come from messages, hence the bound.
const numberFormats = new BoundedCache<string, Intl.NumberFormat>(512);
const dateFormats = new BoundedCache<string, Intl.DateTimeFormat>(128);

const ROUNDING = ['maximumFractionDigits', 'maximumSignificantDigits', 'roundingIncrement'];
/** The limits of `Intl.NumberFormat`. */
export const MAX_FRACTION_DIGITS = 100;
const MAX_SIGNIFICANT_DIGITS = 21;
const CURRENCY_CODE = /^[A-Za-z]{3}$/;

const DATE_FIELDS = ['weekday', 'era', 'year', 'month', 'day'];
const TIME_FIELDS = ['dayPeriod', 'hour', 'minute', 'second', 'fractionalSecondDigits'];

function hasAny(options: Options, keys: readonly string[]): boolean {
  return keys.some((key) => options[key] !== undefined);
}

function numberOptions({ type, options }: Format, currency?: string): Intl.NumberFormatOptions {
  if (type === 'number') return { style: options.unit === undefined ? 'decimal' : 'unit', ...options };
  return { ...options, style: type as 'percent' | 'currency', currency };
}

function dateOptions(options: Options, withTime: boolean): Intl.DateTimeFormatOptions {
  // Intl refuses a style beside single fields.
  if (hasAny(options, [...DATE_FIELDS, ...TIME_FIELDS, 'timeZoneName'])) {
    const date = { year: 'numeric', month: 'short', day: 'numeric' } as const;
    const time = { hour: 'numeric', minute: '2-digit' } as const;
    return hasAny(options, [...DATE_FIELDS, ...TIME_FIELDS]) ? options : { ...date, ...(withTime && time), ...options };
  }
  return { dateStyle: 'medium', ...(withTime && { timeStyle: 'short' }), ...options };
}

/** Intl refuses this too, without saying which options it means. */
function checkDateOptions(options: Options): void {
  const given = (keys: readonly string[]): string | undefined => keys.find((key) => options[key] !== undefined);
  const [style, field] = [given(['dateStyle', 'timeStyle']), given([...DATE_FIELDS, ...TIME_FIELDS, 'timeZoneName'])];
  if (style === undefined || field === undefined) return;
  throw new TreeshiftError('invalid_policy', `"${style}" cannot be used with "${field}"`, {
    hint: 'give either a style or single fields',
  });
}

/** Throws what Intl throws for options that it refuses. */
export function tryFormat(format: Format): void {
  if (format.type === 'date' || format.type === 'datetime') {
    checkTimeZone(String(format.options.timeZone ?? 'UTC'));
    checkDateOptions(format.options);
    new Intl.DateTimeFormat('en', dateOptions(format.options, format.type === 'datetime'));
  } else {
    new Intl.NumberFormat('en', numberOptions(format, String(format.options.currency ?? 'EUR')));
  }
}

function countSignificantDigits({ digits }: Decimal): number {
  return digits.replace(/^-?0*|0+$/g, '').length;
}

function hasExponent({ notation }: Options): boolean {
  return notation === 'scientific' || notation === 'engineering';
}

/** A `roundingMode` alone rounds to Intl's default precision, which is meaningful for a percentage or a currency. */
function hasRounding({ type, options }: Format): boolean {
  const hasMode = type !== 'number' && options.roundingMode !== undefined;
  return hasMode || hasAny(options, ROUNDING) || options.notation === 'compact';
}

/** The number of fraction digits that shows every digit of `decimal`. */
function countFractionDigits(decimal: Decimal, { type, options }: Format): number {
  const count = hasExponent(options)
    ? countSignificantDigits(decimal) - 1
    : decimal.scale - (type === 'percent' ? 2 : 0);
  return Math.max(count, 0);
}

/** Whether Intl can write every digit of `text`, which `decimal` was parsed from. */
function isRepresentable(text: string, decimal: Decimal, format: Format): boolean {
  const { minimumSignificantDigits, roundingPriority } = format.options;
  const significantDigits = countSignificantDigits(decimal);
  // Intl writes zero for a value that underflows a double.
  if (Number(text) === 0 && significantDigits > 0) return false;
  const usesSignificantDigits = minimumSignificantDigits !== undefined || roundingPriority === 'lessPrecision';
  if (usesSignificantDigits && significantDigits > MAX_SIGNIFICANT_DIGITS) return false;
  return countFractionDigits(decimal, format) <= MAX_FRACTION_DIGITS;
}

function numberFormatter(format: Format, locale: string): Formatter {
  const { type, options } = format;
  const id = JSON.stringify([locale, type, options]);
  const isExact = !hasRounding(format);
  const keepsTrailingZeros =
    isExact && type === 'number' && !hasExponent(options) && options.minimumFractionDigits === undefined;
  return (text, given) => {
    const decimal = parseDecimal(text);
    // Beyond the range of a double, Intl writes infinity.
    if (decimal === undefined || !Number.isFinite(Number(text) * (type === 'percent' ? 100 : 1))) return undefined;
    const code = format.currencyFrom === undefined ? options.currency : given?.trim();
    const currency = type === 'currency' ? String(code ?? '') : undefined;
    if (currency !== undefined && !CURRENCY_CODE.test(currency)) return undefined;
    if (isExact && !isRepresentable(text, decimal, format)) return undefined;

    const minimumFractionDigits = keepsTrailingZeros ? countFractionDigits(decimal, format) : undefined;
    const intl = numberFormats.obtain(`${id}${currency ?? minimumFractionDigits}`, () => {
      const precision = isExact && { minimumFractionDigits, maximumFractionDigits: MAX_FRACTION_DIGITS };
      return new Intl.NumberFormat(locale, { ...precision, ...numberOptions(format, currency) });
    });
    return intl.format(text as Intl.StringNumericLiteral);
  };
}

/** The first instant that is in year 1 in every time zone. */
const YEAR_1_IN_ALL_ZONES = Date.parse('0001-01-02T00:00:00Z');

/** Intl writes year 0 as year 1 too. */
function isBeforeYear1(time: number, timeZone: string): boolean {
  if (time >= YEAR_1_IN_ALL_ZONES) return false;
  return Temporal.Instant.fromEpochMilliseconds(time).toZonedDateTimeISO(timeZone).year < 1;
}

function dateFormatter({ type, options }: Format, locale: string, readerTimeZone: string | undefined): Formatter {
  const id = JSON.stringify([locale, type, options]);
  const targetTimeZone = (options.timeZone as string | undefined) ?? readerTimeZone;
  const namesZone = options.timeZoneName !== undefined || options.timeStyle === 'long' || options.timeStyle === 'full';
  const ofTime = [...TIME_FIELDS, 'timeStyle', 'timeZoneName'];
  const dayOptions = Object.fromEntries(Object.entries(options).filter(([key]) => !ofTime.includes(key)));
  return (text) => {
    const date = parseIsoDate(text);
    if (date === undefined || (date.kind === 'local' && namesZone)) return undefined;
    // Only an instant is converted to another time zone, and a plain date is written without a time.
    const timeZone = date.kind === 'instant' ? (targetTimeZone ?? date.timeZone) : date.timeZone;
    const intl = dateFormats.obtain(id + date.kind + timeZone, () => {
      const shown = date.kind === 'date' ? dateOptions(dayOptions, false) : dateOptions(options, type === 'datetime');
      return new Intl.DateTimeFormat(locale, { ...shown, timeZone });
    });
    return isBeforeYear1(date.time, timeZone) ? undefined : intl.format(date.time);
  };
}

/** `locale` must be one that Intl knows: for any other it would take the host's. */
export function formatterOf(format: Format, locale: string, timeZone: string | undefined): Formatter {
  const isDate = format.type === 'date' || format.type === 'datetime';
  return isDate ? dateFormatter(format, locale, timeZone) : numberFormatter(format, locale);
}
