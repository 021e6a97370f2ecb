import * as ascii from '../../tree/ascii.ts';
import { putPacked } from '../../tree/packed.ts';
import { type Entry, Flag, Type, typeIn } from '../../tree/tape/entry.ts';
import { TreeToJson } from '../mapping/tree-to-json.ts';
import { isCopied, JsonOut } from './json-out.ts';

const { CLOSE_BRACE, CLOSE_BRACKET, COMMA, OPEN_BRACE, OPEN_BRACKET } = ascii;
const { IsReplaced } = Flag;
const { List: LIST, Map: MAP, String: STRING } = Type;

export class JsonTapeToJson extends JsonOut {
  node(entry: Entry): void {
    const type = this.tape.type(entry);
    if (type === MAP) this.map(entry);
    else if (type === LIST) this.list(entry);
    else this.value(entry, type === STRING ? 1 : 0);
  }

  private map(map: Entry): void {
    const { tape, out, writer } = this;
    if (tape.bits(map) & IsReplaced) {
      writer.restart();
      new TreeToJson(writer, {}).node(this.nodes.node(map));
      out.byte(COMMA);
      return;
    }
    const names = tape.members(map);
    out.byte(OPEN_BRACE);
    for (let index = 0, child = tape.first(map); index < names.length; index++) {
      const { json } = names[index];
      const bits = tape.bits(child);
      if (json !== undefined && isCopied(bits)) {
        // Most of a document is written here, so room is made once.
        const start = tape.spanStart(child);
        const end = tape.spanEnd(child);
        const view = out.room(json.length + end - start + 3);
        const at = putPacked(view, out.length, json);
        out.length = this.putValue(view, at, tape.bytes, start, end, typeIn(bits) === STRING ? 1 : 0);
        child = tape.first(child);
        continue;
      }
      if (json !== undefined) out.packed(json);
      else {
        writer.restart();
        writer.name(names[index]);
      }
      this.node(child);
      child = tape.after(child);
    }
    this.close(CLOSE_BRACE);
  }

  private list(list: Entry): void {
    const { tape } = this;
    const end = tape.after(list);
    this.out.byte(OPEN_BRACKET);
    for (let child = tape.first(list); child < end; child = tape.after(child)) this.node(child);
    this.close(CLOSE_BRACKET);
  }
}
