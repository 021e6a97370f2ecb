// Taken as a payload, an envelope would slip past every rule whose path starts at the root. Nor is it opened where a
// payload should be: it may contradict what stands around it, and a policy may have been written for its paths.

import { decompressChunks } from '../formats/compression.ts';
import { decode } from '../formats/convert.ts';
import { detectCharset } from '../formats/input/charset.ts';
import { detectSyntax } from '../formats/input/read-input.ts';
import { LINE_FEED } from '../tree/ascii.ts';
import { TreeshiftError } from '../tree/error.ts';
import { Kind } from '../tree/kind.ts';
import type { ListNode, MapNode, Node } from '../tree/nodes.ts';

/** Text without any of these need not be parsed. An escape could spell one of the words. */
const TELLTALE = /treeshift|S3Pointer|MessageAttributes|\\u00[3-7]/;
const POINTER_CLASS =
  /^(software\.amazon\.payloadoffloading\.Payload|com\.amazon\.sqs\.javamessaging\.Message)S3Pointer$/;
const MAX_NESTING = 8;

/** Beyond this size an object is no SNS or EventBridge event, and only its two ends are looked at. */
const WHOLE_BYTES = 4 * 1024 * 1024;
const END_BYTES = 64 * 1024;
/** These two also match the first and the last item of a list. */
const OPENS_ENVELOPE = /^[^{"]*\{\s*"treeshift"\s*:\s*\{/;
const CLOSES_ENVELOPE = /,\s*"treeshift"\s*:\s*\{(?:[^{}"]|"(?:[^"\\]|\\.)*")*\}\s*\}[\s\]]*$/;

/** Enough for a search for ASCII, in any encoding. */
const asciiOf = (bytes: Buffer): string => bytes.toString('latin1').replaceAll('\0', '');

/** One document, or those of a sequence. What is not JSON is left to the reader to refuse. */
function documentsOf(input: string | Buffer): readonly Node[] {
  const json = { allowDuplicateNames: true, allowInvalidUtf8: true };
  const read = (text: string | Buffer): readonly Node[] => (decode(text, { from: 'json-seq', json }) as ListNode).items;
  try {
    return read(input);
  } catch (error) {
    if (!(error instanceof TreeshiftError)) throw error;
    // The start of a large object ends in the middle of a line.
    const bytes = Buffer.from(input);
    const end = bytes.lastIndexOf(LINE_FEED, error.offset ?? 0);
    return end > 0 && end < bytes.length - 1 ? documentsOf(bytes.subarray(0, end + 1)) : [];
  }
}

function holdsWrapper(input: string | Buffer, nesting: number): boolean {
  if (detectSyntax(input) === 'xml' || !TELLTALE.test(typeof input === 'string' ? input : asciiOf(input))) return false;
  return documentsOf(input).some((root) => isWrapper(root, nesting));
}

/** All of them: of two members with one name, either could be the one that a reader takes. */
function membersOf(map: MapNode, name: string): Node[] {
  return map.values.filter((_, at) => map.names[at].text === name);
}

function isWrapper(node: Node, nesting: number): boolean {
  if (node.kind === Kind.List) {
    const [first] = node.items;
    if (first?.kind === Kind.String) return POINTER_CLASS.test(first.text);
    return nesting < MAX_NESTING && node.items.some((item) => isWrapper(item, nesting + 1));
  }
  if (node.kind !== Kind.Map) return false;
  const namesTenant = (each: Node): boolean => each.kind === Kind.Map && each.get('tenant') !== undefined;
  const isHeader = (each: Node): boolean => namesTenant(each) || (each.kind === Kind.Map && !!node.get('payload'));
  if (membersOf(node, 'treeshift').some(isHeader)) return true;
  const isSns = membersOf(node, 'Type').some((type) => type.kind === Kind.String && type.text === 'Notification');
  if (isSns && membersOf(node, 'MessageAttributes').some(namesTenant)) return true;
  // SNS hands Lambda its notifications as `Records`, each under `Sns`.
  const events = [...membersOf(node, 'Records'), ...membersOf(node, 'Sns')];
  if (nesting < MAX_NESTING && events.some((event) => isWrapper(event, nesting + 1))) return true;
  return [...membersOf(node, 'detail'), ...(isSns ? membersOf(node, 'Message') : [])].some(
    (inner) =>
      nesting >= MAX_NESTING ||
      (inner.kind === Kind.String ? holdsWrapper(inner.text, nesting + 1) : isWrapper(inner, nesting + 1)),
  );
}

export class WrappedPayloadError extends TreeshiftError {
  constructor() {
    super(
      'invalid_message',
      'an envelope, a pointer or an event around one stands where the payload should: ' +
        'send an envelope once and without a tenant attribute, and a pointer with its size',
    );
  }
}

/** Throws `invalid_message` if the payload is itself one of the forms that carry a payload. */
export function refuseWrapped(payload: string | Buffer): void {
  if (holdsWrapper(payload, 0)) throw new WrappedPayloadError();
}

/** As `refuseWrapped`, for an object of any size, whose chunks it passes on decompressed. It may throw at their end. */
export async function* refusingWrapped(object: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let head: Buffer[] | undefined = [];
  let headBytes = 0;
  let tail: Buffer = Buffer.alloc(0);
  let isJson = false;
  function judge(start: Buffer): Buffer {
    // This throws for what is still compressed, which would otherwise be opened later without a look.
    detectCharset(start, 'json', undefined);
    refuseWrapped(start);
    isJson = detectSyntax(start) === 'json';
    return start;
  }
  for await (let chunk of decompressChunks(object)) {
    if (head !== undefined) {
      head.push(chunk);
      headBytes += chunk.length;
      if (headBytes <= WHOLE_BYTES) continue;
      chunk = judge(Buffer.concat(head));
      head = undefined;
      if (isJson && OPENS_ENVELOPE.test(asciiOf(chunk.subarray(0, END_BYTES)))) throw new WrappedPayloadError();
    }
    if (isJson) tail = (chunk.length >= END_BYTES ? chunk : Buffer.concat([tail, chunk])).subarray(-END_BYTES);
    yield chunk;
  }
  if (head !== undefined) yield judge(Buffer.concat(head));
  else if (CLOSES_ENVELOPE.test(asciiOf(tail))) throw new WrappedPayloadError();
}

/** `text` is Latin-1, which is enough to match an envelope's ASCII member names. */
function checkLines(text: string): void {
  if (!TELLTALE.test(text)) return;
  for (const line of text.split('\n')) refuseWrapped(line);
}

/** `refusingWrapped` stops at an invalid line and at `WHOLE_BYTES`, so each line is checked by itself. */
async function* refuseWrappedLines(chunks: AsyncIterable<Buffer>, maxLineBytes: number): AsyncGenerator<Buffer> {
  let partialLine = '';
  for await (const chunk of chunks) {
    const end = chunk.lastIndexOf(LINE_FEED) + 1;
    if (end > 0) {
      checkLines(partialLine + asciiOf(chunk.subarray(0, end)));
      partialLine = '';
    }
    // The reader refuses a longer line.
    if (partialLine.length <= maxLineBytes) partialLine += asciiOf(chunk.subarray(end));
    yield chunk;
  }
  checkLines(partialLine);
}

/** As `refusingWrapped`, and with `isLines` it also throws if any line is an envelope. */
export function refuseWrappedSource(
  source: AsyncIterable<Buffer>,
  isLines: boolean,
  maxLineBytes: number,
): AsyncGenerator<Buffer> {
  const chunks = refusingWrapped(source);
  return isLines ? refuseWrappedLines(chunks, maxLineBytes) : chunks;
}
