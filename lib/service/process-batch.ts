import { setMaxListeners } from 'node:events';
import type { S3Client } from '@aws-sdk/client-s3';
import type { SQSClient } from '@aws-sdk/client-sqs';
import type { SQSBatchResponse, SQSRecord } from 'aws-lambda';
import { createConcurrencyLimit } from './concurrency-limit.ts';
import { outOfTime, startDeadline, unlessAborted } from './deadline.ts';
import { createOutbox } from './delivery/outbox.ts';
import type { QueueLimits } from './delivery/queue-limits.ts';
import { describeFailure, errorsOf, type Failure } from './failure/failure.ts';
import { noteFailure } from './failure/last-failure.ts';
import { type Original, originalOf } from './intake/original.ts';
import type { MemoryBudget } from './memory/budget.ts';
import { Metric } from './metrics.ts';
import { processMessage } from './process-message.ts';
import type { Invocation } from './process-request.ts';
import { createRenderThrottle } from './render-throttle.ts';
import { createScheduler } from './scheduler.ts';
import type { Settings } from './settings.ts';
import type { Outcome, Report, Subject } from './telemetry.ts';
import type { TenantStore } from './tenants/tenant-store.ts';

export interface BatchServices {
  readonly sqs: SQSClient;
  readonly s3: S3Client;
  readonly settings: Settings;
  readonly tenants: TenantStore;
  readonly queueLimits: QueueLimits;
  readonly report: Report;
}

interface Slot {
  readonly message: Original;
  readonly subject: Subject;
  readonly receiveCount: number;
  /** Absent until the message is finished. */
  outcome?: Outcome;
}

const BODIES_AT_ONCE = 200;
const OBJECTS_AT_ONCE = 5;
const MAX_NOTES = 100;

const HELD_BACK: Failure = {
  code: 'held_back',
  message: 'an earlier message of its FIFO group failed',
  isPermanent: false,
};

/** Acknowledges only what is known to be delivered or rejected, and returns before the invocation's time is up. */
export async function processBatch(
  records: readonly SQSRecord[],
  { sqs, s3, settings, tenants, queueLimits, report }: BatchServices,
  remainingMs: () => number,
): Promise<SQSBatchResponse> {
  const slots = records.map(
    (record): Slot => ({
      message: originalOf(record),
      subject: { messageId: record.messageId },
      receiveCount: Number(record.attributes?.ApproximateReceiveCount ?? 1),
    }),
  );
  using deadline = startDeadline(remainingMs);
  const { signal } = deadline;
  const outbox = createOutbox(sqs, queueLimits, signal);
  const concurrency = {
    bodies: createConcurrencyLimit(BODIES_AT_ONCE),
    objects: createConcurrencyLimit(OBJECTS_AT_ONCE),
  };
  const invocation: Invocation = {
    s3,
    settings,
    ...sharingMemory(settings, tenants),
    report,
    deadline,
    scheduler: createScheduler(deadline),
    signal,
    outbox,
    concurrency,
    throttle: createRenderThrottle(),
  };

  const work = invocation.scheduler.mapConcurrently(groupByMessageGroupId(slots), (group) =>
    processInOrder(invocation, group),
  );
  await errorsOf([unlessAborted(work, signal, outOfTime)]);

  const unfinished = new Map<string, Failure>();
  for (const { subject, outcome = { metric: Metric.Retried, failure: describeFailure(outOfTime()) } } of slots) {
    // A rejection may name any tenant, and each made-up name would be a metric of its own, billed as one.
    const isReal = outcome.metric !== Metric.Rejected || tenants.knows(subject.tenant ?? '');
    report.count(outcome.metric, isReal ? subject.tenant : undefined);
    if (outcome.failure?.code === 'unrouted') report.count(Metric.Unrouted, subject.tenant);
    report.finished(subject, outcome);
    if (outcome.metric === Metric.Retried) unfinished.set(subject.messageId, outcome.failure);
  }
  report.publish();
  if (unfinished.size > 0) await noteFailures(invocation, unfinished, Math.min(deadline.marginMs, remainingMs()) / 2);
  return { batchItemFailures: [...unfinished.keys()].map((itemIdentifier) => ({ itemIdentifier })) };
}

/** Large work waits for the policies that are on their way, whose fetch would time out behind it. */
function sharingMemory({ memoryBytes }: Settings, tenants: TenantStore): Pick<Invocation, 'tenants' | 'memory'> {
  if (memoryBytes === undefined) return { tenants, memory: () => undefined };
  const fetches = new Map<string, Promise<unknown>>();
  let budget: Promise<MemoryBudget> | undefined;
  return {
    tenants: {
      ...tenants,
      policyOf(tenant) {
        const fetch = tenants.policyOf(tenant);
        fetches.set(tenant, fetch);
        return fetch;
      },
    },
    memory() {
      budget ??= import('./memory/budget.ts').then(({ createMemoryBudget }) =>
        createMemoryBudget(memoryBytes, () => errorsOf([...fetches.values()])),
      );
      return budget;
    },
  };
}

/** Each message of a standard queue is a group of its own. */
function groupByMessageGroupId(slots: readonly Slot[]): Slot[][] {
  return [...Map.groupBy(slots, (slot) => (slot.message.fifo ? slot.message.groupId : slot)).values()];
}

/** A message's results are all at their destinations before the next one starts, which is what keeps the order. */
async function processInOrder(invocation: Invocation, group: readonly Slot[]): Promise<void> {
  let isHeld = false;
  for (const slot of group) {
    slot.outcome = isHeld
      ? { metric: Metric.Retried, failure: HELD_BACK }
      : await processMessage(invocation, slot.message, slot.subject, slot.receiveCount);
    isHeld = slot.outcome.metric === Metric.Retried;
  }
}

/** The log has the same reasons, so a note that cannot be written in time is done without. */
async function noteFailures(
  { s3, settings }: Invocation,
  failures: Map<string, Failure>,
  withinMs: number,
): Promise<void> {
  if (withinMs < 1) return;
  const signal = AbortSignal.timeout(Math.floor(withinMs));
  setMaxListeners(0, signal);
  const notes = [...failures]
    .slice(0, MAX_NOTES)
    .map(([id, why]) => noteFailure({ s3, signal }, settings.payloadBucket, id, why));
  await errorsOf([unlessAborted(errorsOf(notes), signal, outOfTime)]);
}
