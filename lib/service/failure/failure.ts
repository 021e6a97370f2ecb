import { MissingKeyError } from '../../policy/masks/missing-key.ts';
import { type ErrorCode, TreeshiftError } from '../../tree/error.ts';

/** Why some work failed, in words that hold nothing from a payload. */
export interface Failure {
  /** A `TreeshiftError`'s code, or the name that AWS or the system gave the error. */
  readonly code: string;
  readonly message: string;
  /** Names can be data, so this is for the operator's queues and never for a log. */
  readonly pointer?: string;
  readonly offset?: number;
  /** Of the call to AWS that failed, which is what AWS's support asks for. */
  readonly awsRequestId?: string;
  /** Whether another try would fail in the same way. */
  readonly isPermanent: boolean;
}

/** What the operator or time can mend, and is no fault of the message. */
const MENDABLE: readonly ErrorCode[] = ['invalid_policy', 'invalid_option', 'aborted'];

/** A call to AWS that failed. It says what was being done, and drops AWS's own text, which may quote what was sent. */
export class CallError extends Error {
  readonly code: string;
  readonly awsRequestId: string | undefined;

  /** `answer` is the SDK's error or output. */
  constructor(doing: string, code: string, answer?: unknown) {
    super(`could not ${doing} (${code})`);
    this.code = code;
    this.awsRequestId = requestIdOf(answer);
  }
}

function requestIdOf(answer: unknown): string | undefined {
  return (Object(answer) as { $metadata?: { requestId?: string } }).$metadata?.requestId;
}

export const isDenied = (error: unknown): boolean => error instanceof CallError && error.code === 'AccessDenied';

export function codeOf(error: unknown): string {
  const { name, code } = Object(error) as NodeJS.ErrnoException;
  const word = name === 'Error' && code !== undefined ? code : name;
  return typeof word === 'string' && /^[\w.]{1,80}$/.test(word) ? word : 'Error';
}

export function invalidMessage(message: string): TreeshiftError {
  return new TreeshiftError('invalid_message', message);
}

export function describeFailure(error: unknown): Failure {
  if (error instanceof TreeshiftError) {
    const { code, file, line, column, pointer, offset } = error;
    const place = file === undefined ? '' : `${[file, line, column].filter(Boolean).join(':')}: `;
    const isMendable = MENDABLE.includes(code) || error instanceof MissingKeyError;
    return { code, message: place + error.message, pointer, offset, isPermanent: !isMendable };
  }
  if (error instanceof CallError) {
    const { code, message, awsRequestId } = error;
    return { code, message, awsRequestId, isPermanent: false };
  }
  return { code: codeOf(error), message: 'an unforeseen error', awsRequestId: requestIdOf(error), isPermanent: false };
}

/** Waits for all of `work`, and returns the errors of what failed. */
export async function errorsOf(work: readonly Promise<unknown>[]): Promise<unknown[]> {
  return (await Promise.allSettled(work)).flatMap((end) => (end.status === 'rejected' ? [end.reason] : []));
}
