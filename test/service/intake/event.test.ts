import { describe, expect, test } from 'vitest';
import { coldStartHandler } from '../../../lib/service/cold-start.ts';
import { createTransformHandler } from '../../../lib/service/handler.ts';
import { createBatchOperationsHandler } from '../../../lib/service/jobs/batch-operations.ts';
import { createPlannerHandler } from '../../../lib/service/jobs/planner.ts';
import { createWorkerHandler } from '../../../lib/service/jobs/worker.ts';
import { bodiesOf, notification, record, startService, useStack } from '../harness.ts';

const stack = useStack();
const SNS_RECORD = { EventSource: 'aws:sns', Sns: { MessageId: 'id', Message: 'S3CRET' } };
const EVENTS = [
  ['SNS', { Records: [SNS_RECORD] }, 'aws:sns'],
  ['S3', notification('uploads', 'S3CRET'), 'aws:s3'],
  ['Kinesis', { Records: [{ eventSource: 'aws:kinesis', kinesis: { data: 'S3CRET' } }] }, 'aws:kinesis'],
  ['DynamoDB', { Records: [{ eventSource: 'aws:dynamodb', dynamodb: {} }] }, 'aws:dynamodb'],
  ['mixed', { Records: [record('{}'), SNS_RECORD] }, 'aws:sns'],
  ['EventBridge', { 'detail-type': 'S3CRET', detail: {} }, 'expected Records'],
  ['an unknown source', { Records: [{ ...record('{}'), eventSource: 'S3CRET' }] }, 'expected Records'],
  ['no messageId', { Records: [{ ...record('{}'), messageId: undefined }] }, 'expected Records'],
  ['a null record', { Records: [null] }, 'expected Records'],
  ['an array', [record('{}')], 'expected Records'],
  ['a string', 'S3CRET', 'expected Records'],
  ['null', null, 'expected Records'],
];

describe.each([createTransformHandler, coldStartHandler, createPlannerHandler, createWorkerHandler])('%o', (create) => {
  test.each(EVENTS)('throws on an event that is no SQS event: %s', async (_, event, cause) => {
    const service = startService(stack, { create });
    const { message } = await service.handler(event).catch((error) => error);
    expect(message).toMatch(new RegExp(`^invalid_message: the event is no SQS event .*${cause}`));
    expect(message + service.lines).not.toContain('S3CRET');
    expect(service.callsOf('SendMessageBatch')).toEqual([]);
  });
});

test.each([...EVENTS, ['SQS', { Records: [record('{}')] }]])(
  's3batch throws on another event: %s',
  async (_, event) => {
    const { handler } = startService(stack, { create: createBatchOperationsHandler });
    await expect(handler(event)).rejects.toThrow('the event is no S3 Batch Operations event');
  },
);

test('an empty batch, and a hand-built record without eventSource, are SQS events', async () => {
  const service = startService(stack);
  expect(await service.run([])).toEqual([]);
  expect(await service.run([{ ...record('{}'), eventSource: undefined }])).toEqual([]);
  expect(await bodiesOf(stack)).toEqual(['{}']);
});
