// What a job does with one object or file, wherever that is kept.

import { createHmac } from 'node:crypto';
import { Readable } from 'node:stream';
import { holdsDocuments } from '../../formats/codecs.ts';
import { compressChunks, findCompression } from '../../formats/compression.ts';
import type { FormatName } from '../../formats/options.ts';
import type { Reader } from '../../pipeline/readers.ts';
import { withPolicyInput } from '../../pipeline/reading-options.ts';
import { stampKeyOf } from '../../policy/masks/key-ring.ts';
import type { Policy } from '../../policy/types.ts';
import { TreeshiftError } from '../../tree/error.ts';
import { sha256 } from '../delivery/destination.ts';
import { describeFailure } from '../failure/failure.ts';
import { formatOfName } from '../file-names.ts';
import type { MemoryBudget } from '../memory/budget.ts';
import type { RenderThrottle } from '../render-throttle.ts';
import { isRestartError, type RenderTimer } from '../scheduler.ts';
import type { Chunks } from '../stream/content.ts';
import { convertSource } from '../stream/convert-source.ts';
import { sinkInto } from '../stream/sink.ts';
import { refuseEnvelopes } from './envelopes.ts';
import type { Entry, Order, Reason } from './stored.ts';

/** What is the same for every object of a job. */
export interface Recipe extends Pick<Order, 'from' | 'force' | 'allowNoRecords'> {
  readonly job: string;
  readonly policy: Policy;
  readonly reader: Reader;
  readonly maxBytes: number;
  readonly throttle: RenderThrottle;
  readonly memory?: MemoryBudget;
  /** The one of the keyed masks. It keys stamps too, so another makes every result out of date. */
  readonly secret: string | undefined;
  /** What `$millis()` gives: when the job started, where that is known. */
  readonly now?: number;
  /** Fails an object for this reason instead of converting it, unless its result shows that it got through. */
  readonly refusal?: Reason;
  check?(forMs?: number): void;
  readonly runTimed?: RenderTimer['runTimed'];
  /** Throws unless `policy` is still the tenant's latest. */
  checkPolicy?(): Promise<void>;
}

/** Kept with a result, to say what it was made from. */
export interface Stamp {
  /** A hash of where the source is. */
  readonly source: string;
  /** A keyed hash of `Item.content`. */
  readonly content: string;
  /** A hash of all else that decides the result. */
  readonly recipe: string;
  readonly job: string;
}

export interface Item {
  /** Its name, which ends as its result's does. */
  readonly key: string;
  readonly source: Stamp['source'];
  /** Of the result that is there now, if there is one. One that treeshift did not write has nothing in it. */
  readonly stamp: Partial<Stamp> | undefined;
  /** The ETag or a hash of what `read` last gave, or else as last seen. */
  content(): string;
  read(): Chunks;
  /** Stores the result whole, or not at all. `isComplete` is valid once `chunks` has ended. */
  write(chunks: Chunks, format: FormatName, stamp: Stamp, isComplete: () => boolean): Promise<void>;
  /** Whether the result with this stamp is known to include every line of a source of NDJSON. */
  isMarkedComplete(stamp: Stamp): boolean | Promise<boolean>;
  markComplete(stamp: Stamp): void | Promise<void>;
}

const MAX_LISTED_LINES = 1000;

export function reasonOf(error: unknown): Reason {
  const { code, message } = describeFailure(error);
  const isInPayload = error instanceof TreeshiftError && error.file === undefined;
  return isInPayload ? { code, message, line: error.line, column: error.column } : { code, message };
}

/** Converts one item, unless its result is up to date. A failure for which `failureOf` has a reason is not thrown. */
export async function runItem(
  key: string,
  open: () => Promise<Item>,
  recipe: Recipe,
  failureOf: (error: unknown) => Reason | undefined,
): Promise<Entry> {
  let item: Item | undefined;
  try {
    recipe.check?.();
    item = await open();
    return { key, ...(await convertItem(item, formatOfName(key), recipe)) };
  } catch (error) {
    const reason = isRestartError(error) ? undefined : failureOf(error);
    if (reason === undefined) throw error;
    return { key, state: 'failed', reason, ...oldResultOf(item) };
  }
}

const isAnothers = ({ stamp, source }: Item): boolean => stamp?.source !== undefined && stamp.source !== source;

