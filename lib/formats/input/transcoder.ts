// Converts bytes to UTF-8 for the parsers. A whole document is a stream of one chunk.
import { isAscii } from 'node:buffer';
import { TreeshiftError } from '../../tree/error.ts';
import { type Charset, UTF_8 } from './charset.ts';
import lazy from './lazy.cts';

type Decoder = InstanceType<typeof TextDecoder>;

/** Node's decoders for these return wrong characters, even with `fatal`. */
export const CJK_ENCODING = /^(big5|euc-|gb|iso-2022|shift_jis)/;
/** The UTF-8 check covers this many bytes from the first non-ASCII one, which bounds what a stream buffers. */
const UTF_8_CHECK_BYTES = 1024 * 1024;
const NO_BYTES = Buffer.alloc(0);

/** The decoder throws a `TypeError` for invalid bytes, unless `isLenient`. */
export function createDecoder(encoding: string, isLenient: boolean): Decoder {
  const library = CJK_ENCODING.test(encoding)
    ? (lazy as { loadEncodings(): { TextDecoder: typeof TextDecoder } }).loadEncodings()
    : globalThis;
  return new library.TextDecoder(encoding, { fatal: !isLenient, ignoreBOM: true });
}

export function createInvalidBytesError(encoding: string): TreeshiftError {
  const advice = encoding === UTF_8 ? ': save it as UTF-8, or set `charset`' : '';
  return new TreeshiftError('encoding', `the input is not valid ${encoding.toUpperCase()}${advice}`, {
    hint: 'a byte-order mark or an XML declaration must name the actual encoding; without one, set the charset option, such as windows-1252',
  });
}

export function createMislabelledError(encoding: string): TreeshiftError {
  return new TreeshiftError('encoding', `the input is labelled ${encoding}, but its non-ASCII bytes are valid UTF-8`, {
    hint:
      "set `charset` to utf-8, or repeat the XML declaration's encoding in `charset` to read it as declared; " +
      'to choose the encoding of an XML result, set xml.encoding (--encoding)',
  });
}

/** UTF-8 passes through without a copy or validation, which is left to the caller, who can locate an invalid byte. */
export class Transcoder {
  /** That of the `Charset`, until the UTF-8 check changes it. */
  encoding: string;
  private readonly onValidUtf8: Charset['onValidUtf8'];
  private decoder: Decoder | undefined;
  /** Present until the UTF-8 check has a result. */
  private utf8Validator: Decoder | undefined;
  private checkedBytes = 0;
  private pendingChunks: Buffer[] = [];

  /** With `isLenient`, invalid bytes become U+FFFD, also in UTF-8. */
  constructor({ name, onValidUtf8 }: Charset, isLenient: boolean) {
    this.encoding = name;
    this.onValidUtf8 = onValidUtf8;
    this.decoder = name !== UTF_8 || isLenient ? createDecoder(name, isLenient) : undefined;
    this.utf8Validator = onValidUtf8 && createDecoder(UTF_8, false);
  }

  /** Whether offsets in the output are those of the input. */
  get isPassThrough(): boolean {
    return this.decoder === undefined;
  }

  /** Returns `undefined` for invalid bytes. Throws `encoding` for UTF-8 under a legacy label. */
  convert(chunk: Buffer, isLast: boolean): Buffer | undefined {
    const bytes = this.utf8Validator === undefined ? chunk : this.checkUtf8(this.utf8Validator, chunk, isLast);
    if (this.decoder === undefined) return bytes;
    const text = decodeOrUndefined(this.decoder, bytes, !isLast);
    return text === undefined ? undefined : Buffer.from(text);
  }

  /** Returns the bytes that can be decoded. Non-ASCII input is buffered for as long as it may be UTF-8. */
  private checkUtf8(validator: Decoder, chunk: Buffer, isLast: boolean): Buffer {
    if (this.checkedBytes === 0 && isAscii(chunk)) return chunk;
    const start = this.checkedBytes === 0 ? chunk.findIndex((byte) => byte >= 0x80) : 0;
    const sample = chunk.subarray(start, start + UTF_8_CHECK_BYTES - this.checkedBytes);
    this.checkedBytes += sample.length;
    const isFull = this.checkedBytes === UTF_8_CHECK_BYTES;
    if (decodeOrUndefined(validator, sample, isFull || !isLast) !== undefined) {
      if (!isFull && !isLast) {
        // Copied, because the caller may reuse its buffer.
        this.pendingChunks.push(Buffer.from(chunk));
        return NO_BYTES;
      }
      if (this.onValidUtf8 === 'reject') throw createMislabelledError(this.encoding);
      this.encoding = UTF_8;
      this.decoder = undefined;
    }
    this.utf8Validator = undefined;
    return this.pendingChunks.length === 0 ? chunk : Buffer.concat([...this.pendingChunks.splice(0), chunk]);
  }
}

/** Returns `undefined` for invalid bytes. */
export function decodeOrUndefined(decoder: Decoder, bytes: Uint8Array, stream: boolean): string | undefined {
  try {
    return decoder.decode(bytes, { stream });
  } catch (error) {
    if (error instanceof TypeError) return undefined;
    throw error;
  }
}
