import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { zstdCompressSync, zstdDecompressSync } from 'node:zlib';
import { afterAll, expect, test } from 'vitest';
import { workspace } from './program.ts';

const LINES = '{"email":"ana@example.com"}\n{"email":"bo@example.com"}\n';
const MASKED = '{"email":"***"}\n{"email":"***"}\n';

const user = workspace({
  'in/a.ndjson.zst': zstdCompressSync(LINES),
  'policy.yaml': 'version: 1\nfields: [{ path: $..email, sensitivity: internal }]\noutputs: { o: { to: ndjson } }',
});
afterAll(user.remove);

const run = (command) => user.run(command.split(' '));
const readZstd = (name) => zstdDecompressSync(readFileSync(join(user.folder, name))).toString();

test('convert reads zstd, takes the format from the name, and compresses an --out in .zst', async () => {
  expect(await run('convert in/a.ndjson.zst --policy policy.yaml -o a.ndjson.zst')).toMatchObject({
    status: 0,
    stderr: '',
  });
  expect(readZstd('a.ndjson.zst')).toBe(MASKED);
});

test('batch keeps the compression of a file name', async () => {
  expect(await run('batch in --policy policy.yaml --as o --out out')).toMatchObject({ status: 0 });
  expect(readZstd('out/a.ndjson.zst')).toBe(MASKED);
});

test('check finds a zstd sample in a directory', async () => {
  expect((await run('check policy.yaml in')).stdout).toContain('on 1 sample');
});
