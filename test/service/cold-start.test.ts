import { expect, test } from 'vitest';
import { coldStartHandler } from '../../lib/service/cold-start.ts';
import { putPolicy, record, startService, useStack } from './harness.ts';

const stack = useStack();
const start = (options) => startService(stack, { create: coldStartHandler, ...options });
const delivered = async () => (await stack.drain('main')).map(({ body }) => JSON.parse(body));

test('the policy that was asked for early is not fetched again', async () => {
  const service = start();
  expect(await service.run([record({ secret: 1 }), record({ secret: 2 })])).toEqual([]);
  expect(await service.run([record({ secret: 3 })])).toEqual([]);
  expect(await delivered()).toEqual(Array(3).fill({ secret: '***' }));
  expect(service.callsOf('GetObject')).toHaveLength(1);
});

test('one that the first batch did not use is not kept for a later one', async () => {
  const service = start();
  await service.run([record({}, { tenant: 'acme', from: 'nonsense' })]);
  expect(service.callsOf('GetObject')).toHaveLength(1);
  await putPolicy(stack, 'acme', { fields: [{ path: '$.card', sensitivity: 'restricted' }] });
  await service.run([record({ card: 1 })]);
  expect(await delivered()).toEqual([{ card: '***' }]);
});

test('if the early fetch fails, the message asks for itself', async () => {
  let failures = 1;
  const intercept = ({ name }, pass) => (name === 'GetObject' && failures-- > 0 ? Promise.reject(new Error()) : pass());
  expect(await start({ intercept }).run([record({ secret: 1 })])).toEqual([]);
  expect(await delivered()).toEqual([{ secret: '***' }]);
});

test.each([{ tenant: '../other' }, {}])('nothing is fetched for the attributes %j', async (attributes) => {
  const service = start();
  expect(await service.run([record({}, attributes)])).toEqual([]);
  expect(service.callsOf('GetObject')).toEqual([]);
  expect(await stack.drain(stack.rejectedQueueUrl)).toHaveLength(1);
});
