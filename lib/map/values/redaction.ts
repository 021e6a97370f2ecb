// A redaction's placeholder says nothing about the hidden value, so an expression must not branch on it.
import type { TreeshiftError } from '../../tree/error.ts';
import { Scalar } from '../../tree/nodes.ts';
import { Trait } from '../../tree/traits.ts';
import { failure } from '../errors.ts';
import type { ObjectValue, Value } from './value.ts';

const HINT =
  'let this reader see the field, give it a mask such as hash that keeps values distinct, or test it with $exists';

export function isRedacted(value: Value): boolean {
  return value instanceof Scalar && (value.traits & Trait.Redacted) !== 0;
}

/** `usage` completes the message, as in "is compared". */
export function createRedactionError(usage: string): TreeshiftError {
  return failure(`a redacted value ${usage}, so the result would not depend on the input`, undefined, HINT);
}

export function rejectRedacted(value: Value, usage: string): void {
  if (isRedacted(value)) throw createRedactionError(usage);
}

/** The keys that an object constructor took from redacted values, for the objects that have such keys. */
export const redactedKeys = new WeakMap<ObjectValue, ReadonlySet<string>>();
