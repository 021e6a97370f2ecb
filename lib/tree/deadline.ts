// The deadline of the synchronous work in progress. Such work cannot observe a timer, so its loops read the clock.
// Without `runWithDeadline`, no function here reads a clock or throws.
import { Script } from 'node:vm';

/** Not a `TreeshiftError`, so that no handler for invalid input treats it as one. */
export class DeadlineExceededError extends Error {
  override readonly name = 'DeadlineExceededError';
}

interface ActiveDeadline {
  readonly getRemainingMs: () => number;
  isExceeded: boolean;
}

/** A unit is the cost of processing one character, so this is a few milliseconds at most. */
const UNITS_PER_CHECK = 50_000;
/** The cost of one value or node, in addition to its characters. */
const UNITS_PER_CALL = 50;
const MAX_TIMEOUT_MS = 2 ** 31 - 1;
const CALL_KEY = 'treeshift.interruptibleCall';

let activeDeadline: ActiveDeadline | undefined;
let remainingUnits = UNITS_PER_CHECK;
let callScript: Script | undefined;

/**
 * Runs the synchronous `work`, and interrupts it at the first check after `getRemainingMs` reaches 0.
 * @throws DeadlineExceededError if it was interrupted, even if `work` caught that error: its result is incomplete.
 */
export function runWithDeadline<T>(getRemainingMs: () => number, work: () => T): T {
  const outerDeadline = activeDeadline;
  const deadline = { getRemainingMs, isExceeded: false };
  activeDeadline = deadline;
  try {
    const result = work();
    if (!deadline.isExceeded) return result;
  } catch (error) {
    if (!deadline.isExceeded) throw error;
  } finally {
    activeDeadline = outerDeadline;
  }
  throw new DeadlineExceededError();
}

/** Reads the clock. Call it before an operation that is expensive or of unknown cost. */
export function checkDeadline(): void {
  if (activeDeadline === undefined) return;
  activeDeadline.isExceeded ||= activeDeadline.getRemainingMs() <= 0;
  if (activeDeadline.isExceeded) throw new DeadlineExceededError();
}

/** An amortised `checkDeadline` for hot paths: accounts for one value or node of `characterCount` characters. */
export function recordWork(characterCount = 0): void {
  if (activeDeadline === undefined) return;
  remainingUnits -= UNITS_PER_CALL + characterCount;
  if (remainingUnits > 0) return;
  remainingUnits = UNITS_PER_CHECK;
  checkDeadline();
}

/**
 * Runs a library call that has no deadline checks, and terminates it at the deadline. Termination skips the `finally`
 * blocks inside `call`, so the caller must discard all state that `call` mutates. Each use starts a watchdog thread.
 */
export function runInterruptibly<T>(call: () => T): T {
  const deadline = activeDeadline;
  if (deadline === undefined) return call();
  checkDeadline();
  const timeout = Math.min(Math.max(Math.ceil(deadline.getRemainingMs()), 1), MAX_TIMEOUT_MS);
  callScript ??= new Script(`globalThis[Symbol.for('${CALL_KEY}')]()`);
  Reflect.set(globalThis, Symbol.for(CALL_KEY), call);
  try {
    return callScript.runInThisContext({ timeout, displayErrors: false });
  } catch (error) {
    if ((error as NodeJS.ErrnoException | undefined)?.code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
    deadline.isExceeded = true;
    throw new DeadlineExceededError();
  } finally {
    // The closure references a payload.
    Reflect.set(globalThis, Symbol.for(CALL_KEY), undefined);
  }
}
