import { setTimeout as sleep } from 'node:timers/promises';
import { ChangeMessageVisibilityCommand, type Message, type SQSClient } from '@aws-sdk/client-sqs';
import type { Context, SQSBatchResponse, SQSEvent, SQSRecord, SQSRecordAttributes } from 'aws-lambda';
import { LOCAL_ACCOUNT_ID, LOCAL_REGION } from './clients.ts';
import { beforeDeadline, lambdaContext } from './invocation.ts';
import { acknowledge, countMessages, queueNameOf, receive } from './queues.ts';

export interface PollerOptions {
  sqs: SQSClient;
  queueUrl: string;
  handler(event: SQSEvent, context: Context): Promise<unknown>;
  functionName?: string;
  /** Default: 10. */
  batchSize?: number;
  /** How many invocations may run at once. Default: 1. */
  concurrency?: number;
  /** The function's time-out. Default: 60 seconds. */
  timeoutMs?: number;
  /** In place of the queue's own. */
  visibilitySeconds?: number;
  /** How soon a failed message comes back. Default: when its visibility time-out ends, as on AWS. */
  retrySeconds?: number;
  /** Whether `batchItemFailures` is heeded. Default: true. */
  partialFailures?: boolean;
  /** Told of each invocation, once its messages are acknowledged. */
  onInvocation?(invocation: Invocation): void;
  /** Told at once if the poller itself fails, which `idle` and `stop` report too. */
  onFailure?(error: unknown): void;
}

export interface Invocation {
  event: SQSEvent;
  /** The messages that stay in the queue. */
  failedIds: string[];
  /** Why the whole batch failed, if it did. */
  error?: unknown;
}

export interface Poller {
  /** Resolves once the queue is empty: every message is acknowledged, or has gone to the dead-letter queue. */
  idle(): Promise<void>;
  /** Lets running invocations end, and starts no more. */
  stop(): Promise<void>;
}

const MIN_PAUSE_MS = 5;
const MAX_PAUSE_MS = 100;
const MAX_EVENT_BYTES = 6 * 1024 * 1024;

/**
 * Invokes a handler as Lambda's event source mapping would. As on AWS, the rest is the queue's doing: a failed message
 * comes back after its visibility time-out, holds back its FIFO group until then, and ends in the dead-letter queue.
 */
export function startPoller(options: PollerOptions): Poller {
  const { sqs, queueUrl, concurrency = 1 } = options;
  let stopped = false;
  let running = 0;

  async function poll(): Promise<void> {
    let pauseMs = MIN_PAUSE_MS;
    while (!stopped) {
      const messages = await receiveBatch(options);
      if (messages.length === 0) {
        await sleep(pauseMs);
        pauseMs = Math.min(pauseMs * 2, MAX_PAUSE_MS);
        continue;
      }
      pauseMs = MIN_PAUSE_MS;
      running++;
      for (const batch of splitBySize(messages)) await invoke(batch, options);
      running--;
    }
  }

  const loops = Promise.all(Array.from({ length: concurrency }, poll));
  loops.catch((error) => {
    stopped = true;
    options.onFailure?.(error);
  });

  return {
    async idle() {
      while ((await countMessages(sqs, queueUrl)) > 0 || running > 0) {
        if (stopped)
          return loops.then(() => Promise.reject(new Error('the poller stopped before its queue was empty')));
        await sleep(2 * MIN_PAUSE_MS);
      }
    },
    async stop() {
      stopped = true;
      await loops;
    },
  };
}

async function receiveBatch({ sqs, queueUrl, batchSize = 10, visibilitySeconds }: PollerOptions): Promise<Message[]> {
  const messages = await receive(sqs, queueUrl, batchSize, visibilitySeconds);
  // One call gives ten at most.
  for (let last = messages.length; last === 10 && messages.length < batchSize;) {
    const more = await receive(sqs, queueUrl, batchSize - messages.length, visibilitySeconds);
    messages.push(...more);
    last = more.length;
  }
  return messages;
}

function splitBySize(messages: Message[]): Message[][] {
  const batches: Message[][] = [];
  let bytes = Number.POSITIVE_INFINITY;
  for (const message of messages) {
    const size = Buffer.byteLength(JSON.stringify(message));
    if (bytes + size > MAX_EVENT_BYTES) {
      batches.push([]);
      bytes = 0;
    }
    batches[batches.length - 1].push(message);
    bytes += size;
  }
  return batches;
}

async function invoke(messages: Message[], options: PollerOptions): Promise<void> {
  const { sqs, queueUrl, functionName = 'local', timeoutMs = 60_000, partialFailures = true, retrySeconds } = options;
  const event = { Records: messages.map((message) => toRecord(message, queueUrl)) };
  const ids = event.Records.map((record) => record.messageId);
  const invocation: Invocation = { event, failedIds: ids };
  try {
    const context = lambdaContext(functionName, Date.now() + timeoutMs);
    const response = await beforeDeadline(context, options.handler(event, context));
    invocation.failedIds = partialFailures ? failedIdsOf(response, ids) : [];
  } catch (error) {
    invocation.error = error;
  }
  const done = messages.filter((_, at) => !invocation.failedIds.includes(ids[at]));
  await acknowledge(sqs, queueUrl, done);
  for (const { ReceiptHandle } of retrySeconds === undefined ? [] : messages.filter((each) => !done.includes(each))) {
    const change = { QueueUrl: queueUrl, ReceiptHandle, VisibilityTimeout: retrySeconds };
    // If that is refused, the message is visible again already.
    await sqs.send(new ChangeMessageVisibilityCommand(change)).catch(() => {});
  }
  options.onInvocation?.(invocation);
}

function failedIdsOf(response: unknown, ids: string[]): string[] {
  const failures = (response as Partial<SQSBatchResponse> | null | undefined)?.batchItemFailures ?? [];
  const failedIds = failures.map((failure) => failure.itemIdentifier);
  if (failedIds.some((id) => !ids.includes(id)))
    throw new Error('batchItemFailures names a message that is not in the batch');
  return failedIds;
}

function toRecord(message: Message, queueUrl: string): SQSRecord {
  const attributes = Object.entries(message.MessageAttributes ?? {}).map(([name, value]) => [
    name,
    {
      ...(value.BinaryValue
        ? { binaryValue: Buffer.from(value.BinaryValue).toString('base64') }
        : { stringValue: value.StringValue }),
      stringListValues: [],
      binaryListValues: [],
      dataType: value.DataType,
    },
  ]);
  return {
    messageId: message.MessageId ?? '',
    receiptHandle: message.ReceiptHandle ?? '',
    body: message.Body ?? '',
    attributes: message.Attributes as SQSRecordAttributes,
    messageAttributes: Object.fromEntries(attributes),
    md5OfBody: message.MD5OfBody ?? '',
    eventSource: 'aws:sqs',
    eventSourceARN: `arn:aws:sqs:${LOCAL_REGION}:${LOCAL_ACCOUNT_ID}:${queueNameOf(queueUrl)}`,
    awsRegion: LOCAL_REGION,
  };
}
