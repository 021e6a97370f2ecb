// Truth, equality and order.
import { isMixed } from '../../formats/mapping/json-form.ts';
import { typedValue } from '../../formats/mapping/typed-values.ts';
import { withHints } from '../../tree/build.ts';
import { Form } from '../../tree/form.ts';
import { isEmptyString } from '../../tree/inspect.ts';
import { Kind } from '../../tree/kind.ts';
import { ElementNode, Scalar, type ValueNode } from '../../tree/nodes.ts';
import { getSourceValue } from '../../tree/provenance.ts';
import { Trait } from '../../tree/traits.ts';
import { failure } from '../errors.ts';
import { spend, spendOnText } from '../run.ts';
import { getObjectText } from './element-text.ts';
import { compareNumbers, type Numeric } from './number.ts';
import { entriesOf, membersOf } from './objects.ts';
import { createRedactionError, isRedacted, rejectRedacted } from './redaction.ts';
import { describe, isList, isNumeric, isObject, type Plain, plain, typeOf, type Value } from './value.ts';

function isUntypedXml(value: Value): boolean {
  return value instanceof Scalar && (value.traits & Trait.UntypedXml) !== 0;
}

/** Reads untyped XML text as a `type`. Text that does not spell one stays a string. */
function convertXmlText(text: ValueNode, type: 'double' | 'boolean'): Plain {
  const source = getSourceValue(text);
  spendOnText(source.text.length);
  return plain(typedValue(withHints(source, { type })));
}

function isLeafTruthy(leaf: ValueNode, acceptsUnknown: boolean): boolean {
  const isXmlText = isUntypedXml(leaf);
  if (leaf.traits & (isXmlText ? Trait.UnknownTruth | Trait.UnknownTruthInXml : Trait.UnknownTruth)) {
    if (acceptsUnknown) return true;
    throw createRedactionError('that hides a boolean or a number is a condition');
  }
  const source = getSourceValue(leaf);
  if (source.kind !== Kind.String) return Boolean(plain(source));
  return !isEmptyString(source) && !(isXmlText && convertXmlText(leaf, 'boolean') === false);
}

/** The text of an element without child elements, unless it is empty or null. */
function getNonEmptyText(element: ElementNode): ValueNode | undefined {
  const text = element.form & Form.HasElements ? undefined : (getObjectText(element) as ValueNode | undefined);
  return text === undefined || text.kind === Kind.Null || isEmptyString(getSourceValue(text)) ? undefined : text;
}

function isElementTruthy(element: ElementNode, acceptsUnknown: boolean): boolean {
  if (element.form & Form.HasElements) return true;
  const text = getNonEmptyText(element);
  return text === undefined ? membersOf(element).names.length > 0 : isLeafTruthy(text, acceptsUnknown);
}

export function isTruthy(value: Value): boolean {
  return evaluateTruth(value, false);
}

/** For `?:`, which passes a placeholder on: that stands for the default as well as for the hidden value. */
export function isTruthyOrRedacted(value: Value): boolean {
  return evaluateTruth(value, true);
}

/** With `acceptsUnknown`, a redacted value whose truth is unknown is true instead of an error. */
function evaluateTruth(value: Value, acceptsUnknown: boolean): boolean {
  if (typeof value !== 'object' || value === null) return Boolean(value);
  if (value instanceof Scalar) return isLeafTruthy(value, acceptsUnknown);
  if (value instanceof ElementNode) return isElementTruthy(value, acceptsUnknown);
  if (isList(value)) {
    spend(value.length);
    return value.some((item) => evaluateTruth(item, acceptsUnknown));
  }
  return isObject(value) ? value.names.length > 0 : isNumeric(value);
}

/** An element that is compared with a scalar stands for its text, unless it holds only child elements. */
function selectOperand(value: Value, other: Value): Value {
  if (!(value instanceof ElementNode) || isObject(other) || isList(other)) return value;
  return value.form & Form.HasElements && !isMixed(value) ? value : (getObjectText(value) ?? '');
}

