// Lengths and positions count code points.
import { failure } from '../errors.ts';
import { spend, spendOnText } from '../run.ts';
import { type Numeric, toDouble } from '../values/number.ts';
import { buildString, convertToString, joinStrings, sliceString } from '../values/strings.ts';
import type { Value } from '../values/value.ts';
import type { Definition, Family } from './family.ts';

const LONG_MARK = 250;
const SURROGATE = /[\ud800-\udfff]/;

/** Where the code point after the next `count` starts. */
function advance(text: string, from: number, count: number): number {
  let at = from;
  for (let left = count; left > 0 && at < text.length; left--) at += (text.codePointAt(at) as number) > 0xffff ? 2 : 1;
  return at;
}

function lengthOf(text: string): number {
  if (!SURROGATE.test(text)) return text.length;
  spend(text.length >> 2);
  let length = 0;
  for (let at = 0; at < text.length; at = advance(text, at, 1)) length++;
  return length;
}

function substring(text: string, start: Numeric | undefined, length: Numeric | undefined): string {
  const from = Math.trunc(toDouble(start ?? 0));
  const first = advance(text, 0, from < 0 ? lengthOf(text) + from : from);
  return length === undefined
    ? text.slice(first)
    : text.slice(first, advance(text, first, Math.trunc(toDouble(length))));
}

/** The engine's search is linear only for a mark of up to 250 characters, so a longer one pays for each near miss. */
export function indexOf(text: string, mark: string, from = 0): number {
  if (mark.length <= LONG_MARK) return text.indexOf(mark, from);
  const head = mark.slice(0, LONG_MARK);
  let at = text.indexOf(head, from);
  for (; at >= 0 && !text.startsWith(mark, at); at = text.indexOf(head, at + 1)) spend(mark.length >> 3);
  return at;
}

function trim(text: string): string {
  spend(text.length >> 1);
  return text.replace(/[ \t\n\r]+/g, ' ').replace(/^ | $/g, '');
}

function before(text: string, mark: string | undefined): string {
  const at = mark === undefined ? -1 : indexOf(text, mark);
  return at < 0 ? text : text.slice(0, at);
}

function after(text: string, mark: string | undefined): string {
  const at = mark === undefined ? -1 : indexOf(text, mark);
  return at < 0 ? text : text.slice(at + (mark as string).length);
}

function pad(text: string, width: Numeric | undefined, filler: string | undefined): string {
  const size = Math.trunc(toDouble(width ?? 0));
  const missing = Math.abs(size) - lengthOf(text);
  if (missing <= 0) return text;
  const unit = filler || ' ';
  const count = lengthOf(unit);
  spendOnText(text.length + (missing * unit.length) / count);
  const padding = unit.repeat(Math.floor(missing / count)) + unit.slice(0, advance(unit, 0, missing % count));
  return size < 0 ? padding + text : text + padding;
}

/** Wraps one of the engine's URL conversions, so that its `URIError` is a `map` error. */
export function guardUrlConversion(name: string, convert: (text: string) => string): (text: string) => string {
  return (text) => {
    spend(text.length >> 1);
    try {
      return convert(text);
    } catch {
      throw failure(`$${name} got a text that is not well formed`);
    }
  };
}

function defineConversion(convert: (text: string) => string): Definition {
  return { signature: '<t-:s>', body: convert, invoke: buildString };
}

export const TEXTS: Family = {
  string: { signature: '<x-b?:s>', body: (value: Value, isPretty = false) => convertToString(value, isPretty ? 2 : 0) },
  length: { signature: '<s-:n>', body: lengthOf },
  substring: { signature: '<t-nn?:s>', body: substring, invoke: sliceString },
  substringBefore: { signature: '<t-s:s>', body: before, invoke: sliceString },
  substringAfter: { signature: '<t-s:s>', body: after, invoke: sliceString },
  uppercase: defineConversion((text) => text.toUpperCase()),
  lowercase: defineConversion((text) => text.toLowerCase()),
  trim: defineConversion(trim),
  pad: { signature: '<t-nt?:s>', body: pad, invoke: buildString },
  join: { signature: '<a<t>t?:s>', body: joinStrings },
  base64encode: defineConversion((text) => Buffer.from(text).toString('base64')),
  encodeUrl: defineConversion(guardUrlConversion('encodeUrl', encodeURI)),
  encodeUrlComponent: defineConversion(guardUrlConversion('encodeUrlComponent', encodeURIComponent)),
};
