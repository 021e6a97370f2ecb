// One output of a stream: which writer takes its pieces, and which of its steps a stream refuses.
import { codecOptionsOf } from '../../formats/check-options.ts';
import { CODECS } from '../../formats/codecs.ts';
import type { FormatName, InputFormatName } from '../../formats/options.ts';
import { DocumentStream } from '../../formats/records/document-stream.ts';
import type { LookAhead } from '../../formats/records/look-ahead.ts';
import type { Piece, PieceWriter, RecordStep, WholePiece } from '../../formats/records/pieces.ts';
import { RecordLines } from '../../formats/records/record-lines.ts';
import { type RecordSource, rethrow } from '../../formats/records/record-source.ts';
import { Skeleton } from '../../formats/records/skeleton.ts';
import { checkNdjsonOptions } from '../../formats/write-json.ts';
import { checkSignal } from '../../policy/context.ts';
import type { RulePath } from '../../policy/definition/types.ts';
import type { Engine } from '../../policy/engine.ts';
import { checkRequired } from '../../policy/required.ts';
import type { Schema } from '../../schema/index.ts';
import type { TreeshiftError } from '../../tree/error.ts';
import { Kind } from '../../tree/kind.ts';
import type { Limits } from '../../tree/limits.ts';
import type { Node } from '../../tree/nodes.ts';
import { type Admitted, admit } from '../admit.ts';
import { withoutRecordsPath, withRecordsAsList } from '../records-shape.ts';
import { defaultCodecOf, type Part, Renderer, type Target } from '../renderer.ts';
import type { RouteTracker } from '../routing.ts';
import { aboutLine } from '../whole.ts';
import { eachWriter, type PartWriter } from './each-writer.ts';
import { atLine, lineWriter } from './line-writer.ts';
import { checkCopiesScope, checkStreamable, findsCopies, needsWhole, streamedTarget } from './streamable.ts';

/** The input, cut at one path. */
export interface Cut {
  readonly steps: readonly RecordStep[];
  readonly source: RecordSource;
  ahead?: LookAhead;
}

export interface OutputSettings {
  readonly engine: Engine;
  readonly schemas: readonly Schema[];
  readonly now: number;
  readonly isLines: boolean;
  readonly limits: Limits;
  readonly writerLimits: Limits;
  readonly batchBytes: number;
  readonly onBadLine: ((error: TreeshiftError) => void) | undefined;
  readonly looksAhead: boolean;
  readonly allowNoRecords: boolean;
  /** That of a line, or without one that of the document. Returns `undefined` if nothing can be `unrouted`. */
  getTracker(line?: WholePiece): RouteTracker | undefined;
}

export interface StreamOutput {
  readonly write: PartWriter;
  formatFor(input: InputFormatName): FormatName;
  isRouted(): boolean;
  /** How many records it has reported to the tracker; infinite for an output without `each`, which reports none. */
  getReportedCount(): number;
}

/** The first step that is about the whole of a document, and so cannot be taken a record at a time. */
function wholeStepOf(target: Target, schemas: readonly Schema[]): Parameters<typeof needsWhole>[0] | undefined {
  if (schemas.some(({ validates }) => validates)) return 'input schema';
  return target.each === undefined ? (['when', 'map', 'schema'] as const).find((step) => target[step]) : undefined;
}

const asParts =
  (writer: PieceWriter): PartWriter =>
  (pieces, isLast) => [{ bytes: writer.write(pieces, isLast) }];

