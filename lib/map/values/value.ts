// What expressions compute with. The tree's own nodes are values, so that what is only moved is never decoded.
import type { Decimal } from 'decimal.js';
import type { Name } from '../../tree/name.ts';
import { ElementNode, MapNode, Scalar, type ValueNode } from '../../tree/nodes.ts';
import { getSourceValue } from '../../tree/provenance.ts';
import { spendOnText } from '../run.ts';
import { type Numeric, parseNumber } from './number.ts';

/** `undefined` is nothing. An element stands for its JSON form, and only where that is an object. */
export type Value = undefined | null | boolean | string | number | Decimal | ValueNode | List | ObjectValue | Callable;
export type ObjectValue = Members | MapNode | ElementNode;
/** A value that is not a leaf of the tree. */
export type Plain = Exclude<Value, ValueNode>;

/** Never changed once it is handed on. */
export interface List extends Array<Value> {
  /** Found and not written: as the result of a call, one item stands for itself and none for nothing. */
  isSequence?: boolean;
  /** A sequence under `[]`, which stays a list with one item. */
  staysList?: boolean;
  /** Written as the last step of a path, and so not flattened into the path's result. */
  isWhole?: boolean;
  /** Holds an input that is a list, which a path takes as one value and not item by item. */
  isWrapper?: boolean;
}

/** The element or attribute that a value comes from. */
export interface Origin {
  readonly name: Name;
  readonly namespace: string;
}

/** An object that an expression made. Its names differ from each other, and their array may be shared. */
export class Members {
  names: readonly Name[];
  values: Value[];
  origin: ElementNode | undefined = undefined;

  constructor(names: readonly Name[], values: Value[]) {
    this.names = names;
    this.values = values;
  }
}

export class Callable {
  /** How many arguments a function such as `$map` passes. */
  readonly arity: number;
  readonly call: (args: Value[], context: Value) => Value;

  constructor(arity: number, call: (args: Value[], context: Value) => Value) {
    this.arity = arity;
    this.call = call;
  }
}

export type TypeName = 'nothing' | 'null' | 'boolean' | 'number' | 'string' | 'array' | 'object' | 'function';

export const isList = Array.isArray as (value: unknown) => value is List;

export function isObject(value: Value): value is ObjectValue {
  return value instanceof MapNode || value instanceof ElementNode || value instanceof Members;
}

export function typeOf(value: Value): TypeName {
  if (typeof value === 'string') return 'string';
  if (typeof value === 'number') return 'number';
  if (typeof value === 'boolean') return 'boolean';
  if (value === undefined) return 'nothing';
  if (value instanceof Scalar) return getSourceValue(value).kind;
  if (value === null) return 'null';
  if (isList(value)) return 'array';
  if (isObject(value)) return 'object';
  return value instanceof Callable ? 'function' : 'number';
}

const DESCRIPTIONS: Record<TypeName, string> = {
  nothing: 'nothing',
  null: 'null',
  boolean: 'a boolean',
  number: 'a number',
  string: 'text',
  array: 'a list',
  object: 'an object',
  function: 'a function',
};

/** A type as an error names it. */
export function describe(type: TypeName): string {
  return DESCRIPTIONS[type];
}

export function isLocalized(value: Value): boolean {
  return value instanceof Scalar && value.hints?.source !== undefined;
}

/** Reads a leaf of the tree, or its source if it is localised. A number loses its spelling, and none of its digits. */
export function plain(value: Value): Plain {
  if (!(value instanceof Scalar)) return value;
  const { kind, text } = getSourceValue(value);
  if (kind === 'null') return null;
  spendOnText(text.length);
  return kind === 'string' ? text : kind === 'number' ? parseNumber(text) : text === 'true';
}

export function isNumeric(value: Plain): value is Numeric {
  return typeOf(value) === 'number';
}

export function asList(value: Value): List {
  return isList(value) ? value : value === undefined ? [] : [value];
}

export function sequence(items: List): List {
  items.isSequence = true;
  return items;
}

/** What was found, as a value: nothing, the one item, or a sequence. `items` must be the caller's own. */
export function collapse(items: List, staysList = false): Value {
  if (items.length === 0) return undefined;
  if (items.length === 1 && !staysList) return items[0];
  if (staysList) items.staysList = true;
  return sequence(items);
}

/** Collapses a value that may be a sequence, and may be shared. */
export function settle(value: Value, staysList = false): Value {
  if (!isList(value) || value.length > 1 || value.isSequence !== true) return value;
  return collapse([...value], staysList || value.staysList);
}

export function unwrap(input: Value): Value {
  return isList(input) && input.isWrapper === true ? input[0] : input;
}
