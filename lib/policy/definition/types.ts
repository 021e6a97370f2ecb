// A policy as it is written (`…Definition`), and as it is once checked, given its defaults and merged with its bases.
import type { XmlNull, XmlRole } from '../../tree/hints.ts';
import type { InputDefinition, Output, SchemaDefinition } from '../types.ts';
import type { Detector, DetectorDefinition } from './detectors.ts';
import type { Classification, MaskDefinition } from './masks.ts';
import type { Place, PlacedPath } from './place.ts';
import type { PlacedSchema, PlacedSteps } from './steps.ts';
import type { Widening } from './widenings.ts';

export type { Detector, DetectorDefinition, DetectorType } from './detectors.ts';
export type { Classification, Mask, MaskDefinition } from './masks.ts';
export type { Keys, Place, PlacedPath } from './place.ts';

export type Access = 'read-write' | 'read-only' | 'read-on-create' | 'write-only' | 'create-only' | 'no-access';
export type Omission = 'null' | 'empty' | 'zero';

export type FormatType = 'number' | 'percent' | 'currency' | 'date' | 'datetime';

export interface Format {
  readonly type: FormatType;
  /** The attribute (`@name`) or sibling that holds the currency code. */
  readonly currencyFrom?: string;
  /** Intl's options, a fixed `currency` among them. */
  readonly options: Readonly<Record<string, string | number | boolean>>;
}

/** For a rule's `name`, `text` is the path that comes nearest, and `glob` is what counts. */
export interface RulePath extends PlacedPath {
  readonly glob?: string;
}

export interface Rule {
  readonly place: Place;
  readonly paths: readonly RulePath[];
  /** It has a `name` in place of a `path`, and so never releases a value. */
  readonly isByName?: true;
  /** There when the rule has a `sensitivity`. */
  readonly classification?: Classification;
  /** The `unclassified` of the rule's own file, where a policy that extends it has raised that. Only `policy.version` depends on it. */
  readonly ownUnclassified?: number;
  /** The `unclassified` of the base of the rule's own file, where that base is an allow-list. */
  readonly baseUnclassified?: number;
  readonly access?: Access;
  readonly strictCase: boolean;
  readonly required: boolean;
  readonly reveal?: true;
  /** A regular expression in RE2's syntax. */
  readonly only?: string;
  readonly copies?: true | 'words';
  /** Limits `copies` to the record that holds the value. Unset, the scope is the document. */
  readonly scope?: 'record';
  readonly names?: true;
  /** It holds for the detectors of the rule's own file. */
  readonly detect?: false;
  readonly trim?: boolean;
  readonly embedded?: 'json' | 'xml';
  /** What goes before the value to make its key in `messages`: `''` for `true`, `'status.'` for `status`. */
  readonly translate?: string;
  readonly format?: Format;
  readonly list?: boolean;
  readonly object?: boolean;
  readonly ordered?: boolean;
  readonly type?: 'string' | 'number' | 'boolean';
  /** The steps of `a>b>c`; at least one. */
  readonly rename?: readonly string[];
  readonly xml?: XmlRole;
  readonly namespace?: string;
  readonly omit?: Omission;
  readonly xmlNull?: XmlNull;
}

/** All that a rule says but where it applies. */
export type RuleOptions = Omit<Rule, 'paths'>;

export interface ResolvedPolicy {
  /** A hash of what the policy says, whatever its layout, comments and file names. */
  readonly version: string;
  /** From the lowest to the highest. */
  readonly levels: readonly string[];
  /** The name of the highest level that each role may see. */
  readonly roles: ReadonlyMap<string, string>;
  /** An index into `levels`. */
  readonly unclassified: number;
  readonly keepComments: boolean;
  /** The targets of the processing instructions that reach every reader. */
  readonly instructions?: readonly string[];
  readonly input?: InputDefinition;
  /** The URI of each prefix that paths may use. */
  readonly namespaces: ReadonlyMap<string, string>;
  /** Inherited ones first. */
  readonly rules: readonly Rule[];
  readonly detectors: readonly Detector[];
  /** A canonical BCP 47 tag. */
  readonly defaultLocale: string | undefined;
  /** By canonical BCP 47 tag, then by key. */
  readonly messages: ReadonlyMap<string, ReadonlyMap<string, string>>;
  readonly records: PlacedPath | undefined;
  /** Accepts a document in which `records` or `each` finds no record. */
  readonly allowNoRecords?: true;
  /** Unset, a document or record that gets no result is `unrouted`. */
  readonly unmatched?: 'discard';
  /** Checked, but for the syntax of `select`. */
  readonly outputs: ReadonlyMap<string, Output>;
  /** The place of the `select` of each output that has one. */
  readonly selectPlaces: ReadonlyMap<string, Place>;
  readonly sources: readonly string[];
  readonly senders: readonly string[] | undefined;
  /** Of the input. */
  readonly schemas?: readonly PlacedSchema[];
  /** By output, for those that have any. */
  readonly steps?: ReadonlyMap<string, PlacedSteps>;
  readonly widenings?: readonly Widening[];
}

export type FormatDefinition =
  | ({ type: 'number' | 'percent' | 'currency'; currencyFrom?: string } & Intl.NumberFormatOptions)
  | ({ type: 'date' | 'datetime' } & Intl.DateTimeFormatOptions);

export interface RuleDefinition {
  /** One JSONPath, or several. A rule takes this or `name`. */
  path?: string | readonly string[];
  /** For a rule that hides: one name or several, at any depth, with `*` for any characters. */
  name?: string | readonly string[];
  sensitivity?: string;
  mask?: MaskDefinition;
  access?: Access;
  case?: 'strict' | 'loose';
  required?: boolean;
  reveal?: boolean;
  /** A regular expression in RE2's syntax. */
  only?: string;
  copies?: boolean | 'words';
  scope?: 'document' | 'record';
  names?: boolean;
  detect?: boolean;
  trim?: boolean;
  embedded?: 'json' | 'xml';
  translate?: boolean | string;
  format?: FormatDefinition;
  list?: boolean;
  object?: boolean;
  ordered?: boolean;
  type?: 'string' | 'number' | 'boolean';
  rename?: string;
  xml?: XmlRole;
  namespace?: string;
  omit?: Omission | null;
  xmlNull?: XmlNull;
}

/** Texts by key. A nested group stands for keys with dots: `{ status: { late: … } }` is `status.late`. */
export interface MessagesDefinition {
  readonly [key: string]: string | MessagesDefinition;
}

/** A policy as it is written. */
export interface PolicyDefinition {
  $schema?: string;
  version: 1;
  extends?: string;
  levels?: readonly string[];
  roles?: Readonly<Record<string, string>>;
  unclassified?: string;
  comments?: 'keep' | 'drop';
  instructions?: readonly string[];
  input?: InputDefinition;
  namespaces?: Readonly<Record<string, string>>;
  fields?: readonly RuleDefinition[];
  detect?: readonly DetectorDefinition[];
  defaultLocale?: string;
  messages?: Readonly<Record<string, MessagesDefinition>>;
  records?: string;
  allowNoRecords?: boolean;
  unmatched?: 'reject' | 'discard';
  schema?: SchemaDefinition | readonly SchemaDefinition[];
  outputs?: Readonly<Record<string, Output>>;
  sources?: readonly string[];
  senders?: readonly string[];
}
