// A document as the readers leave it: a few integers for each node, in document order, in one typed array.
// A container's entry is followed by those of all that it holds.
import { NULL } from '../build.ts';
import { Form } from '../form.ts';
import type { Name } from '../name.ts';
import type { Node, ValueNode } from '../nodes.ts';
import { type Source, type SourceBytes, sourceOf } from '../source.ts';
import { type Entry, Flag, type Label, ROOT, Shift, Type } from './entry.ts';
import * as names from './names.ts';

// Constants of a module are folded into the machine code, which imported ones are not.
const { IsHeld, IsReplaced } = Flag;
const { idOf, idOfNamespace, isCurrent, NAME_BITS, UNKNOWN, usableNumbering } = names;
const { Attribute: ATTRIBUTE, Element: ELEMENT } = Type;
const FIRST_CONTAINER = ELEMENT;
const { HasRemarks } = Form;
const LOW_BITS = IsHeld - 1;
const NAME_MASK = names.MAX_NAMES - 1;
const { Indent: INDENT_SHIFT, Shape: SHAPE_SHIFT, Type: TYPE_SHIFT } = Shift;
const INDENT_MASK = 0x1ff;

const BITS = 0;
const LABEL = 1;
/** Of a span. For a container, the entry after its last; for what is held, its place among the held. */
const START = 2;
/** Of a span. For an element, the indentation of its end tag; for a map or a list, its length. */
const END = 3;
const VIEW = 4;
const SLOTS = 5;

const FIRST_ENTRIES = 1024;
/** Few documents are denser. Pages that are never written cost nothing, while growing again costs a copy. */
const BYTES_PER_ENTRY = 4;
const MAX_SPARE_SLOTS = 4 * 1024 * 1024;
const NO_SLOTS = new Int32Array(0);

/** Those of the last tape that was released. They hold numbers only, and each is written before it is read. */
let spare: Int32Array | undefined;

export class Tape {
  declare readonly source: Source;
  /** What the spans point into: the source's bytes, or for a while those of an entity. */
  declare bytes: SourceBytes;
  /** Where the next entry goes. */
  end: Entry = ROOT;
  /** Set for what only the code for nodes can write, as a whole. */
  needsNodes = false;
  isShaped = false;
  declare private slots: Int32Array;
  declare private capacity: number;
  declare private readonly maxNodes: number;
  readonly numbering = usableNumbering();
  /** The names that have no number. */
  private readonly otherNames: { readonly name: Name; readonly namespace: string }[] = [];
  /** It starts with a node, so that the engine need not change its kind. */
  private readonly held: Node[] = [NULL];
  private readonly memberNames: (readonly Name[])[] = [];
  private views: (Node | undefined)[] = [];

  /** One for all of its source grows at once to its likely size, up to `maxNodes`. One for a record, without that, doubles. */
  constructor(source: Source, maxNodes = 0) {
    this.maxNodes = maxNodes;
    this.source = source;
    this.bytes = source.bytes;
    this.slots = spare ?? new Int32Array(FIRST_ENTRIES * SLOTS);
    this.capacity = this.slots.length;
    spare = undefined;
  }

  /** Ends the tape's life, and leaves its memory to the next. Nodes that were made from it stay good. */
  release(): void {
    if (this.slots.length <= MAX_SPARE_SLOTS && this.slots !== NO_SLOTS) spare = this.slots;
    this.slots = NO_SLOTS;
  }

  /** Whether the numbers of its names can be given to `putName`. A tape that is read meanwhile can end that. */
  get knowsNames(): boolean {
    return isCurrent(this.numbering);
  }

  labelOf(name: Name, namespace: string): Label {
    const id = idOf(name);
    const namespaceId = namespace === '' ? UNKNOWN : idOfNamespace(namespace);
    if (id !== UNKNOWN && (namespaceId !== UNKNOWN || namespace === '')) return id | (namespaceId << NAME_BITS);
    this.needsNodes = true;
    return -this.otherNames.push({ name, namespace });
  }

  nameIn(label: Label): Name {
    return label >= 0 ? this.numbering.names[label & NAME_MASK] : this.otherNames[~label].name;
  }

  /** What a map's entry has in place of a label. */
  idOfMembers(names: readonly Name[]): number {
    const last = this.memberNames.length - 1;
    return last >= 0 && this.memberNames[last] === names ? last : this.memberNames.push(names) - 1;
  }

  /** Makes room for an entry, which `set` fills in: that of a container, once its children have been added. */
  reserve(): Entry {
    const entry = this.end;
    if (entry === this.capacity) this.grow();
    this.end = entry + SLOTS;
    return entry;
  }

  set(entry: Entry, type: Type, bits: number, label: Label, start: number, end: number): void {
    const { slots } = this;
    slots[entry + BITS] = bits | (type << TYPE_SHIFT);
    slots[entry + LABEL] = label;
    slots[entry + START] = start;
    slots[entry + END] = end;
  }

  /** Adds a span. */
  add(type: Type, traits: number, label: Label, start: number, end: number): void {
    this.set(this.reserve(), type, traits, label, start, end);
  }

  /** Adds a node as it is. */
  hold(type: Type, bits: number, label: Label, node: Node): void {
    this.add(type, bits | IsHeld, label, this.held.push(node) - 1, 0);
  }

  /** Adds a value as a span, if it is one. */
  addValue(type: Type, bits: number, label: Label, value: ValueNode): void {
    if (value.data === this.bytes) this.add(type, bits | value.traits, label, value.start, value.end);
    else this.hold(type, bits, label, value);
  }

  relabel(entry: Entry, label: Label): void {
    this.slots[entry + LABEL] = label;
  }

