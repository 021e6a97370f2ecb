import type { TreeshiftError } from '../../tree/error.ts';
import { invalidOption } from '../check-options.ts';
import { CODECS, codecOf, sequenceSyntaxOf } from '../codecs.ts';
import type { Syntax } from '../input/charset.ts';
import type { Codec, CodecOptions, DecodeOptions } from '../options.ts';
import { DocumentSplitter } from './document-splitter.ts';
import { JsonPieces } from './json-pieces.ts';
import { LineSplitter } from './line-splitter.ts';
import { PathObserver } from './path-observer.ts';
import type { Piece, PieceReader, RecordStep, Splitter } from './pieces.ts';
import { SequencePieces } from './sequence-pieces.ts';
import { Utf8Stream } from './utf8-stream.ts';
import { XmlPieces } from './xml-pieces.ts';

export type Chunk = Uint8Array | string;
const STREAMED_FORMATS = ['json', 'xml', 'ndjson', 'json-seq', 'xml-seq'] as const;
export type StreamedFormat = (typeof STREAMED_FORMATS)[number];

/** The engine enlarges its young generation by what survives there, so a larger window means more memory in the end. */
export const WINDOW_BYTES = 16 * 1024;

export interface RecordSourceOptions {
  readonly from: DecodeOptions['from'];
  readonly steps: readonly RecordStep[];
  readonly onBadLine: ((error: TreeshiftError) => void) | undefined;
  readonly windowBytes: number;
}

export function rethrow(error: unknown): never {
  throw error;
}

/** The input of a stream, as pieces. */
export class RecordSource {
  private readonly given: StreamedFormat | undefined;
  private readonly text: Utf8Stream;
  private readonly splitter: Splitter;
  /** Those who keep only the records check it at the end: a wrong path must not pass for a document without any. */
  readonly observer: PathObserver;

  constructor({ from, steps, onBadLine = rethrow, windowBytes }: RecordSourceOptions, options: CodecOptions) {
    this.given = from === undefined ? undefined : streamedFormat(codecOf(from));
    const { given } = this;
    const isSequence = given !== undefined && sequenceSyntaxOf(CODECS[given]) !== undefined;
    const readerFor = (syntax: Syntax): PieceReader =>
      isSequence
        ? new SequencePieces(syntax, options)
        : new (syntax === 'xml' ? XmlPieces : JsonPieces)(steps, options);
    this.text = new Utf8Stream(given && (given.startsWith('xml') ? 'xml' : 'json'), options);
    this.observer = new PathObserver(steps);
    this.splitter =
      this.given === 'ndjson'
        ? new LineSplitter(this.text, options, onBadLine)
        : new DocumentSplitter(this.text, readerFor, windowBytes);
  }

  get recordCount(): number {
    return this.observer.recordCount;
  }

  /** Known once there are pieces. */
  get format(): StreamedFormat | undefined {
    return this.given ?? this.text.syntax;
  }

  /** The pieces that `chunk` completes, in batches of a bounded size. */
  *read(chunk: Chunk, isLast: boolean): Generator<Piece[]> {
    if (typeof chunk !== 'string' && !(chunk instanceof Uint8Array)) {
      throw invalidOption('the chunks of a stream must be strings or Uint8Arrays');
    }
    let start = 0;
    do {
      const end = start + WINDOW_BYTES;
      const part = typeof chunk === 'string' ? chunk.slice(start, end) : chunk.subarray(start, end);
      const pieces = this.splitter.split(part, isLast && end >= chunk.length);
      for (const piece of pieces) this.observer.observePiece(piece);
      if (pieces.length > 0) yield pieces;
      start = end;
    } while (start < chunk.length);
  }
}

function streamedFormat(codec: Codec): StreamedFormat {
  const format = STREAMED_FORMATS.find((name) => CODECS[name] === codec);
  if (format === undefined) throw invalidOption('a stream can only be `from` json, xml, ndjson, json-seq or xml-seq');
  return format;
}
