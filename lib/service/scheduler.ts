// Shares one invocation's time among its payloads. Rendering blocks the event loop, and a payload's size does not
// predict its cost. So each first gets a short time slice; one that exceeds it is preempted, and restarted once
// the others are delivered: with a longer slice if another tenant is waiting, and finally without one.
import { ValidatorLoadingError } from '../schema/libxml2/loading-error.ts';
import { DeadlineExceededError, runWithDeadline } from '../tree/deadline.ts';
import { TreeshiftError } from '../tree/error.ts';
import { type Deadline, outOfTime } from './deadline.ts';

/** Times one attempt to render a payload. Its errors must propagate to `Scheduler.runPayload`. */
export interface RenderTimer {
  /** As `Deadline.check`, but throws `RenderTimeLimitError` if the payload has had the whole invocation. */
  check(forMs?: number): void;
  /** Runs the synchronous `render`, and interrupts it at the end of the time slice or of the invocation. */
  runTimed<T>(render: () => T): T;
}

export interface ScheduledPayload {
  readonly tenant: string;
  /** Among the preempted payloads, smaller ones are restarted first. */
  readonly sizeBytes?: number;
  /** Whether its retries are nearly exhausted. Half an invocation then counts as a whole one. */
  readonly isLastRetry?: boolean;
}

export interface Scheduler {
  /** Runs `task` on all `items` concurrently. Preempted payloads wait for these tasks. */
  mapConcurrently<Item, Result>(
    items: readonly Item[],
    task: (item: Item, index: number) => Promise<Result>,
  ): Promise<Result[]>;
  /** Calls `attempt`, and again after a preemption. It must release its resources, and deliver nothing, if it throws. */
  runPayload<T>(payload: ScheduledPayload, attempt: (timer: RenderTimer) => Promise<T>): Promise<T>;
}

export class RenderTimeLimitError extends TreeshiftError {
  constructor(renderMs: number) {
    super('limit', `rendering exceeds the function's timeout (stopped after ${Math.round(renderMs / 1000)} s)`, {
      hint: "raise the function's timeout, split the payload, or use cheaper masks and expressions",
    });
  }
}

class PreemptedError extends Error {}

/** Whether `Scheduler.runPayload` handles `error` by calling its `attempt` again. */
export const isRestartError = (error: unknown): boolean =>
  error instanceof PreemptedError || error instanceof ValidatorLoadingError;

/** Once a tenant has had a payload preempted, its other payloads get this fraction of the time slice. */
const REDUCED_SLICE_RATIO = 0.2;
/** A restarted payload may use this many time slices in total while another tenant's payload is waiting. */
const EXTENDED_SLICE_RATIO = 4;

const clamp = (value: number, min: number, max: number): number => Math.min(Math.max(value, min), max);

