// Selects the encoding of an input: its signature, else its XML declaration, else the `charset` option, else UTF-8.
import { GREATER_THAN, LESS_THAN, QUESTION } from '../../tree/ascii.ts';
import { TreeshiftError } from '../../tree/error.ts';

export type Syntax = 'json' | 'xml';

export interface Charset {
  /** A WHATWG encoding name. */
  readonly name: string;
  /** The length of the byte-order mark, or 0. */
  readonly markLength: number;
  /** What non-ASCII bytes that are valid UTF-8 mean under a legacy encoding. If absent, they are not checked. */
  readonly onValidUtf8?: 'reject' | 'accept';
}

export const UTF_8 = 'utf-8';
export const PLAIN_UTF_8: Charset = { name: UTF_8, markLength: 0 };
export const MAX_DECLARATION_BYTES = 1024;

// Signatures are matched against the first four bytes, in hexadecimal.
const UNSUPPORTED_SIGNATURES: readonly (readonly [signature: RegExp, message: string, hint: string])[] = [
  [/^1f8b/, 'the input is compressed with gzip', 'decompress it first'],
  [/^504b0304/, 'the input is a zip archive', 'unpack it first'],
  [/^28b52ffd/, 'the input is compressed with Zstandard', 'decompress it first'],
  [/^fd377a58/, 'the input is compressed with xz', 'decompress it first'],
  [/^425a6839/, 'the input is compressed with bzip2', 'decompress it first'],
  [/^25504446/, 'the input is a PDF', 'only JSON and XML are read'],
  [/^50415231/, 'the input is a Parquet file', 'only JSON and XML are read'],
  [/^4f626a01/, 'the input is an Avro file', 'only JSON and XML are read'],
  [/^d0cf11e0/, 'the input is an Office file', 'only JSON and XML are read'],
  [/^4c6fa794/, 'the input is in EBCDIC, which is not supported', 'convert it to UTF-8 first'],
  [
    /^(fffe0000|0000feff|(?!00)(..000000)|000000(?!00))/,
    'the input is in UTF-32, which is not supported',
    'convert it to UTF-8 first',
  ],
];

const SIGNATURES: readonly (readonly [signature: RegExp, charset: Charset])[] = [
  [/^efbbbf/, { name: UTF_8, markLength: 3 }],
  [/^fffe/, { name: 'utf-16le', markLength: 2 }],
  [/^feff/, { name: 'utf-16be', markLength: 2 }],
  // A document starts with an ASCII character, which has one zero byte in UTF-16.
  [/^(?!00)..00/, { name: 'utf-16le', markLength: 0 }],
  [/^00(?!00)../, { name: 'utf-16be', markLength: 0 }],
];

const DECLARATION = /^<\?xml\s[^>]*?encoding\s*=\s*["']([A-Za-z][\w.-]*)["']/;
const UTF_8_DECLARATION = Buffer.from('<?xml version="1.0" encoding="utf-8"');
const LOWER_CASE_BIT = 0x20;

/** The WHATWG name of the encoding that `label` stands for, or `undefined` if it is unknown. */
export function charsetNamed(label: string): string | undefined {
  const word = label.trim().toLowerCase();
  // WHATWG maps US-ASCII to windows-1252, but UTF-8 is the superset that can be validated.
  if (/^(utf-?8|(us-)?ascii)$/.test(word)) return UTF_8;
  for (const spelling of [word, word.replaceAll('_', '-'), word.replace(/[-_]/g, '').replace('cp932', 'sjis')]) {
    try {
      return new TextDecoder(spelling).encoding;
    } catch {
      // Not a label in this spelling.
    }
  }
  return undefined;
}

/**
 * @param bytes The start of the input, including any XML declaration.
 * @param option The `charset` option.
 * @throws `encoding` for a binary format or an unsupported encoding.
 */
export function detectCharset(bytes: Buffer, syntax: Syntax, option: string | undefined): Charset {
  const signed = matchSignature(bytes);
  if (signed !== undefined) return signed;
  const requested = option === undefined ? undefined : charsetNamed(option);
  const declared = syntax === 'xml' ? readDeclaredCharset(bytes, requested) : undefined;
  const name = declared ?? requested ?? UTF_8;
  if (name === UTF_8) return PLAIN_UTF_8;
  if (name.startsWith('utf-16')) {
    if (bytes.length === 0) return PLAIN_UTF_8;
    throw new TreeshiftError('encoding', `\`charset\` is ${name}, but the input has no UTF-16 signature`, {
      hint: 'omit `charset`; to choose the encoding of an XML result, set xml.encoding (--encoding)',
    });
  }
  if (declared === requested) return { name, markLength: 0 };
  return { name, markLength: 0, onValidUtf8: requested === UTF_8 ? 'accept' : 'reject' };
}

function matchSignature(bytes: Buffer): Charset | undefined {
  const first = bytes[0];
  if ((first === 0x7b || first === 0x5b || first === LESS_THAN) && bytes[1] !== 0) return undefined;
  const head = bytes.toString('hex', 0, 4);
  for (const [signature, message, hint] of UNSUPPORTED_SIGNATURES) {
    if (signature.test(head)) throw new TreeshiftError('encoding', message, { offset: 0, hint });
  }
  return SIGNATURES.find(([signature]) => signature.test(head))?.[1];
}

/** Saves most documents the regular expression. */
function startsWithUtf8Declaration(bytes: Buffer): boolean {
  for (let index = 0; index < UTF_8_DECLARATION.length; index++) {
    if ((bytes[index] | LOWER_CASE_BIT) !== UTF_8_DECLARATION[index]) return false;
  }
  return true;
}

/** The encoding that the XML declaration in `bytes` names. An unknown one is an error unless `requested` is given. */
export function readDeclaredCharset(bytes: Buffer, requested: string | undefined): string | undefined {
  if (startsWithUtf8Declaration(bytes)) return UTF_8;
  const start = bytes[0] === LESS_THAN ? 0 : bytes.indexOf(LESS_THAN);
  if (start < 0 || bytes[start + 1] !== QUESTION) return undefined;
  const head = bytes.subarray(start, start + MAX_DECLARATION_BYTES);
  const label = DECLARATION.exec(head.toString('latin1', 0, head.indexOf(GREATER_THAN)))?.[1];
  if (label === undefined) return undefined;
  // The declaration has one byte per character, so this is a UTF-16 string that was saved as UTF-8, as .NET does.
  const name = charsetNamed(label)?.replace(/^utf-16.*/, UTF_8);
  if (name !== undefined || requested !== undefined) return name;
  const details = { offset: 0, line: 1, column: 1, hint: 'name the actual encoding with the charset option' };
  throw new TreeshiftError('encoding', 'the XML declaration names an encoding that is not supported', details);
}

/** `bytes` without its last multi-byte UTF-8 sequence, which may be incomplete in a chunk of a stream. */
export function withoutLastCharacter(bytes: Buffer): Buffer {
  let end = bytes.length;
  while (end > 0 && end > bytes.length - 4 && bytes[end - 1] >= 0x80) if (bytes[--end] >= 0xc0) break;
  return bytes.subarray(0, end);
}
