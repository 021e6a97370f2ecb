// A policy's outputs as one payload asks for them, and what the service adds to the rendering of a payload.
import type { DecodeOptions, FormatName, InputFormatName, JsonOptions } from '../formats/options.ts';
import { type Narrowing, narrowContext } from '../policy/narrow.ts';
import { stepsOf } from '../policy/steps.ts';
import type { Context, Output, Policy } from '../policy/types.ts';
import { TreeshiftError } from '../tree/error.ts';
import { isWide } from '../xml/encodings.ts';
import type { Part, Target } from './renderer.ts';

/** An output, as one request narrowed it. */
export interface Reader {
  readonly name: string;
  readonly output: Output;
  readonly context: Context;
  /** Whether the results of `each` are the lines of one object or file, and not messages. */
  readonly joins: boolean;
  /** The call named no outputs, so input that no `when` takes is `unrouted`. */
  readonly isImplicit?: boolean;
}

export interface PayloadOptions extends Pick<DecodeOptions, 'from' | 'charset'> {
  /** Of a document that is read whole, or of one record. */
  readonly maxBytes: number;
  /** What `$millis()` gives. Default: the time of the rendering. */
  readonly now?: number;
  /** Accepts a document without records, even if the policy does not. */
  readonly allowNoRecords?: boolean;
  /** Omits the check for `unrouted`, for a tool that renders a payload's outputs one at a time. */
  readonly allowUnrouted?: boolean;
  /** Leaves a bad line of NDJSON out, and reports it. Without this, it fails the payload. */
  readonly onBadLine?: (error: TreeshiftError) => void;
}

/** A message or a job gives the format by name. */
export interface Reading extends PayloadOptions {
  readonly from: InputFormatName | undefined;
}

/** What a payload gives one reader. */
export interface Rendering {
  readonly reader: Reader;
  readonly format: FormatName;
  /** Whether the output has no `when`, or that held. */
  readonly isRouted: boolean;
  /** What is to be delivered: each a message or an object. One can be empty. */
  readonly parts: readonly Part[];
}

const MAX_RESULTS = 10_000;

export function readerOf(
  policy: Policy,
  name: string,
  output: Output,
  asked: Narrowing & Pick<Context, 'tenant' | 'signal'>,
): Reader {
  const { tenant, signal } = asked;
  const context = { ...narrowContext(policy, output, asked), tenant, ...(signal && { signal }) };
  return { name, output, context, joins: output.s3 !== undefined };
}

/** Whether a reader gets a message for each record. */
export const getsMany = ({ output, joins }: Reader): boolean => output.each !== undefined && !joins;

/** The readers of one payload, which share the limit on its messages. */
export function targetsOf(policy: Policy, readers: readonly Reader[]): Target[] {
  let count = 0;
  function countResult(): void {
    if (++count <= MAX_RESULTS) return;
    throw new TreeshiftError('limit', `"each" gives more than ${MAX_RESULTS} results for one message`, {
      hint: 'send them to an s3 output, as the lines of one object',
    });
  }
  return readers.map((reader) => {
    const { name, context, output, isImplicit } = reader;
    const { to, json, xml } = output;
    const onResult = getsMany(reader) ? countResult : undefined;
    return { name, isImplicit, context, to, json, xml, onResult, ...stepsOf(policy).outputs.get(name) };
  });
}

/** A payload is decoded once, so it is read leniently only where every output agrees, or the policy's `input` says so. */
export function readingOptionsOf(readers: readonly Pick<Reader, 'output'>[]): JsonOptions {
  return {
    allowDuplicateNames: readers.every(({ output }) => output.json?.allowDuplicateNames) || undefined,
    allowInvalidUtf8: readers.every(({ output }) => output.json?.allowInvalidUtf8) || undefined,
  };
}

/**
 * The `limits.bytes` for a payload that is in memory. A result may be four times that, so this holds it to 32 times its
 * payload or 16 MiB, where the setting alone would let every small message take 256 MiB for each output.
 */
export function maxBytesFor(payload: Uint8Array | string, maxBytes: number): number {
  return Math.min(maxBytes, Math.max(8 * Buffer.byteLength(payload), 4 * 1024 * 1024));
}

const NEWLINE = Buffer.from('\n');
const WIDE_NEWLINE = Buffer.from('\n', 'utf16le');
const WIDE_MARK_BYTES = 2;

/** The line break in the encoding of a result, given its first bytes. */
export const newlineOf = (result: Buffer): Buffer => (isWide(result) ? WIDE_NEWLINE : NEWLINE);

/**
 * The bytes of parts, with each result of `each` ended by a newline. In UTF-16 only the first keeps its byte-order
 * mark, and none does if they `follow` others.
 */
export function joined(parts: readonly Part[], follow = false): Buffer {
  const pieces = parts.flatMap(({ bytes, index }, at) => {
    if (index === undefined) return [bytes];
    const newline = newlineOf(bytes);
    const text = isWide(bytes) && (follow || at > 0) ? bytes.subarray(WIDE_MARK_BYTES) : bytes;
    return bytes.subarray(-newline.length).equals(newline) ? [text] : [text, newline];
  });
  return pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
}

export function renderingOf(reader: Reader, format: FormatName, isRouted: boolean, parts: readonly Part[]): Rendering {
  return { reader, format, isRouted, parts: getsMany(reader) || !isRouted ? parts : [{ bytes: joined(parts) }] };
}
