import * as ascii from '../tree/ascii.ts';
import { NO_ATTRIBUTES } from '../tree/build.ts';
import { ByteWriter } from '../tree/byte-writer.ts';
import { beneath, errorHere } from '../tree/error.ts';
import { isDeclaration, isEmptyString } from '../tree/inspect.ts';
import { Kind } from '../tree/kind.ts';
import { type Layout, layoutOf, writeLineBreak } from '../tree/layout.ts';
import { type Name, utf8Of } from '../tree/name.ts';
import { XSI_NAMESPACE } from '../tree/namespaces.ts';
import type { Attribute, CommentNode, DoctypeNode, InstructionNode, ValueNode } from '../tree/nodes.ts';
import { pack, putPacked } from '../tree/packed.ts';
import type { SourceBytes } from '../tree/source.ts';
import { Trait } from '../tree/traits.ts';
import { isQName } from './chars.ts';
import { declareNamespaces, isBound } from './declare-namespaces.ts';
import { ATTRIBUTE_STOPS, type InvalidChars, TEXT_STOPS, validText, writeEscaped } from './escape.ts';
import { cdataMarkup, commentMarkup, doctypeMarkup, instructionMarkup, XML_DECLARATION } from './markup.ts';
import { DUPLICATE_ATTRIBUTE, indexOfDuplicateAttribute, NamespaceScope } from './namespace-scope.ts';
import { attributeStartOf, CDATA_START, endTagOf } from './tags.ts';

const { GREATER_THAN, LESS_THAN, QUOTE } = ascii;
const EMPTY_TAG_CLOSE = pack('/>');
const CDATA_END = pack(']]>');
const XSI_DECLARATION = pack(` xmlns:xsi="${XSI_NAMESPACE}"`);
const NIL_TAG_CLOSE = pack(' xsi:nil="true"/>');
const DECLARATION = pack(XML_DECLARATION);
const TEXT_SAFE = Trait.XmlSafe | Trait.XmlTextSafe;
const NOT_A_NAME = 'an element or attribute has a name that XML does not allow';
/** A depth that is never reached, and still a small integer to the engine. */
const NEVER = 0x3fffffff;

export interface XmlWriteOptions {
  readonly indent?: number | string;
  readonly prefix?: string;
  readonly selfClose?: boolean;
  readonly invalidChars?: InvalidChars;
}

/**
 * Writes XML from a sequence of calls. It checks names, characters and namespaces, and declares the namespaces that
 * are missing; the caller keeps the order of the calls sound. After an error it cannot go on.
 */
export class XmlWriter {
  declare readonly out: ByteWriter;
  readonly scope = new NamespaceScope();
  private readonly openNames: Name[] = [];
  private readonly scopeMarks: number[] = [];
  /** How many elements are open. */
  depth = 0;
  /** Whether the last start tag still lacks its `>`, which may yet become `/>`. */
  private isTagOpen = false;
  private hasStarted = false;
  declare private readonly layout: Layout | undefined;
  /** From this depth on, no space is added. */
  declare private keptFrom: number;
  declare private readonly selfClose: boolean;
  declare protected readonly invalidChars: InvalidChars;

  constructor(options: XmlWriteOptions, maxBytes?: number) {
    this.out = new ByteWriter(maxBytes);
    this.layout = layoutOf(options);
    this.keptFrom = this.layout === undefined ? 0 : NEVER;
    this.selfClose = options.selfClose ?? true;
    this.invalidChars = options.invalidChars ?? 'error';
  }

  /** Whether the children of the open element go on lines of their own. */
  get isIndenting(): boolean {
    return this.depth < this.keptFrom;
  }

  /** Adds no space inside the open element, where it would change the text. Call it before the first child. */
  keepSpace(): void {
    this.keptFrom = Math.min(this.keptFrom, this.depth);
  }

  declaration(): void {
    this.startLine();
    this.out.packed(DECLARATION);
  }

  doctype(node: DoctypeNode): void {
    this.markup(doctypeMarkup(node));
  }