/** Reads `value`, as a number or a boolean if it is untyped XML text and `other` is one. */
function readOperand(value: Value, other: Value): Plain {
  if (!isUntypedXml(value)) return plain(value);
  const type = typeOf(other);
  if (type !== 'number' && type !== 'boolean') return plain(value);
  return convertXmlText(value as ValueNode, type === 'number' ? 'double' : type);
}

/** Throws unless `other` only tests whether `redacted` is present, or is the placeholder. */
function checkRedactedOperand(redacted: Value, other: Value): void {
  if (isRedacted(other)) throw createRedactionError('is compared with another');
  const clear = plain(other);
  if (clear === undefined || clear === null || clear === '' || clear === plain(redacted)) return;
  throw createRedactionError('is compared with a clear one');
}

/** `isMember` is set for the members of two objects, whose elements must also agree in their attributes. */
export function areEqual(leftValue: Value, rightValue: Value, isMember = false): boolean {
  if (leftValue instanceof ElementNode && rightValue instanceof ElementNode && !isMember) {
    const leftText = getNonEmptyText(leftValue);
    const rightText = getNonEmptyText(rightValue);
    if (leftText !== undefined && rightText !== undefined) return areEqual(leftText, rightText);
  }
  const left = selectOperand(leftValue, rightValue);
  const right = selectOperand(rightValue, leftValue);
  if (isRedacted(left)) checkRedactedOperand(left, right);
  else if (isRedacted(right)) checkRedactedOperand(right, left);
  const a = readOperand(left, right);
  const b = readOperand(right, left);
  if (typeof a === 'string') spendOnText(a.length);
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null || a === b) return a === b;
  if (isList(a)) {
    spend(a.length);
    return isList(b) && a.length === b.length && a.every((item, index) => areEqual(item, b[index], isMember));
  }
  if (isObject(a) && isObject(b)) {
    const [ours, theirs] = [entriesOf(a), new Map(entriesOf(b))];
    return ours.length === theirs.size && ours.every(([key, value]) => areEqual(value, theirs.get(key), true));
  }
  return isNumeric(a) && isNumeric(b) && compareNumbers(a, b) === 0;
}

/** The result of `in`. */
export function includesValue(items: readonly Value[], value: Value): boolean {
  if (value === undefined) return false;
  spend(items.length);
  // A leaf that needs no conversion or check is decoded once.
  const operand = isUntypedXml(value) || isRedacted(value) ? value : plain(value);
  return items.some((item) => areEqual(operand, item));
}

/** Reads an operand of `<` and its like, or a sort key. An element with attributes stands for its text. */
export function readOrderKey(value: Value): Plain {
  const key = selectOperand(value, undefined);
  rejectRedacted(key, 'is ordered');
  return plain(key);
}

export const NUMBER_HINT = 'XML holds only text: $number(…) makes a number of it, and $text(…) reads past attributes';

export function checkOrdered(value: Plain): void {
  const type = typeOf(value);
  if (type !== 'number' && type !== 'string' && type !== 'nothing') {
    throw failure(`only numbers and texts have an order, and this is ${describe(type)}`);
  }
}

/** Orders two numbers, or two texts by their UTF-16 code units. */
export function compare(a: Plain, b: Plain): number {
  if (typeof a === 'number' && typeof b === 'number') return a < b ? -1 : a > b ? 1 : 0;
  if (typeof a === 'string' && typeof b === 'string') {
    spendOnText(Math.min(a.length, b.length));
    return a < b ? -1 : a > b ? 1 : 0;
  }
  checkOrdered(a);
  checkOrdered(b);
  if (typeOf(a) !== typeOf(b)) throw failure('a number is compared with text', undefined, NUMBER_HINT);
  return compareNumbers(a as Numeric, b as Numeric);
}
