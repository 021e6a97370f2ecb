import { withContent } from './build.ts';
import { Kind } from './kind.ts';
import { type Content, hasChildList, isValue, ListNode, MapNode, type Node, type ValueNode } from './nodes.ts';

/** A copy of `node` in which `convert` has replaced each value, attribute values included. */
export function mapValues(node: Node, convert: (value: ValueNode) => ValueNode): Node {
  const mapChild = <T extends Node>(child: T): T => mapValues(child, convert) as T;
  switch (node.kind) {
    case Kind.List:
      return new ListNode(node.items.map(mapChild), node.hints);
    case Kind.Map:
      return new MapNode(node.names, node.values.map(mapChild), node.hints);
    case Kind.Document:
      return { ...node, children: node.children.map(mapChild) };
    case Kind.Element:
      return withContent(
        node,
        hasChildList(node.content) ? node.content.map(mapChild<Content>) : convert(node.content),
        node.attributes.map((attribute) => ({ ...attribute, value: convert(attribute.value) })),
      );
    default:
      return isValue(node) ? convert(node) : node;
  }
}
