// From the caller's bytes or string to a reader's source, and from a reader's offsets back to the caller's.
import { isUtf8 } from 'node:buffer';
import { TreeshiftError } from '../../tree/error.ts';
import { type Limits, limitMessage } from '../../tree/limits.ts';
import { type Source, sourceOf } from '../../tree/source.ts';
import { invalidOption } from '../check-options.ts';
import type { CodecOptions } from '../options.ts';
import { type Charset, detectCharset, PLAIN_UTF_8, type Syntax, UTF_8 } from './charset.ts';
import { advance, START } from './position.ts';
import { createDecoder, createInvalidBytesError, decodeOrUndefined, Transcoder } from './transcoder.ts';

export interface Input {
  readonly source: Source;
  /** What it was decoded from, unless it was text already. */
  readonly charset?: string;
  /** The offset in the caller's bytes of one in the source. A string's bytes are those of its UTF-8. */
  readonly originalOffset: (offset: number) => number;
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** Checks the type and size of what a caller gave as input. */
export function givenInput(input: unknown, limits: Limits): Buffer | string {
  if (typeof input !== 'string' && !ArrayBuffer.isView(input)) {
    throw invalidOption('the input must be a string or a Uint8Array', 'for a value of your own, use marshal');
  }
  const data = typeof input === 'string' ? input : asBuffer(input as Uint8Array);
  if (Buffer.byteLength(data) > limits.bytes) throw new TreeshiftError('limit', limitMessage('bytes', limits));
  return data;
}

type Copier = (text: Uint8Array | string) => Source;

export function openInput(
  input: Uint8Array | string,
  syntax: Syntax,
  options: CodecOptions,
  copy: Copier = sourceOf,
): Input {
  const isLenient = allowsInvalidBytes(syntax, options);
  if (typeof input === 'string') return openText(input, isLenient, copy);
  const { utf8, charset, originalOffset } = decodeBytes(asBuffer(input), syntax, options.charset, isLenient);
  return { source: copy(utf8), charset, originalOffset };
}

export function allowsInvalidBytes(syntax: Syntax | undefined, { json }: CodecOptions): boolean {
  return syntax === 'json' && json.allowInvalidUtf8 === true;
}

/** The text of a file in any supported encoding, without its byte-order mark. Throws `encoding`. */
export function decodeText(bytes: Uint8Array): string {
  return decodeBytes(asBuffer(bytes), detectSyntax(bytes), undefined, false).utf8.toString();
}

function decodeBytes(
  bytes: Buffer,
  syntax: Syntax,
  option: string | undefined,
  isLenient: boolean,
): Omit<Input, 'source'> & { utf8: Buffer } {
  const charset = detectCharset(bytes, syntax, option);
  const { name, markLength } = charset;
  const body = markLength === 0 ? bytes : bytes.subarray(markLength);
  const addMarkLength = (offset: number): number => markLength + offset;
  if (name === UTF_8 && isUtf8(body)) return { utf8: body, charset: name, originalOffset: addMarkLength };
  const transcoder = new Transcoder(charset, isLenient);
  const utf8 = transcoder.convert(body, true);
  const { encoding, isPassThrough } = transcoder;
  if (utf8 === undefined || (isPassThrough && !isUtf8(utf8)))
    throw locateInvalidBytes(body, { name: encoding, markLength });
  const originalOffset = isPassThrough ? addMarkLength : createOffsetMapper(body, charset, isLenient);
  return { utf8, charset: encoding, originalOffset };
}

/** Decodes `body` again up to the requested offset. It resumes at the previous one, so a call per token stays linear. */
function createOffsetMapper(body: Buffer, { name, markLength }: Charset, isLenient: boolean): Input['originalOffset'] {
  let decoder = createDecoder(name, isLenient);
  let [bytesRead, bytesWritten] = [0, 0];
  return (offset) => {
    if (offset < bytesWritten) [decoder, bytesRead, bytesWritten] = [createDecoder(name, isLenient), 0, 0];
    while (bytesWritten < offset && bytesRead < body.length) {
      // One byte decodes to at most four of UTF-8, so this step cannot pass `offset`.
      const end = Math.min(bytesRead + Math.max(1, (offset - bytesWritten) >> 3), body.length);
      bytesWritten += Buffer.byteLength(decoder.decode(body.subarray(bytesRead, end), { stream: true }));
      bytesRead = end;
    }
    return markLength + bytesRead;
  };
}

function openText(input: string, isLenient: boolean, copy: Copier): Input {
  const markLength = input.startsWith('\ufeff') ? 3 : 0;
  const text = markLength > 0 ? input.slice(1) : input;
  if (!isLenient && !text.isWellFormed()) {
    const prefix = text.slice(0, text.search(/\p{Surrogate}/u));
    throw locateAfter(createLoneSurrogateError(), prefix, markLength + Buffer.byteLength(prefix));
  }
  return { source: copy(text), originalOffset: (offset) => markLength + offset };
}

export function createLoneSurrogateError(): TreeshiftError {
  return new TreeshiftError('encoding', 'the text has a lone surrogate');
}

/** Gives `error` the line and column at the end of `prefix`. */
function locateAfter(error: TreeshiftError, prefix: string, offset: number): TreeshiftError {
  const utf8 = Buffer.from(prefix);
  return Object.assign(error, advance(START, utf8, 0, utf8.length), { offset });
}

const COARSE_STEP_BYTES = 4096;

/** The error for the first invalid byte of `body`, with its position. */
function locateInvalidBytes(body: Buffer, { name, markLength }: Charset): TreeshiftError {
  /** Decodes in large steps up to `coarseEnd`, then bytewise, and returns the valid prefix that it has reached. */
  function decodePrefix(coarseEnd: number): { length: number; text: string } {
    const decoder = createDecoder(name, false);
    let prefix = { length: 0, text: '' };
    for (let start = 0, end = 0; start < body.length; start = end) {
      end = Math.min(start + (start < coarseEnd ? COARSE_STEP_BYTES : 1), body.length);
      const text = decodeOrUndefined(decoder, body.subarray(start, end), true);
      if (text === undefined) break;
      if (text !== '') prefix = { length: end, text: prefix.text + text };
    }
    return prefix;
  }
  // A decoder cannot rewind, so the first pass finds the step that fails, and the second the byte.
  const { length, text } = decodePrefix(decodePrefix(body.length).length - 2 * COARSE_STEP_BYTES);
  return locateAfter(createInvalidBytesError(name), text, markLength + length);
}

/** The error for bytes that are not UTF-8, with the offset of the first invalid one. */
export function badUtf8Error(bytes: Buffer): TreeshiftError {
  return locateInvalidBytes(bytes, PLAIN_UTF_8);
}

/** Gives a reader's error its line and column, and its offset in the caller's terms. */
export function locate(error: unknown, { source, originalOffset }: Input): unknown {
  if (error instanceof TreeshiftError && error.offset !== undefined && error.line === undefined) {
    const offset = Math.min(error.offset, source.length);
    Object.assign(error, advance(START, source.bytes, 0, offset), { offset: originalOffset(offset) });
  }
  return error;
}

export function readInput<T>(
  input: Uint8Array | string,
  syntax: Syntax,
  options: CodecOptions,
  read: (source: Source, charset: Input['charset']) => T,
  copy?: Copier,
): T {
  const opened = openInput(input, syntax, options, copy);
  try {
    return read(opened.source, opened.charset);
  } catch (error) {
    throw locate(error, opened);
  }
}

/** Whether the input is XML or JSON, by its first character, in any of the encodings. */
export function detectSyntax(input: Uint8Array | string): Syntax {
  if (typeof input === 'string') return /^\ufeff?[ \t\r\n]*</.test(input) ? 'xml' : 'json';
  // Skips blank space, the zeros of wide encodings and the bytes of any byte-order mark.
  return input.find((byte) => byte > 0x20 && byte < 0x80) === 0x3c ? 'xml' : 'json';
}
