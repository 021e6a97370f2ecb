// What is kept of a document that is being streamed: its spine, what surrounds the records, and some of the records.
import { withContent } from '../../tree/build.ts';
import { detach } from '../../tree/detach.ts';
import { TreeshiftError } from '../../tree/error.ts';
import { Kind } from '../../tree/kind.ts';
import { type Limits, limitMessage } from '../../tree/limits.ts';
import type { Name } from '../../tree/name.ts';
import { type Content, isValue, ListNode, MapNode, type Node } from '../../tree/nodes.ts';
import { formatPointer, parsePointer } from '../../tree/pointer.ts';
import { tableKey } from '../../tree/table-key.ts';
import { isBlank } from '../../tree/traits.ts';
import { invalidOption } from '../check-options.ts';
import { jsonNameOf } from '../mapping/json-form.ts';
import type { Piece, Shell, WholePiece } from './pieces.ts';

/** A child of a container of the spine. */
export interface Part {
  /** `filler` is blank space, a comment or an instruction. */
  readonly role: 'record' | 'branch' | 'other' | 'filler';
  /** Of a branch, its shell. */
  node: Node;
  readonly name: Name | undefined;
  readonly bytes: number;
  /** Its index in the input, in its list or among the elements of its name. */
  readonly ordinal: number;
  readonly branch: Branch | undefined;
  isDetached: boolean;
}

/** Neighbouring parts. Those of a run are the items of a list, or repeats of an element on the path, and any filler. */
export interface Group {
  readonly runOf: Part | undefined;
  parts: Part[];
  /** How many parts at the start are known to stand in for the rest. */
  anchors: number;
}

export interface Branch {
  readonly groups: Group[];
  /** How many parts it has had, by their element's name, or under `''`. */
  readonly counts: Map<string, number>;
  isOpen: boolean;
  hasText: boolean;
}

function newBranch(): Branch {
  return { groups: [], counts: new Map(), isOpen: true, hasText: false };
}

export class Skeleton {
  /** Holds the document as its one part. */
  private readonly top = newBranch();
  private readonly open: { branch: Branch; shell: Shell | undefined }[] = [{ branch: this.top, shell: undefined }];

  /** Returns how many bytes of input the pieces stand for. */
  addAll(pieces: readonly Piece[]): number {
    let bytes = 0;
    for (const piece of pieces) {
      this.add(piece);
      if (piece.type !== 'close') bytes += piece.bytes;
    }
    return bytes;
  }

  private add(piece: Piece): void {
    const { branch, shell } = this.open[this.open.length - 1];
    if (piece.type === 'close') {
      branch.isOpen = false;
      this.open.pop();
      return;
    }
    const { node, name, bytes } = piece;
    const role =
      piece.type === 'open' ? 'branch' : shell?.kind === Kind.Element && isFiller(node) ? 'filler' : piece.type;
    const key = node.kind === Kind.Element && shell?.kind !== Kind.List ? tableKey(node.name.text) : '';
    const ordinal = branch.counts.get(key) ?? 0;
    if (role !== 'filler') branch.counts.set(key, ordinal + 1);
    const inner = role === 'branch' ? newBranch() : undefined;
    place({ role, node, name, bytes, ordinal, branch: inner, isDetached: false }, branch, shell);
    if (piece.type === 'open') this.open.push({ branch: inner as Branch, shell: piece.node });
    if (shell?.kind === Kind.Element) refuseMixedContent(branch, role === 'other' && isValue(node));
  }

  /**
   * Gives `work` the document, as if all that is open ended here, and makes its errors point into the input.
   * `awaited` has, for each open container from the outside in, children that are known to follow.
   */
  use<T>(work: (tree: Node) => T, awaited: readonly (readonly WholePiece[])[] = []): T | undefined {
    const [root] = partsOf(this.top);
    try {
      return root && work(nodeOf(root, awaited));
    } catch (error) {
      if (error instanceof TreeshiftError && error.pointer) error.pointer = this.pointerInInput(error.pointer);
      throw error;
    }
  }

  /** Visits the runs from the outside in. `visit` may take parts out of the one that it gets. */
  forEachRun(visit: (run: Group) => void, branch: Branch = this.top): void {
    for (const group of branch.groups) {
      if (group.runOf !== undefined) visit(group);
      for (const part of group.parts) if (part.branch !== undefined) this.forEachRun(visit, part.branch);
    }
  }

  /** Whether an open element has had just one record of some name, which to a path is not the same as a list. */
  hasLoneRecord(): boolean {
    return this.open.some(({ branch: { groups, counts } }) =>
      groups.some(
        ({ runOf }) =>
          runOf?.role === 'record' &&
          runOf.node.kind === Kind.Element &&
          counts.get(tableKey(elementNameOf(runOf))) === 1,
      ),
    );
  }

