// Marks a tree's records and the way to them, so that both can be found in a view, whatever the policy renamed.
import type { PathObserver } from '../../formats/records/path-observer.ts';
import { CLOSE, isNullMember, type RecordStep, type Shell } from '../../formats/records/pieces.ts';
import { withContent, withHints } from '../../tree/build.ts';
import { Kind } from '../../tree/kind.ts';
import type { Name } from '../../tree/name.ts';
import { type Content, type HintedNode, ListNode, MapNode, type Node } from '../../tree/nodes.ts';

export interface MarkOptions {
  /** Receives the tree as the pieces that a stream would give. */
  readonly observer?: Pick<PathObserver, 'observePiece'>;
  /** By a record's number, whether a view is to drop it. */
  readonly isSkipped?: (number: number) => boolean;
}

const WAY = { each: 'way' } as const;

/** Numbers the records from 0. It takes the same nodes for records as a stream does. */
export function markRecords(
  tree: Node,
  steps: readonly RecordStep[],
  { observer, isSkipped }: MarkOptions,
): { tree: Node; count: number } {
  let count = 0;

  function other(node: Node, name?: Name): Node {
    observer?.observePiece({ type: 'other', node, name, bytes: 0 });
    return node;
  }

  /** `taken` steps of the path lead to `node`. */
  function mark(node: Node, taken: number, name?: Name, isItem = false): Node {
    const isAtRecords = taken === steps.length;
    if (isAtRecords && (isItem || node.kind !== Kind.List) && !isNullMember(node, name)) {
      observer?.observePiece({ type: 'record', node, name, bytes: 0 });
      const each = count++;
      return withHints(node as HintedNode, { each, isSkipped: isSkipped?.(each) });
    }
    if (!isShell(node)) return other(node, name);
    observer?.observePiece({ type: 'open', node, name, bytes: 0 });
    const marked = markChildren(node, taken);
    observer?.observePiece(CLOSE);
    return marked.kind === Kind.Document ? marked : withHints(marked, WAY);
  }

  function markChildren(shell: Shell, taken: number): Shell {
    const step = steps[taken];
    if (shell.kind === Kind.List) {
      const items = shell.items.map((item) => mark(item, taken, undefined, true));
      return new ListNode(items, shell.hints);
    }
    if (shell.kind === Kind.Map) {
      const values = shell.names.map((name, at) =>
        step.matches(name, undefined) ? mark(shell.values[at], taken + 1, name) : other(shell.values[at], name),
      );
      return new MapNode(shell.names, values, shell.hints);
    }
    const children = shell.children.map((child) =>
      child.kind === Kind.Element && step.matches(child.name, child.namespace) ? mark(child, taken + 1) : other(child),
    ) as Content[];
    return shell.kind === Kind.Element ? withContent(shell, children) : { kind: Kind.Document, children };
  }

  return { tree: mark(tree, 0), count };
}

export function isShell(node: Node): node is Shell {
  const { kind } = node;
  return kind === Kind.Element || kind === Kind.Map || kind === Kind.List || kind === Kind.Document;
}
