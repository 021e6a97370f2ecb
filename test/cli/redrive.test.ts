import { DeleteObjectCommand } from '@aws-sdk/client-s3';
import { SendMessageCommand } from '@aws-sdk/client-sqs';
import { afterAll, expect, test } from 'vitest';
import { startPoller } from '../../lib/local/poller.ts';
import { countMessages } from '../../lib/local/queues.ts';
import { textAttributes } from '../../lib/service/aws/sqs-message.ts';
import { idempotencyKeyOf } from '../../lib/service/delivery/destination.ts';
import { bodiesOf, codesOf, putPolicy, record, startService, useStack } from '../service/harness.ts';
import { workspace } from './program.ts';

const stack = useStack({ visibilitySeconds: 1, maxReceiveCount: 1 });
/** Whom the emulator names as the sender of every message, the command's included. */
const OPERATOR = '000000000000';

const user = workspace();
afterAll(user.remove);

const redrive = (...args) => user.run(['redrive', '--endpoint', stack.endpoint, ...args]);

async function work(queueUrl = stack.inputQueueUrl) {
  const poller = startPoller({ sqs: stack.sqs, queueUrl, handler: startService(stack).handler, visibilitySeconds: 2 });
  await poller.idle();
  await poller.stop();
}

async function send(QueueUrl, MessageBody, attributes, more) {
  const command = new SendMessageCommand({
    QueueUrl,
    MessageBody,
    MessageAttributes: textAttributes(attributes),
    ...more,
  });
  return (await stack.sqs.send(command)).MessageId;
}

test('lists reasons without payloads, and leaves the queues as they were', async () => {
  await startService(stack).run([
    record({ treeshift: { tenant: 'acme' }, payload: '{"a":["private",}' }, {}, { id: 'm-1' }),
  ]);
  const { status, stdout, stderr } = await redrive();
  expect(status).toBe(0);
  expect(stdout).toMatch(/^m-1 {2}rejected {2}acme\n {2}syntax: .+ \(at \/a\/1\)\n$/);
  expect(stdout).not.toContain('private');
  expect(stderr).toContain('add --send');
  expect(await codesOf(stack)).toEqual(['syntax']);
});

test('sends the chosen messages again under their first keys, however large', async () => {
  const extras = Object.fromEntries(Array.from({ length: 9 }, (_, n) => [`extra${n}`, 'x']));
  await startService(stack).run([
    record('1', { tenant: 'late' }, { id: 'small' }),
    record('2', { tenant: 'late', idempotencyKey: 'own' }),
    record(`${' '.repeat(1024 * 1024 - 200)}3`, { tenant: 'late', ...extras }, { id: 'large' }),
    record('4', { tenant: 'nobody' }),
  ]);
  await putPolicy(stack, 'late');
  expect(await redrive('--send', '--tenant', 'late')).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('Sent 3 messages'),
  });
  await work();
  const results = (await stack.drain('main')).map(({ body, attributes }) => [body, attributes.idempotencyKey]);
  const keyOf = (key) => idempotencyKeyOf('late', 'main', key);
  expect(Object.fromEntries(results)).toEqual({ 1: keyOf('small'), 2: keyOf('own'), 3: keyOf('large') });
  expect(await codesOf(stack)).toEqual(['unknown_tenant']);
});

test('judges a message by its first sender, and not by the operator', async () => {
  await putPolicy(stack, 'acme', { senders: [OPERATOR] });
  const claim = JSON.stringify({ version: 1, messageId: 'm', senderId: OPERATOR, fifo: false });
  await startService(stack).run([
    record('1', { tenant: 'acme', 'treeshift.origin': claim }, { id: 'm', sender: 'AROANEW:s' }),
  ]);
  expect((await redrive('--send', 'm')).status).toBe(0);
  await work();
  expect(await bodiesOf(stack)).toEqual([]);

  await putPolicy(stack, 'acme', { senders: ['AROANEW'] });
  expect((await redrive('--send', '--code', 'forbidden', 'm')).status).toBe(0);
  await work();
  expect(await bodiesOf(stack)).toEqual(['1']);
});

