import { createRequire } from 'node:module';
import { describe, expect, test } from 'vitest';
import { createBatchOperationsHandler } from '../../lib/service/jobs/batch-operations.ts';
import { createWorkerHandler } from '../../lib/service/jobs/worker.ts';
import {
  bodiesOf,
  codesOf,
  pointerRecord,
  putObject,
  putPolicy,
  reasonsOf,
  record,
  startService,
  useStack,
} from './harness.ts';
import { prepareJob, startJobs } from './jobs/harness.ts';

const stack = useStack();
const environment = { TREESHIFT_PLUGIN: `${import.meta.dirname}/clock-plugin.mjs` };
// Node's own instance, which the handlers import too.
const { clock } = createRequire(import.meta.url)(environment.TREESHIFT_PLUGIN);
const fields = [{ path: '$..costs[*]', sensitivity: 'restricted', mask: 'slow' }];

/** A payload that takes `seconds` of simulated time to render, in steps of 100 ms. */
const createPayload = (id, seconds = 0) => ({ id, costs: Array(seconds * 10).fill(100) });
const createMessage = (tenant, id, seconds, options) =>
  record(createPayload(id, seconds), { tenant }, { id, ...options });
const getDeliveredIds = async (queue) => (await bodiesOf(stack, queue)).map((body) => JSON.parse(body).id);

function startInvocation(timeoutMs = 60_000) {
  clock.remainingMs = timeoutMs;
  return { getRemainingTimeInMillis: () => clock.remainingMs };
}

async function startTransform(changes = {}, options = {}) {
  await putPolicy(stack, 'slow', { fields, sources: ['s3://uploads/'], ...changes });
  await putPolicy(stack, 'acme', { fields });
  return startService(stack, { ...options, environment: { ...environment, ...options.environment } });
}

describe('transform', () => {
  test.each([
    ['a mask', {}, {}],
    ['a mask, with a memory budget', {}, { AWS_LAMBDA_FUNCTION_MEMORY_SIZE: '1769' }],
    ['records', { records: '$.costs[*]' }, {}],
    ['a map', { fields: [], outputs: { main: { queue: 'main', map: 'costs.$slow($)' } } }, {}],
    ['when', { fields: [], outputs: { main: { queue: 'main', when: '$count(costs.$slow($)) > 0' } } }, {}],
  ])(
    'a payload that exceeds the timeout is `limit`, and others are sent first: %s',
    async (_, changes, environment) => {
      let remainingAtSendMs;
      const intercept = async ({ input }, pass) => {
        const output = await pass();
        if (input.QueueUrl?.endsWith('/main')) remainingAtSendMs = clock.remainingMs;
        return output;
      };
      const service = await startTransform(changes, { intercept, environment });
      const batch = [createMessage('slow', 'slow', 100), createMessage('acme', 'healthy')];
      expect(await service.run(batch, startInvocation())).toEqual([]);
      expect(remainingAtSendMs).toBeGreaterThan(59_000);
      expect(clock.remainingMs).toBeGreaterThan(5000);
      expect(await getDeliveredIds()).toEqual(['healthy']);
      expect(await reasonsOf(stack)).toEqual([{ code: 'limit', message: expect.stringContaining('timeout') }]);
    },
  );

  test('a preempted payload that fits the invocation is delivered once', async () => {
    const service = await startTransform();
    const batch = [createMessage('slow', 'a', 30), createMessage('slow', 'b', 10), createMessage('acme', 'c')];
    expect(await service.run(batch, startInvocation())).toEqual([]);
    expect(await getDeliveredIds()).toEqual(['a', 'b', 'c']);
  });

  test('a payload that started late is retried, and succeeds in its own invocation', async () => {
    const service = await startTransform();
    const batch = [createMessage('slow', 'long', 45), createMessage('slow', 'short', 15)];
    expect(await service.run(batch, startInvocation())).toEqual(['long']);
    expect(service.logs()).toMatchObject([{ messageId: 'long', code: 'aborted' }]);
    expect(await service.run([batch[0]], startInvocation())).toEqual([]);
    expect([await getDeliveredIds(), await codesOf(stack)]).toEqual([['long', 'short'], []]);
  });

  test('on the fourth receive, half an invocation is enough for `limit`', async () => {
    const service = await startTransform();
    const batch = [createMessage('slow', 'slow', 100), createMessage('acme', 'medium', 15)];
    batch[0].attributes.ApproximateReceiveCount = '4';
    expect(await service.run(batch, startInvocation())).toEqual([]);
    expect([await getDeliveredIds(), await codesOf(stack)]).toEqual([['medium'], ['limit']]);
  });

  test("nine slow payloads of one tenant do not delay another tenant's larger one", async () => {
    const service = await startTransform();
    const slowMessages = Array.from({ length: 9 }, (_, index) => createMessage('slow', `slow-${index}`, 100));
    const large = record({ ...createPayload('large', 1), padding: 'x'.repeat(10_000) });
    expect(await service.run([...slowMessages, large], startInvocation())).toHaveLength(8);
    expect([await getDeliveredIds(), await codesOf(stack)]).toEqual([['large'], ['limit']]);
  });

  test("a tenant's preempted payloads are delivered before another tenant's fewer and smaller slow ones", async () => {
    const service = await startTransform();
    const slowMessages = ['x', 'y'].map((id) => createMessage('slow', id, 100));
    const largeMessages = ['a', 'b', 'c'].map((id) => record({ ...createPayload(id, 1), padding: 'x'.repeat(10_000) }));
    expect(await service.run([...slowMessages, ...largeMessages], startInvocation())).toEqual(['x', 'y']);
    expect(await getDeliveredIds()).toEqual(['a', 'b', 'c']);
  });

  test('a FIFO group keeps its order across a preemption, and other groups do not wait', async () => {
    const service = await startTransform();
    const batch = [
      createMessage('slow', 'first', 5, { fifo: true, group: 'a' }),
      createMessage('slow', 'second', 0, { fifo: true, group: 'a' }),
      createMessage('acme', 'other', 0, { fifo: true, group: 'b' }),
    ];
    expect(await service.run(batch, startInvocation())).toEqual([]);
    const entries = service.callsOf('SendMessageBatch').flatMap(({ Entries }) => Entries);
    expect(entries.map(({ MessageBody }) => JSON.parse(MessageBody).id)).toEqual(['other', 'first', 'second']);
  });

  test('a preempted payload does not wait indefinitely for a blocked delivery', async () => {
    const { promise: isSlowSent, resolve } = Promise.withResolvers();
    async function intercept({ input }, pass) {
      if (input.QueueUrl?.endsWith('/main')) await isSlowSent;
      if (input.QueueUrl?.endsWith('/other')) resolve();
      return pass();
    }
    const service = await startTransform({ outputs: { main: { queue: 'other' } } }, { intercept });
    const batch = [createMessage('slow', 'slow', 2), createMessage('acme', 'blocked')];
    expect(await service.run(batch, startInvocation(26_000))).toEqual([]);
    expect([await getDeliveredIds('other'), await getDeliveredIds()]).toEqual([['slow'], ['blocked']]);
  });

  test.each([
    ['buffered', 0, 100, [], ['limit']],
    ['streamed', 9_000_000, 100, [], ['limit']],
    ['streamed', 9_000_000, 3, ['object'], []],
  ])('a %s object of %i bytes that takes %i s', async (_, paddingBytes, seconds, expectedIds, expectedCodes) => {
    const service = await startTransform({
      records: '$.items[*]',
      fields: [...fields, { path: '$..padding', sensitivity: 'restricted' }],
    });
    const items = Array(seconds).fill({ ...createPayload('item', 1), padding: 'x'.repeat(paddingBytes / seconds) });
    await putObject(stack, 'uploads', 'object.json', JSON.stringify({ id: 'object', items }));
    const batch = [pointerRecord('uploads', 'object.json', 'slow'), createMessage('acme', 'healthy', 1)];
    expect(await service.run(batch, startInvocation())).toEqual([]);
    expect([await getDeliveredIds(), await codesOf(stack)]).toEqual([['healthy', ...expectedIds], expectedCodes]);
    const sizes = service.metrics().flatMap((line) => (line.tenant === 'slow' && line.PayloadBytes) || []);
    expect(sizes).toHaveLength(1);
  });
});