  addBits(entry: Entry, bits: number): void {
    this.slots[entry + BITS] |= bits;
  }

  clearBits(entry: Entry, bits: number): void {
    this.slots[entry + BITS] &= ~bits;
  }

  /** Until it is closed, an element has the one around it, and the mark of the scope before its declarations. */
  open(element: Entry, bits: number, label: Label, parent: Entry, scopeMark: number): void {
    this.set(element, ELEMENT, bits, label, parent, scopeMark);
  }

  /** Ends an open element here. Returns the one around it. */
  close(element: Entry, bits: number, endIndent: number): Entry {
    const { slots } = this;
    const parent = slots[element + START];
    const all = slots[element + BITS] | bits;
    slots[element + BITS] = all;
    slots[element + START] = this.end;
    slots[element + END] = endIndent;
    if (all & HasRemarks && parent >= 0) slots[parent + BITS] |= HasRemarks;
    return parent;
  }

  parentOf(element: Entry): Entry {
    return this.slots[element + START];
  }

  scopeMark(element: Entry): number {
    return this.slots[element + END];
  }

  /** How many entries have been added since this one. */
  countAfter(entry: Entry): number {
    return ((this.end - entry) / SLOTS - 1) | 0;
  }

  afterAttributes(element: Entry, end: Entry): Entry {
    let child = element + SLOTS;
    while (child < end && this.type(child) === ATTRIBUTE) child += SLOTS;
    return child;
  }

  private grow(): void {
    const likely = Math.min(Math.ceil(this.source.length / BYTES_PER_ENTRY), this.maxNodes + FIRST_ENTRIES);
    const grown = new Int32Array(Math.max(2 * this.end, likely * SLOTS));
    grown.set(this.slots);
    this.slots = grown;
    this.capacity = grown.length;
  }

  type(entry: Entry): Type {
    return ((this.slots[entry + BITS] >> TYPE_SHIFT) & 15) as Type;
  }

  /** To be tested for a `Flag`, a `Trait` or a `Form`. */
  bits(entry: Entry): number {
    return this.slots[entry + BITS];
  }

  /** A span's traits, or an element's form. */
  lowBits(entry: Entry): number {
    return this.slots[entry + BITS] & LOW_BITS;
  }

  isContainer(entry: Entry): boolean {
    return this.type(entry) >= FIRST_CONTAINER;
  }

  /** A container's children run from here to `after`. */
  first(container: Entry): Entry {
    return container + SLOTS;
  }

  /** The last entry at any depth inside a container, or the container itself if it is empty. */
  last(container: Entry): Entry {
    return this.slots[container + START] - SLOTS;
  }

  /** The same as `after`, and faster. */
  endOf(container: Entry): Entry {
    return this.slots[container + START];
  }

  /** The next sibling, if there is one. */
  after(entry: Entry): Entry {
    return this.isContainer(entry) ? this.slots[entry + START] : entry + SLOTS;
  }

  name(entry: Entry): Name {
    return this.nameIn(this.slots[entry + LABEL]);
  }

  namespace(entry: Entry): string {
    const label = this.slots[entry + LABEL];
    return label >= 0 ? this.numbering.namespaces[label >> NAME_BITS] : this.otherNames[~label].namespace;
  }

  label(entry: Entry): Label {
    return this.slots[entry + LABEL];
  }

  /** The number of an entry's name, which is `UNKNOWN` only on a tape that `needsNodes`. */
  nameId(entry: Entry): number {
    const label = this.slots[entry + LABEL];
    return label < 0 ? UNKNOWN : label & NAME_MASK;
  }

  members(map: Entry): readonly Name[] {
    return this.memberNames[this.slots[map + LABEL]];
  }

  spanStart(entry: Entry): number {
    return this.slots[entry + START];
  }

  spanEnd(entry: Entry): number {
    return this.slots[entry + END];
  }

  /** Of a map's members, or a list's items. */
  count(container: Entry): number {
    return this.slots[container + END];
  }

  indent(element: Entry): number {
    return (this.slots[element + BITS] >> INDENT_SHIFT) & INDENT_MASK;
  }

  endIndent(element: Entry): number {
    return this.slots[element + END];
  }

  heldNode(entry: Entry): Node {
    return this.held[this.slots[entry + START]];
  }

  /** Has writers take `view` for an entry: for a leaf or an attribute, its value. Only an `Other` can have none. */
  replace(entry: Entry, view: Node | undefined): void {
    const { views, slots } = this;
    // A redaction is the same node each time.
    if (views.length === 0 || views[views.length - 1] !== view) views.push(view);
    slots[entry + BITS] |= IsReplaced;
    slots[entry + VIEW] = views.length - 1;
  }

  view(entry: Entry): Node | undefined {
    return this.views[this.slots[entry + VIEW]];
  }

  /** Gives an entry bits of `Shape`. */
  addShape(entry: Entry, shape: number): void {
    this.slots[entry + BITS] |= shape << SHAPE_SHIFT;
    this.isShaped = true;
  }

  shape(entry: Entry): number {
    return this.slots[entry + BITS] >> SHAPE_SHIFT;
  }

  /** Undoes every `replace`. */
  dropViews(): void {
    if (this.views.length > 0) this.clear(IsReplaced);
    this.views = [];
  }

  /** Undoes every `addShape`. */
  dropShape(): void {
    if (this.isShaped) this.clear(-1 << SHAPE_SHIFT);
    this.isShaped = false;
  }

  private clear(bits: number): void {
    const { slots, end } = this;
    for (let entry = ROOT; entry < end; entry += SLOTS) slots[entry + BITS] &= ~bits;
  }
}

/** What a reader has until it is asked to read. */
export const NO_TAPE = new Tape(sourceOf());
NO_TAPE.release();
