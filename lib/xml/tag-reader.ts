import * as ascii from '../tree/ascii.ts';
import type { TreeshiftError } from '../tree/error.ts';
import { Form } from '../tree/form.ts';
import { declaredPrefix, declaredUri, saysNil } from '../tree/inspect.ts';
import { type Limits, limitMessage } from '../tree/limits.ts';
import { type Name, newStamp } from '../tree/name.ts';
import { XMLNS_NAMESPACE, XSI_NAMESPACE } from '../tree/namespaces.ts';
import type { Attribute } from '../tree/nodes.ts';
import type { Source } from '../tree/source.ts';
import { tableKey } from '../tree/table-key.ts';
import { type Entry, Flag, type Label, ROOT, Type } from '../tree/tape/entry.ts';
import { UNKNOWN } from '../tree/tape/names.ts';
import { NodeMaker } from '../tree/tape/nodes.ts';
import { NO_TAPE, Tape } from '../tree/tape/tape.ts';
import { SAFE } from '../tree/traits.ts';
import { applyAttributeList } from './attribute-lists.ts';
import { endOfPlainValue, readAttributeValue } from './attribute-value.ts';
import type { Dtd } from './dtd.ts';
import { Entities } from './entities.ts';
import { forgetLabels, knownLabelOf, rememberLabel } from './guesses.ts';
import {
  bindingProblem,
  DUPLICATE_ATTRIBUTE,
  indexOfDuplicateAttribute,
  NamespaceScope,
  UNDECLARED_ATTRIBUTE_PREFIX,
  UNDECLARED_PREFIX,
  URI_TOO_LONG,
} from './namespace-scope.ts';
import { assumedPrefixes, PREFIX_HINT, type XmlReadOptions } from './repair.ts';
import { XmlScanner } from './scanner.ts';

const { GREATER_THAN, SLASH } = ascii;
const { HasOddAttributes } = Form;
const { IsNoMember } = Flag;
const { Attribute: ATTRIBUTE } = Type;

/** Attribute defaults may make a tag this many times as long before the rest counts as expansion. */
const FREE_DEFAULT_GROWTH = 16;

/** Reads start and end tags, with their attributes and namespaces. */
export class TagReader extends XmlScanner {
  declare readonly dtd: Dtd;
  declare readonly scope: NamespaceScope;
  /** How many elements are open around the position. */
  depth = 0;
  /** How many more nodes may be read. */
  declare nodesLeft: number;
  declare protected readonly limits: Limits;
  tape = NO_TAPE;
  declare readonly maxDepth: number;

  constructor(source: Source, limits: Limits, options: XmlReadOptions = {}, scope = new NamespaceScope()) {
    super(source, options);
    this.limits = limits;
    this.nodesLeft = limits.nodes;
    this.maxDepth = limits.depth;
    this.scope = scope;
    this.dtd = { entities: new Entities(limits, options.entities === 'html'), attributeLists: new Map() };
    for (const [prefix, uri] of assumedPrefixes(options)) scope.bind(prefix, uri);
  }

  /** Has `scan` fill a new tape, which the caller releases. */
  scanned(scan: (tape: Tape) => void, maxNodes?: number): Tape {
    this.tape = new Tape({ bytes: this.bytes, length: this.end }, maxNodes);
    forgetLabels();
    scan(this.tape);
    return this.tape;
  }

  readTagName(): Name {
    if (this.depth >= this.limits.depth) throw this.overLimit('depth');
    this.at++;
    if (ascii.isSpace(this.bytes[this.at])) throw this.error('a bare "<" is not allowed', this.at - 1, 'write &lt;');
    return this.readQName();
  }

  /** `label` with the namespace of its prefix, for the tag at `offset`. */
  protected inNamespace(label: Label, offset: number): Label {
    const known = label > 0 ? knownLabelOf(label) : UNKNOWN;
    if (known !== UNKNOWN) return known;
    const name = this.tape.nameIn(label);
    const bound = this.tape.labelOf(name, this.namespaceOf(name, offset));
    if (label > 0 && bound > 0) rememberLabel(label, bound);
    return bound;
  }

  /** Ends the declarations that were made since the scope's `mark`. */
  protected restoreScope(mark: number): void {
    this.scope.restore(mark);
    forgetLabels();
  }

  /** Reads the attributes of the tag at `offset`, and binds the namespaces that they declare. */
  readAttributes(element: Name, offset: number): readonly Attribute[] {
    const tape = this.scanned((empty) => this.scanAttributes(empty.labelOf(element, ''), offset));
    const attributes = new NodeMaker(tape).attributes(ROOT, tape.end);
    tape.release();
    return attributes;
  }

  /** The same, to the tape. Returns the bits that they give their element. */
  protected scanAttributes(element: Label, offset: number): number {
    const { tape, bytes } = this;
    const first = tape.end;
    const stamp = newStamp();
    let isOdd = false;
    let mayRepeat = false;
    while (this.skipSpace() && bytes[this.at] !== GREATER_THAN && bytes[this.at] !== SLASH) {
      const name = this.readQName();
      const label = tape.labelOf(name, '');
      isOdd ||= name.isNamespaced;
      mayRepeat ||= label < 0 || name.stamp === stamp;
      name.stamp = stamp;
      this.expectEquals();
      this.scanAttributeValue(label, this.readQuote());
    }
    if (this.dtd.attributeLists.size > 0 && this.addDefaults(first, element, offset)) isOdd = true;
    const bits = isOdd ? this.bindDeclarations(first, offset) | this.resolvePrefixes(first, offset) : 0;
    if (mayRepeat) this.refuseRepeats(first, offset);
    return isOdd ? bits | HasOddAttributes : 0;
  }

