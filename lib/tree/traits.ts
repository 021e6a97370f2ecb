import { isSpace } from './ascii.ts';
import { Kind } from './kind.ts';
import type { ValueNode } from './nodes.ts';

/** Facts about a scalar's bytes that spare a writer from looking at them again, and its provenance for maps. */
export const Trait = {
  /** Can be copied between JSON quotes as it is. */
  JsonSafe: 1,
  /** Can be copied into XML text or an attribute as it is. */
  XmlSafe: 2,
  /** Holds nothing but XML's white space. Only the XML reader records this: ask `isBlank`. */
  Blank: 4,
  /** Was a CDATA section. */
  CData: 8,
  /** The span is the inside of a JSON string with escapes, and so not the text itself. */
  JsonEscaped: 16,
  /** Can be copied into XML text, though maybe not into an attribute. */
  XmlTextSafe: 32,
  /** Is the placeholder of a redaction, or a string that a map built from one. */
  Redacted: 64,
  /** Is the placeholder for a boolean, or for a value that is declared as a number, so its truth as a condition is unknown. */
  UnknownTruth: 128,
  /** Is the placeholder for the text `true` or `false`, which is a boolean only in XML. */
  UnknownTruthInXml: 256,
  /** A rule's `type` says that it is a string. */
  TypedString: 512,
  /** A map read it from an element or attribute that has no type. */
  UntypedXml: 1024,
} as const;

/** Of text that needs no escapes in either format. */
export const SAFE = Trait.JsonSafe | Trait.XmlSafe;

const NOT_BLANK = /[^ \t\r\n]/;

/** Whether a value is a string of nothing but XML's white space. */
export function isBlank(node: ValueNode): boolean {
  if (node.traits & Trait.Blank) return true;
  if (node.kind !== Kind.String) return false;
  const { data } = node;
  if (typeof data === 'string' || node.traits & Trait.JsonEscaped) return !NOT_BLANK.test(node.text);
  for (let at = node.start; at < node.end; at++) if (!isSpace(data[at])) return false;
  return true;
}
