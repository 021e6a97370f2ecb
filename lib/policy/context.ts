// Checks a context, and works out its reader's level.

import { didYouMean } from '../formats/check-options.ts';
import { checkDeadline } from '../tree/deadline.ts';
import { TreeshiftError } from '../tree/error.ts';
import type { Context, Policy } from './types.ts';
import { OPERATIONS } from './view/aspects.ts';

const TEXT_KEYS: readonly string[] = ['tenant', 'role', 'sensitivity', 'locale', 'timeZone', 'operation', 'select'];
const KEYS = [...TEXT_KEYS, 'signal', 'values'];

function invalidContext(message: string, hint?: string): TreeshiftError {
  return new TreeshiftError('invalid_context', message, { hint });
}

/** The word may come from a message, so it is not repeated. */
function unknown(what: string, word: string, known: readonly string[]): TreeshiftError {
  const hint = known.length === 0 ? `no ${what} is defined: a policy has to name it` : didYouMean(word, known);
  return invalidContext(`the ${what} is unknown`, hint);
}

export function checkContext(context: Context): void {
  if (typeof context !== 'object' || context === null || Array.isArray(context)) {
    throw invalidContext('the context must be an object');
  }
  for (const key in context) {
    if (!KEYS.includes(key)) throw invalidContext(`"${key}" is not known in the context`, didYouMean(key, KEYS));
    const value = context[key as keyof Context];
    if (value !== undefined && typeof value !== 'string' && TEXT_KEYS.includes(key)) {
      throw invalidContext(`the context's ${key} must be a string`);
    }
  }
  const { operation, signal } = context;
  if (operation !== undefined && !OPERATIONS.includes(operation)) throw unknown('operation', operation, OPERATIONS);
  if (signal !== undefined && typeof signal?.aborted !== 'boolean') {
    throw invalidContext("the context's signal must be an AbortSignal");
  }
  checkSignal(signal);
}

export function checkSignal(signal: AbortSignal | undefined): void {
  checkDeadline();
  if (signal?.aborted) throw new TreeshiftError('aborted', 'the work was aborted');
}

/** The index of a level's name. */
export function levelNamed(levels: readonly string[], name: string): number {
  const level = levels.indexOf(name);
  if (level < 0) throw unknown('level', name, levels);
  return level;
}

/** The reader's level, as an index into `levels`. */
export function levelOf({ levels, roles }: Pick<Policy, 'levels' | 'roles'>, { role, sensitivity }: Context): number {
  const asked = sensitivity === undefined ? undefined : levelNamed(levels, sensitivity);
  if (role === undefined) return asked ?? 0;
  const highest = roles.get(role);
  if (highest === undefined) throw unknown('role', role, [...roles.keys()]);
  return Math.min(levelNamed(levels, highest), asked ?? levels.length);
}
