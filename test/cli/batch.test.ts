import { existsSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { startFunctions } from '../../lib/local/functions.ts';
import { startLocalStack } from '../../lib/local/stack.ts';
import { getObject, putObject } from '../service/harness.ts';
import { startJobs } from '../service/jobs/harness.ts';
import { workspace } from './program.ts';

const POLICY = `version: 1
fields: [{ path: $..secret, sensitivity: internal }]
sources: ['s3://uploads/']
outputs:
  json: { to: json, s3: 's3://archive/' }
  xml: { to: xml }
`;
const DOCUMENT = '{"secret":"S3CRET"}';
const MASKED = '{"secret":"***"}';

const user = workspace({ 'acme.yaml': POLICY });
afterAll(user.remove);
const batch = (line, options) => user.run(['batch', ...line.split(' ')], options);
const pathOf = (name) => join(user.folder, name);
const read = (name) => readFileSync(pathOf(name), 'utf8');

describe('on a folder', () => {
  test('converts each file, reports the bad ones, and later does only what has changed', async () => {
    const files = { 'a.json': DOCUMENT, 'a.xml': '<secret>S3CRET</secret>', 'bad.json': '\n{S3CRET', '.hidden': 'x' };
    for (const [name, text] of Object.entries(files)) user.write(`in/${name}`, text);
    user.write('in/deep/b.ndjson.gz', gzipSync(`${DOCUMENT}\nS3CRET\n`));
    const run = (more = '--as json', options = {}) => batch(`--policy acme.yaml in --out out ${more}`, options);

    const { status, stdout, stderr } = await run();
    expect({ status, stderr }).toEqual({ status: 1, stderr: '' });
    expect(stdout.split('\n')).toEqual([
      expect.stringMatching(/^bad.json:2:2: syntax: /),
      expect.stringMatching(/^deep\/b.ndjson.gz:2:1: syntax: .*left out/),
      '4 files: 3 written, 0 up to date, 1 failed, 1 bad line left out',
      'Results are in out',
      '',
    ]);
    expect(stdout).not.toContain('S3CRET');
    expect(readdirSync(pathOf('out')).sort()).toEqual(['.treeshift-batch', 'a.json', 'a.xml', 'deep']);
    if (process.platform !== 'win32') expect(statSync(pathOf('out/.treeshift-batch')).mode & 0o077).toBe(0);
    expect([read('out/a.json'), read('out/a.xml')]).toEqual([MASKED, MASKED]);
    expect(gunzipSync(readFileSync(pathOf('out/deep/b.ndjson.gz'))).toString()).toBe(`[${MASKED}]`);

    rmSync(pathOf('in/bad.json'));
    expect(await run()).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('0 written, 2 up to date, 0 failed, 1 still incomplete, 1 bad line left out'),
    });
    user.write('in/a.json', '2');
    user.write('out/a.xml', 'edited');
    expect(JSON.parse((await run('--as json --json')).stdout)).toMatchObject({ version: 1, written: 2, skipped: 1 });
    expect((await run('--as xml')).stdout).toContain('3 written');
    expect((await run('--as xml', { env: { TREESHIFT_SECRET: 'x'.repeat(32) } })).stdout).toContain('3 written');
  });

  test('never reads its own results, goes round a loop of links, or writes through one', async () => {
    for (const name of ['a.json', 'sub/b.json', 'trap/c.json']) user.write(`loop/${name}`, DOCUMENT);
    user.write('loop/out/old.json', '1');
    const links = { 'sub/up': '..', 'sub/top': '../..', results: 'out', 'old.json': 'out/old.json', self: 'self' };
    for (const [name, target] of Object.entries({ ...links, 'out/trap': '../trap' })) {
      symlinkSync(target, pathOf(`loop/${name}`));
    }
    const report = JSON.parse((await batch('--policy acme.yaml --as json loop --out loop/out --json')).stdout);
    expect(report).toMatchObject({ total: 4, written: 2 });
    expect(report.problems.map(({ key, reason }) => `${key} ${reason.code}`)).toEqual([
      'self ELOOP',
      'trap/c.json forbidden',
    ]);
    expect(read('loop/trap/c.json')).toBe(DOCUMENT);
  });

  test("does not replace another folder's results", async () => {
    user.write('one/a.json', '1');
    user.write('two/a.json', '2');
    await batch('--policy acme.yaml --as json one --out both');
    expect((await batch('--policy acme.yaml --as json two --out both')).stdout).toContain('a.json: duplicate_name');
    expect(read('both/a.json')).toBe('1');
  });

  test('stops at a fault that every file would meet', async () => {
    user.write('hash.yaml', POLICY.replace('internal }', 'internal, mask: hash }'));
    user.write('few/a.json', DOCUMENT);
    expect(await batch('--policy hash.yaml --as json few --out none')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('secret'),
    });
    expect(existsSync(pathOf('none/a.json'))).toBe(false);
  });
});

