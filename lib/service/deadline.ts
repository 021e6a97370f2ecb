import { setMaxListeners } from 'node:events';
import { TreeshiftError } from '../tree/error.ts';

/** The end of an invocation, in two steps: first no new work starts, then what is under way is given up. */
export interface Deadline extends Disposable {
  /** Fires when calls under way must be given up, `marginMs` before Lambda would end the invocation. */
  readonly signal: AbortSignal;
  readonly marginMs: number;
  /**
   * Throws `aborted` when it is too late to start on a payload, or on work of `forMs`, for which the first half of the
   * invocation is never too late. Work that never yields cannot hear the signal.
   */
  check(forMs?: number): void;
  /** Whether `check(forMs)` would pass. */
  hasTimeFor(forMs?: number): boolean;
  /** The time until rendering must stop, which leaves `marginMs` for delivery before `signal` fires. */
  getRemainingWorkMs(): number;
  /** `getRemainingWorkMs()` at the start of the invocation. */
  readonly totalWorkMs: number;
}

const MIN_MARGIN_MS = 200;
const MAX_MARGIN_MS = 3000;
const MAX_TIMER_MS = 2 ** 31 - 1;

export class OutOfTimeError extends TreeshiftError {
  constructor() {
    super('aborted', 'the invocation ran out of time');
  }
}

export const outOfTime = (): TreeshiftError => new OutOfTimeError();

export function startDeadline(remainingMs: () => number): Deadline {
  const totalMs = remainingMs();
  const marginMs = Math.min(Math.max(totalMs / 20, MIN_MARGIN_MS), MAX_MARGIN_MS);
  const controller = new AbortController();
  const { signal } = controller;
  setMaxListeners(0, signal);
  const timer = setTimeout(() => controller.abort(), Math.min(Math.max(totalMs - marginMs, 0), MAX_TIMER_MS));
  const hasTimeFor = (forMs = 0): boolean =>
    !signal.aborted && remainingMs() > Math.max(2 * marginMs, Math.min(forMs, totalMs / 2));
  return {
    signal,
    marginMs,
    hasTimeFor,
    totalWorkMs: totalMs - 2 * marginMs,
    getRemainingWorkMs: () => remainingMs() - 2 * marginMs,
    check(forMs) {
      if (!hasTimeFor(forMs)) throw outOfTime();
    },
    [Symbol.dispose]: () => clearTimeout(timer),
  };
}

/** Ends as `work` does, or throws `error()` once the signal fires, whether or not the work heeds it. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal, error: () => Error): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(error());
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort, { once: true });
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}
