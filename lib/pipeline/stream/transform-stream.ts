import { Transform, type TransformCallback } from 'node:stream';
import { checkKeys } from '../../formats/check-options.ts';
import type { Chunk } from '../../formats/records/record-source.ts';
import { checkSignal } from '../../policy/context.ts';
import type { TreeshiftError } from '../../tree/error.ts';
import { TRANSFORM_KEYS, type TransformOptions, targetOf } from '../transform.ts';
import { openConversion } from './conversion.ts';

export interface TransformStreamOptions extends TransformOptions {
  /** The path of the records. Default: the policy's, or the items of a top-level list. NDJSON needs none. */
  records?: string;
  /** Accepts a document in which `records` finds no record, as the policy key does. */
  allowNoRecords?: boolean;
  /** Leaves out a line of NDJSON that cannot be read, masked or written, and reports it. Without this, the stream fails. */
  onBadLine?: (error: TreeshiftError) => void;
}

/** `transform` as a stream of bytes, for input of any size. Throws at once for a rule or option that it cannot honour. */
export function transformStream(options: TransformStreamOptions = {}): Transform {
  checkKeys(options as unknown, [...TRANSFORM_KEYS, 'records', 'allowNoRecords', 'onBadLine'], 'the options');
  const conversion = openConversion(options, [targetOf(options)]);
  const signal = options.context?.signal;

  function feed(chunk: Chunk, isLast: boolean, done: TransformCallback): void {
    try {
      for (const [parts] of conversion.convert(chunk, isLast)) {
        for (const { bytes } of parts) if (bytes.length > 0) stream.push(bytes);
      }
    } catch (error) {
      done(error as Error);
      return;
    }
    done();
  }

  function abort(): void {
    try {
      checkSignal(signal);
    } catch (error) {
      stream.destroy(error as Error);
    }
  }

  const stream = new Transform({
    // A string is text already, whatever encoding it declares.
    decodeStrings: false,
    transform: (chunk, _encoding, done) => feed(chunk, false, done),
    flush: (done) => feed('', true, done),
  });
  signal?.addEventListener('abort', abort);
  return stream.once('close', () => signal?.removeEventListener('abort', abort));
}
