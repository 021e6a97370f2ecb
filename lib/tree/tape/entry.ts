// What an entry of a tape is, and the bits that describe it.

/** What an entry stands for. */
export const Type = {
  String: 0,
  Number: 1,
  True: 2,
  False: 3,
  Null: 4,
  /** An element that has nothing but one piece of text. */
  Leaf: 5,
  Attribute: 6,
  /** The one piece of text of an element that also has attributes. */
  Text: 7,
  /** Any other part of XML, kept as a node: a comment, text beside elements, what an entity stands for. */
  Other: 8,
  // Containers.
  Element: 9,
  Document: 10,
  Map: 11,
  List: 12,
} as const;
export type Type = (typeof Type)[keyof typeof Type];

/** An entry's bits. The lowest six are a span's `Trait`, or an element's `Form`. */
export const Flag = {
  /** Its value is a node, as no span of the input spells it. */
  IsHeld: 1 << 6,
  /** A view has put a node in its place, or nothing. */
  IsReplaced: 1 << 7,
  /** An element that only the code for nodes can view and write, such as one that says it is nil. */
  NeedsNodes: 1 << 8,
  /** An attribute for which the JSON form has no member, or an element that has one such. */
  IsNoMember: 1 << 9,
} as const;

/** An entry is known by the index of its first slot. */
export type Entry = number;
export const ROOT: Entry = 0;
export const NO_ENTRY: Entry = -1;
/** In place of the scope's mark, for an open element that declares nothing. */
export const NO_MARK = -1;

/**
 * An XML name in a namespace. It is the name's number, plus that of the namespace times `MAX_NAMES`; or for a name
 * that has no number, a negative one.
 */
export type Label = number;

/** Where the numbers stand that an entry's bits hold above its flags. */
export const Shift = { Type: 10, Indent: 14, Shape: 23 } as const;

const { Indent: INDENT_SHIFT, Shape: SHAPE_SHIFT, Type: TYPE_SHIFT } = Shift;

export function typeIn(bits: number): Type {
  return ((bits >> TYPE_SHIFT) & 15) as Type;
}

/** The bits that note the line break before an element: see `indentNode`. */
export function bitsOfIndent(indent: number): number {
  return indent << INDENT_SHIFT;
}

export function bitsOfShape(shape: number): number {
  return shape << SHAPE_SHIFT;
}
