// Values as a tree, and as text.
import { toJsonTree } from '../../formats/mapping/json-tree.ts';
import { writeJson } from '../../formats/write-json.ts';
import { booleanNode, EMPTY_STRING, NULL, numberNode, stringNode } from '../../tree/build.ts';
import { Kind } from '../../tree/kind.ts';
import { mapValues } from '../../tree/map-values.ts';
import { ElementNode, ListNode, MapNode, type Node, Scalar, type ValueNode } from '../../tree/nodes.ts';
import { getSourceValue } from '../../tree/provenance.ts';
import { failure, overLimit } from '../errors.ts';
import { run, spend, spendOnText } from '../run.ts';
import { restoreOrderedContent } from './child-order.ts';
import { STRIPPED, withoutPointer } from './elements.ts';
import { spellNumber } from './number.ts';
import { Callable, isList, isObject, Members, type ObjectValue, type Value } from './value.ts';

/** Makes the tree of a value. One value can stand in many places, so it is measured as it will be written. */
export class ResultBuilder {
  private nodesLeft = run.limits.nodes;

  node(value: Value, depth: number): Node {
    this.count(depth);
    if (value instanceof Scalar) {
      // How a value was to be written belongs to the field that it was taken from.
      const { kind, traits, data, start, end, hints } = value;
      if (hints === undefined) return value;
      return new Scalar(kind, traits, data, start, end, hints.source && { source: hints.source }) as ValueNode;
    }
    if (typeof value === 'string') return stringNode(value);
    if (typeof value === 'boolean') return booleanNode(value);
    if (value === null || value === undefined) return NULL;
    if (isList(value)) return new ListNode(this.nodes(value, depth + 1));
    if (isObject(value)) return this.object(value, depth);
    return value instanceof Callable ? this.callable() : numberNode(spellNumber(value));
  }

  protected object(object: ObjectValue, depth: number): Node {
    if (object instanceof Members) {
      const { names, values } = restoreOrderedContent(object);
      return new MapNode(names, this.nodes(values, depth + 1));
    }
    const node = object instanceof ElementNode ? stripped(object, 'item') : object;
    return this.measure(node) ? node : stripped(node, 'node');
  }

  protected callable(): Node {
    throw failure('the result holds a function, which is no data', undefined, 'call it, as in $now()');
  }

  private nodes(values: readonly Value[], depth: number): Node[] {
    const nodes = new Array<Node>(values.length);
    for (let index = 0; index < values.length; index++) nodes[index] = this.node(values[index], depth);
    return nodes;
  }

  /** Counts what lies beneath a node, and says whether that is free of markup. */
  private measure(node: Node): boolean {
    if (node.kind !== Kind.Map && node.kind !== Kind.List) return node instanceof Scalar;
    const children = node.kind === Kind.Map ? node.values : node.items;
    this.count(0, children.length);
    let isPlain = true;
    for (let index = 0; index < children.length; index++) {
      const child = children[index];
      if (!(child instanceof Scalar || this.measure(child))) isPlain = false;
    }
    return isPlain;
  }

  protected count(depth: number, nodes = 1): void {
    const { limits } = run;
    this.nodesLeft -= nodes;
    spend(nodes);
    if (this.nodesLeft < 0) throw overLimit(`the result has more nodes than limits.nodes allows (${limits.nodes})`);
    if (depth > limits.depth)
      throw overLimit(`the result is nested more deeply than limits.depth allows (${limits.depth})`);
  }
}

function stripped(node: Node, as: 'node' | 'item'): Node {
  try {
    return toJsonTree(node, STRIPPED, as);
  } catch (error) {
    throw withoutPointer(error);
  }
}

class TextBuilder extends ResultBuilder {
  protected override callable(): Node {
    return EMPTY_STRING;
  }
}

const WRITER_STEPS = 20;

/** As `$string` and `&` give it: a text itself, nothing and functions as no text, and all else as JSON. */
export function textOf(value: Value, indent = 0): string {
  if (typeof value === 'string') return value;
  if (value instanceof Scalar) return value.text;
  if (value === undefined || value instanceof Callable) return '';
  if (value === null || typeof value === 'boolean') return String(value);
  if (!isList(value) && !isObject(value)) return spellNumber(value);
  return serializeJson(new TextBuilder().node(value, 0), indent);
}

/** What `textOf` gives for a reader without a locale. */
export function getSourceText(value: Value, indent = 0): string {
  if (value instanceof Scalar) return getSourceValue(value).text;
  if (!isList(value) && !isObject(value)) return textOf(value);
  return serializeJson(mapValues(new TextBuilder().node(value, 0), getSourceValue), indent);
}

function serializeJson(tree: Node, indent: number): string {
  spend(WRITER_STEPS);
  try {
    const bytes = writeJson(tree, { json: { indent }, xml: {}, limits: run.limits });
    spendOnText(bytes.length);
    return bytes.toString();
  } catch (error) {
    throw withoutPointer(error);
  }
}
