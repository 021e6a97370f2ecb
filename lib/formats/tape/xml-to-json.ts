// XML on a tape as JSON, by the default mapping. An element that is odd or replaced goes to the code for nodes.
import { DEFAULT_ESCAPING, writeEscapedSpan, writeEscapedText } from '../../json/escape.ts';
import * as ascii from '../../tree/ascii.ts';
import { Form } from '../../tree/form.ts';
import { isEmptyString } from '../../tree/inspect.ts';
import { Kind } from '../../tree/kind.ts';
import { newStamp } from '../../tree/name.ts';
import { type ElementNode, isValue, type Node, type StringNode } from '../../tree/nodes.ts';
import { pack } from '../../tree/packed.ts';
import type { SourceBytes } from '../../tree/source.ts';
import { bitsOfShape, type Entry, Flag, Type, typeIn } from '../../tree/tape/entry.ts';
import { indentNode } from '../../tree/tape/indents.ts';
import { MAX_NAME_BYTES, MAX_NAMES, putName } from '../../tree/tape/names.ts';
import { Shape } from '../../tree/tape/shape-bits.ts';
import { Trait } from '../../tree/traits.ts';
import { ElementsToJson } from '../mapping/elements-to-json.ts';
import { ATTRIBUTE_PREFIX, CONTENT_KEY, TEXT_KEY } from '../mapping/json-form.ts';
import { mappingOf } from '../mapping/spelling.ts';
import { isCopied, JsonOut } from './json-out.ts';
import { OpenDeclarations } from './open-declarations.ts';

const { CLOSE_BRACE, CLOSE_BRACKET, COLON, COMMA, OPEN_BRACE, OPEN_BRACKET, QUOTE } = ascii;
const { String: STRING } = Kind;
const { JsonSafe } = Trait;
const { IsNoMember, IsReplaced, NeedsNodes } = Flag;
const { HasElements, HasOddAttributes, HasText } = Form;
const { Attribute: ATTRIBUTE, Document: DOCUMENT, Element: ELEMENT, Leaf: LEAF, Other: OTHER, Text: TEXT } = Type;

const { Emptied: EMPTIED, List: IN_LIST, Object: AS_OBJECT } = Shape;

const SHAPED = bitsOfShape(EMPTIED | IN_LIST | AS_OBJECT);
const UNLESS_OBJECT = HasElements | IsReplaced | NeedsNodes;

const AT_SIGN = ATTRIBUTE_PREFIX.charCodeAt(0);
const TEXT_START = pack(`"${TEXT_KEY}":`);
const TEXT_OBJECT_START = pack(`{"${TEXT_KEY}":`);
const CONTENT_START = pack(`"${CONTENT_KEY}":[`);
const TEXT_END = pack('",');
const EMPTY_TEXT = pack('"",');
const KEY_BYTES = MAX_NAME_BYTES + '"@":'.length;

/** By the number of a name: the last check that met it. */
const SEEN_IN = new Int32Array(MAX_NAMES);

function isCopiedString(node: Node): node is StringNode & { data: SourceBytes } {
  return (
    node.kind === STRING && (node.traits & JsonSafe) !== 0 && typeof node.data !== 'string' && node.hints === undefined
  );
}

export class XmlTapeToJson extends JsonOut {
  private readonly declarations = new OpenDeclarations(this.tape);
  private plain: ElementsToJson | undefined = undefined;

  /** A document, or an element that has attributes or elements. */
  object(parent: Entry): void {
    const { tape } = this;
    const bits = tape.bits(parent);
    const end = tape.endOf(parent);
    let child = tape.first(parent);
    this.out.byte(OPEN_BRACE);
    if (child < end && tape.type(child) === ATTRIBUTE) child = this.attributes(child, end);
    if (bits & HasElements || typeIn(bits) === DOCUMENT) {
      if (bits & HasOddAttributes) this.declarations.enter(parent);
      if (bits & HasText) this.mixed(parent, child);
      else if (this.areGrouped(child, end)) this.elements(child, end);
      else this.regrouped(child, end);
      if (bits & HasOddAttributes) this.declarations.leave();
    } else if (child < end) {
      this.ownText(parent, child);
    }
    this.close(CLOSE_BRACE);
  }

