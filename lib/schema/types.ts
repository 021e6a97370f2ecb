import type { JsonOptions, XmlOptions } from '../formats/options.ts';
import type { RecordStep } from '../formats/records/pieces.ts';
import type { Node } from '../tree/nodes.ts';
import type { Tape } from '../tree/tape/tape.ts';

/** How a tree is going to be written. */
export interface WriteOptions {
  readonly json?: JsonOptions;
  readonly xml?: XmlOptions;
}

export interface Schema {
  readonly kind: 'xsd' | 'json';
  /** False if it only gives a shape. */
  readonly validates: boolean;
  /** Whether an XSD declares the root element. A JSON Schema accepts any tree. */
  accepts(tree: Node): boolean;
  /** Does on a tape what `shape` does, and says whether it could. A schema that validates needs nodes, and has none. */
  readonly shapeTape?: (tape: Tape) => boolean;
  /** Whether it declares each element or property on this path from the root. */
  declares?(steps: readonly RecordStep[]): boolean;
  /**
   * Throws `schema` for a tree that is not valid, unless the schema was compiled with `validate: false`.
   * `bytes` is the same document as UTF-8 XML, which spares writing it. A document without a root is valid.
   */
  validate(tree: Node, bytes?: Uint8Array, options?: WriteOptions): void;
  /** An input, with the lists and types that an XSD gives it. A JSON Schema leaves it as it is. */
  shape(tree: Node): Node;
  /** An output, in the form that the schema asks for. It is not validated. */
  fit(tree: Node, options: WriteOptions): Node;
  /** A map with the required fields, and their types and code lists as comments. */
  draftMap(root?: string): string;
}
