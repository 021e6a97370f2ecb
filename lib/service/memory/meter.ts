// Keeps one payload's claim on the memory in step with its conversion.
import { getsMany, type Reader, type Rendering } from '../../pipeline/readers.ts';
import type { Part } from '../../pipeline/renderer.ts';
import type { RenderThrottle } from '../render-throttle.ts';
import { PART_BYTES } from '../stream/upload.ts';
import type { Claim, MemoryBudget } from './budget.ts';
import { maxBytesWithin, type Need, needOf, scaleFor, type Work } from './need.ts';
import { sum, WEIGHTLESS, type Weight } from './scale.ts';

export interface Metered extends Work {
  /** Without one, nothing is weighed and nothing waits. */
  readonly memory?: MemoryBudget;
  /** Throws when the work must stop, or has not `forMs` left. */
  check?(forMs?: number): void;
  /** Gives a source that is converted whole its turn. */
  readonly throttle: RenderThrottle;
}

export interface StreamMeter {
  /** Waits until there is room to convert a chunk. */
  admit(chunk: Buffer): Promise<void>;
  /** As `admit`, for a first reading, which does not tell where its records end. */
  admitAhead(chunk: Buffer): Promise<void>;
  /** Is told of each stretch's parts, and of which outputs are one document. */
  note(stretch: readonly Part[][], isDocument: readonly boolean[]): void;
}

export interface Meter {
  /** Whose contexts watch the memory. */
  readonly readers: readonly Reader[];
  /** Waits until there is room to gather this many bytes. */
  gathering(bytes: number): Promise<void>;
  fitsWhole(payload: Buffer): boolean;
  /** As the throttle, once there is room. `render` gets the `maxBytes` whose results there is room for. */
  whole(
    payload: Buffer,
    render: (maxBytes?: number) => Rendering[],
    send: (renderings: Rendering[]) => Promise<void>,
  ): Promise<void>;
  stream(): StreamMeter | undefined;
}

/** Parsing and encoding have no deadline checks, so they start only if there is time for them. */
const MS_A_BYTE = 15 / 2 ** 20;
/** What an upload in parts has gathered, is filling and is sending. */
const UPLOAD_BYTES = 4 * PART_BYTES;
/** A message on its way is also a string, and a part of a request. */
const COPIES_OF_MESSAGE = 4;
/** So many first records stay in a document's skeleton, to stand in for the rest. */
const KEPT_RECORDS = 2;
/** A skeleton is thinned before it is this many times its largest record, whether or not that gives any output. */
const MOST_RECORDS_HELD = 10;

const bytesOf = (parts: readonly Part[]): number => parts.reduce((total, { bytes }) => total + bytes.length, 0);

export async function metered<T>(work: Metered, convert: (meter: Meter) => Promise<T>): Promise<T> {
  const claim = work.memory?.claim(work.readers[0].context.tenant ?? '');
  try {
    return await convert(claim === undefined ? unmetered(work) : meterOf(work, claim));
  } finally {
    claim?.release();
  }
}

function unmetered({ readers, throttle }: Metered): Meter {
  return {
    readers,
    gathering: async () => {},
    fitsWhole: () => true,
    whole: (_, render, send) => throttle(render, send),
    stream: () => undefined,
  };
}

function meterOf(work: Metered, claim: Claim): Meter {
  const { policy, readers, throttle, check } = work;
  let weighed: { payload: Buffer; need: Need } | undefined;
  function needWhole(payload: Buffer): Need {
    if (weighed?.payload !== payload) weighed = { payload, need: needOf(work, 'whole')(scaleFor(policy)(payload)) };
    return weighed.need;
  }
  return {
    readers: readers.map((reader) => ({ ...reader, context: { ...reader.context, signal: claim.signal } })),
    async gathering(bytes) {
      // As chunks, and joined. In a very small function, what it then weighs decides.
      const need = { bytes: 2 * bytes, growing: bytes > PART_BYTES ? 2 * bytes : 0 };
      if (claim.admits(need)) await claim.fit(need, 0);
    },
    fitsWhole: (payload) => claim.admits(needWhole(payload)),
    async whole(payload, render, send) {
      const need = needWhole(payload);
      await claim.fit(need, payload.length);
      await throttle(
        () => {
          check?.(need.bytes * MS_A_BYTE);
          return render(maxBytesWithin(work, payload.length, claim.spareBeyond(need)));
        },
        (renderings) => {
          const sizes = renderings.map(
            ({ reader, parts }) => bytesOf(parts) * (getsMany(reader) ? COPIES_OF_MESSAGE : 2),
          );
          claim.hold(sizes.reduce((total, size) => total + size, payload.length));
          return send(renderings);
        },
      );
    },
    stream: () => streamMeter(work, claim),
  };
}

function streamMeter(work: Metered, claim: Claim): StreamMeter {
  const { policy, readers, check } = work;
  const needFor = needOf(work, 'stream');
  const [weigh, weighAhead] = [scaleFor(policy), scaleFor(policy)];
  const written = readers.map(() => 0);
  /** What has not come out as a stretch, what has but is still in a skeleton, and what stays there. */
  let [unread, unwritten, kept, ahead]: Weight[] = Array(4).fill(WEIGHTLESS);
  let stretches = 0;
  let largestBytes = 0;

  const outgoing = (bytes: number, at: number): number =>
    getsMany(readers[at]) ? COPIES_OF_MESSAGE * bytes : Math.min(bytes, UPLOAD_BYTES);

  return {
    async admit(chunk) {
      claim.checkHeld();
      // The reader keeps what it has made of an unfinished record.
      const begun = unread.tree;
      unread = sum(unread, weigh(chunk));
      const held = sum(unwritten, kept);
      const { bytes, validator } = needFor(sum(unread, held));
      const results = written.map(outgoing).reduce((total, size) => total + size);
      const { bytes: growing, swelling } = needFor(unread);
      await claim.fit(
        { bytes: bytes + results, validator, growing, swelling },
        Math.max(unread.bytes, PART_BYTES) + begun + held.bytes + held.tree + results,
      );
      check?.(bytes * MS_A_BYTE);
    },
    async admitAhead(chunk) {
      claim.checkHeld();
      const weight = weighAhead(chunk);
      ahead = sum(ahead, weight);
      await claim.fit({ bytes: needFor(weight).bytes + PART_BYTES, growing: needFor(ahead).bytes }, PART_BYTES);
    },
    note(stretch, isDocument) {
      for (const [at, parts] of stretch.entries()) written[at] += bytesOf(parts);
      // Outputs with `each` cut the input in their own way, and their stretches say nothing of the others' records.
      if (readers.some(({ output }, at) => !output.each && stretch[at].length === 0)) return;
      if (unread.bytes > 0 && isDocument.includes(true)) {
        largestBytes = Math.max(largestBytes, unread.bytes);
        if (++stretches <= KEPT_RECORDS) kept = sum(kept, unread);
        else unwritten = sum(unwritten, unread);
      }
      unread = WEIGHTLESS;
      const isWritten = stretch.every((parts, at) => !isDocument[at] || bytesOf(parts) > 0);
      if (isWritten || unwritten.bytes > MOST_RECORDS_HELD * largestBytes) unwritten = WEIGHTLESS;
    },
  };
}
