// Rules anchored at the root miss a payload inside an envelope, so a job refuses such a source, as the service does.
import { refuseWrappedSource, WrappedPayloadError } from '../../pipeline/wrapped.ts';
import { TreeshiftError } from '../../tree/error.ts';
import type { Chunks } from '../stream/content.ts';

/** Yields the decompressed `source`, and throws `invalid_message` if it, or with `isLines` any line, is an envelope. */
export async function* refuseEnvelopes(source: Chunks, isLines: boolean, maxLineBytes: number): Chunks {
  try {
    yield* refuseWrappedSource(source, isLines, maxLineBytes);
  } catch (error) {
    if (!(error instanceof WrappedPayloadError)) throw error;
    throw new TreeshiftError(
      'invalid_message',
      'the source contains an envelope, a pointer or an event around one, which rules anchored at the root would ' +
        'miss: extract the payloads, or send the envelopes to the input queue',
    );
  }
}