const oldResultOf = (item: Item | undefined): Pick<Entry, 'hasOldResult'> =>
  item?.stamp !== undefined && !isAnothers(item) ? { hasOldResult: true } : {};

/**
 * Whoever reads a result sees its stamp. With a plain hash of the source, such as an ETag, they could try values in
 * place of a masked one until it fits. Results carry this, so its derivation never changes.
 */
function contentHashOf({ source, content }: Item, { secret = '' }: Recipe): string {
  const stamp = createHmac('sha256', stampKeyOf(secret)).update(`treeshift/v1/stamp/${source}/${content()}`);
  return stamp.digest('hex');
}

/** The check comes after the last chunk, and so just before the result is stored. */
async function* checkedAtEnd(chunks: Chunks, check: Recipe['checkPolicy']): Chunks {
  yield* chunks;
  await check?.();
}

async function convertItem(item: Item, named: FormatName | undefined, recipe: Recipe): Promise<Omit<Entry, 'key'>> {
  const { job, policy, reader, maxBytes, now, check, runTimed, throttle, memory, from = named } = recipe;
  if (isAnothers(item)) {
    throw new TreeshiftError('duplicate_name', "its result would replace another source's result of the same name");
  }
  // The policy's version covers what the output says. Results carry this hash, so its derivation never changes.
  const made = sha256(JSON.stringify([reader.context.tenant, reader.name, policy.version, from]));
  const isCurrent = item.stamp?.content === contentHashOf(item, recipe) && item.stamp.recipe === made;
  const isOwn = isCurrent && item.stamp?.job === job;
  const isUpToDate = isCurrent && !isOwn && !recipe.force;
  const isStored = isOwn || isUpToDate;
  const isLines = holdsDocuments(withPolicyInput(policy, { from }).from);
  // A stored result that may lack lines is rendered again without being written, so that its bad lines are reported.
  if (isStored && !isLines) return { state: isOwn ? 'written' : 'skipped' };
  if (isUpToDate && (await item.isMarkedComplete(item.stamp as Stamp))) return { state: 'skipped' };
  if (recipe.refusal !== undefined && !isOwn) return { state: 'failed', reason: recipe.refusal, ...oldResultOf(item) };

  const badLines: Reason[] = [];
  let badLineCount = 0;
  const isComplete = (): boolean => isLines && badLineCount === 0;
  let isEmpty = !isStored;
  async function* watched(chunks: Chunks): Chunks {
    for await (const chunk of chunks) {
      isEmpty &&= chunk.length === 0;
      yield chunk;
    }
  }
  async function write(chunks: Chunks, format: FormatName): Promise<void> {
    if (isStored) for await (const _ of chunks);
    else {
      const stamp = { source: item.source, content: contentHashOf(item, recipe), recipe: made, job };
      // A slow worker must not put its result over one that a later policy has made, or found up to date.
      const checked = checkedAtEnd(watched(chunks), item.stamp && recipe.checkPolicy);
      const compression = findCompression(item.key);
      await item.write(
        compression === undefined ? checked : compressChunks(checked, compression),
        format,
        stamp,
        isComplete,
      );
    }
  }
  let format: FormatName = 'json';
  const isRouted = await convertSource({
    policy,
    readers: [reader],
    from,
    maxBytes,
    now,
    check,
    runTimed,
    throttle,
    memory,
    allowNoRecords: recipe.allowNoRecords,
    read: () => refuseEnvelopes(item.read(), isLines, maxBytes),
    openSinks(formats) {
      [format] = formats;
      return [sinkInto((chunks) => write(chunks, format))];
    },
    onBadLine(error) {
      if (++badLineCount <= MAX_LISTED_LINES) badLines.push(reasonOf(error));
    },
  });
  // A result from before `when` stopped holding must not stay.
  const isWritten = isRouted || item.stamp !== undefined;
  if (!isRouted && isWritten) await write(Readable.from([]), format);
  // The source may have been replaced since it was listed.
  const isSameSource = item.stamp?.content === contentHashOf(item, recipe);
  if (isUpToDate && isSameSource && isComplete()) await item.markComplete(item.stamp as Stamp);
  badLines.sort((a, b) => (a.line ?? 0) - (b.line ?? 0));
  return {
    state: isWritten && !isUpToDate ? 'written' : 'skipped',
    ...(isEmpty && { isEmpty }),
    ...(badLineCount > 0 && { badLineCount, badLines }),
  };
}
