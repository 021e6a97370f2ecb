import type { Attribute, Node, ValueNode } from './nodes.ts';

export type XmlRole = 'attribute' | 'text' | 'cdata' | 'comment' | 'inner';
export type XmlNull = 'nil' | 'empty' | 'omit';
export type TextType = 'integer' | 'decimal' | 'double' | 'boolean';

/**
 * How a node wants to be written. A view does not know its target format, so shaping leaves these on the nodes, and
 * each direction of the mapping heeds its own. A list's XML hints stand for those of its items.
 */
export interface Hints {
  /** In JSON, this element is in a list even when it is alone. */
  readonly list?: boolean;
  /** In JSON, this element has the `{"#text": …}` form even without attributes. */
  readonly object?: boolean;
  /** In JSON, this element's child elements are the items of `#content`, in document order. */
  readonly ordered?: boolean;
  /** In JSON, this element is `{}` and not `""` when it is empty or blank: its type holds elements, or it lost them. */
  readonly emptied?: boolean;
  /** In JSON, this text or attribute value is a number or boolean if it is spelled as one: see `typedValue`. */
  readonly type?: TextType;
  /** This element's `list`, `object` and `emptied` come from the input's schema, and not from a rule. */
  readonly isDeclared?: boolean;
  /**
   * In XML, what this member, element or attribute (whose hints are on its value) becomes.
   * `attribute`, `text` and `comment` take its place in the parent; `cdata` and `inner` are how its own text is written.
   */
  readonly xml?: XmlRole;
  /** In XML, the namespace of this element or attribute alone. */
  readonly namespace?: string;
  /** In XML, the default namespace of this member's element, and so of the members beneath it. */
  readonly defaultNamespace?: string;
  /** In XML, the root element that this node is wrapped in as a document, over `xml.root`; `''` leaves the name to that. */
  readonly root?: string;
  /** In XML, how this node is written when it is null. */
  readonly xmlNull?: XmlNull;
  /** In XML, the texts of this `#content` list are only the whitespace between elements, which indentation replaces. */
  readonly isElementContent?: boolean;
  /** This string is the result of `translate` or `format`; maps and output schemas compute with its source value. */
  readonly source?: ValueNode;
  /** `source` was localised by `format`, not by `translate`. */
  readonly isFormatted?: boolean;
  /** This string serialises this view of an embedded document, which `$parse` returns without masking it again. */
  readonly embeddedView?: Node;
  /** Detectors masked the document in this string as text, so `$parse` does not. These values in it are redactions. */
  readonly placeholders?: ReadonlySet<string>;
  /** This is a record of a stream. It lets the records be found in a view, whatever the policy renamed or nested. */
  readonly isRecord?: boolean;
  /** For `each`, in the same way: a record's number, or `way` for a container on the way to the records. */
  readonly each?: number | 'way';
  /** The namespace declarations of the ancestors that this record is written apart from, the outermost first. */
  readonly outerDeclarations?: readonly Attribute[];
  /** This record will give no result, so a view drops it without a look. Filters and indexes still see it. */
  readonly isSkipped?: boolean;
}
