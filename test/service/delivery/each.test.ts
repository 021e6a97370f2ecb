import { expect, test } from 'vitest';
import { idempotencyKeyOf } from '../../../lib/service/delivery/destination.ts';
import {
  bodiesOf,
  codesOf,
  failEntries,
  getObject,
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
const statementOf = (numbers, filler = '') =>
  `<s>${numbers.map((n) => `<e><n>${n}</n><secret>S3CRET</secret><f>${filler}</f></e>`).join('')}<iban>A1</iban></s>`;
const upTo = (count) => Array.from({ length: count }, (_, index) => index);
const entries = { to: 'json', each: '$.s.e', map: '$parent.iban & " " & $number(n) & " " & secret' };
const bodyOf = (n) => `"A1 ${n} ***"`;

test('each record is a message, with a key of its own that a retry repeats', async () => {
  await putPolicy(stack, 'acme', { outputs: { main: { ...entries, queue: 'main' }, all: { queue: 'other' } } });
  const message = record(statementOf(upTo(25)));
  let isFailing = true;
  const intercept = (call, pass) =>
    call.name === 'SendMessageBatch' && isFailing
      ? failEntries(call, pass, ({ MessageBody }) => MessageBody === bodyOf(7), true)
      : pass();
  const service = startService(stack, { intercept });
  expect(await service.run([message])).toEqual([message.messageId]);
  isFailing = false;
  expect(await service.run([message])).toEqual([]);
  const delivered = await stack.drain('main');
  expect(delivered).toHaveLength(49);
  expect(new Set(delivered.map(({ body, attributes }) => `${body} ${attributes.idempotencyKey}`))).toEqual(
    new Set(upTo(25).map((n) => `${bodyOf(n)} ${idempotencyKeyOf('acme', 'main', message.messageId, n)}`)),
  );
  expect(new Set(delivered.map(({ attributes }) => attributes.idempotencyKey)).size).toBe(25);
  const [whole] = await stack.drain('other');
  expect(whole.attributes.idempotencyKey).toBe(idempotencyKeyOf('acme', 'all', message.messageId));
});

test('on a FIFO queue they keep their order, across a failure', async () => {
  await putPolicy(stack, 'acme', { outputs: { main: { ...entries, queue: 'ordered.fifo' } } });
  const message = record(statementOf(upTo(12)));
  let failures = 1;
  const intercept = (call, pass) =>
    call.name === 'SendMessageBatch'
      ? failEntries(call, pass, ({ MessageBody }) => MessageBody === bodyOf(5) && failures-- > 0, true)
      : pass();
  const service = startService(stack, { intercept });
  expect(await service.run([message])).toEqual([message.messageId]);
  expect(await service.run([message])).toEqual([]);
  expect((await stack.drain('ordered.fifo')).map(({ body }) => body)).toEqual(upTo(12).map(bodyOf));
});

test.each([
  ['a last record that fails', [1, 2, 'x'], 'map'],
  ['too many records', upTo(10_001), 'limit'],
])('%s means that nothing is sent, to any output', async (_, numbers, code) => {
  await putPolicy(stack, 'acme', { outputs: { all: { queue: 'other' }, main: { ...entries, queue: 'main' } } });
  expect(await startService(stack).run([record(statementOf(numbers))])).toEqual([]);
  expect([await codesOf(stack), await bodiesOf(stack), await bodiesOf(stack, 'other')]).toEqual([[code], [], []]);
});

test('an object too large for memory is read twice, for what follows its records', async () => {
  const lines = { ...entries, to: 'ndjson', s3: 's3://archive/lines/' };
  await putPolicy(stack, 'acme', { outputs: { main: { ...entries, queue: 'main' }, lines } });
  await putObject(stack, stack.payloadBucket, 'inbox/acme/large.xml', statementOf(upTo(30), 'x'.repeat(100_000)));
  await putObject(stack, 'uploads', 'acme/bad.xml', statementOf([...upTo(30), 'x'], 'x'.repeat(100_000)));
  const service = startService(stack, { environment: { TREESHIFT_MAX_PAYLOAD_BYTES: '1000000' } });
  const upload = record(notification(stack.payloadBucket, 'inbox/acme/large.xml'), {});
  expect(await service.run([upload, pointerRecord('uploads', 'acme/bad.xml')])).toEqual([]);
  expect([await bodiesOf(stack), await codesOf(stack)]).toEqual([upTo(30).map(bodyOf).sort(), ['map']]);
  expect(await listKeys(stack, 'archive', 'lines/')).toEqual(['lines/large.xml']);
  expect((await getObject(stack, 'archive', 'lines/large.xml')).text).toBe(`${upTo(30).map(bodyOf).join('\n')}\n`);
});

test('under unmatched: discard, a payload that no output takes is acknowledged and counted', async () => {
  await putPolicy(stack, 'acme', { unmatched: 'discard', outputs: { main: { when: 'secret = 1', queue: 'main' } } });
  await putObject(stack, 'uploads', 'acme/other.json', '{"secret":3}');
  const service = startService(stack);
  const messages = [record({ secret: 1 }), record({ secret: 2 }), pointerRecord('uploads', 'acme/other.json')];
  expect(await service.run(messages)).toEqual([]);
  expect([await bodiesOf(stack), await codesOf(stack)]).toEqual([['{"secret":"***"}'], []]);
  expect(service.metrics()).toContainEqual(expect.objectContaining({ tenant: 'acme', Processed: 3, Unrouted: 2 }));
  expect(service.metrics().filter((line) => 'Empty' in line)).toEqual([]);
});

test('$now() is when the message was first sent', async () => {
  await putPolicy(stack, 'acme', { outputs: { main: { map: '$now()', queue: 'main' } } });
  const message = record({});
  message.attributes.SentTimestamp = '1700000000000';
  await startService(stack).run([message]);
  expect(await bodiesOf(stack)).toEqual(['"2023-11-14T22:13:20.000Z"']);
});

test("a change to a map's or a schema's file reaches the next message", async () => {
  await putPolicy(stack, 'acme', {
    schema: 'in.json',
    outputs: { main: { map: { file: 'm.jsonata' }, queue: 'main' } },
  });
  const service = startService(stack, { environment: { TREESHIFT_POLICY_TTL_SECONDS: '0' } });
  for (const [map, schema] of [
    ['a', '{}'],
    ['a + 1', '{}'],
    ['a + 1', '{"required":["b"]}'],
  ]) {
    await stack.putPolicy('m.jsonata', map);
    await stack.putPolicy('in.json', schema);
    expect(await service.run([record({ a: 1 })])).toEqual([]);
  }
  expect([await bodiesOf(stack), await codesOf(stack)]).toEqual([['1', '2'], ['schema']]);
});
