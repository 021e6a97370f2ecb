// One input to any number of outputs, a chunk at a time. It is synchronous: whoever feeds it sets the pace.
import { createHash } from 'node:crypto';
import { codecOptionsOf, invalidOption } from '../../formats/check-options.ts';
import { holdsDocuments } from '../../formats/codecs.ts';
import type { DecodeOptions, FormatName, InputFormatName } from '../../formats/options.ts';
import { LookAhead } from '../../formats/records/look-ahead.ts';
import type { RecordStep, WholePiece } from '../../formats/records/pieces.ts';
import { type Chunk, RecordSource, rethrow, WINDOW_BYTES } from '../../formats/records/record-source.ts';
import { engineOf } from '../../policy/engine.ts';
import { recordStepsOf } from '../../policy/paths/records.ts';
import { forReaders } from '../../policy/pointers.ts';
import { stepsOf } from '../../policy/steps.ts';
import type { Policy } from '../../policy/types.ts';
import type { Schema } from '../../schema/index.ts';
import { TreeshiftError } from '../../tree/error.ts';
import { withPolicyInput } from '../reading-options.ts';
import type { Part, Target } from '../renderer.ts';
import { RouteTracker, resolveRouting } from '../routing.ts';
import { aboutLine } from '../whole.ts';
import { atLine } from './line-writer.ts';
import { type Cut, openOutput } from './output.ts';
import { recordNames } from './records-path.ts';

export interface StreamInput extends DecodeOptions {
  policy?: Policy;
  /** The path of the records. Default: the policy's, or the items of a top-level list. NDJSON needs none. */
  records?: string;
  /** Of the input. Default: the policy's. */
  schemas?: readonly Schema[];
  /** What `$millis()` gives. */
  now?: number;
  /** Leaves out a line of NDJSON that cannot be read, masked or written, and reports it. Without this, it throws. */
  onBadLine?: (error: TreeshiftError) => void;
  /** Accepts a document without records, even if the policy does not. */
  allowNoRecords?: boolean;
  /** Omits the check for `unrouted`. */
  allowUnrouted?: boolean;
  /** The `limits.bytes` of the writers, where it is to be less than the reader's. */
  writerBytes?: number;
}

export interface Conversion {
  /** There if `$parent` or `$$` may need what follows a record. It must get the whole input before `convert` does. */
  readonly lookAhead?: (chunk: Chunk, isLast: boolean) => void;
  /** Yields, for each stretch of the chunk, the next parts of each output. */
  convert(chunk: Chunk, isLast: boolean): Generator<Part[][]>;
  /** Of the output at an index, once there has been a stretch. */
  formatOf(index: number): FormatName;
  /** Whether the output at an index has no `when`, or that has held. */
  isRouted(index: number): boolean;
  recordCount(): number;
}

/** A container is worth remembering from a first reading if it has this many batches of input. */
const LARGE_BATCHES = 64;

const needsSurroundings = ({ each, when, map }: Target): boolean =>
  each !== undefined && each.length > 0 && [when, map].some((it) => it?.uses.parent || it?.uses.root);

