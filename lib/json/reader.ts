import * as ascii from '../tree/ascii.ts';
import { beneath, TreeshiftError } from '../tree/error.ts';
import { type Limits, limitMessage } from '../tree/limits.ts';
import { indexOfDuplicate, MAX_REMEMBERED_MEMBERS, type Name, nameOf } from '../tree/name.ts';
import type { Node } from '../tree/nodes.ts';
import { formatPointer } from '../tree/pointer.ts';
import { endOfPlain, endOfSpaces } from '../tree/runs.ts';
import type { Source } from '../tree/source.ts';
import { Type } from '../tree/tape/entry.ts';
import { Tape } from '../tree/tape/tape.ts';
import { SAFE } from '../tree/traits.ts';
import { type JsonBuilder, NodeBuilder, TapeBuilder } from './builders.ts';
import { END_OF_INPUT } from './diagnose.ts';
import { quotedName } from './escape.ts';
import { JsonScanner } from './scanner.ts';

const { CLOSE_BRACE, CLOSE_BRACKET, COMMA, LINE_FEED, OPEN_BRACE, OPEN_BRACKET, QUOTE, SPACE } = ascii;
const { String: STRING } = Type;
const PLAIN = SAFE;

export interface JsonReadOptions {
  readonly allowDuplicateNames?: boolean;
  readonly allowInvalidUtf8?: boolean;
}

const NO_NAMES: readonly Name[] = [];

/** Reads JSON, into nodes or onto a tape. */
export class JsonReader extends JsonScanner {
  /** How many containers are open around the position. */
  depth = 0;
  /** How many more values may be read. */
  declare nodesLeft: number;
  declare private readonly limits: Limits;
  declare private readonly allowDuplicateNames: boolean;
  declare private readonly nodes: NodeBuilder;
  declare private builder: JsonBuilder;

  constructor(source: Source, options: JsonReadOptions, limits: Limits) {
    super(source, options.allowInvalidUtf8 === true);
    this.limits = limits;
    this.nodes = new NodeBuilder(this.bytes);
    this.builder = this.nodes;
    this.nodesLeft = limits.nodes;
    this.allowDuplicateNames = options.allowDuplicateNames === true;
  }

  /** Reads one value, with nothing but white space after it. */
  readDocument(): Node {
    const node = this.readValue(nameOf(''));
    this.expectEnd();
    return node;
  }

  /** The same, to a tape. */
  scanDocument(): Tape {
    const tape = new Tape({ bytes: this.bytes, length: this.end }, this.limits.nodes);
    this.builder = new TapeBuilder(tape);
    this.scanValue(nameOf(''));
    this.expectEnd();
    return tape;
  }

  expectEnd(): void {
    this.peek();
    if (this.at < this.end) throw this.unexpected(END_OF_INPUT);
  }

  /** Reads the document on the next line, or `undefined` if that is blank. Moves past the line even if it is bad. */
  readLine(): Node | undefined {
    const { bytes, end, depth } = this;
    const lineFeed = bytes.indexOf(LINE_FEED, this.at);
    const lineEnd = lineFeed < 0 ? end : lineFeed;
    const replaced = bytes[lineEnd];
    bytes[lineEnd] = 0;
    this.end = lineEnd;
    try {
      this.peek();
      return this.at === lineEnd ? undefined : this.readDocument();
    } catch (error) {
      if (error instanceof TreeshiftError && error.offset === lineEnd && lineFeed >= 0) {
        error.hint ??= 'for documents of several lines, set `from` to json-seq';
      }
      throw error;
    } finally {
      bytes[lineEnd] = replaced;
      this.end = end;
      this.at = Math.min(lineEnd + 1, end);
      this.depth = depth;
      this.nodes.clear();
    }
  }

  /** `owner` is the nearest member's name, under which the names of an object are remembered. */
  readValue(owner: Name): Node {
    this.builder = this.nodes;
    this.scanValue(owner);
    return this.nodes.take();
  }

  private scanValue(owner: Name): void {
    const first = this.peek();
    if (--this.nodesLeft < 0) throw this.overLimit('nodes');
    if (first === OPEN_BRACE) this.scanObject(owner);
    else if (first === OPEN_BRACKET) this.scanArray(owner);
    else this.scanScalar(first, this.builder);
  }

