import { compressChunks, findCompression } from '../../formats/compression.ts';

export type Chunks = AsyncIterable<Buffer>;

/** Bytes that are all in memory, or that are too many for that. */
export type Content = Buffer | Chunks;

/** All of `source` if it ends within `maxBytes`. Otherwise its chunks from the start, which the caller must consume. */
export async function gather(source: Chunks, maxBytes: number): Promise<Content> {
  const iterator = source[Symbol.asyncIterator]();
  const head: Buffer[] = [];
  for (let bytes = 0; bytes <= maxBytes;) {
    const { done, value } = await iterator.next();
    if (done) return head.length === 1 ? head[0] : Buffer.concat(head);
    head.push(value);
    bytes += value.length;
  }
  return {
    [Symbol.asyncIterator]: () => ({
      next: async () => (head.length > 0 ? { value: head.shift() as Buffer } : iterator.next()),
      return: async () => iterator.return?.() ?? { done: true, value: undefined },
    }),
  };
}

/** Compresses `content` if the extension of `key` denotes a compression. A result up to `maxBytes` is buffered. */
export async function compressForKey(content: Content, key: string, maxBytes: number): Promise<Content> {
  const compression = findCompression(key);
  return compression === undefined ? content : gather(compressChunks(content, compression), maxBytes);
}
