import * as ascii from '../tree/ascii.ts';
import { stringNode } from '../tree/build.ts';
import { Form, formOfChild } from '../tree/form.ts';
import { isEmptyString } from '../tree/inspect.ts';
import { Kind } from '../tree/kind.ts';
import type { Content, ElementNode, StringNode } from '../tree/nodes.ts';
import { standsAt } from '../tree/packed.ts';
import { tableKey } from '../tree/table-key.ts';
import { bitsOfIndent, type Entry, Flag, NO_ENTRY, NO_MARK, ROOT, Type } from '../tree/tape/entry.ts';
import { indentNode } from '../tree/tape/indents.ts';
import { UNKNOWN } from '../tree/tape/names.ts';
import { NodeMaker, treeOf } from '../tree/tape/nodes.ts';
import { Trait } from '../tree/traits.ts';
import { readCharRef } from './char-ref.ts';
import { TagReader } from './tag-reader.ts';
import { CDATA_START, COMMENT_START } from './tags.ts';
import { readCharData, readIndent } from './text.ts';
import { type Cursor, scanUsualContent } from './usual-content.ts';

const { AMPERSAND, EXCLAMATION, HASH, LESS_THAN, QUESTION, SLASH } = ascii;
const { HasElements, HasText } = Form;
const { IsNoMember, NeedsNodes } = Flag;
const { Leaf: LEAF, Other: OTHER, Text: TEXT } = Type;

/** Reads elements and their content. What a `scan…` method reads goes on the tape; `read…` gives nodes. */
export class XmlReader extends TagReader implements Cursor {
  open: Entry = NO_ENTRY;
  previous = UNKNOWN;

  /** Reads the element whose `<` stands next. */
  readElement(): ElementNode {
    return treeOf(this.scanned(() => this.scanRoot())) as ElementNode;
  }

  /** Reads one element, comment, instruction, CDATA section or run of text, which entities can make several nodes. */
  readChild(): readonly Content[] {
    const { bytes, at } = this;
    if (bytes[at] === LESS_THAN && bytes[at + 1] !== EXCLAMATION && bytes[at + 1] !== QUESTION) {
      const element = this.readElement();
      this.count();
      return [element];
    }
    const indent = readIndent(this);
    if (indent === 0) return this.readAll(() => this.scanOther());
    this.count();
    return [indentNode(indent)];
  }

  /** Reads all that is left as content. */
  readFragment(): readonly Content[] {
    return this.readAll(() => this.scanBalanced());
  }

  private readAll(scan: () => void): readonly Content[] {
    const tape = this.scanned(scan);
    const nodes = this.takeNodes(ROOT);
    tape.release();
    return nodes;
  }

  /** Takes the last entries off the tape, from `first` on. */
  private takeNodes(first: Entry): Content[] {
    const { tape } = this;
    const nodes = new NodeMaker(tape).between(first, tape.end);
    tape.end = first;
    return nodes;
  }

  /** Its caller counts the element itself. */
  scanRoot(): void {
    this.open = NO_ENTRY;
    this.scanStartTag(0);
    while (this.open !== NO_ENTRY) {
      const endsElement = this.scanOn();
      if (endsElement && this.open !== NO_ENTRY) this.count();
    }
  }

  /** Reads whole elements and what stands between them, up to the end of the text. */
  private scanBalanced(): void {
    const { open, previous } = this;
    this.open = NO_ENTRY;
    while (this.at < this.end || this.open !== NO_ENTRY) {
      const endsElement = this.scanOn();
      if (endsElement) this.count();
    }
    this.open = open;
    this.previous = previous;
  }

  /** Reads all that is usual, and then one tag or other piece of content. Says whether that ended an element. */
  private scanOn(): boolean {
    const { bytes, tape } = this;
    if (this.open !== NO_ENTRY && this.dtd.attributeLists.size === 0 && !this.isInEntity) scanUsualContent(this);
    const indent = readIndent(this);
    if (indent !== 0) this.count();
    const { at } = this;
    const next = bytes[at + 1];
    const isTag = bytes[at] === LESS_THAN && next !== EXCLAMATION && next !== QUESTION;
    if (isTag && next !== SLASH) return this.scanStartTag(indent);
    if (isTag || at >= this.end) {
      if (this.open === NO_ENTRY) throw this.error('an end tag has no start tag', at);
      this.readEndTag(tape.name(this.open));
      this.close(indent);
      return true;
    }
    if (indent !== 0) tape.hold(OTHER, 0, 0, indentNode(indent));
    const form = this.scanOther();
    if (this.open !== NO_ENTRY) tape.addBits(this.open, form);
    return false;
  }