describe('batch jobs', () => {
  async function runJob(secondsByKey) {
    const objects = Object.entries(secondsByKey).map(([key, seconds]) => [
      key,
      JSON.stringify(createPayload(key, seconds)),
    ]);
    const job = await prepareJob(stack, Object.fromEntries(objects), { fields });
    const jobs = startJobs(stack, { environment });
    const watch = await jobs.planned(job.order);
    const [task] = await jobs.take(stack.taskQueueUrl);
    const create = (dependencies) => createWorkerHandler({ ...dependencies, taskQueueUrl: stack.taskQueueUrl });
    const worker = startService(stack, { environment, create });
    const message = record(task, {});
    let tryCount = 0;
    do message.attributes.ApproximateReceiveCount = String(++tryCount);
    while ((await worker.run([message], startInvocation())).length > 0 && tryCount < 10);
    const outcomes = worker.callsOf('PutObject').filter(({ Key }) => Key.includes('/outcomes/'));
    const states = JSON.parse(outcomes[0].Body).entries.map(({ state, reason }) => reason?.code ?? state);
    expect(await watch.look()).toMatchObject({ state: 'done' });
    return { tryCount, states };
  }

  test('a worker records `limit` at the first try, and converts the other objects', async () => {
    expect(await runJob({ a: 100, b: 0, c: 1 })).toEqual({ tryCount: 1, states: ['limit', 'written', 'written'] });
  });

  test('an object that started late is not reported as crashed', async () => {
    const { states } = await runJob({ a: 100, b: 100, c: 0, d: 100 });
    expect(states).toEqual(['limit', 'limit', 'written', 'limit']);
  });

  test('S3 Batch Operations gets a permanent failure, and a temporary one for a task that started late', async () => {
    const job = await prepareJob(stack, { a: JSON.stringify(createPayload('a', 100)), b: '{}' }, { fields });
    const create = (dependencies) => createBatchOperationsHandler({ ...dependencies, defaults: {} });
    const event = {
      invocationSchemaVersion: '2.0',
      invocationId: 'invocation',
      job: { id: 'job', userArguments: { tenant: 'acme', output: 'bulk' } },
      tasks: ['a', 'b'].map((key) => ({ taskId: key, s3Key: `${job.folder}/${key}`, s3Bucket: 'uploads' })),
    };
    const { results } = await startService(stack, { environment, create }).handler(event, startInvocation());
    expect(results).toMatchObject([
      { resultCode: 'PermanentFailure', resultString: expect.stringMatching(/^limit: /) },
      { resultCode: 'TemporaryFailure', resultString: expect.stringMatching(/^aborted: /) },
    ]);
  });
});
