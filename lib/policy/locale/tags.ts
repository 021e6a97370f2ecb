import { TreeshiftError } from '../../tree/error.ts';

const MAX_TAG_LENGTH = 100;
const MAX_LIST_ENTRIES = 32;
const WEIGHT = /^q\s*=\s*([01](?:\.\d*)?|\.\d+)$/i;

/** `de_ch` and `de_CH.UTF-8` as `de-CH`; `undefined` for what is not a language tag. */
export function canonicalTag(tag: string): string | undefined {
  if (tag.length > MAX_TAG_LENGTH) return undefined;
  try {
    return Intl.getCanonicalLocales(tag.replace(/\.utf-?8$/i, '').replaceAll('_', '-'))[0];
  } catch {
    return undefined;
  }
}

/**
 * The tags of an `Accept-Language` list by descending weight. Malformed entries are skipped, and the result is
 * `undefined` if every entry is malformed.
 */
export function parseLocaleList(list: string): string[] | undefined {
  const entries = list.split(',').filter((entry) => entry.trim() !== '');
  const ranges: { tag: string; weight: number }[] = [];
  for (const entry of entries.slice(0, MAX_LIST_ENTRIES)) {
    const [range, parameter] = entry.split(';').map((part) => part.trim());
    const tag = range === '*' ? range : canonicalTag(range);
    const weight = parameter ? Number(WEIGHT.exec(parameter)?.[1]) : 1;
    if (tag !== undefined && weight <= 1) ranges.push({ tag, weight });
  }
  if (ranges.length === 0 && entries.length > 0) return undefined;
  return ranges
    .filter(({ tag, weight }) => tag !== '*' && weight > 0)
    .sort((a, b) => b.weight - a.weight)
    .map(({ tag }) => tag);
}

/** As `parseLocaleList`, for a locale in a policy, where a malformed one is an error. */
export function requireLocaleList(list: string): string[] {
  const tags = parseLocaleList(list);
  if (tags !== undefined) return tags;
  throw new TreeshiftError('invalid_context', 'the locale is neither a language tag nor an Accept-Language list', {
    hint: 'write it like "de-CH" or "de-CH, en;q=0.5"',
  });
}

/** A tag and what it falls back to: `zh-TW`, then the script that it implies (`zh-Hant`), then `zh`. */
export function fallbacksOf(tag: string): string[] {
  const locale = new Intl.Locale(tag);
  const { language, script, region } = locale.maximize();
  const subtags = locale.baseName.split('-');
  const shortened = subtags.map((_, dropped) => subtags.slice(0, subtags.length - dropped).join('-'));
  const bare = shortened.splice(-1);
  const implied = [locale.region && `${language}-${script}-${region}`, locale.region && `${language}-${region}`];
  return [tag, ...shortened, ...implied, `${language}-${script}`, ...bare].filter((each) => each !== undefined);
}

function isZoneName(zone: string): boolean {
  try {
    new Intl.DateTimeFormat('en', { timeZone: zone });
  } catch {
    return false;
  }
  // Intl also accepts an offset, which is no IANA name.
  return /^[a-z]/i.test(zone);
}

export function checkTimeZone(zone: string): void {
  if (zone === 'UTC' || isZoneName(zone)) return;
  throw new TreeshiftError('invalid_context', 'the time zone is unknown', {
    hint: 'use an IANA name, such as "Europe/Zurich"',
  });
}
