// A copy of a sample in which some values are other ones of the same form.

import type { Range } from '../policy/detect/finder.ts';
import { closeEmbedded, type Opened } from '../policy/view/embedded.ts';
import { numberNode, stringNode, withContent } from '../tree/build.ts';
import { Kind } from '../tree/kind.ts';
import { nameOf } from '../tree/name.ts';
import {
  type Content,
  type ElementNode,
  isValue,
  ListNode,
  MapNode,
  type Node,
  type ValueNode,
} from '../tree/nodes.ts';

export interface Alteration {
  /** The parts to change, by value. */
  readonly ranges: ReadonlyMap<ValueNode, readonly Range[]>;
  /** Texts to change in the names of members. */
  readonly keys: readonly string[];
  readonly opened: ReadonlyMap<ValueNode, Opened>;
  /** How far each digit moves, from 1 to 8. */
  readonly step: number;
}

/** No digit becomes 0, so a number stays one. */
const otherDigits = (text: string, step: number): string =>
  text.replace(/\d/g, (digit) => String(((Number(digit) + step - 1) % 9) + 1));

function otherText(text: string, step: number): string {
  const otherLetter = (letter: string): string => (letter.toLowerCase() === 'x' ? 'y' : 'x');
  const other = otherDigits(text, step).replace(/[\p{L}\P{ASCII}]/gu, otherLetter);
  return other === text ? 'x'.repeat(text.length) : other;
}

function otherValue({ kind, text }: ValueNode, ranges: readonly Range[], step: number): ValueNode {
  if (kind === Kind.Number) return numberNode(text.replace(/[\d.]+/, (digits) => otherDigits(digits, step)));
  let other = '';
  let reached = 0;
  for (const { start, end } of ranges.toSorted((a, b) => a.start - b.start)) {
    if (end <= reached) continue;
    const from = Math.max(start, reached);
    other += text.slice(reached, from) + otherText(text.slice(from, end), step);
    reached = end;
  }
  return stringNode(other + text.slice(reached));
}

/** `undefined` if one of the values cannot be found in the tree. */
export function altered(tree: Node, { ranges, keys, opened, step }: Alteration): Node | undefined {
  const missing = new Set(ranges.keys());
  const byText = new Map<string, ValueNode[]>();
  for (const value of missing) {
    const alike = byText.getOrInsertComputed(value.text, () => []);
    alike.push(value);
  }
  let changes = 0;

  function alterValue(value: ValueNode): ValueNode {
    const document = opened.get(value);
    if (document !== undefined) {
      const before = changes;
      const inner = alter(document.tree);
      return changes === before ? value : stringNode(closeEmbedded(document, inner));
    }
    const parts = ranges.get(value);
    if (parts === undefined) return value;
    missing.delete(value);
    changes++;
    return otherValue(value, parts, step);
  }

  function alterElement(element: ElementNode): ElementNode {
    const attributes = element.attributes.map((it) => ({ ...it, value: alterValue(it.value) }));
    const { children } = element;
    // A text that CDATA or comments cut up is one value, which is not itself in the tree.
    const isCut = children.length > 1 && children.every(({ kind }) => kind !== Kind.Element);
    const joined = isCut ? byText.get(element.text) : undefined;
    const content = joined ? joined.map(alterValue)[0] : (children.map(alter) as Content[]);
    return withContent(element, content, attributes);
  }

  function alterName(name: MapNode['names'][number]): MapNode['names'][number] {
    if (!keys.some((key) => name.text.includes(key))) return name;
    changes++;
    return nameOf(otherText(name.text, step));
  }

  function alter(node: Node): Node {
    if (isValue(node)) return alterValue(node);
    if (node.kind === Kind.List) return new ListNode(node.items.map(alter));
    if (node.kind === Kind.Map) return new MapNode(node.names.map(alterName), node.values.map(alter));
    if (node.kind === Kind.Document) return { ...node, children: node.children.map(alter) as Content[] };
    return node.kind === Kind.Element ? alterElement(node) : node;
  }

  const other = alter(tree);
  return missing.size === 0 ? other : undefined;
}