  /** Returns the entry after them. */
  private attributes(first: Entry, end: Entry): Entry {
    const { tape } = this;
    let entry = first;
    for (; entry < end; entry = tape.first(entry)) {
      const bits = tape.bits(entry);
      if (typeIn(bits) !== ATTRIBUTE) break;
      if (!(bits & IsNoMember)) this.member(entry, 1);
    }
    return entry;
  }

  /** The same as `key` and `value`. Most of a document is written here, so room is made once. */
  private member(entry: Entry, marks: number): void {
    const { tape, out } = this;
    const bits = tape.bits(entry);
    let source = tape.bytes;
    let start = tape.spanStart(entry);
    let end = tape.spanEnd(entry);
    if (!isCopied(bits)) {
      const node = bits & IsReplaced ? tape.view(entry) : undefined;
      if (node === undefined || !isCopiedString(node)) {
        this.key(entry, marks);
        this.value(entry, 1);
        return;
      }
      ({ data: source, start, end } = node);
    }
    const view = out.room(KEY_BYTES + end - start + 3);
    view.setUint16(out.length, QUOTE | (AT_SIGN << 8), true);
    let at = putName(view, out.length + 1 + marks, tape.nameId(entry));
    view.setInt32(at, QUOTE | (COLON << 8) | (QUOTE << 16), true);
    at = out.putSpan(view, at + 3, source, start, end);
    view.setUint16(at, QUOTE | (COMMA << 8), true);
    out.length = at + 2;
  }

  /** `marks` is 1 for an attribute, and else 0. */
  private key(entry: Entry, marks: number): void {
    const { out } = this;
    const view = out.room(KEY_BYTES);
    view.setUint16(out.length, QUOTE | (AT_SIGN << 8), true);
    const at = putName(view, out.length + 1 + marks, this.tape.nameId(entry));
    view.setUint16(at, QUOTE | (COLON << 8), true);
    out.length = at + 2;
  }

  private element(entry: Entry): void {
    const { tape } = this;
    const bits = tape.bits(entry);
    const shape = tape.shape(entry) & ~IN_LIST;
    if (tape.type(entry) === LEAF) {
      if (shape & EMPTIED) this.asNode(entry);
      else if (shape & AS_OBJECT) this.textObject(entry);
      else this.value(entry, 1);
    } else if (bits & (IsReplaced | NeedsNodes)) this.asNode(entry);
    else if (bits & HasElements || (tape.type(tape.last(entry)) === TEXT && !(shape & EMPTIED))) this.object(entry);
    else if (shape !== 0) this.asNode(entry);
    else if (tape.first(entry) < tape.after(entry) && tape.type(tape.first(entry)) === ATTRIBUTE) this.object(entry);
    else if (!this.joined(tape.first(entry), tape.after(entry), 0)) this.out.packed(EMPTY_TEXT);
  }

  private asNode(entry: Entry): void {
    this.plain ??= new ElementsToJson(this.writer, mappingOf({}));
    this.declarations.bindIn(this.plain.scope);
    this.writer.restart();
    this.plain.element(this.nodes.node(entry) as ElementNode);
    this.out.byte(COMMA);
  }

  /** The first element from `entry` on, or `end`. */
  private nextElement(entry: Entry, end: Entry): Entry {
    let next = entry;
    while (next < end && this.tape.type(next) === OTHER) next = this.tape.first(next);
    return next;
  }

  /** Whether no name comes twice, but for runs of one repeated element. */
  private areGrouped(first: Entry, end: Entry): boolean {
    const { tape } = this;
    const stamp = newStamp();
    for (let child = first, previous = 0; child < end; child = tape.after(child)) {
      if (tape.type(child) === OTHER) continue;
      const id = tape.nameId(child);
      if (SEEN_IN[id] === stamp && id !== previous) return false;
      SEEN_IN[id] = stamp;
      previous = id;
    }
    return true;
  }