  /** Says whether the tag is a whole element. */
  private scanStartTag(indent: number): boolean {
    const { at: offset, tape, open, scope } = this;
    const { mark } = scope;
    const name = tape.labelOf(this.readTagName(), '');
    const entry = tape.reserve();
    const bits = this.scanAttributes(name, offset) | bitsOfIndent(indent);
    // An element with a mark is closed here, and not among the usual ones.
    const isMarked = scope.mark > mark || open === NO_ENTRY;
    tape.open(entry, bits, this.inNamespace(name, offset), open, isMarked ? mark : NO_MARK);
    const isEmpty = !this.readTagEnd();
    this.open = entry;
    this.previous = UNKNOWN;
    this.depth++;
    if (isEmpty) this.close(0);
    return isEmpty;
  }

  private close(endIndent: number): void {
    const { tape, open: entry } = this;
    const parent = tape.parentOf(entry);
    if (tape.scopeMark(entry) !== NO_MARK) this.restoreScope(tape.scopeMark(entry));
    if (this.previous !== UNKNOWN || tape.bits(entry) & HasElements) tape.close(entry, HasElements, endIndent);
    else this.closeTextual(entry, endIndent);
    if (parent !== NO_ENTRY) tape.addBits(parent, HasElements);
    this.open = parent;
    this.previous = tape.nameId(entry);
    this.depth--;
  }

  /** For an element without elements. One piece of text needs no node, and without attributes no entry of its own. */
  private closeTextual(entry: Entry, endIndent: number): void {
    const { tape } = this;
    if (endIndent !== 0) tape.hold(OTHER, 0, 0, indentNode(endIndent));
    const first = tape.afterAttributes(entry, tape.end);
    const sole = tape.first(first) === tape.end ? tape.heldNode(first) : undefined;
    // Without elements, such attributes decide whether JSON has an object, a text or null.
    const bits = tape.bits(entry) & IsNoMember ? NeedsNodes : 0;
    if (sole?.kind !== Kind.String) {
      tape.close(entry, bits, 0);
    } else if (first === tape.first(entry)) {
      tape.end = entry;
      tape.addValue(LEAF, bitsOfIndent(tape.indent(entry)), tape.label(entry), sole);
    } else {
      tape.end = first;
      tape.addValue(TEXT, 0, 0, sole);
      tape.clearBits(entry, HasText);
      tape.close(entry, isEmptyString(sole) ? NeedsNodes : bits, 0);
    }
  }

  /** Reads what is no tag. Returns the bits that it gives its parent. */
  private scanOther(): number {
    const { tape } = this;
    let added = tape.end;
    if (this.bytes[this.at] === LESS_THAN) this.add(this.readMarkup());
    else this.scanText();
    let form = 0;
    for (; added < tape.end; added = tape.after(added)) form |= formOfChild(tape.heldNode(added) as Content);
    // Elements that come from an entity have no entries of their own.
    return form & HasElements ? form | NeedsNodes : form;
  }

  private readMarkup(): Content {
    if (standsAt(COMMENT_START, this.view, this.at)) return this.readComment();
    if (standsAt(CDATA_START, this.view, this.at)) return this.readCData();
    if (this.sees('<?')) return this.readInstruction();
    throw this.error('expected a comment or a CDATA section after "<!"', this.at);
  }

  private scanText(): void {
    if (this.bytes[this.at] === AMPERSAND) this.scanTextWithReferences('');
    else {
      const text = readCharData(this);
      if (this.bytes[this.at] === AMPERSAND) this.scanTextWithReferences(text.text);
      else this.add(text);
    }
  }

  private scanTextWithReferences(before: string): void {
    const { bytes } = this;
    let text = before;
    while (bytes[this.at] !== LESS_THAN && this.at < this.end) {
      const offset = this.at;
      if (bytes[offset] !== AMPERSAND) text += readCharData(this).text;
      else if (bytes[offset + 1] === HASH) text += readCharRef(this);
      else {
        const name = this.readEntityRef();
        const char = this.dtd.entities.builtIn(name);
        if (char === undefined) text = this.expandEntity(name, offset, text);
        else text += char;
      }
    }
    if (text !== '') this.add(stringNode(text));
  }

  /** Adds `before` and an entity's content. Returns the text at their end, which what follows may go on with. */
  private expandEntity(name: string, offset: number, before: string): string {
    const { entities } = this.dtd;
    const { tape, bytes } = this;
    const first = tape.end;
    let added: Content[] = [];
    entities.expand(this, entities.general.get(tableKey(name)), offset, () => {
      // Its spans point into its own text, so they cannot stay on the tape.
      tape.bytes = this.bytes;
      this.scanBalanced();
      added = this.takeNodes(first);
      tape.bytes = bytes;
    });
    this.nodesLeft += added.length;
    let text = before;
    for (const node of added) {
      if (isPlainText(node)) {
        text += node.text;
        continue;
      }
      if (text !== '') this.add(stringNode(text));
      this.add(node);
      text = '';
    }
    return text;
  }

  private add(node: Content): void {
    this.count();
    this.tape.hold(OTHER, 0, 0, node);
  }
}

function isPlainText(node: Content): node is StringNode {
  return node.kind === Kind.String && !(node.traits & Trait.CData);
}
