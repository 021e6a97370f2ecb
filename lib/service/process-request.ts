import type { FormatName } from '../formats/options.ts';
import type { Reader, Rendering } from '../pipeline/readers.ts';
import { renderWhole } from '../pipeline/render-whole.ts';
import { stepsOf } from '../policy/steps.ts';
import type { Policy } from '../policy/types.ts';
import type { ConcurrencyLimit } from './concurrency-limit.ts';
import type { DeliveryServices } from './delivery/deliver.ts';
import { deliverParts } from './delivery/deliver-parts.ts';
import {
  checkDistinct,
  checkOwnPlace,
  type Destination,
  destinationOf,
  type Provenance,
} from './delivery/destination.ts';
import { errorsOf } from './failure/failure.ts';
import type { Original } from './intake/original.ts';
import type { Request } from './intake/request.ts';
import { onwardTraceHeader } from './intake/trace.ts';
import type { MemoryBudget } from './memory/budget.ts';
import { Metric } from './metrics.ts';
import { readersOf } from './readers.ts';
import type { RenderThrottle } from './render-throttle.ts';
import type { RenderTimer, Scheduler } from './scheduler.ts';
import type { TenantStore } from './tenants/tenant-store.ts';
import { checkSender, checkSource } from './tenants/trust.ts';

/** What the messages of one batch share. None of it but `tenants` outlives the batch. */
export interface Invocation extends DeliveryServices {
  readonly tenants: TenantStore;
  readonly throttle: RenderThrottle;
  readonly scheduler: Scheduler;
  /** Loaded on demand. There is none outside Lambda. */
  memory(): Promise<MemoryBudget> | undefined;
  /** These bound, by tenant, how many payloads and their results are in memory at once. */
  readonly concurrency: { readonly bodies: ConcurrencyLimit; readonly objects: ConcurrencyLimit };
}

/** A body of this length is too small to matter to the memory, unless an expression makes much of it. */
const LIGHT_LENGTH = 64 * 1024;
/** One below the input queues' `maxReceiveCount`, which leaves a receive for the rest of a FIFO group. */
const LAST_RETRY_RECEIVE_COUNT = 4;

/** Transforms one payload and delivers its results. `defaultKey` is its idempotency key unless it has its own. */
export async function processRequest(
  invocation: Invocation,
  request: Request,
  original: Original,
  { defaultKey, receiveCount }: { defaultKey: string; receiveCount: number },
): Promise<void> {
  const { tenants, settings, deadline, concurrency, scheduler } = invocation;
  const { tenant, payload, from } = request;
  deadline.check();
  const policy = await tenants.policyOf(tenant);
  // In the inbox, the right to write the key is the right to send as the tenant.
  if (payload.way !== 'inbox') checkSender(policy, original.senderId);
  if (payload.way === 'pointer') checkSource(payload.object, tenant, policy, settings);
  const readers = readersOf(policy, request);
  const provenance = provenanceOf(request, original, policy, defaultKey);
  const reading = { from, maxBytes: settings.maxPayloadBytes, now: original.sentAt };

  /** For each reader, where its result goes, or under `each` that of the record at an index. */
  function destinationsOf(formats: readonly FormatName[], key = provenance.key): ((index?: number) => Destination)[] {
    const finders = readers.map(
      (reader, at) => (index?: number) => destinationOf(reader, formats[at], { ...provenance, key, index }, settings),
    );
    // What is wrong with a destination shows here, before anything is sent.
    const destinations = finders.map((find) => find());
    if (provenance.relativeKey !== undefined) {
      checkDistinct(destinations);
      for (const [at, { object }] of destinations.entries()) checkOwnPlace(object, readers[at], policy);
    }
    return finders.map((find, at) => (index) => (index === undefined ? destinations[at] : find(index)));
  }

  const scheduled = { tenant, isLastRetry: receiveCount >= LAST_RETRY_RECEIVE_COUNT };
  let isRouted = false;
  // The code of streams is loaded on demand, because most messages need none of it.
  if (payload.way === 'body') {
    const sizeBytes = Buffer.byteLength(payload.text);
    invocation.report.measure('PayloadBytes', sizeBytes, tenant);
    const render = policy.records === undefined ? renderWhole : (await import('../pipeline/render.ts')).renderPayload;
    // Whatever can fail for good does so here, before anything is sent.
    const renderFor =
      (those: readonly Reader[], { runTimed }: RenderTimer) =>
      (maxBytes = reading.maxBytes): Rendering[] =>
        runTimed(() =>
          render(payload.text, policy, those, { ...reading, maxBytes: Math.min(reading.maxBytes, maxBytes) }),
        );
    const send = async (renderings: Rendering[]): Promise<void> => {
      isRouted = renderings.some((rendering) => rendering.isRouted);
      const destinations = destinationsOf(renderings.map(({ format }) => format));
      const errors = await errorsOf(
        renderings.map(({ parts }, at) => deliverParts(invocation, parts, destinations[at])),
      );
      if (errors.length > 0) throw errors[0];
    };
    const isLight = payload.text.length <= LIGHT_LENGTH && stepsOf(policy).outputs.size === 0;
    const processBody = async (timer: RenderTimer): Promise<void> => {
      const { throttle } = invocation;
      if (isLight || settings.memoryBytes === undefined) return throttle(renderFor(readers, timer), send);
      const [{ metered }, memory] = await Promise.all([import('./memory/meter.ts'), invocation.memory()]);
      return metered({ policy, readers, from, memory, throttle, check: timer.check }, (meter) =>
        meter.whole(Buffer.from(payload.text), renderFor(meter.readers, timer), send),
      );
    };
    await scheduler.runPayload({ ...scheduled, sizeBytes }, (timer) =>
      concurrency.bodies(tenant, () => processBody(timer)),
    );
  } else {
    const { processObject } = await import('./stream/process-object.ts');
    let isMeasured = false;
    const onOpen = (sizeBytes: number): void => {
      if (!isMeasured) invocation.report.measure('PayloadBytes', sizeBytes, tenant);
      isMeasured = true;
    };
    const objectRequest = { ...reading, payload, policy, readers, destinationsOf, onOpen };
    isRouted = await scheduler.runPayload(scheduled, (timer) =>
      concurrency.objects(tenant, () => processObject(invocation, objectRequest, timer)),
    );
  }
  if (!isRouted) invocation.report.count(Metric.Unrouted, tenant);
}

function provenanceOf(request: Request, original: Original, policy: Policy, defaultKey: string): Provenance {
  const { tenant, payload, correlationId, trace, idempotencyKey: key = defaultKey } = request;
  const { messageId: sourceId, groupId } = original;
  const traceHeader = onwardTraceHeader(original.traceHeader);
  const relativeKey = payload.way === 'inbox' ? payload.relativeKey : undefined;
  return {
    tenant,
    policyVersion: policy.version,
    sourceId,
    key,
    correlationId,
    groupId,
    relativeKey,
    trace,
    traceHeader,
  };
}
