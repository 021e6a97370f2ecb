import { expect, test } from 'vitest';
import {
  bodiesOf,
  codesOf,
  listKeys,
  notification,
  pointerRecord,
  putObject,
  putPolicy,
  record,
  startService,
  useStack,
} from '../harness.ts';

const stack = useStack();
const STREAMING = { environment: { TREESHIFT_MAX_PAYLOAD_BYTES: '100000' } };
const buildOrders = (kinds, padding = '') => JSON.stringify({ orders: kinds.map((kind) => ({ kind, padding })) });
const route = { each: '$.orders', when: 'kind = "a"', map: 'kind' };
const outputs = { main: { ...route, queue: 'main' }, copy: { ...route, to: 'ndjson', s3: 's3://archive/routed/' } };

test('a body, an object, an upload and a stream with one unrouted record are rejected, and nothing is sent', async () => {
  await putPolicy(stack, 'acme', { outputs });
  const small = buildOrders(['a', 'b']);
  await putObject(stack, 'uploads', 'acme/small.json', small);
  await putObject(stack, 'uploads', 'acme/large.json', buildOrders([...'a'.repeat(40), 'b'], 'x'.repeat(5000)));
  await putObject(stack, stack.payloadBucket, 'inbox/acme/small.json', small);
  const service = startService(stack, STREAMING);
  const messages = [
    record(small),
    pointerRecord('uploads', 'acme/small.json'),
    pointerRecord('uploads', 'acme/large.json'),
    record(notification(stack.payloadBucket, 'inbox/acme/small.json'), {}),
  ];
  expect(await service.run(messages)).toEqual([]);
  expect(await codesOf(stack)).toEqual(Array(4).fill('unrouted'));
  expect([await bodiesOf(stack), await listKeys(stack, 'archive', 'routed/')]).toEqual([[], []]);
  expect(service.metrics()).toContainEqual(expect.objectContaining({ tenant: 'acme', Rejected: 4, Unrouted: 4 }));
});

test('a message that names its output is filtered, and one whose select meets a map is rejected', async () => {
  await putPolicy(stack, 'acme', { outputs });
  const body = buildOrders(['a', 'b']);
  await startService(stack).run([
    record(body, { tenant: 'acme', output: 'main' }),
    record(body, { tenant: 'acme', output: 'main', select: 'orders' }),
  ]);
  expect([await bodiesOf(stack), await codesOf(stack)]).toEqual([['"a"'], ['invalid_context']]);
});

test('an object that is large enough to stream is buffered for `copies`', async () => {
  await putPolicy(stack, 'acme', {
    records: '$.orders',
    fields: [{ path: '$..name', sensitivity: 'restricted', copies: true }],
    outputs: { main: { to: 'ndjson', queue: 'main' } },
  });
  const orders = `{"orders":[{"note":"for Mira"},${' '.repeat(9 * 2 ** 20)}{"name":"Mira"}]}`;
  await putObject(stack, 'uploads', 'acme/copies.json', orders);
  expect(await startService(stack).run([pointerRecord('uploads', 'acme/copies.json')])).toEqual([]);
  expect(await bodiesOf(stack)).toEqual(['{"note":"for ***"}\n{"name":"***"}\n']);
});
