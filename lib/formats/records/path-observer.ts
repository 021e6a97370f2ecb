// Follows a `records` or `each` path through one document, so that a wrong path is not taken for an empty document.
import { TreeshiftError } from '../../tree/error.ts';
import { Kind } from '../../tree/kind.ts';
import type { Node } from '../../tree/nodes.ts';
import { invalidOption } from '../check-options.ts';
import { CONTENT_KEY } from '../mapping/json-form.ts';
import type { Piece, RecordStep, Shell, WholePiece } from './pieces.ts';

/** How much of an element's text is searched for an embedded document. */
const MAX_TEXT_LENGTH = 1024 * 1024;

/** The policy key or option that holds the path. */
export type PathKey = 'records' | 'each';

/** An open container on the path. */
interface Container {
  readonly kind: Shell['kind'];
  /** How many steps of the path lead to it. */
  readonly depth: number;
  hasChildOnPath: boolean;
  /** Whether it has an item, a member or a child element that is not on the path. */
  hasOtherChild: boolean;
  /** The text of an element. */
  text: string;
}

export class PathObserver {
  recordCount = 0;
  private readonly steps: readonly RecordStep[];
  private readonly containers: Container[] = [];
  private hasEmptyContainer = false;
  /** Whether the path stops at a container that is not empty. */
  private hasMismatch = false;
  private hasRecordsInMixedContent = false;
  private hasRecordsInString = false;

  constructor(steps: readonly RecordStep[]) {
    this.steps = steps;
  }

  /** Whether every branch of the path ends at an empty JSON list, or at an XML parent without child elements. */
  get isEmpty(): boolean {
    return this.steps.length === 0 || (this.hasEmptyContainer && !this.hasMismatch);
  }

  observePiece(piece: Piece): void {
    const parent = this.containers.at(-1);
    if (piece.type === 'close') this.closeContainer();
    else if (piece.type === 'other') this.observeOther(piece, parent);
    else {
      if (parent !== undefined) parent.hasChildOnPath = true;
      if (piece.type !== 'open') this.recordCount++;
      else {
        const { kind } = piece.node;
        const depth = (parent?.depth ?? 0) + Number(piece.name !== undefined || kind === Kind.Element);
        this.containers.push({ kind, depth, hasChildOnPath: false, hasOtherChild: false, text: '' });
      }
    }
  }

  /** At the end of the document: throws if it has records where the path cannot select them. */
  checkReachable(key: PathKey): void {
    if (this.hasRecordsInMixedContent) {
      throw invalidOption('records cannot be streamed from an element that also holds text', 'convert it whole');
    }
    if (this.hasRecordsInString) {
      throw new TreeshiftError('missing_field', `the \`${key}\` path leads into a text that holds a document`, {
        hint: 'end the path at that text, and read it with $parse in a map',
      });
    }
  }

  private closeContainer(): void {
    const container = this.containers.pop();
    if (container === undefined || container.hasChildOnPath) return;
    const { kind, depth, hasOtherChild, text } = container;
    const isRecordParent = kind === Kind.List || (kind === Kind.Element && depth === this.steps.length - 1);
    if (isRecordParent && !hasOtherChild) this.hasEmptyContainer = true;
    else this.hasMismatch = true;
    if (!hasOtherChild) this.hasRecordsInString ||= mayEmbedStep(text, this.steps[depth]);
  }

  private observeOther({ node, name }: WholePiece, parent: Container | undefined): void {
    const depth = parent?.depth ?? 0;
    const step = this.steps.at(depth);
    if (parent?.kind === Kind.Element || parent?.kind === Kind.Document) {
      if (node.kind === Kind.Element) parent.hasOtherChild = true;
      const isLeaf = !parent.hasChildOnPath && !parent.hasOtherChild;
      if (isLeaf && node.kind === Kind.String && parent.text.length < MAX_TEXT_LENGTH) parent.text += node.text;
      return;
    }
    if (parent !== undefined) parent.hasOtherChild = true;
    if (step === undefined) return;
    if (name?.text === CONTENT_KEY) this.hasRecordsInMixedContent ||= hasMember(node, step);
    if (node.kind !== Kind.String) return;
    if (name === undefined) this.hasRecordsInString ||= mayEmbedStep(node.text, step);
    else if (step.matches(name, undefined)) this.hasRecordsInString ||= mayEmbedStep(node.text, this.steps[depth + 1]);
  }
}

export function createNoRecordsError(key: PathKey): TreeshiftError {
  return new TreeshiftError('missing_field', `the \`${key}\` path finds no record in this document`, {
    hint:
      'it starts at the root and needs the exact names; ' +
      'to accept a document without records, set allowNoRecords or --allow-no-records',
  });
}

function hasMember(content: Node, step: RecordStep): boolean {
  if (content.kind === Kind.List) return content.items.some((item) => hasMember(item, step));
  return content.kind === Kind.Map && content.names.some((name) => step.matches(name, undefined));
}

/** Whether `text` starts like a JSON or XML document and contains the local name of `step`. */
function mayEmbedStep(text: string, step: RecordStep | undefined): boolean {
  return step !== undefined && /^\s*[<{[]/.test(text) && text.includes(getLocalName(step));
}

export function getLocalName({ name }: RecordStep): string {
  return name.slice(name.lastIndexOf(':') + 1);
}
