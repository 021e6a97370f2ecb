// XML on a tape as XML. Its names and namespaces are sound, so tags are written with no check.
import * as ascii from '../../tree/ascii.ts';
import type { ByteWriter } from '../../tree/byte-writer.ts';
import { Form } from '../../tree/form.ts';
import { Kind } from '../../tree/kind.ts';
import type { Content, DocumentNode } from '../../tree/nodes.ts';
import { type Entry, Flag, ROOT, Type } from '../../tree/tape/entry.ts';
import { indentNode } from '../../tree/tape/indents.ts';
import { MAX_NAME_BYTES, putName } from '../../tree/tape/names.ts';
import { NodeMaker } from '../../tree/tape/nodes.ts';
import type { Tape } from '../../tree/tape/tape.ts';
import { Trait } from '../../tree/traits.ts';
import { ATTRIBUTE_STOPS, writeEscaped } from '../../xml/escape.ts';
import { writeContent } from '../mapping/elements-to-xml.ts';
import type { XmlTarget } from '../mapping/xml-target.ts';
import { writeBesideRoot } from '../write-xml.ts';
import { OpenDeclarations } from './open-declarations.ts';

const { EQUALS, GREATER_THAN, LESS_THAN, QUOTE, SLASH, SPACE } = ascii;
const { IsReplaced } = Flag;
const { HasOddAttributes } = Form;
const { XmlSafe } = Trait;
const { Attribute: ATTRIBUTE, Element: ELEMENT, Leaf: LEAF, Other: OTHER } = Type;
const UNLESS_COPIED = XmlSafe | Flag.IsHeld | IsReplaced;
const TAG_BYTES = MAX_NAME_BYTES + '</>'.length;

export class XmlTapeToXml {
  declare private readonly tape: Tape;
  declare private readonly target: XmlTarget;
  declare private readonly out: ByteWriter;
  declare private readonly nodes: NodeMaker;
  declare private readonly declarations: OpenDeclarations;

  constructor(tape: Tape, target: XmlTarget) {
    this.tape = tape;
    this.target = target;
    this.out = target.writer.out;
    this.nodes = new NodeMaker(tape, 'view');
    this.declarations = new OpenDeclarations(tape);
  }

  document(): void {
    const { tape } = this;
    for (let child = tape.first(ROOT); child < tape.end; child = tape.after(child)) {
      if (tape.type(child) !== OTHER) this.content(child);
      else {
        const node = this.nodes.node(child) as DocumentNode['children'][number] | undefined;
        if (node !== undefined) writeBesideRoot(node, this.target);
      }
    }
  }

  private content(entry: Entry): void {
    const { tape } = this;
    const type = tape.type(entry);
    if (type === LEAF || (type === ELEMENT && !(tape.bits(entry) & IsReplaced))) this.element(entry);
    else this.text(entry);
  }

  private element(entry: Entry): void {
    const { tape, out } = this;
    const id = tape.nameId(entry);
    const isLeaf = tape.type(entry) === LEAF;
    const end = tape.after(entry);
    let child = tape.first(entry);
    let view = out.room(TAG_BYTES);
    view.setUint8(out.length, LESS_THAN);
    out.length = putName(view, out.length + 1, id);
    for (; child < end && tape.type(child) === ATTRIBUTE; child = tape.first(child)) this.attribute(child);
    out.byte(GREATER_THAN);
    const start = out.length;
    if (isLeaf) this.text(entry);
    else if (child < end) this.children(entry, child);
    view = out.room(TAG_BYTES);
    if (out.length === start) {
      view.setUint16(start - 1, SLASH | (GREATER_THAN << 8), true);
      out.length++;
    } else {
      view.setUint16(out.length, LESS_THAN | (SLASH << 8), true);
      out.length = putName(view, out.length + 2, id);
      view.setUint8(out.length++, GREATER_THAN);
    }
  }

  private attribute(entry: Entry): void {
    const { tape, out } = this;
    const view = out.room(TAG_BYTES);
    view.setUint8(out.length, SPACE);
    const at = putName(view, out.length + 1, tape.nameId(entry));
    view.setUint16(at, EQUALS | (QUOTE << 8), true);
    out.length = at + 2;
    if (!this.copied(entry))
      writeEscaped(out, this.nodes.value(entry), ATTRIBUTE_STOPS, this.target.options.xml.invalidChars ?? 'error');
    out.byte(QUOTE);
  }

  private children(parent: Entry, first: Entry): void {
    const { tape } = this;
    const { writer } = this.target;
    const end = tape.after(parent);
    const isOdd = tape.bits(parent) & HasOddAttributes;
    if (isOdd) this.declarations.enter(parent);
    writer.depth++;
    for (let child = first; child < end; child = tape.after(child)) {
      this.indent(tape.indent(child));
      this.content(child);
    }
    this.indent(tape.endIndent(parent));
    writer.depth--;
    if (isOdd) this.declarations.leave();
  }

  private indent(indent: number): void {
    if (indent === 0) return;
    const { data, end } = indentNode(indent);
    if (typeof data !== 'string') this.out.span(data, 0, end);
  }

  /** An entry's text, or the node that it holds or that has replaced it. */
  private text(entry: Entry): void {
    if (this.tape.type(entry) !== ELEMENT && this.copied(entry)) return;
    const node = this.nodes.value(entry) as Content | undefined;
    if (node?.kind === Kind.Element) this.declarations.bindIn(this.target.writer.scope);
    if (node !== undefined) writeContent(node, this.target);
  }

  private copied(entry: Entry): boolean {
    const { tape } = this;
    if ((tape.bits(entry) & UNLESS_COPIED) !== XmlSafe) return false;
    this.out.span(tape.bytes, tape.spanStart(entry), tape.spanEnd(entry));
    return true;
  }
}
