import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { refusingWrapped } from '../../lib/pipeline/wrapped.ts';

const HEADER = '"treeshift": {"tenant":"acme","correlationId":"}\\""}';
const SMALL = `{${HEADER},"payload":1}`;
const LARGE = `"${'x'.repeat(5_000_000)}"`;

async function pass(content) {
  const bytes = Buffer.from(content);
  async function* chunks() {
    for (let at = 0; at < bytes.length; at += 50_000) yield bytes.subarray(at, at + 50_000);
  }
  return Buffer.concat(await Array.fromAsync(refusingWrapped(chunks())));
}

test.each([
  ['an envelope', SMALL],
  ['an envelope in gzip', gzipSync(SMALL)],
  ['an envelope in UTF-16', Buffer.from(`\ufeff${SMALL}`, 'utf16le')],
  ['a large envelope', `{${HEADER},"payload":${LARGE}}`],
  ['a large envelope with sorted names', `{"payload":${LARGE},${HEADER}}\n`],
  ['a large list of envelopes', `[{${HEADER},"payload":${LARGE}},1]`],
  ['a large list of envelopes with sorted names', `[1,{"payload":${LARGE},${HEADER}}]\n`],
  ['many lines of events around envelopes', `{"detail":${SMALL}}\n`.repeat(80_000)],
])('an object that is %s is refused', async (_, content) => {
  await expect(pass(content)).rejects.toMatchObject({ code: 'invalid_message' });
});

test('a second layer of gzip hides no envelope', async () => {
  await expect(pass(gzipSync(gzipSync(SMALL)))).rejects.toMatchObject({ code: 'encoding' });
});

test.each([
  ['nothing', ''],
  ['XML', `<a>${SMALL}</a>`],
  ['large JSON', `{"a":${LARGE},"b":{"c":1,${HEADER}}}`],
])('an object of %s passes whole', async (_, content) => {
  expect((await pass(content)).equals(Buffer.from(content))).toBe(true);
});
