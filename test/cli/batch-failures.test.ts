import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { workspace } from './program.ts';

const POLICY = 'version: 1\nfields: [{ path: $.secret, sensitivity: restricted }]\noutputs: { out: {} }';
const ENVELOPE = JSON.stringify({ treeshift: { tenant: 'acme' }, payload: { secret: 'S3CRET' } });

let user;
beforeEach(() => {
  user = workspace({ 'acme.yaml': POLICY });
});
afterEach(() => user.remove());

const resolvePath = (name) => join(user.folder, name);

async function runBatch(env = {}) {
  const { status, stdout, stderr } = await user.run('batch in --policy acme.yaml --as out -o out --json'.split(' '), {
    env,
  });
  return { status, stderr, ...JSON.parse(stdout) };
}

test('a source that is an envelope fails, and has no result', async () => {
  const sources = {
    'after-bad-line.ndjson': `{\n${ENVELOPE}`,
    'compressed.json.gz': gzipSync(ENVELOPE),
    'envelope.json': ENVELOPE,
    'late-line.ndjson': `${`"${'x'.repeat(100_000)}"\n`.repeat(45)}${ENVELOPE}\n{}\n`,
    'sns.json': JSON.stringify({ Type: 'Notification', Message: ENVELOPE }),
  };
  for (const [name, content] of Object.entries(sources)) user.write(`in/${name}`, content);
  user.write('in/payload.ndjson', '{"treeshift":"a word","secret":1}\n');
  const report = await runBatch();
  expect(report).toMatchObject({ status: 1, written: 1 });
  expect(report.problems).toMatchObject(
    Object.keys(sources).map((key) => ({ key, reason: { code: 'invalid_message' } })),
  );
  expect(Object.keys(sources).filter((name) => existsSync(resolvePath(`out/${name}`)))).toEqual([]);
});

test('every run reports bad lines until they are corrected, and rewrites nothing', async () => {
  user.write('in/a.ndjson', '1\n{\n2\n');
  const first = await runBatch();
  expect(first).toMatchObject({ status: 1, written: 1, badLines: 1 });
  const { mtimeMs } = statSync(resolvePath('out/a.ndjson'));
  expect(await runBatch()).toMatchObject({
    status: 1,
    skipped: 1,
    problems: [{ key: 'a.ndjson', badLines: first.problems[0].badLines }],
  });
  expect(statSync(resolvePath('out/a.ndjson')).mtimeMs).toBe(mtimeMs);
  user.write('in/a.ndjson', '1\n2\n');
  expect(await runBatch()).toMatchObject({ status: 0, written: 1 });
  expect(await runBatch()).toMatchObject({ status: 0, skipped: 1 });
});

test('a journal without `isComplete` opens, and its results are checked for bad lines', async () => {
  user.write('in/bad.ndjson', '1\n{\n');
  user.write('in/good.ndjson', '1\n');
  await runBatch();
  const readJournal = () => readFileSync(resolvePath('out/.treeshift-batch'), 'utf8');
  expect(readJournal().match(/,"isComplete":true/g)).toHaveLength(1);
  user.write('out/.treeshift-batch', readJournal().replace(',"isComplete":true', ''));
  expect(await runBatch()).toMatchObject({ status: 1, written: 0, skipped: 2, badLines: 1 });
  expect(readJournal()).toMatch(/"good.ndjson".*"isComplete":true/);
});

test('a full disk fails its files, and the report is printed', async () => {
  // Every write to a temporary file fails, except for the result of a.json.
  user.write(
    'full-disk.cjs',
    `const fs = require('node:fs');
    const { createWriteStream } = fs;
    const error = Object.assign(new Error('ENOSPC'), { code: 'ENOSPC', syscall: 'write' });
    const write = (...parameters) => parameters.at(-1)(error);
    fs.createWriteStream = (path, options) =>
      createWriteStream(path, path.includes('.a.json') ? options : { ...options, fs: { ...fs, write, writev: write } });
    require('node:module').syncBuiltinESMExports();`,
  );
  for (const name of ['a.json', 'b.json']) user.write(`in/${name}`, '{}');
  expect(await runBatch({ NODE_OPTIONS: '--require ./full-disk.cjs' })).toMatchObject({
    status: 1,
    stderr: 'treeshift: note: the journal could not be compacted (ENOSPC)\n',
    written: 1,
    problems: [{ key: 'b.json', reason: { code: 'ENOSPC', message: expect.stringContaining('no space left') } }],
  });
  expect(await runBatch()).toMatchObject({ status: 0, written: 1, skipped: 1 });
});
