// An element as paths see it, which is its default JSON form, without building that form.
import { CONTENT_KEY, joinText, jsonNameOf, TEXT_KEY } from '../../formats/mapping/json-form.ts';
import { EMPTY_STRING, NULL } from '../../tree/build.ts';
import { Form } from '../../tree/form.ts';
import { isEmptyString, isMember, saysNil } from '../../tree/inspect.ts';
import { Kind } from '../../tree/kind.ts';
import {
  type Content,
  type ElementNode,
  hasChildList,
  isValue,
  ListNode,
  type Node,
  type ValueNode,
} from '../../tree/nodes.ts';
import { tableKey } from '../../tree/table-key.ts';
import { isBlank } from '../../tree/traits.ts';

/** What an element holds, when that is an object. An `ElementNode` itself stands for `{ name: what it holds }`. */
export interface Body {
  readonly kind: 'body';
  readonly element: ElementNode;
}

/** Anything that a path can match. */
export type Subject = Node | Body;

export function subjectOf(element: ElementNode): Subject {
  return bareValueOf(element) ?? { kind: 'body', element };
}

export function isValueSubject(subject: Subject): subject is ValueNode {
  return subject.kind !== 'body' && isValue(subject);
}

/** Text alone, elements alone, or both. */
export function layoutOf(element: ElementNode): 'leaf' | 'parent' | 'mixed' {
  const { form } = element;
  return form & Form.HasElements ? (form & Form.HasText ? 'mixed' : 'parent') : 'leaf';
}

export function hasAttributeMembers(element: ElementNode): boolean {
  const { attributes, form } = element;
  return form & Form.HasOddAttributes ? attributes.some(isMember) : attributes.length > 0;
}

/** The text of a leaf as one value; `undefined` where it has attributes and no text. */
export function textOf(element: ElementNode): ValueNode | undefined {
  const { content, attributes } = element;
  const text = hasChildList(content) ? joinedText(content) : content;
  if (attributes.length === 0 || !isEmptyString(text)) return text;
  if (attributes.some(saysNil)) return NULL;
  return attributes.some(isMember) ? undefined : text;
}

/** Whether an element, or an object in the JSON form of one, has text that is not blank. */
export function hasText(subject: Subject): boolean {
  let text: Node | undefined;
  if (subject.kind === Kind.Map) {
    text = subject.get(CONTENT_KEY) ?? subject.get(TEXT_KEY);
  } else if (subject.kind === 'body') {
    const layout = layoutOf(subject.element);
    if (layout !== 'leaf') return layout === 'mixed';
    text = textOf(subject.element);
  }
  return text !== undefined && !(isValue(text) && isBlank(text));
}

/** The value of an element that is nothing but a value. */
export function bareValueOf(element: ElementNode): ValueNode | undefined {
  return hasAttributeMembers(element) || layoutOf(element) !== 'leaf' ? undefined : textOf(element);
}

function joinedText(children: readonly Content[]): ValueNode {
  if (children.length === 0) return EMPTY_STRING;
  if (children.length === 1 && isValue(children[0])) return children[0];
  return (partsOf(children)[0]?.node as ValueNode | undefined) ?? EMPTY_STRING;
}

/** An item of `#content`: an element, or a run of text, and the children from `start` to `end` that make it up. */
export interface Part {
  readonly node: ElementNode | ValueNode;
  readonly start: number;
  readonly end: number;
}

/** Every walk gets the same node for one run of text, since embedded documents are looked up by it. */
const knownParts = new WeakMap<readonly Content[], readonly Part[]>();

export function partsOf(children: readonly Content[]): readonly Part[] {
  const known = knownParts.get(children);
  if (known !== undefined) return known;
  const parts: Part[] = [];
  let start = 0;
  for (let end = 0; end <= children.length; end++) {
    const child = children.at(end);
    if (child !== undefined && child.kind !== Kind.Element) continue;
    const text = joinText(children.slice(start, end));
    if (!isEmptyString(text)) parts.push({ node: text, start, end });
    if (child !== undefined) parts.push({ node: child, start: end, end: end + 1 });
    start = end + 1;
  }
  knownParts.set(children, parts);
  return parts;
}

/** The list `#content`. */
export function listOf(parts: readonly Part[]): ListNode {
  return new ListNode(parts.map(({ node }) => node));
}

/** An element's place among its siblings of the same name. */
export interface Rank {
  readonly index: number;
  readonly namesakes: { count: number };
}

/** By the index of each child that is an element. */
export function ranksOf(children: readonly Content[]): readonly (Rank | undefined)[] {
  return ranksByName(children.map((child) => (child.kind === Kind.Element ? jsonNameOf(child) : undefined)));
}

export function ranksByName(names: readonly (string | undefined)[]): readonly (Rank | undefined)[] {
  const byName = new Map<string, { count: number }>();
  return names.map((text) => {
    if (text === undefined) return undefined;
    const name = tableKey(text);
    const namesakes = byName.get(name) ?? { count: 0 };
    if (namesakes.count === 0) byName.set(name, namesakes);
    return { index: namesakes.count++, namesakes };
  });
}
