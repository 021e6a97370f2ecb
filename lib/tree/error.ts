import { formatPointer } from './format-pointer.ts';

export type ErrorCode =
  | 'syntax'
  | 'encoding'
  | 'duplicate_name'
  | 'limit'
  | 'unencodable'
  | 'type'
  | 'missing_field'
  | 'unknown_field'
  | 'map'
  | 'schema'
  | 'unrouted'
  | 'invalid_option'
  | 'invalid_policy'
  | 'invalid_context'
  | 'invalid_message'
  | 'unknown_tenant'
  | 'forbidden'
  | 'aborted';

export interface ErrorDetails {
  /** RFC 6901, into the JSON form of the input. It holds names, which can be data: keep it out of logs. */
  pointer?: string;
  /** Bytes from the start of the input, from 0. */
  offset?: number;
  /** From 1. */
  line?: number;
  /** In characters, from 1. */
  column?: number;
  /** The policy file that `line` and `column` are in. */
  file?: string;
  /** What to do about it. */
  hint?: string;
}

/** Every failure of treeshift. Its message holds neither a value nor a name from the payload. */
export class TreeshiftError extends Error {
  override readonly name = 'TreeshiftError';
  readonly code: ErrorCode;
  declare pointer?: string;
  declare offset?: number;
  declare line?: number;
  declare column?: number;
  declare file?: string;
  declare hint?: string;

  constructor(code: ErrorCode, message: string, details: ErrorDetails = {}) {
    super(message);
    this.code = code;
    Object.assign(this, Object.fromEntries(Object.entries(details).filter(([, value]) => value !== undefined)));
  }
}

/**
 * Puts `steps` in front of an error's pointer, and returns the error to be thrown again.
 * Walks call this as they unwind, so that tracking the place costs nothing until something fails.
 */
export function beneath(error: unknown, ...steps: readonly (string | number)[]): unknown {
  if (error instanceof TreeshiftError && error.pointer !== undefined) {
    error.pointer = formatPointer(steps) + error.pointer;
  }
  return error;
}

/** An error about the node at hand, whose pointer `beneath` completes. */
export function errorHere(code: ErrorCode, message: string, hint?: string): TreeshiftError {
  return new TreeshiftError(code, message, { pointer: '', hint });
}

/** Runs a recursive walk, and reports the engine's own limits (stack, string and buffer size) as `limit`. */
export function withinEngineLimits<T>(walk: () => T): T {
  try {
    return walk();
  } catch (error) {
    if (error instanceof RangeError && /call stack/i.test(error.message)) {
      throw new TreeshiftError('limit', 'the document is nested too deeply for the call stack');
    }
    if (error instanceof Error && /invalid (string|array|typed array) length|string longer than/i.test(error.message)) {
      throw new TreeshiftError('limit', 'the document is too large to hold in memory');
    }
    throw error;
  }
}
