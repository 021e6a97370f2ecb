// From the chunks of an input to those of its result, whole or as a stream.
import { codecOptionsOf } from '../../formats/check-options.ts';
import { charsetNamed, detectCharset, UTF_8 } from '../../formats/input/charset.ts';
import { detectSyntax } from '../../formats/input/read-input.ts';
import { joined, newlineOf } from '../../pipeline/readers.ts';
import type { Part, Target } from '../../pipeline/renderer.ts';
import { openConversion, type StreamInput } from '../../pipeline/stream/conversion.ts';
import { convertWhole } from '../../pipeline/transform.ts';
import { TreeshiftError } from '../../tree/error.ts';
import { limitMessage } from '../../tree/limits.ts';

export type Chunks = AsyncIterable<Buffer>;

export interface Run {
  readonly input: StreamInput;
  readonly target: Target;
  /** Is told the name of the result's format. */
  onFormat(name: string): void;
}

export function note(text: string): void {
  process.stderr.write(`treeshift: note: ${text}\n`);
}

const UNROUTED = 'there is no result, because `when` does not hold';

/** --charset was most likely meant for the result if the input says that it is UTF-8. */
function noteMistakenCharset(start: Buffer, { input: { charset }, target }: Run): void {
  if (charset === undefined || charsetNamed(charset) === UTF_8 || target.xml?.encoding !== undefined) return;
  if (detectCharset(start, detectSyntax(start), charset).name !== UTF_8) return;
  note('--charset is for the input, which looks like UTF-8; for the encoding of an XML result, say --encoding');
}

/** `afterwards` gets the input and the result. */
export async function* whole(chunks: Chunks, run: Run, afterwards?: (payload: Buffer, result: Buffer) => void): Chunks {
  const { limits } = codecOptionsOf(run.input);
  const read: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of chunks) {
    read.push(chunk);
    bytes += chunk.length;
    if (bytes <= limits.bytes) continue;
    throw new TreeshiftError('limit', limitMessage('bytes', limits), {
      hint: 'stream it with --records, or raise --bytes',
    });
  }
  const payload = Buffer.concat(read);
  const { codec, isRouted, parts } = convertWhole(payload, run.input, run.target);
  run.onFormat(codec.name);
  noteMistakenCharset(payload, run);
  if (!isRouted) note(UNROUTED);
  const result = joined(parts);
  afterwards?.(payload, result);
  yield result;
}

/** `readAgain` gives the input once more, where that can be done. */
export async function* streamed(chunks: Chunks, run: Run, readAgain?: () => Chunks): Chunks {
  const conversion = openConversion(run.input, [run.target]);
  if (conversion.lookAhead !== undefined && readAgain !== undefined) {
    for await (const chunk of readAgain()) conversion.lookAhead(chunk, false);
    conversion.lookAhead('', true);
  }
  let start: Buffer | undefined;
  let hasParts = false;
  function* bytesOf(stretches: Iterable<Part[][]>): Generator<Buffer> {
    for (const [parts] of stretches) {
      yield joined(parts, hasParts);
      hasParts ||= parts.length > 0;
    }
  }
  for await (const chunk of chunks) {
    start ??= chunk;
    yield* bytesOf(conversion.convert(chunk, false));
  }
  yield* bytesOf(conversion.convert('', true));
  if (start !== undefined) noteMistakenCharset(start, run);
  run.onFormat(conversion.formatOf(0));
  if (conversion.recordCount() === 0) note('the input has no records');
  else if (!conversion.isRouted(0)) note(UNROUTED);
}

/** No result at all is no line either, where results are counted by their lines. */
export async function* withFinalNewline(output: Chunks, { each, when }: Target): Chunks {
  let end: Buffer = Buffer.alloc(0);
  let newline = newlineOf(end);
  for await (const chunk of output) {
    if (chunk.length === 0) continue;
    if (end.length === 0) newline = newlineOf(chunk);
    end = Buffer.concat([end, chunk.subarray(-newline.length)]).subarray(-newline.length);
    yield chunk;
  }
  if (end.length === 0 ? (each ?? when) === undefined : !end.equals(newline)) yield newline;
}
