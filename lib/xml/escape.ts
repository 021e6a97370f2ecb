import { isNoncharacterAt, NONCHARACTER_LEAD, stopTable } from '../tree/ascii.ts';
import { type ByteWriter, exactUtf8 } from '../tree/byte-writer.ts';
import { errorHere, type TreeshiftError } from '../tree/error.ts';
import type { ValueNode } from '../tree/nodes.ts';
import { type Packed, pack } from '../tree/packed.ts';
import { Trait } from '../tree/traits.ts';

export type InvalidChars = 'error' | 'replace' | 'drop';

export const TEXT_STOPS = stopTable('<>&');
TEXT_STOPS[0x09] = TEXT_STOPS[0x0a] = 0;
/** A reader would turn a raw tab or line break in an attribute into a space. */
export const ATTRIBUTE_STOPS = stopTable('<>&"');

const ESCAPES: Readonly<Record<string, string | undefined>> = {
  '<': '&lt;',
  '>': '&gt;',
  '&': '&amp;',
  '"': '&quot;',
  '\t': '&#x9;',
  '\n': '&#xA;',
  '\r': '&#xD;',
};
/** By byte. */
const REFERENCES = Array.from({ length: 256 }, (_, byte): Packed | undefined => {
  const reference = ESCAPES[String.fromCharCode(byte)];
  return reference === undefined ? undefined : pack(reference);
});

const NOT_XML = /[\0-\x08\v\f\x0e-\x1f\ufffe\uffff\p{Surrogate}]/gu;

function invalidCharError(): TreeshiftError {
  const hint = 'set xml.invalidChars to replace or drop, or write w3c-xml, which escapes it';
  return errorHere('unencodable', 'the text has a control character or noncharacter, which XML cannot hold', hint);
}

/** Text with only the characters that XML allows. */
export function validText(text: string, invalidChars: InvalidChars): string {
  return text.replace(NOT_XML, () => {
    if (invalidChars === 'error') throw invalidCharError();
    return invalidChars === 'replace' ? '\ufffd' : '';
  });
}

/** Writes a value as text or inside an attribute's double quotes, according to `stops`. */
export function writeEscaped(out: ByteWriter, node: ValueNode, stops: Uint8Array, invalidChars: InvalidChars): void {
  const { data, traits } = node;
  if (typeof data === 'string' || traits & Trait.JsonEscaped) {
    const { text } = node;
    if (out.plainAscii(text, stops)) return;
    const bytes = exactUtf8(invalidChars === 'error' ? text : validText(text, invalidChars));
    writeEscapedBytes(out, bytes, 0, bytes.length, stops, invalidChars);
  } else if (traits & Trait.XmlSafe) {
    out.span(data, node.start, node.end);
  } else {
    writeEscapedBytes(out, data, node.start, node.end, stops, invalidChars);
  }
}

function writeEscapedBytes(
  out: ByteWriter,
  bytes: Buffer,
  start: number,
  end: number,
  stops: Uint8Array,
  invalidChars: InvalidChars,
): void {
  for (let at = out.copyUntil(stops, bytes, start, end); at < end; at = out.copyUntil(stops, bytes, at + 1, end)) {
    const byte = bytes[at];
    const reference = REFERENCES[byte];
    if (reference !== undefined) {
      out.packed(reference);
    } else if (byte === NONCHARACTER_LEAD && !isNoncharacterAt(bytes, at)) {
      out.byte(byte);
    } else {
      out.text(validText('\0', invalidChars));
      if (byte === NONCHARACTER_LEAD) at += 2;
    }
  }
}

export function hasInvalidChars(text: string): boolean {
  return text.search(NOT_XML) >= 0;
}
