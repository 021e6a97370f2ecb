// A user's own functions, which get and return plain values.
import { checkDeadline } from '../tree/deadline.ts';
import { TreeshiftError } from '../tree/error.ts';
import { SCOPE_VARIABLES } from './compile/variables.ts';
import { failure, overLimit } from './errors.ts';
import { BUILT_INS, REFUSED } from './functions/index.ts';
import { run, spend, spendOnList, spendOnText } from './run.ts';
import type { MapFunctions } from './types.ts';
import { parseNumber, toDecimal } from './values/number.ts';
import { entriesOf, objectOf } from './values/objects.ts';
import { Callable, isList, isObject, plain, type Value } from './values/value.ts';

const CALL_STEPS = 20;

export function withOwnFunctions(functions: MapFunctions | undefined): ReadonlyMap<string, Callable> {
  if (functions === undefined) return BUILT_INS;
  const all = new Map(BUILT_INS);
  for (const [name, body] of Object.entries(functions)) {
    const problem = problemWith(name, body);
    if (problem !== undefined) throw new TreeshiftError('invalid_option', `functions.${name} ${problem}`);
    all.set(name, ownFunction(name, body as (...args: unknown[]) => unknown));
  }
  return all;
}

function problemWith(name: string, body: unknown): string | undefined {
  if (typeof body !== 'function') return 'must be a function';
  if (!/^[\p{L}_][\p{L}\p{N}_]*$/u.test(name)) return 'must be named with letters, digits and _, and without the $';
  const isTaken = BUILT_INS.has(name) || REFUSED.has(name) || SCOPE_VARIABLES.has(name);
  return isTaken ? `has the name of the built-in $${name}` : undefined;
}

function ownFunction(name: string, body: (...args: unknown[]) => unknown): Callable {
  return new Callable(Math.max(body.length, 1), (args) => {
    spend(CALL_STEPS);
    checkDeadline();
    const given = args.map((arg) => toPlain(arg, name));
    let result: unknown;
    try {
      result = body(...given);
    } catch {
      throw failure(`$${name} threw an error`, undefined, 'its message is not shown, as it may hold a value');
    }
    if (result instanceof Promise) {
      // Unhandled, its rejection would end the process and print the message.
      result.catch(() => {});
      throw failure(`$${name} returned a promise, and maps are synchronous`);
    }
    try {
      return fromPlain(result, name, 0);
    } catch (error) {
      // A getter of the result is the user's code too.
      throw error instanceof TreeshiftError ? error : failure(`$${name} returned a value that cannot be read`);
    }
  });
}

/** A number that no double holds arrives as a bigint if it is whole, and else as its digits. */
function toPlain(given: Value, name: string): unknown {
  spend(1);
  const value = plain(given);
  if (typeof value !== 'object' || value === null) {
    const isUnsafe = Number.isInteger(value) && !Number.isSafeInteger(value);
    return isUnsafe ? BigInt(toDecimal(value as number).toFixed()) : value;
  }
  if (isList(value)) return value.map((item) => toPlain(item, name));
  if (isObject(value)) return Object.fromEntries(entriesOf(value).map(([key, member]) => [key, toPlain(member, name)]));
  if (value instanceof Callable) throw failure(`$${name} cannot be given a function`);
  const digits = toDecimal(value).toFixed();
  return value.isInteger() ? BigInt(digits) : digits;
}

function fromPlain(value: unknown, name: string, depth: number): Value {
  spend(1);
  if (depth > run.limits.depth)
    throw overLimit(`$${name} returned a value nested more deeply than limits.depth allows`);
  if (typeof value === 'string') spendOnText(value.length);
  if (value === undefined || value === null || typeof value === 'string' || typeof value === 'boolean') return value;
  if (typeof value === 'bigint') return parseNumber(String(value));
  if (typeof value === 'number' && Number.isFinite(value)) return value;
  if (Array.isArray(value)) {
    spendOnList(value.length);
    return Array.from(value, (item) => fromPlain(item, name, depth + 1) ?? null);
  }
  if (typeof value === 'object' && [Object.prototype, null].includes(Object.getPrototypeOf(value))) {
    return objectOf(Object.entries(value).map(([key, member]) => [key, fromPlain(member, name, depth + 1)]));
  }
  throw failure(
    `$${name} returned what is no JSON value`,
    undefined,
    'return text, finite numbers, bigints, booleans, null, arrays and plain objects',
  );
}
