// What the planner and the workers have in common: each takes one message at a time off a queue of jobs.

import { ChangeMessageVisibilityCommand } from '@aws-sdk/client-sqs';
import type { SQSEvent, SQSRecord } from 'aws-lambda';
import type * as z from 'zod/mini';
import type { ObjectAccess } from '../aws/objects.ts';
import { type Deadline, outOfTime, startDeadline, unlessAborted } from '../deadline.ts';
import { describeFailure, invalidMessage } from '../failure/failure.ts';
import { handlerOf, type TransformDependencies, type TransformHandler } from '../handler.ts';
import { getSqsRecords } from '../intake/event.ts';
import { parseStored } from '../intake/parse.ts';
import type { Report } from '../telemetry.ts';
import { type Ledger, ledgerOf } from './ledger.ts';

/** One try at a message. */
export interface Attempt extends ObjectAccess {
  readonly ledger: Ledger;
  readonly deadline: Deadline;
  readonly report: Report;
  readonly senderId: string;
  /** From 1. */
  readonly tries: number;
  remainingMs(): number;
}

/** After these tries, a failure that might pass is recorded all the same. */
export const PATIENT_TRIES = 3;
/** The `maxReceiveCount` of both queues. */
export const MAX_TRIES = 10;

const RETRY_SECONDS = 20;
const MAX_HIDDEN_SECONDS = 3600;

export function jobQueueHandler<Message extends { job: string }>(
  dependencies: TransformDependencies,
  queueUrl: string,
  schema: z.ZodMiniType<Message>,
  handle: (message: Message, attempt: Attempt) => Promise<void>,
): TransformHandler {
  const { sqs, s3, settings } = dependencies;

  /** The queue's own time-out is six of the function's, which someone is waiting out. It holds if this fails. */
  async function showAgainAfter({ receiptHandle }: SQSRecord, seconds: number): Promise<void> {
    const VisibilityTimeout = Math.min(Math.ceil(seconds), MAX_HIDDEN_SECONDS);
    const change = { QueueUrl: queueUrl, ReceiptHandle: receiptHandle, VisibilityTimeout };
    await sqs
      .send(new ChangeMessageVisibilityCommand(change), { abortSignal: AbortSignal.timeout(1000) })
      .catch(() => {});
  }

  async function isFinished(record: SQSRecord, report: Report, remainingMs: () => number): Promise<boolean> {
    const message = parseStored(schema, record.body);
    const { SenderId: senderId = '', ApproximateReceiveCount = '1' } = record.attributes ?? {};
    const tries = Number(ApproximateReceiveCount);
    using deadline = startDeadline(remainingMs);
    const { signal } = deadline;
    try {
      if (message === undefined) throw invalidMessage('the message is not one that this release can read');
      await showAgainAfter(record, remainingMs() / 1000 + RETRY_SECONDS);
      const ledger = ledgerOf({ s3, signal }, settings.payloadBucket, message.job);
      const attempt = { s3, signal, ledger, deadline, report, senderId, tries, remainingMs };
      await unlessAborted(handle(message, attempt), signal, outOfTime);
      return true;
    } catch (error) {
      report.jobFailed('a step of a job failed, and will be tried again', message?.job, describeFailure(error));
      await showAgainAfter(record, RETRY_SECONDS * tries);
      return false;
    }
  }

  return handlerOf(dependencies, async (event: SQSEvent, report, remainingMs) => {
    const batchItemFailures = [];
    for (const record of getSqsRecords(event)) {
      if (!(await isFinished(record, report, remainingMs)))
        batchItemFailures.push({ itemIdentifier: record.messageId });
    }
    report.publish();
    return { batchItemFailures };
  });
}
