// What the reader gives its values to. JSON has so little to note that nodes are made faster at once than by way of a tape.
import { EMPTY_LIST, EMPTY_MAP } from '../tree/build.ts';
import type { Name } from '../tree/name.ts';
import { ListNode, MapNode, type Node, type StringNode } from '../tree/nodes.ts';
import type { SourceBytes } from '../tree/source.ts';
import { Type } from '../tree/tape/entry.ts';
import { valueOfSpan } from '../tree/tape/nodes.ts';
import type { Tape } from '../tree/tape/tape.ts';

const { List: LIST, Map: MAP, String: STRING } = Type;

export interface JsonBuilder {
  span(type: Type, traits: number, start: number, end: number): void;
  /** A string that no span spells. */
  string(node: StringNode): void;
  /** Starts a container. What it returns is for the call that ends it. */
  start(): number;
  endList(start: number, count: number): void;
  endMap(start: number, names: readonly Name[]): void;
}

export class TapeBuilder implements JsonBuilder {
  declare private readonly tape: Tape;

  constructor(tape: Tape) {
    this.tape = tape;
  }

  span(type: Type, traits: number, start: number, end: number): void {
    this.tape.add(type, traits, 0, start, end);
  }

  string(node: StringNode): void {
    this.tape.hold(STRING, 0, 0, node);
  }

  start(): number {
    return this.tape.reserve();
  }

  endList(entry: number, count: number): void {
    this.tape.set(entry, LIST, 0, 0, this.tape.end, count);
  }

  endMap(entry: number, names: readonly Name[]): void {
    const { tape } = this;
    tape.set(entry, MAP, 0, tape.idOfMembers(names), tape.end, names.length);
  }
}

export class NodeBuilder implements JsonBuilder {
  declare private readonly bytes: SourceBytes;
  /** The children of all open containers, so that each gets an array of just the right size when it closes. */
  private readonly pending: Node[] = [EMPTY_MAP];
  private top = 0;

  constructor(bytes: SourceBytes) {
    this.bytes = bytes;
  }

  /** The value that was built last. */
  take(): Node {
    const node = this.pending[this.top - 1];
    this.clear();
    return node;
  }

  /** Forgets what a read that failed has left. */
  clear(): void {
    this.top = 0;
  }

  span(type: Type, traits: number, start: number, end: number): void {
    this.pending[this.top++] = valueOfSpan(type, traits, this.bytes, start, end);
  }

  string(node: StringNode): void {
    this.pending[this.top++] = node;
  }

  start(): number {
    return this.top;
  }

  endList(base: number, count: number): void {
    this.pending[base] = count === 0 ? EMPTY_LIST : new ListNode(this.children(base, count));
    this.top = base + 1;
  }

  endMap(base: number, names: readonly Name[]): void {
    this.pending[base] = names.length === 0 ? EMPTY_MAP : new MapNode(names, this.children(base, names.length));
    this.top = base + 1;
  }

  private children(base: number, count: number): Node[] {
    const { pending } = this;
    if (count === 1) return [pending[base]];
    return count === 2 ? [pending[base], pending[base + 1]] : pending.slice(base, base + count);
  }
}
