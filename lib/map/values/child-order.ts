// The members of an element in document order. Its JSON form groups repeated children and has no whitespace.
import { ATTRIBUTE_PREFIX, attributeStep, CONTENT_KEY, isMixed, jsonNameOf } from '../../formats/mapping/json-form.ts';
import { unescapeXmlName } from '../../formats/mapping/xml-names.ts';
import { Form } from '../../tree/form.ts';
import { isDeclaration, saysNil } from '../../tree/inspect.ts';
import { Kind } from '../../tree/kind.ts';
import { type Name, nameOf } from '../../tree/name.ts';
import { ElementNode, Scalar, type StringNode, type ValueNode } from '../../tree/nodes.ts';
import { spend } from '../run.ts';
import { elementValue, Sourced } from './elements.ts';
import { membersOf, objectOf } from './objects.ts';
import { asList, isList, Members, type ObjectValue, type Value } from './value.ts';

export type Member = readonly [name: Name, value: Value];

export interface OrderedMembers {
  readonly attributes: Member[];
  /** The child elements, and the whitespace around them. */
  readonly content: (Member | StringNode)[];
}

/** The members of `object` in the order of its JSON form. */
export function listMembers(object: ObjectValue): Member[] {
  const { names, values } = membersOf(object);
  return names.map((name, index) => [name, values[index]]);
}

/**
 * The members of an element with child elements, or of a transform's copy of one, in the element's order.
 * Returns `undefined` for any other object, and for mixed content, whose `#content` has that order already.
 */
export function orderMembers(object: ObjectValue): OrderedMembers | undefined {
  const element = object instanceof Members ? object.origin : object;
  if (!(element instanceof ElementNode) || !(element.form & Form.HasElements) || isMixed(element)) return undefined;
  spend(element.attributes.length + element.children.length);
  return object instanceof Members ? orderCopy(object, element) : orderElement(element);
}

/** The JSON form of `object`, which has its children in `#content` if it is a transform's copy of an `ordered` element. */
export function restoreOrderedContent(object: Members): Members {
  const ordered = object.origin?.hints?.ordered ? orderMembers(object) : undefined;
  if (ordered === undefined) return object;
  const items = ordered.content.flatMap((item) =>
    item instanceof Scalar ? [] : asList(item[1]).map((value) => new Members([item[0]], [value])),
  );
  const members: Member[] = [...ordered.attributes, [nameOf(CONTENT_KEY), items]];
  return objectOf(members.map(([name, value]) => [name.text, value]));
}

function orderElement(element: ElementNode): OrderedMembers {
  const attributes = element.attributes
    .filter((attribute) => !isDeclaration(attribute) && !saysNil(attribute))
    .map((it): Member => [nameOf(attributeStep(it)), new Sourced(it.value, it) as ValueNode]);
  return arrangeContent(element, attributes, (child) => {
    const value = elementValue(child);
    return [nameOf(jsonNameOf(child)), child.hints?.list ? [value] : value];
  });
}

/** The items of each member take the positions of the children of that name. Additional ones follow the last. */
function orderCopy(copy: Members, element: ElementNode): OrderedMembers {
  const members = listMembers(copy);
  const isAttribute = ([name]: Member): boolean => name.text.startsWith(ATTRIBUTE_PREFIX);
  const pending = new Map(members.filter((it) => !isAttribute(it)).map((it) => [it[0].text, it]));
  const groups = Map.groupBy(
    element.children.filter((child) => child.kind === Kind.Element),
    (child) => (pending.has(jsonNameOf(child)) ? jsonNameOf(child) : unescapeXmlName(child.name.local)),
  );
  const replacements = new Map<ElementNode, Member>();
  for (const [key, children] of groups) {
    const member = pending.get(key);
    if (member === undefined) continue;
    pending.delete(key);
    const [name, value] = member;
    if (!isList(value)) {
      replacements.set(children[0], member);
      continue;
    }
    children.forEach((child, index) => {
      replacements.set(child, [name, value.slice(index, index === children.length - 1 ? undefined : index + 1)]);
    });
  }
  const ordered = arrangeContent(element, members.filter(isAttribute), (child) => replacements.get(child));
  for (const member of pending.values()) ordered.content.push(member);
  return ordered;
}

/** A child that a rule writes as an attribute is added to `attributes`; one that it writes as text drops the whitespace. */
function arrangeContent(
  { children }: ElementNode,
  attributes: Member[],
  getMember: (child: ElementNode) => Member | undefined,
): OrderedMembers {
  const keepsWhitespace = !children.some((child) => child.kind === Kind.Element && child.hints?.xml === 'text');
  const content: OrderedMembers['content'] = [];
  for (const child of children) {
    if (child.kind === Kind.String && keepsWhitespace) content.push(child);
    const member = child.kind === Kind.Element ? getMember(child) : undefined;
    if (member !== undefined) ((child as ElementNode).hints?.xml === 'attribute' ? attributes : content).push(member);
  }
  return { attributes, content };
}