test("does not believe a dead letter's own word on who sent it", async () => {
  await putPolicy(stack, 'acme', { senders: ['AROATRUSTED'] });
  const claim = JSON.stringify({ version: 1, messageId: 'm', senderId: 'AROATRUSTED', fifo: false });
  await send(stack.deadLetterQueueUrl, '1', { tenant: 'acme', 'treeshift.origin': claim });
  await redrive('--send');
  await work();
  expect(await codesOf(stack)).toEqual(['forbidden']);
});

test('says why a message died, and keeps its id however often it does', async () => {
  await stack.putPolicy('acme.yaml', 'version: 1\nfeilds: []');
  const id = await send(stack.inputQueueUrl, '1', { tenant: 'acme' });
  await work();
  expect(JSON.parse((await redrive('--json', '--send', '--queue', 'dead')).stdout)).toEqual({
    id,
    queue: 'dead',
    tenant: 'acme',
    reason: { code: 'invalid_policy', message: expect.stringContaining('acme.yaml:2:1') },
    sent: true,
  });
  await work();
  await putPolicy(stack, 'acme');
  expect((await redrive('--send', id)).status).toBe(0);
  await work();
  expect((await stack.drain('main'))[0].attributes).toMatchObject({
    sourceId: id,
    idempotencyKey: idempotencyKeyOf('acme', 'main', id),
  });
});

test('sends FIFO messages back to their queue and group, in order', async () => {
  await putPolicy(stack, 'acme', { outputs: { main: { queue: 'ordered.fifo' } } });
  for (const n of ['1', '2', '3']) {
    await send(
      stack.fifo.deadLetterQueueUrl,
      n,
      { tenant: 'acme' },
      { MessageGroupId: 'g', MessageDeduplicationId: n },
    );
  }
  expect((await redrive()).stderr).toContain('About 2 more could not be seen');
  await redrive('--send');
  await work(stack.fifo.inputQueueUrl);
  const results = await stack.drain('ordered.fifo');
  expect(results.map(({ body, raw }) => `${raw.Attributes.MessageGroupId} ${body}`)).toEqual([
    'acme:g 1',
    'acme:g 2',
    'acme:g 3',
  ]);
});

test('keeps a message that it cannot restore, and fails for it and for an unknown id', async () => {
  await startService(stack).run([record('{', { tenant: 'acme', error: 'mine' }, { id: 'gone' })]);
  await stack.s3.send(new DeleteObjectCommand({ Bucket: stack.payloadBucket, Key: 'rejected/gone/attributes.json' }));
  expect(await redrive('--send')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('no longer in the payload bucket'),
  });
  expect(await redrive('other')).toMatchObject({ status: 1, stderr: expect.stringContaining('not found: other') });
  expect(await countMessages(stack.sqs, stack.inputQueueUrl)).toBe(0);
  expect(await codesOf(stack)).toEqual(['syntax']);
});

test('discards only messages that are named by id', async () => {
  await startService(stack).run(['bad', 'kept'].map((id) => record('{', { tenant: 'acme' }, { id })));
  const dead = await send(stack.deadLetterQueueUrl, '1', { tenant: 'acme' });
  const refused = [[], ['--tenant', 'acme'], ['--send', 'bad'], [''], ['ba'], ['bad', '--code', 'limit']];
  const statuses = [];
  for (const args of refused) statuses.push((await redrive('--discard', ...args)).status);
  expect(statuses).toEqual([2, 2, 2, 1, 1, 1]);

  const { status, stdout, stderr } = await redrive('--discard', '--json', 'bad', dead);
  expect({ status, stderr }).toEqual({ status: 0, stderr: expect.stringContaining('Discarded 2 messages') });
  expect(
    stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toMatchObject([
    { id: 'bad', queue: 'rejected', sent: false, discarded: true },
    { id: dead, queue: 'dead', sent: false, discarded: true },
  ]);
  expect(JSON.parse((await redrive('--json')).stdout)).toMatchObject({ id: 'kept' });
  expect(await countMessages(stack.sqs, stack.inputQueueUrl)).toBe(0);
});
