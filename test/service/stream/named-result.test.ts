import { randomUUID } from 'node:crypto';
import { gunzipSync } from 'node:zlib';
import { GetObjectCommand, PutObjectCommand } from '@aws-sdk/client-s3';
import { describe, expect, test } from 'vitest';
import {
  awsError,
  bodiesOf,
  codesOf,
  getObject,
  listKeys,
  putPolicy,
  record,
  startService,
  useStack,
} from '../harness.ts';
import { prepareJob, startJobs } from '../jobs/harness.ts';
import { versionedInbox } from '../versions.ts';

const stack = useStack();
const small = (n) => `{"n":${n}}`;
const large = (n) => `[${`{"n":${n},"f":"${'x'.repeat(9000)}"},`.repeat(1000)}0]`;
const isCompletion = ({ name, input }) => input.Bucket === 'archive' && /PutObject|CompleteMultipart/.test(name);

async function prepare(output = {}, name = 'a') {
  const Key = `${randomUUID()}/${name}`;
  await putPolicy(stack, 'acme', { outputs: { main: { s3: 's3://archive/', ...output }, all: { queue: 'main' } } });
  const inbox = versionedInbox(stack);
  return {
    Key,
    upload: (body) => record(inbox.upload(`inbox/acme/${Key}`, body), {}),
    async run(message, intercept = (_call, pass) => pass()) {
      const service = startService(stack, {
        intercept: (call, pass) => intercept(call, () => inbox.intercept(call, pass)),
      });
      return { ...service, failed: await service.run([message]) };
    },
    async result() {
      return (await listKeys(stack, 'archive', Key)).length > 0
        ? (await getObject(stack, 'archive', Key)).text.slice(0, 7)
        : undefined;
    },
  };
}

/** Runs `work` just before the first call that `picks`. */
function before(picks, work) {
  let done;
  return async (call, pass) => {
    if (picks(call)) done ??= work();
    if (picks(call)) await done;
    return pass();
  };
}

describe.each([
  ['in one call', small, (n) => small(n)],
  ['in parts', large, (n) => `[{"n":${n}`],
])('a result written %s', (_, bodyOf, startOf) => {
  test('is not replaced by that of an earlier upload, which still reaches the queue', async () => {
    const { upload, run, result } = await prepare();
    const [first, second] = [upload(bodyOf(1)), upload(bodyOf(2))];
    await run(second);
    const late = await run(first);
    expect([late.failed, await result(), (await bodiesOf(stack)).length]).toEqual([[], startOf(2), 2]);
    expect(late.metrics()).toContainEqual(expect.objectContaining({ output: 'main', Superseded: 1 }));
  });

  test.each([false, true])('is not replaced by a write that was under way (over a result: %s)', async (hasResult) => {
    const { upload, run, result } = await prepare();
    if (hasResult) await run(upload(small(0)));
    const [first, second] = [upload(bodyOf(1)), upload(small(2))];
    const { failed } = await run(
      first,
      before(isCompletion, () => run(second)),
    );
    if (failed.length > 0) expect((await run(first)).failed).toEqual([]);
    expect(await result()).toBe(small(2));
  });

  test('is written, and keeps its place, where the role may not read', async () => {
    const { upload, run, result } = await prepare();
    const denying = ({ name, input }, pass) =>
      input.Key?.startsWith('treeshift.notes/') ||
      (input.Bucket === 'archive' && (name === 'HeadObject' || input.IfMatch))
        ? Promise.reject(awsError('AccessDenied', { httpStatusCode: 403 }))
        : pass();
    expect((await run(upload(bodyOf(1)), denying)).failed).toEqual([]);
    const [second, third] = [upload(bodyOf(2)), upload(bodyOf(3))];
    for (const message of [third, second]) expect((await run(message, denying)).failed).toEqual([]);
    expect(await result()).toBe(startOf(3));
  });
});

test('a long upload notices a later result that has the ETag of the one before', async () => {
  const { upload, run, result } = await prepare();
  await run(upload(small(0)));
  const [first, second] = [upload(large(1)), upload(small(0))];
  let looks = 0;
  const isLastLook = ({ name, input }) => name === 'HeadObject' && input.Bucket === 'archive' && ++looks > 1;
  const passing = async (call, pass) => {
    if (isLastLook(call)) await run(second);
    return pass();
  };
  expect((await run(first, passing)).failed).toHaveLength(1);
  expect(await result()).toBe(small(0));
});

test('an earlier upload is written until a later one is, also if that is rejected', async () => {
  const { upload, run, result } = await prepare();
  const [first, second, third] = [upload(small(1)), upload(small(2)), upload('{')];
  for (const message of [third, first, second]) await run(message);
  expect([await result(), await codesOf(stack)]).toEqual([small(2), ['syntax']]);
});

describe.each([
  ['is empty', { map: 'n > 0 ? $' }],
  ['has a `when` that does not hold', { when: 'n > 0' }],
])('when the later upload %s', (_, output) => {
  test('no object is made, by it or by the earlier one', async () => {
    const { upload, run, result } = await prepare(output);
    const [first, second] = [upload(small(1)), upload(small(0))];
    for (const message of [second, first]) expect((await run(message)).failed).toEqual([]);
    expect(await result()).toBeUndefined();
    await run(upload(small(3)));
    await run(second);
    expect(await result()).toBe(small(3));
  });

  test('the earlier result is emptied, even one that was under way', async () => {
    const { upload, run, result } = await prepare(output);
    const [first, second] = [upload(small(1)), upload(small(0))];
    await run(
      first,
      before(isCompletion, () => run(second)),
    );
    expect(await result()).toBe('');
    await run(upload(small(3)));
    await run(upload(small(0)));
    expect(await result()).toBe('');
  });
});

test('an emptied result is still gzip', async () => {
  const { Key, upload, run } = await prepare({ when: 'n > 0' }, 'a.gz');
  for (const n of [1, 0]) await run(upload(small(n)));
  const { Body } = await stack.s3.send(new GetObjectCommand({ Bucket: 'archive', Key }));
  expect(gunzipSync(await Body.transformToByteArray())).toHaveLength(0);
});

test.each([
  ['without a sequencer', {}],
  ['with a made-up sequencer', { sequencer: 'F'.repeat(30) }],
])('a result %s gives way to the current upload alone', async (_, metadata) => {
  const { Key, upload, run, result } = await prepare();
  const Metadata = { tenant: 'acme', output: 'main', idempotencykey: '0'.repeat(64), ...metadata };
  await stack.s3.send(new PutObjectCommand({ Bucket: 'archive', Key, Body: 'stored', Metadata }));
  const [first, second] = [upload(small(1)), upload(small(2))];
  await run(first);
  expect(await result()).toBe('stored');
  await run(second);
  expect(await result()).toBe(small(2));
});

test("an upload never replaces or empties a job's result of another source", async () => {
  const job = await prepareJob(stack, { a: small(1) });
  await job.setPolicy({ unmatched: 'discard', outputs: { bulk: { s3: job.s3, when: 'n > 0' } } });
  await startJobs(stack).run(job.order);
  const { upload, intercept } = versionedInbox(stack);
  for (const n of [2, 0]) await startService(stack, { intercept }).run([record(upload('inbox/acme/a', small(n)), {})]);
  expect([await codesOf(stack), await job.results()]).toEqual([['duplicate_name'], { a: small(1) }]);
  expect(await startJobs(stack).run(job.order)).toMatchObject({ skipped: 1, failed: 0 });
});
