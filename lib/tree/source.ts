const PADDING = 16;
const MAX_SPARE_BYTES = 1024 * 1024;
/** A buffer's own is slower. */
const { fill } = Uint8Array.prototype;

/** Bytes that can also be read a word at a time. */
export interface SourceBytes extends Buffer {
  readonly view: DataView;
}

/**
 * UTF-8 text for a reader, in memory of its own, so that nobody can change the bytes under a tree's spans.
 * Zeros follow the text: they stop every scanning loop without a bounds check, and let copies go a word at a time.
 */
export interface Source {
  readonly bytes: SourceBytes;
  readonly length: number;
}

export function viewOfBytes(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The parts, which must add up to valid UTF-8, one after the other. */
export function sourceOf(...parts: readonly (Uint8Array | string)[]): Source {
  let length = 0;
  for (const part of parts) length += typeof part === 'string' ? Buffer.byteLength(part) : part.length;
  const bytes: Buffer & { view?: DataView } = Buffer.allocUnsafe(length + PADDING);
  let at = 0;
  for (const part of parts) {
    if (typeof part === 'string') {
      at += bytes.write(part, at);
    } else {
      bytes.set(part, at);
      at += part.length;
    }
  }
  while (at < bytes.length) bytes[at++] = 0;
  bytes.view = viewOfBytes(bytes);
  return { bytes: bytes as SourceBytes, length };
}

/** All zeros. New memory costs a small document more than a twentieth of its time. */
let spare: SourceBytes | undefined;

/** Like `sourceOf`, in the memory that was last given to `recycle` if that is large enough. */
export function reusedSourceOf(text: Uint8Array | string): Source {
  const length = typeof text === 'string' ? Buffer.byteLength(text) : text.length;
  const bytes = spare;
  if (bytes === undefined || bytes.length < length + PADDING) return sourceOf(text);
  spare = undefined;
  if (typeof text === 'string') bytes.write(text);
  else bytes.set(text);
  return { bytes, length };
}

/** For a source into which no span points any more. */
export function recycle({ bytes, length }: Source): void {
  if (bytes.length > MAX_SPARE_BYTES) return;
  fill.call(bytes, 0, 0, length);
  spare = bytes;
}
