// The evaluation in progress, and its bounds. Evaluation is synchronous, so there is one at a time.

import { NOTHING } from '../tree/build.ts';
import { checkDeadline } from '../tree/deadline.ts';
import { TreeshiftError } from '../tree/error.ts';
import { Kind } from '../tree/kind.ts';
import { DEFAULT_LIMITS, type Limits, maxResultBytes } from '../tree/limits.ts';
import { type Node, Scalar } from '../tree/nodes.ts';
import { overLimit } from './errors.ts';
import type { Scope } from './types.ts';

const STEPS_PER_NODE = 4;
const LEAST_STEPS = 1_000_000;
/** Steps are handed out in portions, between which the signal is looked at. */
const PORTION = 100_000;
const CHARACTERS_PER_STEP = 16;
/** An evaluation may take a portion, and this many for each node and character of its input, whatever others took. */
const OWN_STEPS_PER_UNIT = 100;

export class Run {
  readonly input: Node;
  readonly scope: Scope;
  readonly limits: Limits;
  /** Whether values remember the element or attribute that they come from, which only XML results need. */
  readonly keepsOrigins: boolean;
  /** The trees that the scope has given. */
  readonly trees: { root?: Node; parent?: Node } = {};
  now: number | undefined;
  callDepth = 0;
  portion = 0;
  spent = 0;
  /** The steps that need not, or no longer, be added to the scope's `excess`. */
  covered: number | undefined;

  constructor(input: Node, scope: Scope, keepsOrigins: boolean) {
    this.input = input;
    this.scope = scope;
    this.limits = scope.limits ?? DEFAULT_LIMITS;
    this.keepsOrigins = keepsOrigins;
    this.now = scope.now;
  }
}

export let run = new Run(NOTHING, {}, false);

/** A user's function may evaluate another expression, and no payload may stay reachable: so the outer run returns. */
export function during<T>(inner: Run, work: () => T): T {
  const outer = run;
  run = inner;
  try {
    return work();
  } finally {
    run = outer;
  }
}

/** A step is about the work of one operator on one value. Whatever loops or allocates pays first. */
export function spend(steps: number): void {
  run.portion -= steps;
  if (run.portion < 0) takePortion();
}

function takePortion(): void {
  checkDeadline();
  if (run.scope.signal?.aborted) throw new TreeshiftError('aborted', 'the expression was aborted');
  const allowed = Math.max(STEPS_PER_NODE * run.limits.nodes, LEAST_STEPS);
  run.spent += PORTION - run.portion;
  run.portion = PORTION;
  if (run.spent > allowed + PORTION) {
    throw overLimit(
      `the expression takes more than ${allowed} steps`,
      `look for a recursion without an end; a higher limits.nodes allows ${STEPS_PER_NODE} more steps for each node`,
    );
  }
  const { excess } = run.scope;
  const taken = run.spent - PORTION;
  if (excess === undefined || taken <= PORTION) return;
  run.covered ??= PORTION + OWN_STEPS_PER_UNIT * sizeOf(run.input);
  if (taken <= run.covered) return;
  excess.steps += taken - run.covered;
  run.covered = taken;
  if (excess.steps > allowed) {
    throw overLimit(
      `over all the records, the expressions take ${allowed} steps more than their size allows`,
      'look for work that each record repeats, such as a search through a long list',
    );
  }
}

/** Its nodes, and the length of its values. */
function sizeOf(node: Node): number {
  if (node instanceof Scalar) return 1 + node.text.length;
  const sum = (nodes: readonly Node[]): number => nodes.reduce((total, child) => total + sizeOf(child), 1);
  if (node.kind === Kind.Element) return sum(node.children) + sum(node.attributes.map(({ value }) => value));
  if (node.kind === Kind.Document) return sum(node.children);
  return node.kind === Kind.Map ? sum(node.values) : node.kind === Kind.List ? sum(node.items) : 1;
}

/** Pays for a list of `length` items, before it is made. */
export function spendOnList(length: number): void {
  checkListLength(length);
  spend(length);
}

export function checkListLength(length: number): void {
  const { nodes } = run.limits;
  if (length > nodes) throw overLimit(`the expression makes a list longer than limits.nodes allows (${nodes})`);
}

/** Pays for reading or making a text of `length` characters. */
export function spendOnText(length: number): void {
  if (length < CHARACTERS_PER_STEP) return;
  const most = maxResultBytes(run.limits);
  if (length > most) throw overLimit(`the expression makes a text of more than ${most} characters`);
  spend((length / CHARACTERS_PER_STEP) | 0);
}
