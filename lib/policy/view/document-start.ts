// A test on the first character of a string, which rules out a JSON or XML document in nearly all text.
import { Kind } from '../../tree/kind.ts';
import type { ValueNode } from '../../tree/nodes.ts';
import { Trait } from '../../tree/traits.ts';

const ByteClass = { Text: 0, Padding: 1, Opener: 2, Backslash: 3 } as const;
const BYTE_CLASSES = new Uint8Array(256);
for (const byte of Buffer.from(' \t\r\n\ufeff')) BYTE_CLASSES[byte] = ByteClass.Padding;
for (const byte of Buffer.from('{["<')) BYTE_CLASSES[byte] = ByteClass.Opener;
BYTE_CLASSES['\\'.charCodeAt(0)] = ByteClass.Backslash;
const { Opener: OPENER, Padding: PADDING, Text: TEXT } = ByteClass;

const SPAN_SIGNATURE_BYTES = Buffer.from('{[\\');
const DOCUMENT_START = /^[ \t\r\n\ufeff]*[{["<]/;

/** Tests the first byte of a span after white space and a BOM. A JSON escape at that offset counts as a candidate. */
export function mayStartDocument(bytes: Uint8Array, start: number, end: number, traits: number): boolean {
  let byteClass = BYTE_CLASSES[bytes[start]];
  if (byteClass === TEXT) return false;
  let offset = start;
  while (byteClass === PADDING && offset < end) byteClass = BYTE_CLASSES[bytes[++offset]];
  return offset < end && byteClass !== TEXT && (byteClass === OPENER || (traits & Trait.JsonEscaped) !== 0);
}

/**
 * Whether a span of the XML input `bytes` can hold a document. Embedded markup is a span only in CDATA, which has a `[`,
 * and encoded JSON may have its brackets as escapes.
 */
export function mayHaveDocumentSpans(bytes: Buffer): boolean {
  return SPAN_SIGNATURE_BYTES.some((byte) => bytes.includes(byte));
}

/** Returns false for nearly all text without decoding it. */
export function mayHoldDocument({ kind, data, start, end, traits }: ValueNode): boolean {
  if (kind !== Kind.String) return false;
  return typeof data === 'string' ? DOCUMENT_START.test(data) : mayStartDocument(data, start, end, traits);
}
