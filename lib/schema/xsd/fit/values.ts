// A value as the text of an element or an attribute.
import { splitQName } from '../../../formats/mapping/type-names.ts';
import { numberNode, stringNode, withHints } from '../../../tree/build.ts';
import { errorHere } from '../../../tree/error.ts';
import { Kind } from '../../../tree/kind.ts';
import { isValue, type ListNode, type ValueNode } from '../../../tree/nodes.ts';
import { getSourceValue } from '../../../tree/provenance.ts';
import { isNcName } from '../../../xml/chars.ts';
import { ANY_TEXT } from '../builtins.ts';
import type { SimpleType } from '../model.ts';
import type { ElementBuilder } from './element-builder.ts';
import type { InputNames } from './names.ts';

const NUMBER = /^(-?)(\d+)(?:\.(\d+))?(?:[eE]([+-]?\d+))?$/;
/** Beyond any double. A larger exponent stays, or a few bytes could become gigabytes of zeros. */
const MAX_EXPONENT = 400;

/** A JSON number with the same digits and no exponent. An integer type has no room for `.0` either. */
function plainNumber(number: string, isInteger: boolean): string {
  const [, sign, whole, fraction = '', exponent = '0'] = NUMBER.exec(number) ?? [];
  if (whole === undefined || Math.abs(Number(exponent)) > MAX_EXPONENT) return number;
  const point = whole.length + Number(exponent);
  const digits = ('0'.repeat(Math.max(0, -point)) + whole + fraction).padEnd(point, '0');
  const before = digits.slice(0, Math.max(0, point)).replace(/^0+/, '') || '0';
  const after = digits.slice(Math.max(0, point));
  return after === '' || (isInteger && /^0+$/.test(after)) ? sign + before : `${sign}${before}.${after}`;
}

/** Beside numbers and booleans, the built-in types in which localised text is invalid or may have another meaning. */
const NON_STRING_TYPE = /^(?:union|list|duration|date|time|dateTime|g[A-Z]\w+)$/;

/** `value`, or its source value if it is localised and `type` is no string type. */
function selectValueForType(value: ValueNode, { builtin, json }: SimpleType): ValueNode {
  const { source, xml } = value.hints ?? {};
  if (source === undefined || (json === undefined && !NON_STRING_TYPE.test(builtin))) return value;
  return withHints(source, { xml });
}

export function fitValue(given: ValueNode, type: SimpleType, holder: ElementBuilder, names: InputNames): ValueNode {
  const role = given.hints?.xml;
  if (given.kind === Kind.Null || role === 'comment') return given;
  const value = selectValueForType(given, type);
  let text: ValueNode = role === 'attribute' ? withHints(value, { xml: undefined }) : value;
  if (value.kind === Kind.Number) {
    text = numberNode(plainNumber(value.text, type.json === 'integer'));
    if (role === 'text' || role === 'cdata') text = withHints(text, { xml: role });
  } else if (type.builtin === 'QName') {
    text = fitQName(text, holder, names);
  } else if (type === ANY_TEXT) {
    // Nothing says what this text is, so it may be a qualified name that needs its prefix.
    const { prefix, local } = splitQName(value.text);
    const uri = prefix === '' ? undefined : names.uriOf(prefix);
    if (uri !== undefined && isNcName(local)) names.prefixes.keep(prefix, uri);
  }
  if (value.kind === Kind.String && type.builtin !== 'QName') keepPrefixesIn(value.text, names);
  return text;
}

/** An XPath, or a list of qualified names, means nothing without the input's declarations. */
function keepPrefixesIn(text: string, { scope, prefixes }: InputNames): void {
  if (!text.includes(':')) return;
  for (const [, prefix, colon] of text.matchAll(/([\p{L}_][\p{L}\p{N}_.-]*)(:?)/gu)) {
    const uri = colon && scope.lookup(prefix);
    if (uri) prefixes.keep(prefix, uri);
  }
}

/** libxml2 skips what is not of the alphabet, and so would take a mask's `***` for no bytes. */
export function checkBase64(value: ValueNode, type: SimpleType): void {
  if (type.builtin !== 'base64Binary' || value.kind === Kind.Null || value.hints?.xml === 'comment') return;
  if (/[^A-Za-z\d+/= \t\r\n]/.test(value.text)) throw errorHere('schema', 'the value must be a valid xs:base64Binary');
}

/** A qualified name under the output's prefixes. `meant` is its namespace, if that is known already. */
export function fitQName(value: ValueNode, holder: ElementBuilder, names: InputNames, meant?: string): ValueNode {
  const { prefix, local } = splitQName(value.text);
  const namespace = meant ?? names.uriOf(prefix);
  if (namespace === undefined || !isNcName(local)) return value;
  const isDefault = holder.name.prefix === '' && holder.namespace === namespace;
  return stringNode(isDefault ? local : names.prefixes.prefixedName({ namespace, local }, prefix).text);
}

/** A list as the text of an `xs:list`, unless its items could not be told apart again. */
export function spacedText(list: ListNode): ValueNode | undefined {
  const items = list.items
    .filter(({ kind }) => kind !== Kind.Null)
    .map((item) => (isValue(item) ? getSourceValue(item) : item));
  if (!items.every((item): item is ValueNode => isValue(item) && /^\S+$/.test(item.text))) return undefined;
  return stringNode(items.map(({ kind, text }) => (kind === Kind.Number ? plainNumber(text, false) : text)).join(' '));
}