  comment(node: CommentNode | ValueNode): void {
    if (node.kind === Kind.Comment && typeof node.data !== 'string') {
      // A span comes from the reader, which has checked it.
      this.markup('<!--');
      this.out.span(node.data, node.start, node.end);
      this.out.text('-->');
    } else {
      this.markup(commentMarkup(node.text, this.invalidChars));
    }
  }

  instruction(node: InstructionNode): void {
    this.markup(instructionMarkup(node, this.invalidChars));
  }

  /** Writes markup that is known to be well formed. */
  markup(markup: string): void {
    this.startLine();
    this.out.text(markup);
  }

  /** `areSound` promises attributes that need no check: well named, distinct, and free of namespaces. */
  open(name: Name, namespace: string, attributes: readonly Attribute[], areSound = false): void {
    if (name.isQName !== true && !isQName(name)) throw errorHere('unencodable', NOT_A_NAME);
    const { scope } = this;
    this.scopeMarks[this.depth] = scope.mark;
    const areBound = areSound || attributes.length === 0 || this.checkAttributes(attributes);
    let written = name;
    if (areBound && scope.namespaceOf(name) === namespace) {
      this.writeStartTag(name, attributes);
    } else {
      const tag = declareNamespaces({ name, attributes }, namespace, scope);
      for (const declaration of tag.attributes.filter(isDeclaration)) checkUri(declaration.value);
      written = tag.name;
      this.writeStartTag(written, tag.attributes);
    }
    this.openNames[this.depth++] = written;
  }

  /** Opens an element whose name is known to be sound, and to need no declaration. */
  openSound(name: Name): void {
    this.scopeMarks[this.depth] = this.scope.mark;
    this.writeStartTag(name, NO_ATTRIBUTES);
    this.openNames[this.depth++] = name;
  }

  /** A whole element with such a name, and with a span that needs no escapes. Most of a document is written here. */
  copyLeaf(name: Name, source: SourceBytes, start: number, end: number): void {
    if (start === end) {
      this.openSound(name);
      this.close();
      return;
    }
    if (this.layout !== undefined) this.startLine();
    const { out } = this;
    const endTag = endTagOf(name);
    const view = out.room(end - start + 2 * endTag.length);
    if (this.isTagOpen) view.setUint8(out.length++, GREATER_THAN);
    view.setUint8(out.length, LESS_THAN);
    const at = putPacked(view, out.length + 1, utf8Of(name));
    view.setUint8(at, GREATER_THAN);
    out.length = putPacked(view, out.putSpan(view, at + 1, source, start, end), endTag);
    this.isTagOpen = false;
  }

  /** The same as `open` with no attributes, `text` and `close`. */
  leaf(name: Name, namespace: string, text: ValueNode): void {
    const { data, start, end } = text;
    // A subclass may have something to write before the root.
    if (this.depth > 0 && text.traits & TEXT_SAFE && typeof data !== 'string' && this.isReady(name, namespace)) {
      this.copyLeaf(name, data, start, end);
    } else {
      this.open(name, namespace, NO_ATTRIBUTES);
      this.text(text);
      this.close();
    }
  }

  /** Writes an empty element with `xsi:nil`, if that takes no checks, and says whether it did. */
  nil(name: Name, namespace: string): boolean {
    const xsi = this.scope.lookup('xsi');
    if (!this.isReady(name, namespace) || !this.selfClose || (xsi ?? XSI_NAMESPACE) !== XSI_NAMESPACE) return false;
    this.writeStartTag(name, NO_ATTRIBUTES);
    if (xsi === undefined) this.out.packed(XSI_DECLARATION);
    this.out.packed(NIL_TAG_CLOSE);
    this.isTagOpen = false;
    return true;
  }

  close(): void {
    const { out } = this;
    const depth = this.depth - 1;
    if (this.isTagOpen && this.selfClose) {
      out.packed(EMPTY_TAG_CLOSE);
    } else {
      if (this.isTagOpen) out.byte(GREATER_THAN);
      else if (this.layout !== undefined && this.isIndenting) writeLineBreak(out, this.layout, depth);
      out.packed(endTagOf(this.openNames[depth]));
    }
    if (this.keptFrom === this.depth) this.keptFrom = NEVER;
    this.isTagOpen = false;
    this.depth = depth;
    this.scope.restore(this.scopeMarks[depth]);
  }

