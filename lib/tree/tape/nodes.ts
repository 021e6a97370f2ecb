// Nodes from a tape, for the public API and for all that the tape's own walks leave to the code for nodes.

import { EMPTY_LIST, EMPTY_MAP, FALSE, NO_ATTRIBUTES, NO_CHILDREN, NULL, TRUE, withHints } from '../build.ts';
import type { Hints } from '../hints.ts';
import { Kind } from '../kind.ts';
import {
  type Attribute,
  type Content,
  ElementNode,
  ListNode,
  MapNode,
  type Node,
  Scalar,
  type ValueNode,
} from '../nodes.ts';
import type { SourceBytes } from '../source.ts';
import { type Entry, Flag, ROOT, Type } from './entry.ts';
import { indentNode } from './indents.ts';
import { elementHintsOf, valueHintsOf } from './shape-bits.ts';
import type { Tape } from './tape.ts';

const { IsHeld, IsReplaced } = Flag;
const { Attribute: ATTRIBUTE, Element: ELEMENT, Leaf: LEAF, Map: MAP, Text: TEXT } = Type;
const { Document: DOCUMENT, False: FALSE_TYPE, Null: NULL_TYPE, Number: NUMBER_TYPE, True: TRUE_TYPE } = Type;
const { Number: NUMBER, String: STRING } = Kind;

/** The node for a span. Any of XML's is a string. */
export function valueOfSpan(
  type: Type,
  traits: number,
  bytes: SourceBytes,
  start: number,
  end: number,
  hints?: Hints,
): ValueNode {
  if (type >= TRUE_TYPE && type <= NULL_TYPE) return type === TRUE_TYPE ? TRUE : type === FALSE_TYPE ? FALSE : NULL;
  return new Scalar(type === NUMBER_TYPE ? NUMBER : STRING, traits, bytes, start, end, hints) as ValueNode;
}

export class NodeMaker {
  declare private readonly tape: Tape;
  /** `IsReplaced` if views are taken, and else no bit. */
  declare private readonly viewBit: number;

  constructor(tape: Tape, of: 'input' | 'view' = 'input') {
    this.tape = tape;
    this.viewBit = of === 'view' ? IsReplaced : 0;
  }

  node(entry: Entry): Node {
    const { tape } = this;
    const type = tape.type(entry);
    if (type === LEAF) return this.elementOf(entry, NO_ATTRIBUTES, this.value(entry), 0);
    if (type < ELEMENT || tape.bits(entry) & this.viewBit) return this.value(entry);
    if (type === ELEMENT) return this.element(entry);
    if (type === DOCUMENT) return { kind: Kind.Document, children: this.between(tape.first(entry), tape.after(entry)) };
    if (tape.count(entry) === 0) return type === MAP ? EMPTY_MAP : EMPTY_LIST;
    return type === MAP ? new MapNode(tape.members(entry), this.values(entry)) : new ListNode(this.values(entry));
  }

  private values(container: Entry): Node[] {
    const { tape } = this;
    const values = new Array<Node>(tape.count(container));
    for (let index = 0, child = tape.first(container); index < values.length; index++, child = tape.after(child)) {
      values[index] = tape.isContainer(child) ? this.node(child) : this.value(child);
    }
    return values;
  }

  /** For a leaf or an attribute, its text. */
  value(entry: Entry): ValueNode {
    const { tape } = this;
    if (tape.bits(entry) & (IsHeld | this.viewBit)) return this.keptValue(entry);
    const hints = tape.isShaped ? valueHintsOf(tape.shape(entry)) : undefined;
    return valueOfSpan(
      tape.type(entry),
      tape.lowBits(entry),
      tape.bytes,
      tape.spanStart(entry),
      tape.spanEnd(entry),
      hints,
    );
  }

  private keptValue(entry: Entry): ValueNode {
    const { tape } = this;
    if (tape.bits(entry) & this.viewBit) return tape.view(entry) as ValueNode;
    const held = tape.heldNode(entry) as ValueNode;
    const hints = valueHintsOf(tape.shape(entry));
    return hints === undefined || held.kind !== STRING ? held : withHints(held, hints);
  }

  /** The attributes that stand from `first` on, and before `end`. */
  attributes(first: Entry, end: Entry): readonly Attribute[] {
    const { tape } = this;
    let count = 0;
    for (let entry = first; entry < end && tape.type(entry) === ATTRIBUTE; entry = tape.first(entry)) count++;
    if (count === 0) return NO_ATTRIBUTES;
    const attributes = new Array<Attribute>(count);
    for (let index = 0, entry = first; index < count; index++, entry = tape.first(entry)) {
      attributes[index] = { name: tape.name(entry), namespace: tape.namespace(entry), value: this.value(entry) };
    }
    return attributes;
  }

  /** The siblings from `first` to `end`, with the line breaks before them and any `lastIndent`. */
  between(first: Entry, end: Entry, lastIndent = 0): Content[] {
    const { tape } = this;
    let count = lastIndent === 0 ? 0 : 1;
    for (let entry = first; entry < end; entry = tape.after(entry)) count += tape.indent(entry) === 0 ? 1 : 2;
    const nodes = new Array<Content>(count);
    let index = 0;
    for (let entry = first; entry < end; entry = tape.after(entry)) {
      const indent = tape.indent(entry);
      if (indent !== 0) nodes[index++] = indentNode(indent);
      // A comment that a view has dropped gives none.
      const node = this.node(entry) as Content | undefined;
      if (node !== undefined) nodes[index++] = node;
    }
    if (lastIndent !== 0) nodes[index++] = indentNode(lastIndent);
    return index === count ? nodes : nodes.slice(0, index);
  }

  private element(entry: Entry): ElementNode {
    const { tape } = this;
    const end = tape.after(entry);
    let child = tape.first(entry);
    const attributes = this.attributes(child, end);
    for (let index = 0; index < attributes.length; index++) child = tape.first(child);
    let content: ElementNode['content'] = NO_CHILDREN;
    if (child < end)
      content = tape.type(child) === TEXT ? this.value(child) : this.between(child, end, tape.endIndent(entry));
    return this.elementOf(entry, attributes, content, tape.lowBits(entry));
  }

  private elementOf(
    entry: Entry,
    attributes: readonly Attribute[],
    content: ElementNode['content'],
    form: number,
  ): ElementNode {
    const { tape } = this;
    const name = tape.name(entry);
    const namespace = tape.namespace(entry);
    // The reader noted the form, which a shape or a view may have changed.
    if (this.viewBit === 0 && !tape.isShaped)
      return new ElementNode(name, namespace, attributes, content, undefined, form);
    return new ElementNode(name, namespace, attributes, content, elementHintsOf(tape.shape(entry)));
  }
}

/** The whole tree, which ends the tape's life. */
export function treeOf(tape: Tape): Node {
  // Views that a failed attempt has left would take as much memory again as those that are made of the tree.
  tape.dropViews();
  tape.dropShape();
  const tree = new NodeMaker(tape).node(ROOT);
  tape.release();
  return tree;
}
