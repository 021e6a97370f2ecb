import { paginateListObjectsV2 } from '@aws-sdk/client-s3';
import pMap from 'p-map';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startFunctions } from '../../lib/local/functions.ts';
import { startLocalStack } from '../../lib/local/stack.ts';
import { startJob, watchJob } from '../../lib/service/jobs/client.ts';
import { sendBatch } from '../e2e/service.ts';

const COUNT = 2500;
const BAD = [0, 999, 1000, 1777, 2499];
const GOOD = [...Array(COUNT).keys()].filter((at) => !BAD.includes(at));
/** After this many results, every worker is killed. */
const KILL_AT = [220, 1130, 2020];

const keyOf = (at) => `${at % 3 === 0 ? 'North' : 'east'}/${at}.${at % 2 === 0 ? 'xml' : 'json'}`;
const documentOf = (at) =>
  at % 2 === 0
    ? `<order><id>${at}</id><email>ada@example.com</email></order>`
    : `{"order":{"id":"${at}","email":"ada@example.com"}}`;
const policyWith = (mask) => `version: 1
fields: [{ path: $..email, sensitivity: internal, mask: ${mask} }]
sources: ['s3://uploads/']
outputs:
  archive: { to: json, s3: 's3://archive/orders/' }
  live: { queue: live }
`;

let stack;
let functions;
const invocations = [];
let writes = [];
let onResult = () => {};

// Thousands of signed requests would take longer than the jobs do, and the emulator asks for no signature.
const eachOf = (items, request) => pMap(items, request, { concurrency: 16 });
const objectUrl = (bucket, key) => `${stack.endpoint}/${bucket}/${key}`;

beforeAll(async () => {
  stack = await startLocalStack();
  await Promise.all([...['uploads', 'archive'].map(stack.createBucket), stack.createQueue('live')]);
  await eachOf(Array(COUNT).keys(), async (at) => {
    const body = Buffer.from(documentOf(at).slice(0, BAD.includes(at) ? -1 : undefined));
    const headers = { 'content-type': 'application/octet-stream' };
    await (await fetch(objectUrl('uploads', keyOf(at)), { method: 'PUT', body, headers })).text();
  });
  stack.onWrite(({ bucket, key }) => bucket === 'archive' && onResult(writes.push(key)));
  functions = startFunctions(stack, {
    concurrency: 2,
    retrySeconds: 0,
    onInvocation: (invocation, name) => invocations.push({ ...invocation, name }),
  });
}, 600_000);

afterAll(async () => {
  await functions.stop();
  await stack.stop();
});

async function runJob() {
  writes = [];
  const id = await startJob(stack, { tenant: 'acme', output: 'archive', source: 's3://uploads/' });
  await functions.idle();
  const report = await watchJob(stack, id).look();
  expect(report).toMatchObject({ state: 'done', total: COUNT, failed: BAD.length, pending: 0 });
  expect(report.problems.map(({ key, reason }) => [key, reason.code])).toEqual(
    BAD.map((at) => [keyOf(at), 'syntax']).sort(),
  );
  return report;
}

async function expectEachWrittenOnce(email) {
  const keys = GOOD.map((at) => `orders/${keyOf(at)}`);
  expect(writes.toSorted()).toEqual(keys.toSorted());
  const listed = [];
  for await (const { Contents } of paginateListObjectsV2({ client: stack.s3 }, { Bucket: 'archive' })) {
    listed.push(...Contents.map(({ Key }) => Key));
  }
  expect(listed).toEqual(keys.toSorted());
  const texts = await eachOf(keys, async (key) => (await fetch(objectUrl('archive', key))).text());
  expect(texts).toEqual(GOOD.map((at) => `{"order":{"id":"${at}","email":"${email}"}}`));
}

test('2,500 objects, with workers killed midway; then again; then by a new policy', { timeout: 900_000 }, async () => {
  await stack.putPolicy('acme.yaml', policyWith('email'));
  const interruptions = [];
  onResult = (count) => {
    if (count === KILL_AT[0]) interruptions.push(sendBatch(stack, [[{ tenant: 'acme', output: 'live' }, '1']]));
    if (KILL_AT.includes(count)) interruptions.push(functions.crash('worker'));
  };
  expect(await runJob()).toMatchObject({ written: GOOD.length, skipped: 0 });
  await Promise.all(interruptions);
  onResult = () => {};
  expect(invocations.filter(({ error }) => error).length).toBeGreaterThanOrEqual(KILL_AT.length);
  expect(await stack.drain('live')).toMatchObject([{ body: '1' }]);
  await expectEachWrittenOnce('a***@example.com');

  expect(await runJob()).toMatchObject({ written: 0, skipped: GOOD.length });
  expect(writes).toEqual([]);

  await stack.putPolicy('acme.yaml', policyWith('redact'));
  expect(await runJob()).toMatchObject({ written: GOOD.length, skipped: 0 });
  await expectEachWrittenOnce('***');
  expect(await stack.drain(stack.topology.queues.JobDeadLetterQueue.url)).toEqual([]);
});
