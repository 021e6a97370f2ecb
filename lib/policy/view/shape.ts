// Shaping a field, but for its name: leaving it out, and the form that it takes in JSON and XML.
import { TEXT_KEY } from '../../formats/mapping/json-form.ts';
import { dissolves } from '../../formats/mapping/shape-element.ts';
import { typedValue } from '../../formats/mapping/typed-values.ts';
import { withHints } from '../../tree/build.ts';
import { isDeclaration, isEmptyString, isMember } from '../../tree/inspect.ts';
import { Kind } from '../../tree/kind.ts';
import { nameOf } from '../../tree/name.ts';
import { type ElementNode, isValue, ListNode, MapNode, type Node, type ValueNode } from '../../tree/nodes.ts';
import { getSourceValue } from '../../tree/provenance.ts';
import type { Omission } from '../definition/types.ts';
import { layoutOf, textOf } from '../paths/element-form.ts';
import type { Shape } from './effect.ts';
import { itemRenames } from './rename-members.ts';

const ONLY_TEXT = [nameOf(TEXT_KEY)];
const ZERO = /^-?0(?:\.0+)?(?:[eE].*)?$/;

/** A value is tested as JSON shows its source, so that no locale changes whether a field exists. */
function isOmitted(view: Node, omit: Omission | undefined): boolean {
  if (omit === undefined) return false;
  const node = isValue(view) ? typedValue(getSourceValue(view)) : view;
  if (node.kind === Kind.Null || omit === 'null') return node.kind === Kind.Null;
  if (node.kind === Kind.String) return isEmptyString(node);
  if (node.kind === Kind.List) return node.items.length === 0;
  if (node.kind === Kind.Map) return node.names.length === 0;
  if (omit !== 'zero') return false;
  return node.kind === Kind.Boolean ? !node.value : node.kind === Kind.Number && ZERO.test(node.text);
}

export function shapeValue(value: ValueNode, { omit, hints }: Shape): ValueNode | undefined {
  if (isOmitted(value, omit)) return undefined;
  return hints === undefined ? value : withHints(value, hints);
}

/** `mayWrap` is false for an item, which is in a list already. */
export function shapeNode(node: Node, { omit, hints, object, list }: Shape, mayWrap: boolean): Node | undefined {
  if (isOmitted(node, omit)) return undefined;
  if (node.kind === Kind.List) {
    if (hints === undefined) return node;
    const hinted = withHints(node, hints);
    const renames = itemRenames.get(node);
    if (renames !== undefined) itemRenames.set(hinted, renames);
    return hinted;
  }
  let view = hints !== undefined && (node.kind === Kind.Map || isValue(node)) ? withHints(node, hints) : node;
  if (dissolves(hints?.xml)) return view;
  if (object && isValue(view)) view = new MapNode(ONLY_TEXT, [view], view.hints);
  // A JSON null stands for an absent list, not for an item.
  return list && mayWrap && view.kind !== Kind.Null ? new ListNode([view]) : view;
}

export function shapeElement(element: ElementNode, { omit, hints, object, list }: Shape): ElementNode | undefined {
  if (omit !== undefined && layoutOf(element) === 'leaf') {
    const hasFields = element.attributes.some((attribute) => isMember(attribute) && !isDeclaration(attribute));
    const text = hasFields ? undefined : textOf(element);
    if (!hasFields && (text === undefined ? omit !== 'null' : isOmitted(text, omit))) return undefined;
  }
  if (object === undefined && list === undefined) return hints === undefined ? element : withHints(element, hints);
  const own = element.hints;
  return withHints(element, { ...hints, object: object ?? own?.object, list: list ?? own?.list, isDeclared: false });
}
