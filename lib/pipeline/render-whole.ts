// A payload that is in memory, for a policy's readers. It needs none of the code of streams.
import { withInput } from '../formats/convert.ts';
import type { FormatName } from '../formats/options.ts';
import { engineOf } from '../policy/engine.ts';
import { recordStepsOf } from '../policy/paths/records.ts';
import { forReaders } from '../policy/pointers.ts';
import type { Policy } from '../policy/types.ts';
import { DEFAULT_LIMITS } from '../tree/limits.ts';
import { takesTape } from './from-tape.ts';
import {
  maxBytesFor,
  type PayloadOptions,
  type Reader,
  type Rendering,
  readingOptionsOf,
  renderingOf,
  targetsOf,
} from './readers.ts';
import { withPolicyInput } from './reading-options.ts';
import { resolveRouting } from './routing.ts';
import { WholeInput } from './whole.ts';

export interface WholeRendering {
  /** The names of the policy's `records` path, for results that are to have the shape of a stream's. */
  readonly records?: readonly string[];
  /** Readers of the same payload that have no steps, and are rendered separately. */
  readonly plainReaders?: readonly Reader[];
}

export function renderWhole(
  payload: Uint8Array | string,
  policy: Policy,
  readers: readonly Reader[],
  { from, charset, maxBytes, now, allowNoRecords, allowUnrouted }: PayloadOptions,
  { records, plainReaders = [] }: WholeRendering = {},
): Rendering[] {
  const limits = { ...DEFAULT_LIMITS, bytes: maxBytesFor(payload, maxBytes) };
  try {
    const options = withPolicyInput(policy, { from, charset, json: readingOptionsOf(readers), limits });
    const targets = targetsOf(policy, readers);
    const wantsTape = !records?.length && targets.every(takesTape);
    let routing = allowUnrouted ? undefined : resolveRouting(policy, [...targets, ...targetsOf(policy, plainReaders)]);
    // If `routing` is set, no plain reader gets the whole document, so each gets the records as NDJSON.
    if (routing !== undefined && plainReaders.length > 0) {
      routing = { ...routing, routedPath: recordStepsOf(records ?? [], engineOf(policy).policy) };
    }
    return withInput(payload, options, wantsTape, (decoded) => {
      const input = new WholeInput(decoded, { policy, limits, now, records, allowNoRecords, routing });
      const renderings = targets.map((target, at) => {
        const { codec, isRouted, parts } = input.render(target);
        return renderingOf(readers[at], codec.name as FormatName, isRouted, parts);
      });
      input.checkRouted();
      return renderings;
    });
  } catch (error) {
    throw forReaders(error, policy, readers);
  }
}
