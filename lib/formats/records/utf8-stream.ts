// Feeds the chunks of a stream, strings or bytes, to a `Transcoder`, once the start has shown their encoding.
import { GREATER_THAN, LESS_THAN } from '../../tree/ascii.ts';
import { detectCharset, MAX_DECLARATION_BYTES, PLAIN_UTF_8, type Syntax } from '../input/charset.ts';
import { allowsInvalidBytes, asBuffer, createLoneSurrogateError, detectSyntax } from '../input/read-input.ts';
import { createInvalidBytesError, Transcoder } from '../input/transcoder.ts';
import type { CodecOptions } from '../options.ts';

const NO_BYTES = Buffer.alloc(0);
const SIGNATURE_BYTES = 4;
const MAX_LEADING_WHITESPACE_BYTES = 1024 * 1024;

/** UTF-8 input is not validated here, so that a reader of lines can attribute an invalid byte to its line. */
export class Utf8Stream {
  /** Given, or detected before the first output. */
  syntax: Syntax | undefined;
  private readonly options: CodecOptions;
  private transcoder: Transcoder | undefined;
  private markLength = 0;
  /** The input so far, until it is long enough for `detectCharset`. */
  private head: Buffer = NO_BYTES;
  private isText = false;
  /** A high surrogate whose low surrogate is in the next chunk. */
  private pendingSurrogate = '';

  constructor(syntax: Syntax | undefined, options: CodecOptions) {
    this.syntax = syntax;
    this.options = options;
  }

  /** The encoding of the bytes so far; `undefined` for strings. */
  get encoding(): string | undefined {
    return this.isText ? undefined : this.transcoder?.encoding;
  }

  /** The offset in the input of one in the output; `undefined` if the input is transcoded. */
  originalOffset(offset: number): number | undefined {
    return this.transcoder?.isPassThrough === false ? undefined : offset + this.markLength;
  }

  convert(chunk: Uint8Array | string, isLast: boolean): Buffer {
    let bytes = typeof chunk === 'string' ? this.encodeText(chunk, isLast) : asBuffer(chunk);
    if (this.transcoder === undefined) {
      this.head = Buffer.concat([this.head, bytes]);
      if (!isLast && !this.isHeadComplete()) return NO_BYTES;
      this.transcoder = this.createTranscoder();
      bytes = this.head.subarray(this.markLength);
      this.head = NO_BYTES;
    }
    const utf8 = this.transcoder.convert(bytes, isLast);
    if (utf8 === undefined) throw createInvalidBytesError(this.transcoder.encoding);
    return utf8;
  }

  /** JSON has no declaration, so a slow stream of lines waits only for the signature. */
  private isHeadComplete(): boolean {
    const { head, syntax } = this;
    if (head.length < SIGNATURE_BYTES) return false;
    if (syntax === 'json') return true;
    const start = head.findIndex((byte) => byte > 0x20 && byte < 0x80);
    if (start < 0) return head.length > MAX_LEADING_WHITESPACE_BYTES;
    return head[start] !== LESS_THAN || head.includes(GREATER_THAN) || head.length > start + MAX_DECLARATION_BYTES;
  }

  private createTranscoder(): Transcoder {
    const { head, options } = this;
    this.syntax ??= detectSyntax(head);
    const isUnmarkedText = this.isText && head.toString('utf8', 0, 3) !== '\ufeff';
    const charset = isUnmarkedText ? PLAIN_UTF_8 : detectCharset(head, this.syntax, options.charset);
    this.markLength = charset.markLength;
    return new Transcoder(charset, allowsInvalidBytes(this.syntax, options));
  }

  private encodeText(chunk: string, isLast: boolean): Buffer {
    if (chunk === '' && this.pendingSurrogate === '') return NO_BYTES;
    if (this.transcoder === undefined) this.isText = true;
    const all = this.pendingSurrogate + chunk;
    const end = !isLast && /[\ud800-\udbff]/.test(all.slice(-1)) ? all.length - 1 : all.length;
    const text = all.slice(0, end);
    this.pendingSurrogate = all.slice(end);
    if (!allowsInvalidBytes(this.syntax, this.options) && !text.isWellFormed()) throw createLoneSurrogateError();
    return Buffer.from(text);
  }
}
