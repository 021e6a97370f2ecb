import { encode } from '../../formats/convert.ts';
import type { CodecOptions, FormatName } from '../../formats/options.ts';
import { DocumentStream } from '../../formats/records/document-stream.ts';
import type { Piece, PieceWriter, WholePiece } from '../../formats/records/pieces.ts';
import { writeLines } from '../../formats/write-json.ts';
import type { Expression } from '../../map/index.ts';
import { NOTHING } from '../../tree/build.ts';
import { beneath, TreeshiftError, withinEngineLimits } from '../../tree/error.ts';
import { ListNode, type Node } from '../../tree/nodes.ts';
import { aboutResult } from '../result-pointer.ts';
import { aboutLine } from '../whole.ts';

export interface LineWriterOptions {
  readonly view: (line: WholePiece) => Node;
  /** The one that `view` applies, if any. */
  readonly map: Expression | undefined;
  readonly to: FormatName;
  readonly options: CodecOptions;
  readonly batchBytes: number;
  /** May throw. */
  readonly onBadLine: (error: TreeshiftError) => void;
}

/** Gives an error the place of its line in the input. A place in an expression goes into its message. */
export function atLine(error: unknown, { place }: WholePiece): TreeshiftError {
  if (!(error instanceof TreeshiftError) || error.code === 'invalid_context') throw error;
  if (error.code === 'map' || error.file !== undefined) {
    error.message += ` (at ${[error.file, error.line, error.column].filter(Boolean).join(':')})`;
    delete error.file;
  }
  beneath(error, place?.index ?? 0);
  return Object.assign(error, { line: place?.line, column: undefined, offset: undefined });
}

/** Writes the lines of NDJSON, each with a view of its own, so that one that fails need not stop the rest. */
export function lineWriter({ view, map, to, options, batchBytes, onBadLine }: LineWriterOptions): PieceWriter {
  const { json, xml, limits } = options;
  const render = (tree: Node): Buffer => encode(tree, { to, json, xml, limits });
  const document = to === 'ndjson' ? undefined : new DocumentStream(render, limits, batchBytes);
  // Every view has a JSON form, but for a number that canonical JSON would change.
  const mayFailToEncode = to === 'xml' || to === 'jsonml' || json.canonical === true;

  const report = (error: unknown, piece: WholePiece): void => onBadLine(atLine(error, piece));

  function encodes(pieces: readonly Piece[], onError?: (error: unknown) => void): boolean {
    const lines = new ListNode(recordsOf(pieces));
    try {
      render(lines);
      return true;
    } catch (error) {
      aboutResult(error, lines, map);
      if (error instanceof TreeshiftError) error.pointer &&= error.pointer.replace(/^\/\d+/, '');
      onError?.(error);
      return false;
    }
  }

  return {
    write(pieces, isLast) {
      let views: Piece[] = [];
      for (const piece of pieces) {
        try {
          const node = piece.type === 'record' ? view(piece) : undefined;
          if (node === undefined) views.push(piece);
          else if (node !== NOTHING) views.push({ ...(piece as WholePiece), node });
        } catch (error) {
          report(aboutLine(error), piece as WholePiece);
        }
      }
      if (mayFailToEncode && !encodes(views)) {
        views = views.filter((piece) => piece.type !== 'record' || encodes([piece], (error) => report(error, piece)));
      }
      return document?.write(views, isLast) ?? withinEngineLimits(() => writeLines(recordsOf(views), options, 'node'));
    },
  };
}

function recordsOf(pieces: readonly Piece[]): Node[] {
  return pieces.filter((piece): piece is WholePiece => piece.type === 'record').map(({ node }) => node);
}