  /** Takes an opening bracket. Says whether the container has children; if not, takes `closer` too. */
  open(closer: number): boolean {
    if (this.depth >= this.limits.depth) throw this.overLimit('depth');
    this.at++;
    if (this.peek() === closer) {
      this.at++;
      return false;
    }
    this.depth++;
    return true;
  }

  /** Takes the comma or `closer` after a child, and says whether another child follows. */
  next(closer: number): boolean {
    const byte = this.peek();
    if (byte === COMMA) {
      this.at++;
      return true;
    }
    if (byte !== closer) throw this.unexpected(closer === CLOSE_BRACE ? '"," or "}"' : '"," or "]"');
    this.at++;
    this.depth--;
    return false;
  }

  private scanArray(owner: Name): void {
    const list = this.builder.start();
    let count = 0;
    if (this.open(CLOSE_BRACKET)) {
      do {
        try {
          this.scanValue(owner);
        } catch (error) {
          throw beneath(error, count);
        }
        count++;
      } while (this.next(CLOSE_BRACKET));
    }
    this.builder.endList(list, count);
  }

  private scanObject(owner: Name): void {
    const { at: start } = this;
    const map = this.builder.start();
    const names = this.open(CLOSE_BRACE) ? this.scanMembers(owner, start) : NO_NAMES;
    this.builder.endMap(map, names);
  }

  /** Most objects have the names of the last one in their place: then they share its array, and need no checks. */
  private scanMembers(owner: Name, start: number): readonly Name[] {
    const expected = owner.lastMembers ?? NO_NAMES;
    let ownNames: Name[] | undefined;
    let count = 0;
    do {
      const guess = count < expected.length ? expected[count] : undefined;
      const name = guess !== undefined && this.skipName(guess) ? guess : this.readName();
      if (name !== guess) ownNames ??= expected.slice(0, count);
      ownNames?.push(name);
      try {
        if (!this.scannedPlainString()) this.scanValue(name);
      } catch (error) {
        throw beneath(error, name.text);
      }
      count++;
    } while (this.next(CLOSE_BRACE));
    if (ownNames === undefined && count === expected.length) return expected;
    return this.checkNames(ownNames ?? expected.slice(0, count), owner, start);
  }

  /** Takes `name` and its colon if they stand next, and says whether it did. */
  private skipName({ json }: Name): boolean {
    if (this.bytes[this.at] === LINE_FEED) this.at = endOfSpaces(this.view, this.at + 1);
    this.peek();
    return json !== undefined && this.skip(json);
  }

  /** A short cut for the commonest value of a member. */
  private scannedPlainString(): boolean {
    const { bytes } = this;
    const start = bytes[this.at] === SPACE ? ++this.at : this.at;
    const end = bytes[start] === QUOTE ? endOfPlain(bytes, this.view, start + 1) : start;
    if (bytes[end] !== QUOTE || this.nodesLeft < 1) return false;
    this.nodesLeft--;
    this.builder.span(STRING, PLAIN, start + 1, end);
    this.at = end + 1;
    return true;
  }

  private checkNames(names: readonly Name[], owner: Name, start: number): readonly Name[] {
    const duplicate = indexOfDuplicate(names);
    if (duplicate >= 0) {
      if (this.allowDuplicateNames) return names;
      throw duplicateNameError(names[duplicate], this.offsetOfMember(start, duplicate));
    }
    if (owner.isInterned && names.length <= MAX_REMEMBERED_MEMBERS && names.every(prepareAsGuess)) {
      owner.lastMembers = names;
    }
    return names;
  }

  /** Offsets are not kept, so an error reads the object again to find one. */
  private offsetOfMember(objectStart: number, index: number): number {
    this.at = objectStart + 1;
    this.nodesLeft = this.limits.nodes;
    for (let skipped = 0; skipped < index; skipped++) {
      this.scanValue(this.readName());
      this.next(CLOSE_BRACE);
    }
    this.peek();
    return this.at;
  }

  overLimit(limit: keyof Limits): TreeshiftError {
    return this.error('limit', limitMessage(limit, this.limits), this.at);
  }
}

function prepareAsGuess(name: Name): boolean {
  if (name.isInterned) quotedName(name);
  return name.isInterned;
}

export function duplicateNameError(name: Name, offset: number): TreeshiftError {
  return new TreeshiftError('duplicate_name', 'an object has the same name twice', {
    pointer: formatPointer([name.text]),
    offset,
    hint: 'json.allowDuplicateNames keeps both',
  });
}