export function openOutput(target: Target, { steps, source, ahead }: Cut, settings: OutputSettings): StreamOutput {
  const {
    engine,
    schemas,
    now,
    isLines,
    limits,
    batchBytes,
    allowNoRecords,
    getTracker,
    onBadLine = rethrow,
  } = settings;
  const { to, context, json, xml, each } = target;
  const names = steps.map(({ name }) => name);
  const wholeStep = wholeStepOf(target, schemas);
  function checkCuttable(): void {
    if (wholeStep !== undefined) throw needsWhole(wholeStep);
    checkStreamable(engine.rules, names, engine.policy.detectors);
    checkCopiesScope(engine, context);
  }
  if (names.length > 0) checkCuttable();
  const given = to === undefined ? undefined : streamedTarget(to);
  const formatFor = (input: InputFormatName): FormatName =>
    given ?? (defaultCodecOf(target, CODECS[input]).name as FormatName);
  const options = codecOptionsOf({ json, xml, limits: settings.writerLimits });
  if (given === 'ndjson' || (isLines && formatFor('ndjson') === 'ndjson')) checkNdjsonOptions(options.json);
  if (isLines && each === undefined && target.schema && formatFor('ndjson') !== 'ndjson') throw needsWhole('schema');

  const matched = isLines ? undefined : new Set<RulePath>();
  const viewing = isLines || each !== undefined ? withoutRecordsPath(engine) : withRecordsAsList(engine, names);
  const viewers = viewing.viewersFor(context, { matched, limits, isUnmixed: true });
  const admitted = (tree: Node): Admitted => admit(tree, schemas, getTracker());
  const admitLine = (line: WholePiece): Admitted => admit(line.node, schemas, getTracker(line));
  let opened: { renderer: Renderer; write: PartWriter } | undefined;

  function linesWriter(renderer: Renderer, format: FormatName): PartWriter {
    if (each === undefined) {
      const present = (line: WholePiece): Node => renderer.writer.lineOf(renderer.present(admitLine(line)));
      return asParts(lineWriter({ view: present, map: target.map, to: format, options, batchBytes, onBadLine }));
    }
    return (pieces) =>
      pieces.flatMap((piece): Part[] => {
        if (piece.type !== 'record') return [];
        try {
          return [...renderer.records(admitLine(piece), each, true)];
        } catch (error) {
          onBadLine(atLine(aboutLine(error), piece));
          return [];
        }
      });
  }

  /** For a document without records, which is read whole. */
  function wholeWriter(renderer: Renderer): PartWriter {
    const skeleton = new Skeleton();
    const partsOf = (document: Admitted): Part[] =>
      each === undefined
        ? [{ bytes: renderer.writer.write(renderer.present(document)) }]
        : [...renderer.records(document, each, false)];
    return (pieces, isLast) => {
      skeleton.addAll(pieces);
      return (isLast && skeleton.use((tree) => partsOf(admitted(tree)))) || [];
    };
  }

  /** For a writer that keeps only the records. */
  function withPathCheck(renderer: Renderer, write: PartWriter): PartWriter {
    return (pieces, isLast) => {
      const parts = write(pieces, isLast);
      if (!isLast || !renderer.checkRecordPath(source.observer)) return parts;
      if (each === undefined) getTracker()?.addRoutedPath(steps);
      else getTracker()?.acceptRecordPath();
      return parts;
    };
  }

  function writerFor(renderer: Renderer, format: FormatName, [first]: readonly Piece[]): PartWriter {
    if (isLines) return linesWriter(renderer, format);
    // Without a path, only the input shows whether there are records.
    const hasRecords = names.length > 0 || (first?.type === 'open' && first.node.kind === Kind.List);
    if (hasRecords) checkCuttable();
    else if ((wholeStep ?? each) !== undefined || findsCopies(engine, context)) return wholeWriter(renderer);
    if (each !== undefined) {
      const reading = settings.looksAhead ? ahead?.startSecondReading() : undefined;
      return withPathCheck(renderer, eachWriter(renderer, each, { admitted, reading, limits }));
    }
    if (format === 'ndjson') {
      const presentRecords = (tree: Node): Node => renderer.present(admit(tree, schemas));
      return withPathCheck(renderer, asParts(new RecordLines(presentRecords, options, names.length === 0)));
    }
    const present = (tree: Node): Node => renderer.present(admitted(tree));
    return asParts(new DocumentStream((tree) => renderer.writer.write(present(tree)), limits, batchBytes));
  }

  return {
    formatFor,
    isRouted: () => opened?.renderer.isRouted ?? target.when === undefined,
    getReportedCount: () => (each === undefined ? Number.POSITIVE_INFINITY : (opened?.renderer.recordCount ?? 0)),
    write(pieces, isLast) {
      checkSignal(context?.signal);
      if (opened === undefined) {
        const format = formatFor(source.format ?? 'json');
        const renderer = new Renderer(target, {
          ...viewers,
          codec: CODECS[format],
          limits: options.limits,
          now,
          allowNoRecords,
          isLines,
        });
        opened = { renderer, write: writerFor(renderer, format, pieces) };
      }
      const { renderer, write } = opened;
      const parts = write(pieces, isLast);
      if (!isLast) return parts;
      if (matched !== undefined) checkRequired(viewing.rules, matched);
      return renderer.isRouted ? parts : [];
    },
  };
}