/** All that can be refused without the input is refused here. Tests make `batchBytes` small. */
export function openConversion(
  given: StreamInput,
  targets: readonly Target[],
  batchBytes: number = WINDOW_BYTES,
): Conversion {
  const input = withPolicyInput(given.policy, given);
  const { from, policy, onBadLine, schemas = stepsOf(policy).schemas, now = Date.now() } = input;
  const engine = engineOf(policy);
  const isLines = holdsDocuments(from);
  const options = codecOptionsOf(input);
  const { limits } = options;
  const records = recordStepsOf(recordNames(input, engine.policy), engine.policy);
  const sourceAt = (steps: readonly RecordStep[]): RecordSource =>
    new RecordSource({ from, steps, onBadLine, windowBytes: batchBytes }, options);

  const allowNoRecords = input.allowNoRecords || engine.policy.allowNoRecords === true;
  const routing = input.allowUnrouted ? undefined : resolveRouting(policy, targets);
  const documentTracker = routing && !isLines ? new RouteTracker(routing) : undefined;
  const lineTrackers = new Map<WholePiece, RouteTracker>();
  const getTracker = (line?: WholePiece): RouteTracker | undefined =>
    routing && line ? lineTrackers.getOrInsertComputed(line, () => new RouteTracker(routing)) : documentTracker;

  // Outputs whose records are elsewhere read the input each in their own way.
  const cuts = new Map<string, Cut>();
  const outputs = targets.map((target) => {
    const steps = isLines ? [] : (target.each ?? records);
    const looksAhead = !isLines && needsSurroundings(target);
    const key = JSON.stringify(steps.map(({ name }) => name));
    const cut = cuts.getOrInsertComputed(key, () => ({ steps, source: sourceAt(steps) }));
    if (looksAhead) cut.ahead ??= new LookAhead(limits, LARGE_BATCHES * batchBytes);
    const writerLimits = { ...limits, bytes: input.writerBytes ?? limits.bytes };
    const settings = { engine, schemas, now, isLines, limits, writerLimits, batchBytes, onBadLine, looksAhead };
    return { cut, ...openOutput(target, cut, { ...settings, allowNoRecords, getTracker }) };
  });
  const sources = [...cuts.values()].map(({ source }) => source);
  const inputFormat = (): InputFormatName => sources.find(({ format }) => format !== undefined)?.format ?? 'json';
  const readings = twoReadings(
    [...cuts.values()].filter(({ ahead }) => ahead),
    sourceAt,
  );

  /** After all outputs have written the same pieces: checks those lines, and releases the records that all have reported. */
  function flushTrackers(cut: Cut): void {
    for (const [line, tracker] of lineTrackers) {
      try {
        tracker.checkRouted(line.node);
      } catch (error) {
        (onBadLine ?? rethrow)(atLine(aboutLine(error), line));
      }
    }
    lineTrackers.clear();
    documentTracker?.releaseRecords(
      cut.steps,
      Math.min(...outputs.filter((output) => output.cut === cut).map((output) => output.getReportedCount())),
    );
  }

  return {
    lookAhead: readings?.first,
    *convert(chunk, isLast) {
      readings?.second(chunk, isLast);
      try {
        for (const cut of cuts.values()) {
          for (const pieces of cut.source.read(chunk, isLast)) {
            const stretch = outputs.map((output) => (output.cut === cut ? output.write(pieces, false) : []));
            flushTrackers(cut);
            yield stretch;
          }
        }
        if (!isLast) return;
        const stretch = outputs.map((output) => output.write([], true));
        documentTracker?.checkRouted();
        yield stretch;
      } catch (error) {
        throw forReaders(error, policy, targets);
      }
    },
    formatOf: (index) => outputs[index].formatFor(inputFormat()),
    isRouted: (index) => outputs[index].isRouted(),
    recordCount: () => Math.max(...sources.map(({ recordCount }) => recordCount)),
  };
}

type Feed = (chunk: Chunk, isLast: boolean) => void;

/** What the first reading found holds only if the second gets the same bytes. */
function twoReadings(
  cuts: readonly Cut[],
  sourceAt: (steps: readonly RecordStep[]) => RecordSource,
): { first: Feed; second: Feed } | undefined {
  if (cuts.length === 0) return undefined;
  const sources = cuts.map(({ steps }) => sourceAt(steps));
  const [firstHash, secondHash] = [createHash('sha256'), createHash('sha256')];
  let digest: string | undefined;
  return {
    first(chunk, isLast) {
      for (const [at, source] of sources.entries())
        for (const pieces of source.read(chunk, isLast)) cuts[at].ahead?.learn(pieces);
      firstHash.update(chunk);
      if (isLast) digest = firstHash.digest('hex');
    },
    second(chunk, isLast) {
      if (digest === undefined) {
        throw invalidOption(
          'for $parent or $$, a stream must read its input twice',
          'name a file, or convert it whole',
        );
      }
      secondHash.update(chunk);
      if (isLast && secondHash.digest('hex') !== digest)
        throw new TreeshiftError('aborted', 'the input changed between its two readings');
    },
  };
}
