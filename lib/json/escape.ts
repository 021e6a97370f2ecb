import { BACKSLASH, isNoncharacterAt, NONCHARACTER_LEAD, stopTable } from '../tree/ascii.ts';
import { ByteWriter, exactUtf8 } from '../tree/byte-writer.ts';
import type { Name } from '../tree/name.ts';
import { type Packed, pack } from '../tree/packed.ts';
import { endOfPlain } from '../tree/runs.ts';
import type { SourceBytes } from '../tree/source.ts';

/** Which characters are escaped beyond those that must be. */
export interface Escaping {
  readonly stops: Uint8Array;
  readonly noncharacters: boolean;
  readonly lineSeparators: boolean;
}

const LINE_SEPARATOR_LEAD = 0xe2;

export function escapingOf(options: { escapeHtml?: boolean; escapeJs?: boolean; canonical?: boolean }): Escaping {
  const stops = stopTable(options.escapeHtml ? '"\\<>&' : '"\\');
  if (options.escapeJs) stops[LINE_SEPARATOR_LEAD] = 1;
  // RFC 8785 leaves no choice of escapes.
  return { stops, noncharacters: !options.canonical, lineSeparators: options.escapeJs === true };
}

export const DEFAULT_ESCAPING = escapingOf({});

function unicodeEscape(code: number): string {
  return `\\u${code.toString(16).padStart(4, '0')}`;
}

const ASCII_ESCAPES: readonly Packed[] = Array.from({ length: 0x80 }, (_, code) => {
  const shortest = JSON.stringify(String.fromCharCode(code)).slice(1, -1);
  return pack(shortest.length > 1 ? shortest : unicodeEscape(code));
});

/** Writes the inside of a string. With `keepsEscapes`, the bytes are JSON already, and their escapes stay. */
export function writeEscaped(
  out: ByteWriter,
  bytes: Buffer,
  start: number,
  end: number,
  escaping: Escaping,
  keepsEscapes: boolean,
): void {
  for (let at = out.copyUntil(escaping.stops, bytes, start, end); at < end;) {
    const byte = bytes[at];
    if (byte === BACKSLASH && keepsEscapes) {
      out.byte(byte);
      out.byte(bytes[at + 1]);
      at += 2;
    } else if (byte < 0x80) {
      out.packed(ASCII_ESCAPES[byte]);
      at++;
    } else if (isEscapedAt(bytes, at, escaping)) {
      out.text(unicodeEscape(bytes.toString('utf8', at, at + 3).charCodeAt(0)));
      at += 3;
    } else {
      out.byte(byte);
      at++;
    }
    at = out.copyUntil(escaping.stops, bytes, at, end);
  }
}

/** The same by default, for a span without escapes. A quote or a bracket follows it, at which the search ends. */
export function writeEscapedSpan(out: ByteWriter, source: SourceBytes, start: number, end: number): void {
  const { view } = source;
  for (let at = start; at < end;) {
    const stop = Math.min(endOfPlain(source, view, at), end);
    if (stop > at) out.span(source, at, stop);
    if (stop === end) return;
    const byte = source[stop];
    at = stop + (byte === NONCHARACTER_LEAD ? 3 : 1);
    if (byte === NONCHARACTER_LEAD) writeEscaped(out, source, stop, at, DEFAULT_ESCAPING, false);
    else if (DEFAULT_ESCAPING.stops[byte] === 0) out.byte(byte);
    else out.packed(ASCII_ESCAPES[byte]);
  }
}

function isEscapedAt(bytes: Buffer, at: number, escaping: Escaping): boolean {
  if (bytes[at] !== LINE_SEPARATOR_LEAD) return escaping.noncharacters && isNoncharacterAt(bytes, at);
  return escaping.lineSeparators && bytes[at + 1] === 0x80 && (bytes[at + 2] | 1) === 0xa9;
}

export function writeEscapedText(out: ByteWriter, text: string, escaping: Escaping, keepsEscapes: boolean): void {
  if (out.plainAscii(text, escaping.stops)) return;
  const bytes = exactUtf8(text);
  writeEscaped(out, bytes, 0, bytes.length, escaping, keepsEscapes);
}

let nameWriter: ByteWriter | undefined;

/** An interned name as it is written by default, with its quotes and colon. */
export function quotedName(name: Name): Packed {
  if (name.json !== undefined) return name.json;
  nameWriter ??= new ByteWriter();
  writeEscapedText(nameWriter, name.text, DEFAULT_ESCAPING, false);
  name.json = pack(`"${nameWriter.take().toString()}":`);
  return name.json;
}
