// Fitting a JSON tree to a schema. A value changes only where its own type cannot stand, and never loses a digit.
import type { JsonOptions } from '../../formats/options.ts';
import { canonicalNumber, isJsonNumber, survivesDouble } from '../../json/number.ts';
import { asString, booleanNode, numberNode } from '../../tree/build.ts';
import { Kind } from '../../tree/kind.ts';
import { ListNode, MapNode, type Node } from '../../tree/nodes.ts';
import { ANYTHING, type Expectation } from './expectation.ts';
import { typeOf } from './keywords.ts';

const BOOLEANS: ReadonlyMap<string, boolean> = new Map([
  ['true', true],
  ['false', false],
  ['1', true],
  ['0', false],
]);

/** Only what is spelled as JSON spells a number is one: `007` and `+49` are more likely codes. */
function cast(text: string, { types }: Expectation): Node | undefined {
  if (isJsonNumber(text) && types.has(typeOf(numberNode(text)))) return numberNode(text);
  const flag = BOOLEANS.get(text);
  return flag !== undefined && types.has('boolean') ? booleanNode(flag) : undefined;
}

export function fitNode(node: Node, expected: Expectation, mayWrap = true): Node {
  if (expected === ANYTHING || node.kind === Kind.Null) return node;
  if (!expected.types.has(typeOf(node))) {
    // Localised text such as `1.234` must not be read as a number.
    const source = node.kind === Kind.String ? node.hints?.source : undefined;
    const fitted = source && fitNode(source, expected, false);
    if (fitted !== undefined && expected.types.has(typeOf(fitted))) return fitted;
    const value = node.kind === Kind.String && source === undefined ? cast(node.text.trim(), expected) : undefined;
    if (value !== undefined) return value;
    if (!mayWrap || !expected.types.has('array')) return node;
    // Of a list in a list, nothing says which is the lone one.
    return new ListNode([fitNode(node, expected.item(0), false)]);
  }
  if (node.kind === Kind.List) {
    return new ListNode(
      node.items.map((item, index) => fitNode(item, expected.item(index))),
      node.hints,
    );
  }
  if (node.kind !== Kind.Map) return node;
  const narrowed = expected.isOpen ? expected.given(node) : expected;
  const meant = narrowed.types.has('object') ? narrowed : expected;
  const values = node.values.map((value, index) => fitNode(value, meant.member(node.names[index].text)));
  return new MapNode(node.names, values, node.hints);
}

/** The tree with its numbers as these options write them. */
export function asWritten(node: Node, options: JsonOptions): Node {
  const { canonical, stringifyNumbers } = options;
  if (!canonical && !stringifyNumbers) return node;
  const convert = (child: Node): Node => asWritten(child, options);
  if (node.kind === Kind.List) return new ListNode(node.items.map(convert), node.hints);
  if (node.kind === Kind.Map) return new MapNode(node.names, node.values.map(convert), node.hints);
  if (node.kind !== Kind.Number) return node;
  if (stringifyNumbers === true || (stringifyNumbers === 'unsafe' && !survivesDouble(node.text))) return asString(node);
  return canonical ? numberNode(canonicalNumber(node.text) ?? node.text) : node;
}
