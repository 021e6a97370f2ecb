import { setTimeout as sleep } from 'node:timers/promises';
import { type BatchResultErrorEntry, SendMessageBatchCommand, type SQSClient } from '@aws-sdk/client-sqs';
import { bytesOfAttributes, type SqsMessage } from '../aws/sqs-message.ts';
import { CallError, codeOf } from '../failure/failure.ts';
import { createQueueLimits, type QueueLimits } from './queue-limits.ts';

/**
 * Gathers what is sent to a queue in one turn of the event loop into as few calls as SQS allows. It keeps no order:
 * where one message must follow another, wait for the first before sending the second.
 */
export interface Outbox {
  /** Resolves once SQS has the message. */
  send(queueUrl: string, message: SqsMessage): Promise<void>;
  /** As `send`, but resolves to `false` if the queue refuses the message for what may be its size. */
  offer(queueUrl: string, message: SqsMessage): Promise<boolean>;
  limitOf: QueueLimits['of'];
}

interface Entry {
  readonly message: SqsMessage;
  readonly bytes: number;
  resolve(): void;
  reject(error: Error): void;
}

const MAX_ENTRIES = 10;
const MAX_TRIES = 3;
const FIRST_PAUSE_MS = 25;

/** SQS has no code of its own for a message that is too large. */
const mayBeSize = (code: string): boolean => /^InvalidParameterValue|BatchRequestTooLong/.test(code);

const bytesOf = ({ MessageBody, MessageAttributes }: SqsMessage): number =>
  Buffer.byteLength(MessageBody) + bytesOfAttributes(MessageAttributes);

/** `known` is the most bytes that a queue may take, or what earlier outboxes have found out. */
export function createOutbox(sqs: SQSClient, known: number | QueueLimits, signal?: AbortSignal): Outbox {
  const limits = typeof known === 'number' ? createQueueLimits(sqs, known) : known;
  const waiting = new Map<string, Entry[]>();
  const askedLimits = new Map<string, Promise<number | undefined>>();

  function flush(): void {
    for (const [queueUrl, entries] of waiting) {
      for (const batch of pack(entries, limits.of(queueUrl))) void sendBatch(queueUrl, batch);
    }
    waiting.clear();
  }

  /** The SDK retries a call that fails as a whole, but not the entries that fail inside an HTTP 200. */
  async function sendBatch(queueUrl: string, batch: Entry[]): Promise<void> {
    const errorOf = (code: string, answer: unknown): Error =>
      new CallError(`send to the queue ${queueUrl.split('/').pop()}`, code, answer);
    let unsent = batch;
    try {
      for (let tries = 1; unsent.length > 0; tries++) {
        if (tries > 1) await sleep(FIRST_PAUSE_MS * 2 ** (tries - 2) * (1 + Math.random()), undefined, { signal });
        const { failures, answer } = await call(queueUrl, unsent);
        unsent = unsent.filter((entry, index) => {
          const failure = failures[index];
          if (failure === undefined) entry.resolve();
          else if (failure.SenderFault || tries === MAX_TRIES)
            entry.reject(errorOf(codeOf({ name: failure.Code }), answer));
          else return true;
          return false;
        });
      }
    } catch (error) {
      // A call that is refused as a whole does not say for which entry.
      const isUnclear = unsent.length > 1 && mayBeSize(codeOf(error));
      for (const entry of unsent) {
        if (isUnclear) void sendBatch(queueUrl, [entry]);
        else entry.reject(errorOf(codeOf(error), error));
      }
    }
  }

  /** Each entry's failure, if it has one. Only what SQS lists as successful counts as sent. */
  async function call(
    QueueUrl: string,
    entries: Entry[],
  ): Promise<{ failures: (Partial<BatchResultErrorEntry> | undefined)[]; answer: unknown }> {
    signal?.throwIfAborted();
    const Entries = entries.map(({ message }, index) => ({ Id: String(index), ...message }));
    const command = new SendMessageBatchCommand({ QueueUrl, Entries });
    const answer = await sqs.send(command, { abortSignal: signal });
    const { Successful = [], Failed = [] } = answer;
    const failures = Entries.map(({ Id }) =>
      Successful.some((sent) => sent.Id === Id) ? undefined : (Failed.find((failed) => failed.Id === Id) ?? {}),
    );
    return { failures, answer };
  }

  function send(queueUrl: string, message: SqsMessage): Promise<void> {
    return new Promise((resolve, reject) => {
      if (waiting.size === 0) setImmediate(flush);
      waiting.getOrInsert(queueUrl, []).push({ message, bytes: bytesOf(message), resolve, reject });
    });
  }

  async function offer(queueUrl: string, message: SqsMessage): Promise<boolean> {
    try {
      await send(queueUrl, message);
      return true;
    } catch (error) {
      if (!mayBeSize((error as CallError).code)) throw error;
      const limit = await askedLimits.getOrInsertComputed(queueUrl, () => limits.ask(queueUrl, signal));
      if (bytesOf(message) <= (limit ?? 0)) throw error;
      return false;
    }
  }

  return { send, offer, limitOf: limits.of };
}

function pack(entries: readonly Entry[], maxBytes: number): Entry[][] {
  const batches: Entry[][] = [];
  let batch: Entry[] = [];
  let bytes = 0;
  for (const entry of entries) {
    if (batch.length === 0 || batch.length === MAX_ENTRIES || bytes + entry.bytes > maxBytes) {
      batch = [];
      bytes = 0;
      batches.push(batch);
    }
    batch.push(entry);
    bytes += entry.bytes;
  }
  return batches;
}