export function createScheduler(deadline: Deadline): Scheduler {
  const totalMs = deadline.totalWorkMs;
  const sliceMs = clamp(totalMs / 100, 250, 1500);
  /** Preempted payloads wait this long, after the last rendering, for tasks that are blocked on I/O. */
  const maxIdleMs = clamp(totalMs / 20, 1000, 10_000);
  /** A payload that lost no more than this to its start and to other payloads has had the whole invocation. */
  const maxDelayMs = Math.max(totalMs / 10, 2000);

  const preempted: { readonly payload: ScheduledPayload; resume(): void }[] = [];
  const preemptionCounts = new Map<string, number>();
  /** The tenants that exceeded an extended slice. Their payloads are restarted last, without a slice. */
  const demotedTenants = new Set<string>();
  /** The tasks that are neither finished nor preempted. The caller is the first. */
  let activeCount = 1;
  let totalRenderMs = 0;
  let idleTimer: NodeJS.Timeout | undefined;

  const getPreemptionCount = ({ tenant }: ScheduledPayload): number => preemptionCounts.get(tenant) ?? 0;
  const isDemoted = ({ tenant }: ScheduledPayload): boolean => demotedTenants.has(tenant);
  const getSize = ({ sizeBytes = Number.MAX_SAFE_INTEGER }: ScheduledPayload): number => sizeBytes;

  function resumeNext(): void {
    preempted.sort(
      ({ payload: a }, { payload: b }) =>
        Number(isDemoted(a)) - Number(isDemoted(b)) ||
        getPreemptionCount(a) - getPreemptionCount(b) ||
        getSize(a) - getSize(b),
    );
    activeCount++;
    preempted.shift()?.resume();
    restartIdleTimer();
  }

  function restartIdleTimer(): void {
    clearTimeout(idleTimer);
    if (preempted.length > 0) idleTimer = setTimeout(resumeNext, maxIdleMs).unref();
  }

  function deactivateTask(): void {
    if (--activeCount === 0 && preempted.length > 0) resumeNext();
  }

  function waitForResumption(payload: ScheduledPayload): Promise<void> {
    const { promise, resolve } = Promise.withResolvers<void>();
    preempted.push({ payload, resume: resolve });
    restartIdleTimer();
    deactivateTask();
    return promise;
  }

  async function runPayload<T>(payload: ScheduledPayload, attempt: (timer: RenderTimer) => Promise<T>): Promise<T> {
    let isRestarted = false;
    /** Summed over all attempts. */
    let renderMs = 0;
    /** The time lost before the current attempt first rendered, and the other payloads' render time at that point. */
    let start: { readonly delayMs: number; readonly otherRenderMs: number } | undefined;

    function createTimeoutError(): TreeshiftError {
      // With less than half, it started late or mostly waited for I/O, so a retry may succeed.
      if (start === undefined || renderMs < totalMs / 2) return outOfTime();
      const delayMs = start.delayMs + (totalRenderMs - renderMs - start.otherRenderMs);
      return delayMs <= maxDelayMs || payload.isLastRetry ? new RenderTimeLimitError(renderMs) : outOfTime();
    }

    function recordPreemption(): PreemptedError {
      if (isRestarted) demotedTenants.add(payload.tenant);
      else preemptionCounts.set(payload.tenant, getPreemptionCount(payload) + 1);
      return new PreemptedError();
    }

    function check(forMs?: number): void {
      if (!deadline.hasTimeFor(forMs)) throw createTimeoutError();
    }

    function getRemainingSliceMs(): number {
      if (isRestarted) {
        const isContended = !isDemoted(payload) && preempted.some((other) => other.payload.tenant !== payload.tenant);
        return isContended ? sliceMs * EXTENDED_SLICE_RATIO - renderMs : Number.POSITIVE_INFINITY;
      }
      const isAlone = activeCount === 1 && preempted.length === 0;
      if (isAlone) return Number.POSITIVE_INFINITY;
      return sliceMs * (getPreemptionCount(payload) > 0 ? REDUCED_SLICE_RATIO : 1) - renderMs;
    }

    function runTimed<R>(render: () => R): R {
      check();
      const remainingMs = deadline.getRemainingWorkMs();
      if (!Number.isFinite(remainingMs)) return render();
      const remainingSliceMs = getRemainingSliceMs();
      if (remainingSliceMs <= 0) throw recordPreemption();
      start ??= { delayMs: totalMs - remainingMs - renderMs, otherRenderMs: totalRenderMs - renderMs };
      const stopAtRemainingMs = Math.max(remainingMs - remainingSliceMs, 0);
      try {
        return runWithDeadline(() => deadline.getRemainingWorkMs() - stopAtRemainingMs, render);
      } catch (error) {
        if (!(error instanceof DeadlineExceededError)) throw error;
      } finally {
        const elapsedMs = remainingMs - deadline.getRemainingWorkMs();
        renderMs += elapsedMs;
        totalRenderMs += elapsedMs;
        restartIdleTimer();
      }
      throw stopAtRemainingMs > 0 && deadline.hasTimeFor() ? recordPreemption() : createTimeoutError();
    }

    for (;;) {
      try {
        return await attempt({ check, runTimed });
      } catch (error) {
        if (!isRestartError(error)) throw error;
        start = undefined;
        // An interrupted validation discards libxml2's instance, which all payloads share.
        if (error instanceof ValidatorLoadingError) await error.loaded;
        else {
          isRestarted = true;
          await waitForResumption(payload);
        }
      }
    }
  }

  return {
    runPayload,
    mapConcurrently(items, task) {
      let unfinishedCount = items.length;
      // The caller counts as active already, and continues when the last task ends.
      activeCount += Math.max(unfinishedCount - 1, 0);
      return Promise.all(
        items.map((item, index) =>
          task(item, index).finally(() => {
            if (--unfinishedCount > 0) deactivateTask();
          }),
        ),
      );
    },
  };
}
