// Compact JSON from a tape. Every value is followed by a comma, and a closing bracket takes the last one's place.
import type { JsonWriter } from '../../json/writer.ts';
import * as ascii from '../../tree/ascii.ts';
import type { ByteWriter } from '../../tree/byte-writer.ts';
import { Kind } from '../../tree/kind.ts';
import type { ValueNode } from '../../tree/nodes.ts';
import type { SourceBytes } from '../../tree/source.ts';
import { bitsOfShape, type Entry, Flag } from '../../tree/tape/entry.ts';
import { NodeMaker } from '../../tree/tape/nodes.ts';
import { Shape } from '../../tree/tape/shape-bits.ts';
import type { Tape } from '../../tree/tape/tape.ts';
import { Trait } from '../../tree/traits.ts';
import { typedValue } from '../mapping/typed-values.ts';

const { COMMA, QUOTE } = ascii;
const { JsonSafe } = Trait;
const { String: STRING } = Kind;
const UNLESS_COPIED = JsonSafe | Flag.IsHeld | Flag.IsReplaced | bitsOfShape(Shape.Type);

/** Whether an entry's span is what JSON shows. */
export function isCopied(bits: number): boolean {
  return (bits & UNLESS_COPIED) === JsonSafe;
}

export class JsonOut {
  declare protected readonly tape: Tape;
  declare protected readonly writer: JsonWriter;
  declare protected readonly out: ByteWriter;
  declare protected readonly nodes: NodeMaker;

  constructor(tape: Tape, writer: JsonWriter) {
    this.tape = tape;
    this.writer = writer;
    this.out = writer.out;
    this.nodes = new NodeMaker(tape, 'view');
  }

  /** `quotes` is 1 for a string, and else 0. */
  protected value(entry: Entry, quotes: number): void {
    const { tape, out } = this;
    if (!isCopied(tape.bits(entry))) {
      this.scalar(typedValue(this.nodes.value(entry)));
      return;
    }
    const [start, end] = [tape.spanStart(entry), tape.spanEnd(entry)];
    out.length = this.putValue(out.room(end - start + 3), out.length, tape.bytes, start, end, quotes);
  }

  private scalar(node: ValueNode): void {
    const { out } = this;
    const { data, start, end } = node;
    if (node.traits & JsonSafe && typeof data !== 'string') {
      out.length = this.putValue(out.room(end - start + 3), out.length, data, start, end, node.kind === STRING ? 1 : 0);
      return;
    }
    this.writer.restart();
    this.writer.value(node);
    out.byte(COMMA);
  }

  protected putValue(
    view: DataView,
    at: number,
    source: SourceBytes,
    start: number,
    end: number,
    quotes: number,
  ): number {
    view.setUint8(at, QUOTE);
    const after = this.out.putSpan(view, at + quotes, source, start, end);
    view.setUint8(after, QUOTE);
    view.setUint8(after + quotes, COMMA);
    return after + quotes + 1;
  }

  protected close(bracket: number): void {
    const { out } = this;
    const view = out.room(2);
    const at = view.getUint8(out.length - 1) === COMMA ? out.length - 1 : out.length;
    view.setUint8(at, bracket);
    view.setUint8(at + 1, COMMA);
    out.length = at + 2;
  }
}