  /** Keeps only the containers that are open, of each repeated element in them one that `standIn` makes, and what it `keeps`. */
  dropFinished(standIn: (node: Node) => Node, keeps: (part: Part) => boolean = () => false): void {
    for (const { branch, shell } of this.open) {
      const parts = partsOf(branch);
      const repeats = shell?.kind === Kind.Element ? parts.filter((it) => isOnPath(it) && !it.branch?.isOpen) : [];
      const kept = [...new Map(repeats.map((part) => [tableKey(elementNameOf(part)), part])).values()].map(
        (part): Part => ({ ...part, node: standIn(part.node), branch: undefined }),
      );
      branch.groups.length = 0;
      for (const part of kept.concat(parts.filter((it) => it.branch?.isOpen || keeps(it)))) place(part, branch, shell);
    }
  }

  /** Lets go of the input that the parts came from, and returns how many of its bytes they stand for. */
  detach(limits: Limits): number {
    detachParts(this.top);
    const bytes = bytesOf(partsOf(this.top));
    if (bytes <= limits.bytes) return bytes;
    const hint = 'a stream holds what surrounds its records in memory: check the `records` path';
    throw new TreeshiftError('limit', limitMessage('bytes', limits), { hint });
  }

  /** The input's lists are longer than the skeleton's. */
  private pointerInInput(pointer: string): string {
    const steps: (string | number)[] = parsePointer(pointer);
    let parent: Part | undefined = partsOf(this.top)[0];
    for (let at = 0; parent?.branch !== undefined && at < steps.length;) {
      let parts: Part[] = partsOf(parent.branch);
      if (parent.node.kind !== Kind.List) {
        const step = steps[at++];
        parts = parts.filter(({ node, name }) => (node.kind === Kind.Element ? jsonNameOf(node) : name?.text) === step);
      }
      const hasIndex: boolean = parent.node.kind !== Kind.Map && /^\d+$/.test(String(steps[at]));
      parent = parts[hasIndex ? Number(steps[at]) : 0];
      if (!hasIndex && parent?.node.kind === Kind.Element && parent.ordinal > 0) steps.splice(at++, 0, parent.ordinal);
      if (hasIndex && parent !== undefined) steps[at++] = parent.ordinal;
    }
    return formatPointer(steps);
  }
}

function detachParts(branch: Branch): void {
  for (const part of partsOf(branch)) {
    if (!part.isDetached) part.node = detach(part.node);
    part.isDetached = true;
    if (part.branch !== undefined) detachParts(part.branch);
  }
}

export function bytesOf(parts: readonly Part[]): number {
  return parts.reduce(
    (sum, { bytes, branch }) => sum + bytes + (branch === undefined ? 0 : bytesOf(partsOf(branch))),
    0,
  );
}

function elementNameOf({ node }: Part): string {
  return node.kind === Kind.Element ? node.name.text : '';
}

export function isFiller(node: Node): boolean {
  return isValue(node) ? isBlank(node) : node.kind !== Kind.Element;
}

function place(part: Part, { groups }: Branch, shell: Shell | undefined): void {
  const last = groups.at(-1);
  const startsRun = shell?.kind === Kind.List || (shell?.kind === Kind.Element && isOnPath(part));
  const goesOn = last?.runOf === undefined ? !startsRun : part.role === 'filler' || repeats(part, last.runOf, shell);
  if (last !== undefined && goesOn) last.parts.push(part);
  else groups.push({ runOf: startsRun ? part : undefined, parts: [part], anchors: 0 });
}

function isOnPath({ role }: Part): boolean {
  return role === 'record' || role === 'branch';
}

function repeats({ node }: Part, { node: first }: Part, shell: Shell | undefined): boolean {
  if (shell?.kind === Kind.List) return true;
  if (node.kind !== Kind.Element || first.kind !== Kind.Element) return false;
  return node.name.text === first.name.text && node.namespace === first.namespace;
}

/** An element's text is masked as one value, and a stream would have written its first part before seeing the rest. */
function refuseMixedContent(branch: Branch, isText: boolean): void {
  branch.hasText ||= isText;
  if (branch.hasText && branch.counts.size > 1) {
    throw invalidOption('records cannot be streamed from an element that also holds text', 'convert it whole');
  }
}

function partsOf({ groups }: Branch): Part[] {
  return groups.length === 1 ? groups[0].parts : groups.flatMap(({ parts }) => parts);
}

function nodeOf({ node, branch }: Part, awaited: readonly (readonly WholePiece[])[]): Node {
  if (branch === undefined) return node;
  const [own = [], ...inner] = branch.isOpen ? awaited : [];
  const parts = partsOf(branch);
  const children = parts.map((part) => nodeOf(part, inner));
  for (const piece of own) children.push(piece.node);
  if (node.kind === Kind.List) return new ListNode(children);
  if (node.kind === Kind.Element) return withContent(node, children as Content[]);
  if (node.kind !== Kind.Map) return { kind: Kind.Document, children: children as Content[] };
  return new MapNode(
    [...parts, ...own].map(({ name }) => name as Name),
    children,
  );
}

/** The length of a run without its last container, if that is still open, and without the filler at its end. */
export function finishedLength({ parts }: Group): number {
  return parts.findLastIndex(({ role, branch }) => role !== 'filler' && !branch?.isOpen) + 1;
}
