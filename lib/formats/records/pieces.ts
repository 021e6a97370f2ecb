// A document cut at its records. The containers on the way to the records are its spine.
import { Kind } from '../../tree/kind.ts';
import type { Name } from '../../tree/name.ts';
import type { DocumentNode, ElementNode, ListNode, MapNode, Node } from '../../tree/nodes.ts';
import type { Source } from '../../tree/source.ts';
import type { Position } from '../input/position.ts';

/** A container of the spine, without its children. */
export type Shell = DocumentNode | ElementNode | ListNode | MapNode;

/** `name` is there for a member of an object. `bytes` is about how much of the input it took. */
export type Piece =
  | { readonly type: 'open'; readonly node: Shell; readonly name?: Name; readonly bytes: number }
  | { readonly type: 'close' }
  | WholePiece;

/** A record, or a child of the spine that leads to none. */
export interface WholePiece {
  readonly type: 'record' | 'other';
  readonly node: Node;
  readonly name?: Name;
  readonly bytes: number;
  /** For a document of NDJSON or of a sequence: the line that it starts on, and its index. */
  readonly place?: { readonly line: number; readonly index: number };
}

export const CLOSE: Piece = { type: 'close' };

/** Whether `node` is the null value of the member `name`. That stands for an absent list, so it is no record. */
export function isNullMember(node: Node, name: Name | undefined): boolean {
  return name !== undefined && node.kind === Kind.Null;
}

/** A step on the way to the records. */
export interface RecordStep {
  /** As the path spells it. */
  readonly name: string;
  /** Says whether a member, or an element in `namespace`, is this step. */
  readonly matches: (name: Name, namespace: string | undefined) => boolean;
}

/** Reads pieces from a text of which it sees one window at a time. */
export interface PieceReader {
  /**
   * Adds all the pieces that are whole in `window`, and returns how many of its bytes they took.
   * Its errors have offsets into the window.
   */
  read(window: TextWindow, pieces: Piece[]): number;
}

export interface TextWindow {
  readonly source: Source;
  /** Where it starts in the text. */
  readonly position: Position;
  /** What it was decoded from. */
  readonly charset: string | undefined;
  /** The bytes of the longest piece that was read from it so far. */
  longestPiece: number;
  /** Whether the text ends with this window. */
  readonly isLast: boolean;
}

/** Cuts a stream into pieces. */
export interface Splitter {
  /** The pieces that `chunk` completes. */
  split(chunk: Uint8Array | string, isLast: boolean): Piece[];
}

/** Turns pieces into output. */
export interface PieceWriter {
  /** The bytes that can be let go of now. */
  write(pieces: readonly Piece[], isLast: boolean): Buffer;
}
