// JSON and XML behind one face: a source as a single value, as items, or as members.

import { attributeStep, joinText, jsonNameOf, TEXT_KEY } from '../../formats/mapping/json-form.ts';
import { NULL } from '../../tree/build.ts';
import { isDeclaration, isEmptyString, isNil } from '../../tree/inspect.ts';
import { Kind } from '../../tree/kind.ts';
import { indexOfDuplicate } from '../../tree/name.ts';
import { XSI_NAMESPACE } from '../../tree/namespaces.ts';
import { type Attribute, type ElementNode, isValue, ListNode, type ValueNode } from '../../tree/nodes.ts';
import { tableKey } from '../../tree/table-key.ts';
import { isBlank } from '../../tree/traits.ts';
import { errorAt, pathTo } from '../errors.ts';
import { noteUnknown, type Reader, type Source } from './reader.ts';

export interface Member {
  /** As in the JSON form. */
  readonly name: string;
  readonly source: Source;
  /** In XML: the attribute, or the first of the elements. */
  readonly markup?: Attribute | ElementNode;
}

export function mismatch({ path }: Source, wanted: string, hint?: string): Error {
  return errorAt(path, 'type', `the schema asks for ${wanted}`, hint);
}

/** Declarations, and what `xsi` says to a validator, are not data that could be unknown. */
export function isMarkup({ markup }: Pick<Member, 'markup'>): boolean {
  return markup !== undefined && !('kind' in markup) && markup.namespace === XSI_NAMESPACE;
}

function attributesOf(element: ElementNode, { path }: Source): Member[] {
  const members: Member[] = [];
  for (const markup of element.attributes) {
    if (isDeclaration(markup)) continue;
    const name = attributeStep(markup);
    members.push({ name, markup, source: { node: markup.value, path: pathTo(path, name), isXml: true } });
  }
  return members;
}

function hasElements({ children }: ElementNode): boolean {
  return children.some(({ kind }) => kind === Kind.Element);
}

/** An element with attributes is an object whose text is null, unless the schema wants no object. */
export function isNull({ node }: Source, wantsObject = false): boolean {
  if (node.kind !== Kind.Element) return node.kind === Kind.Null;
  return (
    isNil(node) && (!wantsObject || node.attributes.every((markup) => isDeclaration(markup) || isMarkup({ markup })))
  );
}

export function isEmptyElement({ node }: Source): boolean {
  if (node.kind !== Kind.Element || hasElements(node) || node.text !== '') return false;
  return node.attributes.every(isDeclaration);
}

export function textOf(element: ElementNode): ValueNode {
  return isNil(element) ? NULL : joinText(element.children);
}

export function singleValueOf(reader: Reader, source: Source): ValueNode {
  const { node } = source;
  if (isValue(node)) return node;
  if (node.kind !== Kind.Element || hasElements(node)) {
    const isRepeated = source.isRun && node.kind === Kind.List;
    throw mismatch(source, isRepeated ? 'one element, and this one is repeated' : 'a single value');
  }
  for (const member of attributesOf(node, source)) if (!isMarkup(member)) noteUnknown(reader, member.source);
  return textOf(node);
}

function namespaceIn({ name, namespace }: ElementNode, source: Source): string | undefined {
  return name.prefix === '' ? namespace : source.namespace;
}

/** The child elements, with repeated ones together where the first one stood. */
function runsOf(element: ElementNode, source: Source): Member[] {
  const runs = new Map<string, ElementNode[]>();
  for (const child of element.children) {
    if (child.kind !== Kind.Element) continue;
    const key = tableKey(child.namespace === '' ? child.name.local : `${child.name.local} ${child.namespace}`);
    runs.getOrInsert(key, []).push(child);
  }
  const namespace = namespaceIn(element, source);
  return [...runs.values()].map((run) => {
    const name = jsonNameOf(run[0]);
    const node = run.length === 1 ? run[0] : new ListNode(run);
    return {
      name,
      markup: run[0],
      source: { node, path: pathTo(source.path, name), isXml: true, isRun: true, namespace },
    };
  });
}

export function membersOf(source: Source): Member[] {
  const { node, path } = source;
  if (node.kind === Kind.Map) {
    const { names, values } = node;
    const members = names.map(({ text: name }, index) => ({
      name,
      source: { node: values[index], path: pathTo(path, name), isXml: source.isXml },
    }));
    if (indexOfDuplicate(names) < 0) return members;
    // Where duplicates were allowed, the last one counts.
    return [...new Map(members.map((member) => [tableKey(member.name), member])).values()];
  }
  if (node.kind !== Kind.Element)
    throw mismatch(source, source.isRun ? 'one element, and this one is repeated' : 'an object');
  const runs = runsOf(node, source);
  const text = textOf(node);
  const members = attributesOf(node, source).concat(runs);
  if (runs.length > 0 ? isBlank(text) : isEmptyString(text)) return members;
  return [...members, { name: TEXT_KEY, source: { node: text, path: pathTo(path, TEXT_KEY), isXml: true } }];
}

/** In XML, a list that is no field (the root, or one in a list) is an element around its items. */
export function itemsOf(reader: Reader, source: Source): Source[] {
  const { node, path, isXml, namespace } = source;
  if (node.kind === Kind.List)
    return node.items.map((item, index) => ({ node: item, path: pathTo(path, index), isXml, namespace }));
  if (node.kind !== Kind.Element) throw mismatch(source, 'a list');
  if (source.isRun) return [{ node, path, isXml, namespace }];
  if (!isBlank(textOf(node))) throw mismatch(source, 'a list');
  for (const member of attributesOf(node, source)) if (!isMarkup(member)) noteUnknown(reader, member.source);
  const items = node.children.filter((child) => child.kind === Kind.Element);
  // Names must not be lost by taking an object for a list, so only a root that can be nothing else has its choice.
  const name = source.isRoot && !reader.isChoosing ? items[0]?.name.local : reader.item;
  if (items.some((item) => item.name.local !== name)) throw mismatch(source, 'a list, whose items have one name');
  return items.map((item, index) => ({
    node: item,
    path: pathTo(path, jsonNameOf(item), ...(items.length === 1 ? [] : [index])),
    isXml,
    namespace: namespaceIn(node, source),
  }));
}
