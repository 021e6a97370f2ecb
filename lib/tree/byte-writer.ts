import { charCodeAt } from './ascii.ts';
import { errorHere } from './error.ts';
import { type Packed, putPacked } from './packed.ts';
import { type SourceBytes, viewOfBytes } from './source.ts';

const FIRST_BYTES = 16 * 1024;
const MAX_SPARE_BYTES = 4 * 1024 * 1024;
/** From these lengths on, a native copy beats a loop. */
const NATIVE_COPY_BYTES = 192;
const NATIVE_TEXT_LENGTH = 32;
/** Copies go a word at a time, so they may write a little past their end. */
const SLACK = 8;

interface Memory {
  readonly bytes: Buffer;
  readonly view: DataView;
}

function memoryOf(size: number): Memory {
  const bytes = Buffer.alloc(size);
  return { bytes, view: viewOfBytes(bytes) };
}

const NO_MEMORY = memoryOf(0);

/** That of the last writer that finished, which saves the next one from growing its own. */
let spare: Memory | undefined;

/** One growing buffer. Every method makes the room that it needs. */
export class ByteWriter {
  length = 0;
  private bytes = NO_MEMORY.bytes;
  private view = NO_MEMORY.view;
  private capacity = 0;
  declare private readonly maxLength: number;

  constructor(maxLength: number = Number.POSITIVE_INFINITY) {
    this.maxLength = maxLength;
    this.use(spare ?? memoryOf(FIRST_BYTES));
    spare = undefined;
  }

  /** Makes room for `count` more bytes. Whoever puts several things into the view sets `length` after them. */
  room(count: number): DataView {
    if (this.length + count > this.capacity) this.grow(count);
    return this.view;
  }

  /** Makes room for about what will be written. Pages that stay unused cost nothing, while growing costs copies. */
  expect(count: number): void {
    this.room(Math.min(count, this.maxLength - this.length));
  }

  byte(byte: number): void {
    this.room(1).setUint8(this.length++, byte);
  }

  packed(packed: Packed): void {
    this.length = putPacked(this.room(packed.length), this.length, packed);
  }

  span(source: SourceBytes, start: number, end: number): void {
    this.length = this.putSpan(this.room(end - start), this.length, source, start, end);
  }

  /** Copies a span to `at`, where there is room for it, and returns its end. */
  putSpan(view: DataView, at: number, source: SourceBytes, start: number, end: number): number {
    if (end - start >= NATIVE_COPY_BYTES) return at + source.copy(this.bytes, at, start, end);
    const words = source.view;
    const shift = at - start;
    for (let from = start; from < end; from += 8) view.setBigInt64(from + shift, words.getBigInt64(from, true), true);
    return end + shift;
  }

  /** Writes text that needs no escaping. */
  text(text: string): void {
    if (text.length < NATIVE_TEXT_LENGTH && this.plainAscii(text, NO_STOPS)) return;
    this.room(Buffer.byteLength(text));
    this.length += this.bytes.write(text, this.length);
  }

  /** Writes `text` if all of it is ASCII that `stops` does not mark, and says whether it did. */
  plainAscii(text: string, stops: Uint8Array): boolean {
    const count = text.length;
    this.room(count);
    const { bytes, length } = this;
    for (let index = 0; index < count; index++) {
      const code = charCodeAt.call(text, index);
      if (code >= 0x80 || stops[code] !== 0) return false;
      bytes[length + index] = code;
    }
    this.length += count;
    return true;
  }

  /** Copies up to the first byte that `stops` marks, and returns where that is, or `end`. */
  copyUntil(stops: Uint8Array, source: Uint8Array, start: number, end: number): number {
    this.room(end - start);
    const { bytes } = this;
    let from = start;
    let to = this.length;
    for (; from < end; from++) {
      const byte = source[from];
      if (stops[byte] !== 0) break;
      bytes[to++] = byte;
    }
    this.length = to;
    return from;
  }

  /** Hands over what was written so far, in memory that holds nothing else, and goes on from empty. */
  take(): Buffer {
    const result = Buffer.allocUnsafeSlow(this.length);
    result.set(new Uint8Array(this.bytes.buffer, 0, this.length));
    this.length = 0;
    return result;
  }

  /** Like `take`, for the last time. */
  finish(): Buffer {
    const { bytes, view, length } = this;
    const isLarge = bytes.length > MAX_SPARE_BYTES;
    // A large buffer has served no other writer, so all that it holds past the end is what a copy overshot.
    const isMostlyUsed = length > MAX_SPARE_BYTES / 2 && length > bytes.length / 4;
    const result = isLarge && isMostlyUsed ? bytes.fill(0, length, length + SLACK).subarray(0, length) : this.take();
    if (!isLarge && bytes.length > 0) spare = { bytes, view };
    this.length = 0;
    this.use(NO_MEMORY);
    return result;
  }

  private grow(count: number): void {
    const { length, maxLength } = this;
    if (length + count > maxLength) {
      throw errorHere('limit', `the result has more than ${maxLength} bytes`, 'raise limits.bytes, or use a stream');
    }
    const grown = memoryOf(Math.min(Math.max(this.bytes.length * 2, length + count + SLACK), maxLength + SLACK));
    this.bytes.copy(grown.bytes, 0, 0, length);
    this.use(grown);
  }

  private use({ bytes, view }: Memory): void {
    this.bytes = bytes;
    this.view = view;
    this.capacity = bytes.length - SLACK;
  }
}

const NO_STOPS = new Uint8Array(256);

/** Text as UTF-8. `Buffer.from` alone would turn a lone surrogate into U+FFFD without a word. */
export function exactUtf8(text: string): Buffer {
  if (!text.isWellFormed()) throw errorHere('unencodable', 'the text has a lone surrogate, which UTF-8 cannot hold');
  return Buffer.from(text);
}
