// The encodings that XML can be written in.

export interface Encoding {
  /** As a declaration and a content type spell it. */
  readonly name: string;
  /** For one that lacks characters: finds such a one. */
  readonly lacks?: RegExp;
  /** Finds and captures each character that is to be written as a reference. */
  readonly referenced?: RegExp;
  /** `utf8` holds only characters that the encoding has. */
  fromUtf8(utf8: Buffer): Buffer;
}

/** The characters of windows-1252 from 0x80 to 0x9F, with a space for each of the five bytes that have none. */
const WINDOWS_ROW = '€ ‚ƒ„…†‡ˆ‰Š‹Œ Ž  ‘’“”•–—˜™š›œ žŸ';
const WINDOWS_EXTRAS = WINDOWS_ROW.replaceAll(' ', '');
const BYTE_ORDER_MARK = '\ufeff';

/**
 * U+0080 to U+009F are never bytes: most readers take ISO-8859-1 for windows-1252, and would read other characters.
 * Nor is a letter that, with the signs after it, would be valid UTF-8, as in `Ã©`: readers that guess would join them.
 */
function latin(name: string, extras: string): Encoding {
  const lacked = `[^\\0-\\x7f\\xa0-\\xff${extras}]`;
  const sign = `[\\xa0-\\xbf${extras}]`;
  const likeUtf8 = `[\\xc2-\\xdf](?=${sign})|[\\xe0-\\xef](?=${sign}{2})|[\\xf0-\\xf4](?=${sign}{3})`;
  const byteOf = (char: string): string => String.fromCharCode(0x80 + WINDOWS_ROW.indexOf(char));
  return {
    name,
    lacks: new RegExp(lacked, 'u'),
    referenced: new RegExp(`(${lacked}|${likeUtf8})`, 'u'),
    fromUtf8: (utf8) => ownBytes(utf8.toString().replace(/[^\0-\xff]/g, byteOf), 'latin1'),
  };
}

/** `Buffer.from` would put a short result into memory that it shares with others. */
function ownBytes(text: string, encoding: 'latin1' | 'utf16le'): Buffer {
  return Buffer.alloc(Buffer.byteLength(text, encoding), text, encoding);
}

export const UTF8: Encoding = { name: 'UTF-8', fromUtf8: (utf8) => utf8 };
export const ASCII: Encoding = { ...UTF8, name: 'US-ASCII', lacks: /[^\0-\x7f]/u, referenced: /([^\0-\x7f])/u };
const UTF16: Encoding = { name: 'UTF-16', fromUtf8: (utf8) => ownBytes(BYTE_ORDER_MARK + utf8.toString(), 'utf16le') };
const LATIN1 = latin('ISO-8859-1', '');
const WINDOWS = latin('windows-1252', WINDOWS_EXTRAS);

const BY_LABEL: ReadonlyMap<string, Encoding> = new Map(
  Object.entries({
    utf8: UTF8,
    utf16: UTF16,
    iso88591: LATIN1,
    latin1: LATIN1,
    windows1252: WINDOWS,
    cp1252: WINDOWS,
    usascii: ASCII,
    ascii: ASCII,
  }),
);

export const ENCODING_NAMES: readonly string[] = [...new Set(BY_LABEL.values())].map(({ name }) => name);

/** Letter case and hyphens do not count. */
export function encodingNamed(label: string | undefined): Encoding | undefined {
  return label === undefined ? UTF8 : BY_LABEL.get(label.toLowerCase().replace(/[-_]/g, ''));
}

/** Whether a result is in UTF-16. No other starts with this byte of the mark. */
export const isWide = (result: Uint8Array): boolean => result[0] === 0xff;

/** The text of a result in any of the encodings, which its first bytes tell. It may be cut short. */
export function textOfResult(result: Buffer): string {
  const declared = /^<\?xml version="1.0" encoding="([\w-]+)"/.exec(result.toString('latin1', 0, 64))?.[1];
  const label = isWide(result) ? 'utf-16le' : (encodingNamed(declared) ?? UTF8).name;
  // `stream` omits an incomplete last character.
  return new TextDecoder(label).decode(result, { stream: true });
}
