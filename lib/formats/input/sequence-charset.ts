// A sequence of XML documents is decoded in one encoding, so a document in another would be garbled without an error.
import { isAscii, isUtf8 } from 'node:buffer';
import { QUESTION } from '../../tree/ascii.ts';
import { TreeshiftError } from '../../tree/error.ts';
import { charsetNamed, readDeclaredCharset, UTF_8 } from './charset.ts';
import { CJK_ENCODING, createMislabelledError } from './transcoder.ts';

/** ISO-2022-JP is ASCII with escape sequences. */
const ESCAPE = 0x1b;
const ALL_BYTES = Uint8Array.from({ length: 0x100 }, (_, byte) => byte);
const characterTables = new Map<string, string>();

/** The bytes that `text` was decoded from. */
function encodeSingleByte(text: string, encoding: string): Buffer {
  const table = characterTables.getOrInsertComputed(encoding, () => new TextDecoder(encoding).decode(ALL_BYTES));
  return Buffer.from(
    text.replace(/[^\0-\x7f]/g, (character) => String.fromCharCode(table.indexOf(character))),
    'latin1',
  );
}

/**
 * Returns a check for each document of one sequence in turn, which gives the error for a document in another encoding.
 * It takes the document as UTF-8, and the `encoding` that it was decoded from.
 * @param option The `charset` option.
 */
export function createCharsetCheck(
  option: string | undefined,
): (document: Buffer, encoding: string) => TreeshiftError | undefined {
  const requested = option === undefined ? undefined : charsetNamed(option);
  let firstDeclared: string | undefined;
  return (document, encoding) => {
    if (encoding.startsWith('utf-16') || (encoding === UTF_8 && requested === UTF_8)) return undefined;
    const declared = (document[1] === QUESTION && readDeclaredCharset(document, encoding)) || encoding;
    firstDeclared ??= declared;
    if (declared !== encoding && declared !== firstDeclared && (!isAscii(document) || document.includes(ESCAPE))) {
      const hint = 'save all of them in one encoding';
      return new TreeshiftError('encoding', 'a document declares another encoding than the first', { hint });
    }
    if (encoding === UTF_8 || encoding === requested || CJK_ENCODING.test(encoding) || isAscii(document))
      return undefined;
    return isUtf8(encodeSingleByte(document.toString(), encoding)) ? createMislabelledError(encoding) : undefined;
  };
}
