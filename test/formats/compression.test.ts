import { randomBytes } from 'node:crypto';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { constants, createZstdCompress, gzipSync, zstdCompressSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { decompressChunks } from '../../lib/formats/compression.ts';

const FIRST = '{"a":1}\n'.repeat(50);
const SECOND = '{"b":2}\n';

async function decompress(parts, chunkBytes) {
  const input = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const chunks = Array.from({ length: Math.ceil(input.length / chunkBytes) }, (_, index) =>
    input.subarray(index * chunkBytes, (index + 1) * chunkBytes),
  );
  return (await buffer(decompressChunks(Readable.from(chunks)))).toString();
}

describe.each([
  ['gzip', gzipSync],
  ['zstd', zstdCompressSync],
])('%s', (name, compress) => {
  describe.each([1, 7, compress(FIRST).length, 1000])('in chunks of %i bytes', (chunkBytes) => {
    test('every frame is read', async () => {
      expect(await decompress([compress(FIRST), compress(SECOND)], chunkBytes)).toBe(FIRST + SECOND);
    });

    test('zero padding after the last frame is ignored', async () => {
      expect(await decompress([compress(FIRST), Buffer.alloc(20)], chunkBytes)).toBe(FIRST);
    });

    test.each([
      ['a truncated frame', [compress(FIRST), compress(SECOND).subarray(0, -2)]],
      ['text after the last frame', [compress(FIRST), SECOND]],
      ['a frame after zero padding', [compress(FIRST), Buffer.alloc(20), compress(SECOND)]],
    ])('%s is an error', async (_, parts) => {
      const expected = { code: 'encoding', message: expect.stringContaining(name) };
      await expect(decompress(parts, chunkBytes)).rejects.toMatchObject(expected);
    });
  });
});

test('zstd may start with a skippable frame', async () => {
  const skippableFrame = Buffer.from('502a4d180400000001020304', 'hex');
  expect(await decompress([skippableFrame, zstdCompressSync(FIRST)], 3)).toBe(FIRST);
});

test('a zstd window over 32 MiB is a limit', async () => {
  const compressor = createZstdCompress({ params: { [constants.ZSTD_c_windowLog]: 27 } });
  const input = await buffer(Readable.from([randomBytes(100), randomBytes(100)]).pipe(compressor));
  await expect(decompress([input], 1000)).rejects.toMatchObject({
    code: 'limit',
    hint: expect.stringContaining('--long'),
  });
});

test.each(['', '1', '{}', FIRST])('uncompressed input is unchanged: %#', async (text) => {
  expect(await decompress([text], 1)).toBe(text);
});
