// The character classes of XML 1.0, fifth edition.
import type { Name } from '../tree/name.ts';

export function isXmlChar(code: number): boolean {
  if (code < 0x20) return code === 0x9 || code === 0xa || code === 0xd;
  return code <= 0xd7ff || (code >= 0xe000 && code <= 0xfffd) || (code >= 0x10000 && code <= 0x10ffff);
}

const NAME_START =
  'A-Z_a-z\\xC0-\\xD6\\xD8-\\xF6\\xF8-\\u02FF\\u0370-\\u037D\\u037F-\\u1FFF\\u200C\\u200D\\u2070-\\u218F' +
  '\\u2C00-\\u2FEF\\u3001-\\uD7FF\\uF900-\\uFDCF\\uFDF0-\\uFFFD\\u{10000}-\\u{EFFFF}';
const NAME_REST = `\\u0300-\\u036F${NAME_START}\\-.0-9\\xB7\\u203F\\u2040`;

const STARTS_NAME = new RegExp(`^[:${NAME_START}]`, 'u');
// Looking for the character that does not belong needs no backtracking, however long the name.
const NOT_IN_NAME = new RegExp(`[^${NAME_REST}:]`, 'u');

export function isNameStartChar(code: number): boolean {
  return STARTS_NAME.test(String.fromCodePoint(code));
}

export function isNameChar(code: number): boolean {
  return !NOT_IN_NAME.test(String.fromCodePoint(code));
}

export function isNmtoken(text: string): boolean {
  return text !== '' && !NOT_IN_NAME.test(text);
}

export function isXmlName(text: string): boolean {
  return STARTS_NAME.test(text) && !NOT_IN_NAME.test(text);
}

/** A name without a colon. */
export function isNcName(text: string): boolean {
  return isXmlName(text) && !text.includes(':');
}

/** A name that the namespaces recommendation allows: `local` or `prefix:local`. */
export function isQName(name: Name): boolean {
  name.isQName ??= isNcName(name.local) && (name.prefix === '' || isNcName(name.prefix));
  return name.isQName;
}

export function isPublicId(text: string): boolean {
  return !/[^ \r\na-zA-Z0-9\-'()+,./:=?;!*#@$_%]/.test(text);
}

/** The bytes that can be part of a name. Beyond ASCII that is all of them: the whole name is checked once, later. */
const NAME_BYTES = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number(byte >= 0x80 || /[\w.:-]/.test(String.fromCharCode(byte))),
);

/** The end of a run of name characters, which may be empty or not a name. */
export function endOfWord(bytes: Uint8Array, start: number): number {
  let at = start;
  while (NAME_BYTES[bytes[at]] !== 0) at++;
  return at;
}