  text(node: ValueNode): void {
    const { data, traits } = node;
    if (traits & Trait.CData) {
      if (typeof data === 'string') this.cdata(data);
      else this.copyCData(data, node.start, node.end);
    } else if (!isEmptyString(node)) {
      this.startText();
      if (traits & TEXT_SAFE && typeof data !== 'string') this.out.span(data, node.start, node.end);
      else this.writeValue(node, TEXT_STOPS);
    }
  }

  cdata(text: string): void {
    this.startText();
    this.out.text(cdataMarkup(text, this.invalidChars));
  }

  finish(): Buffer {
    return this.out.finish();
  }

  protected writeValue(node: ValueNode, stops: Uint8Array): void {
    writeEscaped(this.out, node, stops, this.invalidChars);
  }

  /** Whether a name is known to be sound, and needs no declaration. */
  private isReady(name: Name, namespace: string): boolean {
    return name.isQName === true && this.scope.namespaceOf(name) === namespace;
  }

  /** A span comes from the reader, which has checked it. */
  private copyCData(source: SourceBytes, start: number, end: number): void {
    this.startText();
    this.out.packed(CDATA_START);
    this.out.span(source, start, end);
    this.out.packed(CDATA_END);
  }

  protected startText(): void {
    if (this.layout !== undefined) this.keepSpace();
    this.closeStartTag();
  }

  private startLine(): void {
    this.closeStartTag();
    if (this.layout === undefined) return;
    if (this.hasStarted && this.isIndenting) writeLineBreak(this.out, this.layout, this.depth);
    this.hasStarted = true;
  }

  private closeStartTag(): void {
    if (this.isTagOpen) this.out.byte(GREATER_THAN);
    this.isTagOpen = false;
  }

  /** Checks a tag's attributes and binds its declarations. Says whether their prefixes are all bound as they need. */
  private checkAttributes(attributes: readonly Attribute[]): boolean {
    let usesNamespaces = false;
    for (const attribute of attributes) {
      const { name, namespace } = attribute;
      if (!isQName(name) || name.isDeclaration !== isDeclaration(attribute)) {
        throw beneath(errorHere('unencodable', NOT_A_NAME), `@${name.text}`);
      }
      if (isDeclaration(attribute)) checkUri(attribute.value);
      usesNamespaces ||= namespace !== '' || name.isNamespaced;
    }
    const duplicate = indexOfDuplicateAttribute(attributes);
    if (duplicate >= 0)
      throw beneath(errorHere('duplicate_name', DUPLICATE_ATTRIBUTE), `@${attributes[duplicate].name}`);
    if (!usesNamespaces) return true;
    const problem = this.scope.declare(attributes);
    if (problem !== undefined) throw errorHere('unencodable', problem);
    return attributes.every((attribute) => isBound(attribute, this.scope));
  }

  protected writeStartTag(name: Name, attributes: readonly Attribute[]): void {
    if (this.layout !== undefined) this.startLine();
    const { out } = this;
    const utf8 = utf8Of(name);
    const view = out.room(utf8.length + 2);
    let at = out.length;
    if (this.isTagOpen) view.setUint8(at++, GREATER_THAN);
    view.setUint8(at, LESS_THAN);
    out.length = putPacked(view, at + 1, utf8);
    for (let index = 0; index < attributes.length; index++) this.writeAttribute(attributes[index]);
    this.isTagOpen = true;
  }

  private writeAttribute({ name, value }: Attribute): void {
    const { out } = this;
    out.packed(attributeStartOf(name));
    try {
      this.writeValue(value, ATTRIBUTE_STOPS);
    } catch (error) {
      throw beneath(error, `@${name.text}`);
    }
    out.byte(QUOTE);
  }
}

/** Dropping a character from a namespace could make it empty, or the same as another. */
function checkUri(uri: ValueNode): void {
  if (typeof uri.data === 'string' || !(uri.traits & Trait.XmlSafe)) validText(uri.text, 'error');
}