  private elements(first: Entry, end: Entry): void {
    const { tape } = this;
    let isInList = false;
    for (let child = first, next = first; child < end; child = next) {
      const bits = tape.bits(child);
      const type = typeIn(bits);
      next = type === ELEMENT ? tape.endOf(child) : tape.first(child);
      if (type === OTHER) continue;
      next = this.nextElement(next, end);
      const repeats = next < end && tape.nameId(next) === tape.nameId(child);
      if (isInList || repeats || bits & SHAPED) {
        this.item(child, isInList, repeats);
        isInList = repeats;
      } else if (type === LEAF) {
        this.member(child, 0);
      } else {
        this.key(child, 0);
        if ((bits & UNLESS_OBJECT) === HasElements) this.object(child);
        else this.element(child);
      }
    }
  }

  private item(child: Entry, isInList: boolean, repeats: boolean): void {
    const isItem = isInList || repeats || (this.tape.shape(child) & IN_LIST) !== 0;
    if (!isInList) this.key(child, 0);
    if (!isInList && isItem) this.out.byte(OPEN_BRACKET);
    this.element(child);
    if (isItem && !repeats) this.close(CLOSE_BRACKET);
  }

  /** Gathers repeated elements where the first one stood. */
  private regrouped(first: Entry, end: Entry): void {
    const { tape } = this;
    const groups = new Map<number, Entry[]>();
    for (let child = this.nextElement(first, end); child < end; child = this.nextElement(tape.after(child), end)) {
      if (groups.get(tape.nameId(child))?.push(child) === undefined) groups.set(tape.nameId(child), [child]);
    }
    for (const group of groups.values()) {
      this.key(group[0], 0);
      const isList = group.length > 1 || (tape.shape(group[0]) & IN_LIST) !== 0;
      if (isList) this.out.byte(OPEN_BRACKET);
      for (const child of group) this.element(child);
      if (isList) this.close(CLOSE_BRACKET);
    }
  }

  private mixed(parent: Entry, first: Entry): void {
    const { tape, out } = this;
    const end = tape.after(parent);
    out.packed(CONTENT_START);
    for (let text = first; ;) {
      const child = this.nextElement(text, end);
      this.joined(text, child, child < end ? tape.indent(child) : tape.endIndent(parent));
      if (child === end) break;
      out.byte(OPEN_BRACE);
      this.key(child, 0);
      this.element(child);
      this.close(CLOSE_BRACE);
      text = tape.after(child);
    }
    this.close(CLOSE_BRACKET);
  }

  private textObject(leaf: Entry): void {
    this.out.packed(TEXT_OBJECT_START);
    this.value(leaf, 1);
    this.close(CLOSE_BRACE);
  }

  /** The text of an element that has attributes. It is left out if it is empty, unless a schema asks for it. */
  private ownText(parent: Entry, first: Entry): void {
    const { tape, out } = this;
    const start = out.length;
    out.packed(TEXT_START);
    if (tape.type(first) !== TEXT) {
      if (!this.joined(first, tape.after(parent), 0)) out.length = start;
      return;
    }
    const isEmptied = tape.bits(first) & IsReplaced && isEmptyString(this.nodes.value(first));
    if (isEmptied && !(tape.shape(parent) & AS_OBJECT)) out.length = start;
    else this.value(first, 1);
  }

  /** Writes the pieces of text from `first` to `end`, and any `indent`, as one string. Says whether there was any. */
  private joined(first: Entry, end: Entry, indent: number): boolean {
    const { tape, out } = this;
    const start = out.length;
    out.byte(QUOTE);
    for (let piece = first; piece < end; piece = tape.first(piece)) this.piece(tape.heldNode(piece));
    if (indent !== 0) this.piece(indentNode(indent));
    const isEmpty = out.length === start + 1;
    if (isEmpty) out.length = start;
    else out.packed(TEXT_END);
    return !isEmpty;
  }

  private piece(node: Node): void {
    if (!isValue(node)) return;
    if (typeof node.data === 'string') writeEscapedText(this.out, node.data, DEFAULT_ESCAPING, false);
    else writeEscapedSpan(this.out, node.data, node.start, node.end);
  }
}
