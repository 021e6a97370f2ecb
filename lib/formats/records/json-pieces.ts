import { duplicateNameError, JsonReader } from '../../json/reader.ts';
import { CLOSE_BRACE, CLOSE_BRACKET, OPEN_BRACE, OPEN_BRACKET } from '../../tree/ascii.ts';
import { beneath } from '../../tree/error.ts';
import { type Name, nameOf } from '../../tree/name.ts';
import { ListNode, MapNode } from '../../tree/nodes.ts';
import { tableKey } from '../../tree/table-key.ts';
import type { CodecOptions } from '../options.ts';
import { attempt } from './attempt.ts';
import { CLOSE, isNullMember, type Piece, type PieceReader, type RecordStep, type TextWindow } from './pieces.ts';

/** An open container of the spine. */
interface Level {
  /** An object's names so far; a list has none. */
  readonly names: Set<string> | undefined;
  /** How many steps of the path lead here. */
  readonly stepsTaken: number;
  /** Its name or index in its parent. */
  readonly key: string | number | undefined;
  count: number;
}

/** A child of the spine. `level` is there if it is a container to go into. */
interface Found {
  readonly piece: Piece;
  readonly level?: Level;
}

export class JsonPieces implements PieceReader {
  private readonly steps: readonly RecordStep[];
  private readonly options: CodecOptions;
  private readonly levels: Level[] = [];
  private hasRoot = false;
  private isPastRoot = false;

  constructor(steps: readonly RecordStep[], options: CodecOptions) {
    this.steps = steps;
    this.options = options;
  }

  read(window: TextWindow, pieces: Piece[]): number {
    const { json, limits } = this.options;
    const reader = new JsonReader(window.source, json, limits);
    if (this.isPastRoot) reader.at = 1;
    try {
      while (!this.hasRoot || this.levels.length > 0) {
        reader.depth = this.levels.length;
        reader.nodesLeft = limits.nodes;
        const found = attempt(reader, window, limits, () => this.readNext(reader));
        if (found === undefined) return reader.at;
        this.accept(found);
        pieces.push(found.piece);
      }
      attempt(reader, window, limits, () => reader.expectEnd());
      // The root's last byte stays in the window, or what follows could not be told for a second document.
      this.isPastRoot = true;
      return reader.at - 1;
    } catch (error) {
      throw beneath(error, ...this.levels.flatMap(({ key }) => key ?? []));
    }
  }

  /** Changes nothing but the reader, as it may have to be done again. */
  private readNext(reader: JsonReader): Found {
    const level = this.levels.at(-1);
    if (level === undefined) return this.readChild(reader, undefined, undefined, 0);
    const { names, stepsTaken, count } = level;
    const closer = names === undefined ? CLOSE_BRACKET : CLOSE_BRACE;
    if ((count > 0 || reader.peek() === closer) && !reader.next(closer)) return { piece: CLOSE };
    if (names === undefined) return this.readChild(reader, undefined, count, stepsTaken);
    reader.peek();
    const offset = reader.at;
    const name = reader.readName();
    if (names.has(tableKey(name.text)) && !this.options.json.allowDuplicateNames)
      throw duplicateNameError(name, offset);
    return this.readChild(
      reader,
      name,
      name.text,
      this.steps[stepsTaken].matches(name, undefined) ? stepsTaken + 1 : -1,
    );
  }

  /** `stepsTaken` is -1 off the path. */
  private readChild(reader: JsonReader, name: Name | undefined, key: Level['key'], stepsTaken: number): Found {
    const start = reader.at;
    const first = reader.peek();
    const isAtRecords = stepsTaken === this.steps.length;
    const isItem = typeof key === 'number';
    const entersList = first === OPEN_BRACKET && !(isAtRecords && isItem);
    const entersObject = first === OPEN_BRACE && !isAtRecords;
    try {
      if (stepsTaken < 0 || !(entersList || entersObject)) {
        const node = reader.readValue(name ?? nameOf(''));
        const type = isAtRecords && !isNullMember(node, name) ? 'record' : 'other';
        return { piece: { type, node, name, bytes: reader.at - start } };
      }
      if (reader.depth >= this.options.limits.depth) throw reader.overLimit('depth');
    } catch (error) {
      throw key === undefined ? error : beneath(error, key);
    }
    reader.at++;
    return {
      piece: { type: 'open', node: entersList ? new ListNode([]) : new MapNode([], []), name, bytes: 2 },
      level: { names: entersList ? undefined : new Set(), stepsTaken, key, count: 0 },
    };
  }

  private accept({ piece, level }: Found): void {
    const parent = this.levels.at(-1);
    this.hasRoot = true;
    if (piece.type === 'close') {
      this.levels.pop();
      return;
    }
    if (parent !== undefined) parent.count++;
    if (piece.name !== undefined) parent?.names?.add(tableKey(piece.name.text));
    if (level !== undefined) this.levels.push(level);
  }
}