  private scanAttributeValue(label: Label, quote: number): void {
    const end = endOfPlainValue(this, quote);
    if (end === 0) {
      this.tape.hold(ATTRIBUTE, 0, label, readAttributeValue(this, this.dtd.entities, quote));
    } else {
      this.tape.add(ATTRIBUTE, SAFE, label, this.at, end);
      this.at = end + 1;
    }
    this.count();
  }

  /** Applies what the DTD says of the attributes from `first` on, and says whether it added any. */
  private addDefaults(first: Entry, element: Label, offset: number): boolean {
    const { tape, dtd } = this;
    const declared = dtd.attributeLists.get(tableKey(tape.nameIn(element).text));
    if (declared === undefined) return false;
    const attributes = new NodeMaker(tape).attributes(first, tape.end).slice();
    const given = attributes.length;
    const excess = applyAttributeList(declared, attributes) - FREE_DEFAULT_GROWTH * (this.at - offset);
    if (excess > 0) dtd.entities.spend(this, excess, offset);
    this.nodesLeft -= attributes.length - given;
    tape.end = first;
    for (const { name, value } of attributes) tape.addValue(ATTRIBUTE, 0, tape.labelOf(name, ''), value);
    return attributes.length > given;
  }

  /** Returns the bits that they give their element, as does the next. */
  private bindDeclarations(first: Entry, offset: number): number {
    const { tape } = this;
    let bits = 0;
    for (let entry = first; entry < tape.end; entry = tape.first(entry)) {
      const name = tape.name(entry);
      if (!name.isDeclaration) continue;
      const declaration = { name, namespace: XMLNS_NAMESPACE, value: new NodeMaker(tape).value(entry) };
      const [prefix, uri] = [declaredPrefix(declaration), declaredUri(declaration)];
      const problem = bindingProblem(prefix, uri);
      if (problem !== undefined) throw this.tagError(problem, offset);
      this.scope.bind(prefix, uri);
      forgetLabels();
      const isXsi = uri === XSI_NAMESPACE;
      bits |= this.setNamespace(entry, XMLNS_NAMESPACE, isXsi);
      // JSON has the prefix xsi for its usual namespace and for no other, so it would respell names.
      if (isXsi !== (prefix === 'xsi')) tape.needsNodes = true;
    }
    return bits;
  }

  private resolvePrefixes(first: Entry, offset: number): number {
    const { tape } = this;
    let bits = 0;
    let count = 0;
    for (let entry = first; entry < tape.end; entry = tape.first(entry)) {
      const name = tape.name(entry);
      if (!name.isNamespaced || name.isDeclaration) continue;
      const namespace = this.scope.lookup(name.prefix);
      if (namespace === undefined) throw this.tagError(UNDECLARED_ATTRIBUTE_PREFIX, offset);
      const id = tape.label(entry);
      bits |= this.setNamespace(
        entry,
        namespace,
        saysNil({ name, namespace, value: new NodeMaker(tape).value(entry) }),
      );
      if (id > 0 && tape.label(entry) > 0) rememberLabel(id, tape.label(entry));
      count++;
    }
    if (count > 1) this.refuseRepeats(first, offset);
    return bits;
  }

  private setNamespace(attribute: Entry, namespace: string, isNoMember: boolean): number {
    const { tape } = this;
    const bits = isNoMember ? IsNoMember : 0;
    tape.relabel(attribute, tape.labelOf(tape.name(attribute), namespace));
    tape.addBits(attribute, bits);
    return bits;
  }

  private refuseRepeats(first: Entry, offset: number): void {
    const attributes = new NodeMaker(this.tape).attributes(first, this.tape.end);
    if (indexOfDuplicateAttribute(attributes) >= 0) throw this.tagError(DUPLICATE_ATTRIBUTE, offset);
  }

  protected count(): void {
    if (--this.nodesLeft < 0) throw this.overLimit('nodes');
  }

  namespaceOf(element: Name, offset: number): string {
    const namespace = this.scope.namespaceOf(element);
    if (namespace === undefined) throw this.tagError(UNDECLARED_PREFIX, offset);
    return namespace;
  }

  /** A tag that is cut short or malformed may lack the very declaration that it needs, so that is said first. */
  private tagError(message: string, offset: number): TreeshiftError {
    this.readTagEnd();
    const hint = message === UNDECLARED_PREFIX || message === UNDECLARED_ATTRIBUTE_PREFIX ? PREFIX_HINT : undefined;
    return this.error(message, offset, hint, message === URI_TOO_LONG ? 'limit' : 'syntax');
  }

  /** Takes the end of a start tag, and says whether content follows. */
  readTagEnd(): boolean {
    const { bytes, at } = this;
    if (bytes[at] === GREATER_THAN) {
      this.at = at + 1;
      return true;
    }
    if (bytes[at] !== SLASH || bytes[at + 1] !== GREATER_THAN) throw this.expected('white space, ">" or "/>"');
    this.at = at + 2;
    return false;
  }

  readEndTag(name: Name): void {
    const offset = this.at;
    if (offset >= this.end) throw this.error('the input ends before an element is closed', offset);
    this.at += 2;
    if (!this.skipName(name)) {
      this.readWord();
      throw this.at >= this.end ? this.expected('">"') : this.error('an end tag does not match its start tag', offset);
    }
    this.skipSpace();
    if (this.bytes[this.at] !== GREATER_THAN) throw this.expected('">"');
    this.at++;
  }

  overLimit(limit: keyof Limits): TreeshiftError {
    return this.error(limitMessage(limit, this.limits), this.at, undefined, 'limit');
  }
}
