// gzip and Zstandard. Input is identified by its magic number, and output by its file extension.
import { pipeline, Readable, type Transform } from 'node:stream';
import { constants, createGunzip, createGzip, createZstdCompress, createZstdDecompress, type Zlib } from 'node:zlib';
import { TreeshiftError } from '../tree/error.ts';

export interface Compression {
  readonly name: string;
  readonly extension: RegExp;
  /** Matches the first `MAGIC_BYTES` bytes, in hexadecimal. */
  readonly magic: RegExp;
  createCompressor(): Transform;
  createDecompressor(): Transform & Zlib;
}

const MAGIC_BYTES = 4;
const CHUNK_BYTES = 64 * 1024;
/** The decompressor allocates the window that a frame declares, outside the memory budget. 32 MiB covers levels 1 to 20. */
const MAX_ZSTD_WINDOW_LOG = 25;

export const GZIP: Compression = {
  name: 'gzip',
  extension: /\.gz$/i,
  magic: /^1f8b/,
  createCompressor: () => createGzip(),
  createDecompressor: () => createGunzip({ chunkSize: CHUNK_BYTES }),
};

const ZSTD: Compression = {
  name: 'zstd',
  extension: /\.zstd?$/i,
  // A data frame, or the skippable frame with which pzstd starts a file (RFC 8878, section 3.1).
  magic: /^(28b52ffd|5.2a4d18)/,
  createCompressor: () => createZstdCompress({ params: { [constants.ZSTD_c_checksumFlag]: 1 } }),
  createDecompressor: () =>
    createZstdDecompress({ chunkSize: CHUNK_BYTES, params: { [constants.ZSTD_d_windowLogMax]: MAX_ZSTD_WINDOW_LOG } }),
};

const COMPRESSIONS: readonly Compression[] = [GZIP, ZSTD];

/** The compression that the extension of `fileName` denotes. */
export function findCompression(fileName: string): Compression | undefined {
  return COMPRESSIONS.find(({ extension }) => extension.test(fileName));
}

export function stripCompressionExtension(fileName: string): string {
  const compression = findCompression(fileName);
  return compression === undefined ? fileName : fileName.replace(compression.extension, '');
}

export function compressChunks(
  content: Buffer | AsyncIterable<Buffer>,
  compression: Compression,
): AsyncIterable<Buffer> {
  // `pipeline` forwards every error to its last stream.
  return pipeline(Readable.from(content, { objectMode: false }), compression.createCompressor(), () => {});
}

/** Yields the chunks of `source`, decompressed if they start with the magic number of gzip or zstd. */
export async function* decompressChunks(source: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const iterator = source[Symbol.asyncIterator]();
  try {
    let head: Buffer = Buffer.alloc(0);
    while (head.length < MAGIC_BYTES) {
      const { done, value } = await iterator.next();
      if (done) break;
      head = head.length === 0 ? value : Buffer.concat([head, value]);
    }
    const chunks = (async function* () {
      yield head;
      yield* { [Symbol.asyncIterator]: () => iterator };
    })();
    const compression = COMPRESSIONS.find(({ magic }) => magic.test(head.toString('hex', 0, MAGIC_BYTES)));
    yield* compression === undefined ? chunks : runDecompressor(chunks, compression);
  } finally {
    await iterator.return?.();
  }
}

async function* runDecompressor(chunks: AsyncIterable<Buffer>, compression: Compression): AsyncGenerator<Buffer> {
  const decompressor = compression.createDecompressor();
  /** The offset after the last non-zero input byte. Trailing zeros are block padding. */
  let dataEnd = 0;
  async function* trackDataEnd(): AsyncGenerator<Buffer> {
    let offset = 0;
    for await (const chunk of chunks) {
      const index = chunk.findLastIndex((byte) => byte !== 0);
      if (index >= 0) dataEnd = offset + index + 1;
      offset += chunk.length;
      yield chunk;
    }
  }
  const subject = `the input is compressed with ${compression.name}`;
  try {
    yield* pipeline(Readable.from(trackDataEnd()), decompressor, () => {});
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    if (code === 'ZSTD_error_frameParameter_windowTooLarge') {
      throw new TreeshiftError('limit', `${subject}, and its window exceeds ${2 ** (MAX_ZSTD_WINDOW_LOG - 20)} MiB`, {
        hint: 'compress it at level 20 or lower, without --long',
      });
    }
    if (!/^Z(STD)?_/.test(code)) throw error;
    throw new TreeshiftError('encoding', `${subject}, and is damaged or cut short`);
  }
  // zlib ignores bytes after the last frame, which would silently discard appended records.
  if (decompressor.bytesWritten < dataEnd) {
    throw new TreeshiftError('encoding', `${subject}, and has other data after its last frame`);
  }
}