test.each([
  ['. --as json', 'needs --policy and --out'],
  ['. --policy acme.yaml --as json --out .', 'would read its own results'],
  ['. --policy acme.yaml --as jsno --out x', 'did you mean'],
  ['acme.yaml --policy acme.yaml --as json --out x', 'is not a folder'],
  ['s3://uploads/ --as json', 'needs --tenant'],
  ['s3://uploads/ --tenant acme --as json --out x', '--out is for a folder'],
  ['s3://uploads/ --tenant acme --as json', 'no local stack is running'],
])('batch %s is a bad call', async (line, text) => {
  expect(await batch(line)).toMatchObject({ status: 2, stderr: expect.stringContaining(text) });
});

describe('on S3', () => {
  let stack;
  const on = (line) => batch(`${line} --endpoint ${stack.endpoint}`);
  const JOB = '--tenant acme --as json s3://uploads/';
  beforeAll(async () => {
    stack = await startLocalStack();
    await Promise.all([...['uploads', 'archive'].map(stack.createBucket), stack.putPolicy('acme.yaml', POLICY)]);
    await putObject(stack, 'uploads', 'good/a.json', DOCUMENT);
    await putObject(stack, 'uploads', 'bad.json', '{');
  });
  afterAll(() => stack.stop());

  test('follows a job, picks one up later, and says why one is refused', async () => {
    const id = (await on(`${JOB}good/ --detach`)).stdout.trim();
    expect(JSON.parse((await on(`status ${id} --detach --json`)).stdout)).toMatchObject({ id, state: 'queued' });
    const functions = startFunctions(stack);
    try {
      expect(await on(`status ${id}`)).toEqual({
        status: 0,
        stdout: '1 object: 1 written, 0 up to date, 0 failed\nResults are in s3://archive/\n',
        stderr: '',
      });
      expect((await getObject(stack, 'archive', 'good/a.json')).text).toBe(MASKED);
      expect(await on(JOB)).toMatchObject({
        status: 1,
        stdout: expect.stringMatching(/^bad.json:1:2: syntax.*\n2 objects: 0 written, 1 up to date, 1 failed/),
        stderr: expect.stringMatching(/treeshift batch status \S+ --endpoint/),
      });
      expect(await on('--tenant acme --as json s3://elsewhere/')).toMatchObject({
        status: 2,
        stdout: '',
        stderr: expect.stringContaining("the job was refused: the source is not under the tenant's sources"),
      });
    } finally {
      await functions.stop();
    }
    expect(await on('status unknown')).toMatchObject({ status: 1, stderr: expect.stringContaining('has no job') });
  });

  test('cancels a job, waits for its workers, and says so afterwards', async () => {
    const id = (await on(`${JOB} --detach --force`)).stdout.trim();
    expect(JSON.parse((await on(`cancel ${id} --detach --json`)).stdout)).toMatchObject({ id, state: 'cancelling' });
    const functions = startFunctions(stack);
    const stdout =
      '2 objects: 0 written, 0 up to date, 0 failed, 2 pending\nThe job was cancelled. Run it again to do the rest.\n';
    expect(await on(`cancel ${id}`).finally(functions.stop)).toMatchObject({ status: 0, stdout });
    expect(await on(`status ${id}`)).toMatchObject({ status: 1, stdout });
    expect(await on(`cancel ${id}`)).toEqual({ status: 0, stdout, stderr: 'The job had already ended.\n' });
    expect(await on('cancel unknown')).toMatchObject({ status: 1, stderr: expect.stringContaining('has no job') });
  });

  test('does not call a mistyped id cancelled, or wait for the job that was queued meanwhile', async () => {
    await on(`${JOB} --detach`);
    const cancelling = on('cancel mistyped');
    await vi.waitFor(() => getObject(stack, stack.payloadBucket, 'jobs/mistyped/cancel.json'), 60_000);
    const jobs = startJobs(stack);
    await jobs.plan((await jobs.take(stack.jobQueueUrl))[0]);
    expect(await cancelling).toMatchObject({ status: 1, stdout: '', stderr: expect.stringContaining('has no job') });
    expect(await stack.drain(stack.taskQueueUrl)).toHaveLength(1);
  });

  test('ends when the tasks of a job are gone, and names what is left', async () => {
    const watch = await startJobs(stack).planned({ tenant: 'acme', output: 'json', source: 's3://uploads/good/' });
    await stack.drain(stack.taskQueueUrl);
    expect(await on(`status ${(await watch.look()).id}`)).toMatchObject({
      status: 1,
      stdout: 'good/a.json: not finished\n1 object: 0 written, 0 up to date, 0 failed, 1 pending\n',
      stderr: expect.stringContaining('stalled'),
    });
  });
});
