// Records as trees, for those who work on them with code of their own.
import { checkKeys, codecOptionsOf } from '../../formats/check-options.ts';
import { encode } from '../../formats/convert.ts';
import { apartFrom, declarationsIn } from '../../formats/mapping/type-names.ts';
import { givenNode, nodes } from '../../formats/nodes.ts';
import type { DecodeOptions, EncodeOptions, FormatName } from '../../formats/options.ts';
import { DocumentStream } from '../../formats/records/document-stream.ts';
import { createNoRecordsError } from '../../formats/records/path-observer.ts';
import { CLOSE, type Piece, type Shell } from '../../formats/records/pieces.ts';
import { type Chunk, RecordSource, WINDOW_BYTES } from '../../formats/records/record-source.ts';
import { checkNdjsonOptions, writeLines } from '../../formats/write-json.ts';
import { checkSignal } from '../../policy/context.ts';
import { engineOf } from '../../policy/engine.ts';
import { recordStepsOf } from '../../policy/paths/records.ts';
import { errorHere, type TreeshiftError, withinEngineLimits } from '../../tree/error.ts';
import { rootOf } from '../../tree/inspect.ts';
import { Kind } from '../../tree/kind.ts';
import type { Attribute, Node } from '../../tree/nodes.ts';
import { recordNames } from './records-path.ts';
import { streamedTarget } from './streamable.ts';

export interface ReadRecordsOptions extends DecodeOptions {
  /** The path of the records. Default: the items of a top-level list. NDJSON needs none. */
  records?: string;
  /** Accepts a document in which `records` finds no record. */
  allowNoRecords?: boolean;
  signal?: AbortSignal;
  /** Leaves out a line of NDJSON that cannot be read, and reports it. Without this, reading fails. */
  onBadLine?: (error: TreeshiftError) => void;
}

export interface WriteRecordsOptions extends Omit<EncodeOptions, 'to'> {
  /** Default: `ndjson`. */
  to?: FormatName;
  signal?: AbortSignal;
}

/** The records of a stream of bytes or text. What surrounds them is checked, and left out. */
export async function* readRecords(
  source: AsyncIterable<Chunk> | Iterable<Chunk> | Chunk,
  options: ReadRecordsOptions = {},
): AsyncGenerator<Node, void, undefined> {
  checkKeys(
    options as unknown,
    ['from', 'charset', 'json', 'xml', 'limits', 'records', 'allowNoRecords', 'signal', 'onBadLine'],
    'the options',
  );
  const { from, signal, onBadLine } = options;
  const { policy } = engineOf(undefined);
  const steps = recordStepsOf(recordNames(options, policy), policy);
  const input = new RecordSource({ from, steps, onBadLine, windowBytes: WINDOW_BYTES }, codecOptionsOf(options));
  /** For each open container, the innermost first. */
  const declarations: (readonly Attribute[])[] = [[]];

  function* recordsIn(chunk: Chunk, isLast: boolean): Generator<Node> {
    for (const pieces of input.read(chunk, isLast)) {
      for (const piece of pieces) {
        checkSignal(signal);
        if (piece.type === 'record') yield apartFrom(declarations[0], piece.node);
        else if (piece.type === 'open') declarations.unshift(declarationsIn(piece.node, declarations[0]));
        else if (piece.type === 'close') declarations.shift();
      }
    }
  }

  checkSignal(signal);
  for await (const chunk of typeof source === 'string' || source instanceof Uint8Array ? [source] : source) {
    yield* recordsIn(chunk, false);
  }
  yield* recordsIn('', true);
  input.observer.checkReachable('records');
  if (input.recordCount === 0 && !input.observer.isEmpty && !options.allowNoRecords)
    throw createNoRecordsError('records');
}

/** A tree does not know its size, so each record counts as one byte, and this many make a batch. */
const BATCH_RECORDS = 128;

/** Writes records as the lines of NDJSON, or as one list. A view of which nothing is left is skipped. */
export async function* writeRecords(
  records: AsyncIterable<Node> | Iterable<Node>,
  options: WriteRecordsOptions = {},
): AsyncGenerator<Buffer, void, undefined> {
  checkKeys(options as unknown, ['to', 'json', 'xml', 'limits', 'signal'], 'the options');
  const { signal, ...encoding } = options;
  const to = streamedTarget(options.to ?? 'ndjson');
  const checked = codecOptionsOf(options);
  if (to === 'ndjson') checkNdjsonOptions(checked.json);
  const document = new DocumentStream((tree) => encode(tree, encoding), checked.limits, BATCH_RECORDS);
  const opening = (node: Shell): Piece[] => [{ type: 'open', node, bytes: 0 }];
  let holdsElements: boolean | undefined;
  let count = 0;

  function write(node: Node): Buffer {
    if (to === 'ndjson') return withinEngineLimits(() => writeLines([node], checked, 'node', count++));
    const pieces: Piece[] = [];
    if (holdsElements === undefined) {
      holdsElements = node.kind === Kind.Element && (to === 'xml' || to === 'jsonml');
      pieces.push(...opening(holdsElements ? nodes.element(checked.xml.root ?? 'root') : nodes.list([])));
    }
    if (holdsElements && node.kind !== Kind.Element) {
      throw errorHere('unencodable', 'records that start as elements must all be elements');
    }
    return document.write([...pieces, { type: 'record', node, bytes: 1 }], false);
  }

  checkSignal(signal);
  for await (const record of records) {
    checkSignal(signal);
    const node = rootOf(givenNode(record));
    const bytes = node === undefined ? undefined : write(node);
    if (bytes?.length) yield bytes;
  }
  if (to !== 'ndjson')
    yield document.write([...(holdsElements === undefined ? opening(nodes.list([])) : []), CLOSE], true);
}
