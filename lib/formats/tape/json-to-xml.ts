// JSON on a tape as XML, as far as every name is that of an element. Other objects go to the code for nodes.
import { type Name, nameOf } from '../../tree/name.ts';
import { isValue } from '../../tree/nodes.ts';
import { type Entry, Flag, ROOT, Type, typeIn } from '../../tree/tape/entry.ts';
import { NodeMaker } from '../../tree/tape/nodes.ts';
import type { Tape } from '../../tree/tape/tape.ts';
import { Trait } from '../../tree/traits.ts';
import type { XmlWriter } from '../../xml/writer.ts';
import { JsonToXml } from '../mapping/json-to-xml.ts';
import { type Mapping, mappingOf, type XmlSpelling } from '../mapping/spelling.ts';
import type { XmlTarget } from '../mapping/xml-target.ts';

const { IsHeld, IsReplaced } = Flag;
const { XmlSafe } = Trait;
const { List: LIST, Map: MAP, Null: NULL } = Type;

export class JsonTapeToXml {
  declare private readonly tape: Tape;
  declare private readonly writer: XmlWriter;
  declare private readonly nodes: NodeMaker;
  declare private readonly plain: JsonToXml;
  declare private readonly mapping: Mapping;

  constructor(tape: Tape, target: XmlTarget) {
    this.tape = tape;
    this.writer = target.writer;
    this.nodes = new NodeMaker(tape, 'view');
    this.plain = new JsonToXml(target);
    this.mapping = mappingOf(target.options.xml);
  }

  document(root: string | undefined): void {
    const { tape, mapping } = this;
    const isMap = tape.type(ROOT) === MAP;
    const names = isMap ? mapping.elementsOf(tape.members(ROOT)) : undefined;
    if (isMap && names === undefined) this.plain.document(this.nodes.node(ROOT));
    else if (root === undefined && names?.length === 1 && tape.type(tape.first(ROOT)) !== LIST)
      this.members(ROOT, names);
    else this.spelled(mapping.memberForm(nameOf(root ?? 'root')).whole, ROOT);
  }

  private spelled(spelling: XmlSpelling, entry: Entry): void {
    if (spelling.prefixed === undefined) this.element(spelling.plain, entry);
    else this.plain.element(spelling, this.nodes.node(entry), undefined);
  }

  private element(name: Name, entry: Entry): void {
    const { tape, writer } = this;
    const bits = tape.bits(entry);
    const type = typeIn(bits);
    if (bits & (IsHeld | IsReplaced) || type === NULL) {
      this.asNode(name, entry);
    } else if (type === LIST) {
      writer.openSound(name);
      for (let item = tape.first(entry); item < tape.endOf(entry); item = tape.after(item))
        this.spelled(this.plain.item, item);
      writer.close();
    } else if (type === MAP) {
      this.map(name, entry);
    } else if (bits & XmlSafe) {
      writer.copyLeaf(name, tape.bytes, tape.spanStart(entry), tape.spanEnd(entry));
    } else {
      this.asNode(name, entry);
    }
  }

  private asNode(name: Name, entry: Entry): void {
    const node = this.nodes.node(entry);
    if (!isValue(node) || !this.plain.wroteLeaf(name, node))
      this.plain.element({ plain: name, prefixed: undefined }, node, undefined);
  }

  private map(name: Name, map: Entry): void {
    const names = this.mapping.elementsOf(this.tape.members(map));
    if (names === undefined) {
      this.asNode(name, map);
      return;
    }
    this.writer.openSound(name);
    this.members(map, names);
    this.writer.close();
  }

  private members(map: Entry, names: readonly Name[]): void {
    const { tape } = this;
    for (let index = 0, child = tape.first(map); index < names.length; index++, child = tape.after(child)) {
      if (tape.type(child) === LIST) this.repeats(names[index], child);
      else this.element(names[index], child);
    }
  }

  private repeats(name: Name, list: Entry): void {
    const { tape } = this;
    for (let item = tape.first(list); item < tape.endOf(list); item = tape.after(item)) this.element(name, item);
  }
}
