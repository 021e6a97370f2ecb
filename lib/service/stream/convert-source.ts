// From an object or a file of any size to a result for each reader.

import { decompressChunks } from '../../formats/compression.ts';
import type { FormatName } from '../../formats/options.ts';
import type { Reading } from '../../pipeline/readers.ts';
import { conversionFor, isRefusal, renderPayload } from '../../pipeline/render.ts';
import { TreeshiftError } from '../../tree/error.ts';
import { errorsOf } from '../failure/failure.ts';
import { NeverFitsError } from '../memory/budget.ts';
import { type Meter, type Metered, metered } from '../memory/meter.ts';
import type { RenderTimer } from '../scheduler.ts';
import { type Chunks, gather } from './content.ts';
import type { Sink } from './sink.ts';

export interface SourceConversion extends Reading, Omit<Metered, 'from'> {
  /** Runs each synchronous step of the rendering. Without it, no step is interrupted. */
  readonly runTimed?: RenderTimer['runTimed'];
  /** The source from its start, which may be compressed. It is asked for again if it cannot be streamed, or not in one reading. */
  read(): Chunks;
  /** A sink for each reader, given the format of each. */
  openSinks(formats: readonly FormatName[]): Sink[];
}

/** A tree takes many times the memory of its text, and several are held at once. */
const STREAM_ABOVE_BYTES = 8 * 1024 * 1024;
/** A stream is weighed before each slice, so that many small records are not taken for one large one. */
const SLICE_BYTES = 128 * 1024;

/** No sink is finished until every result is rendered. Says whether any reader's `when` held, or it has none. */
export function convertSource(work: SourceConversion): Promise<boolean> {
  return metered(work, (meter) => convertMetered({ ...work, readers: meter.readers }, meter));
}

async function convertMetered(work: SourceConversion, meter: Meter): Promise<boolean> {
  const mostWhole = Math.min(STREAM_ABOVE_BYTES, work.maxBytes);
  await meter.gathering(mostWhole);
  const input = decompressChunks(work.read());
  // Not the error, whose stack would keep all that the stream had read.
  let refusal: string;
  let hasReported = false;
  const onBadLine =
    work.onBadLine &&
    ((error: TreeshiftError): void => {
      hasReported = true;
      work.onBadLine?.(error);
    });
  try {
    const content = await gather(input, mostWhole);
    if (Buffer.isBuffer(content) && meter.fitsWhole(content)) return await convertWhole(content, work, meter);
    try {
      return await convertStream(Buffer.isBuffer(content) ? [content] : content, { ...work, onBadLine }, meter);
    } catch (error) {
      // A document that is one huge record takes less memory whole. No bad line is to be reported twice.
      if (!(error instanceof NeverFitsError && !hasReported) && !isRefusal(error)) throw error;
      refusal = (error as Error).message;
    }
  } finally {
    await input.return(undefined);
  }
  await meter.gathering(work.maxBytes);
  return convertWhole(await readWhole(work, refusal), work, meter);
}

async function readWhole({ read, maxBytes }: SourceConversion, refusal: string): Promise<Buffer> {
  const input = decompressChunks(read());
  const content = await gather(input, maxBytes);
  if (Buffer.isBuffer(content)) return content;
  await input.return(undefined);
  throw new TreeshiftError('limit', `it has more than the ${maxBytes} bytes that are read whole, and ${refusal}`);
}

const runStep = <T>({ runTimed }: SourceConversion, step: () => T): T => (runTimed ? runTimed(step) : step());

async function convertWhole(payload: Buffer, work: SourceConversion, meter: Meter): Promise<boolean> {
  let routes: boolean[] = [];
  await meter.whole(
    payload,
    (most = work.maxBytes) => {
      work.check?.();
      const reading = { ...work, maxBytes: Math.min(work.maxBytes, most) };
      return runStep(work, () => renderPayload(payload, work.policy, work.readers, reading));
    },
    (renderings) => {
      routes = renderings.map(({ isRouted }) => isRouted);
      const sinks = work.openSinks(renderings.map(({ format }) => format));
      return fill(sinks, routes, () => all(sinks.map((sink, at) => sink.write(renderings[at].parts))));
    },
  );
  return routes.includes(true);
}

async function convertStream(chunks: Chunks | Buffer[], work: SourceConversion, meter: Meter): Promise<boolean> {
  // A stream holds several copies of a record's result, so all outputs together get twice what a record may have.
  const writerBytes = Math.ceil(work.maxBytes / (2 * work.readers.length));
  const conversion = conversionFor(work.policy, work.readers, work, { writerBytes });
  const { lookAhead } = conversion;
  const memory = meter.stream();
  const sinks: Sink[] = [];
  const routes: boolean[] = [];

  async function readAll(source: Chunks | Buffer[], take: (chunk: Buffer, isLast: boolean) => unknown): Promise<void> {
    for await (const chunk of source) {
      for (let at = 0; at < chunk.length; at += SLICE_BYTES) {
        work.check?.();
        await take(chunk.subarray(at, at + SLICE_BYTES), false);
      }
    }
    work.check?.();
    await take(Buffer.alloc(0), true);
  }

  async function feed(chunk: Buffer, isLast: boolean): Promise<void> {
    await memory?.admit(chunk);
    const stretches = conversion.convert(chunk, isLast);
    for (;;) {
      const { done, value: stretch } = runStep(work, () => stretches.next());
      if (done) break;
      if (sinks.length === 0) sinks.push(...work.openSinks(work.readers.map((_, at) => conversion.formatOf(at))));
      memory?.note(
        stretch,
        work.readers.map(({ output }, at) => !output.each && conversion.formatOf(at) !== 'ndjson'),
      );
      await all(sinks.map((sink, at) => sink.write(stretch[at])));
    }
    if (isLast) routes.push(...work.readers.map((_, at) => conversion.isRouted(at)));
  }

  if (lookAhead !== undefined) {
    await readAll(chunks, async (chunk, isLast) => {
      await memory?.admitAhead(chunk);
      runStep(work, () => lookAhead(chunk, isLast));
    });
  }
  await fill(sinks, routes, () => readAll(lookAhead === undefined ? chunks : decompressChunks(work.read()), feed));
  return routes.includes(true);
}

/** Runs `write`, and then finishes the sinks that `routes` says have a result. The others are given up, as all are if it fails. */
async function fill(sinks: readonly Sink[], routes: readonly boolean[], write: () => Promise<void>): Promise<void> {
  try {
    await write();
  } catch (error) {
    await all(sinks.map((sink) => sink.abort()));
    throw error;
  }
  await all(sinks.map((sink, at) => (routes[at] ? sink.finish() : sink.abort().then(sink.skip))));
}

/** Unlike `Promise.all`, it leaves nothing running when it throws. */
async function all(work: readonly Promise<void>[]): Promise<void> {
  const errors = await errorsOf(work);
  if (errors.length > 0) throw errors[0];
}
