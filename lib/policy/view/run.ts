// What the making of one view has at hand.

import type { Limits } from '../../tree/limits.ts';
import type { Attribute, Content, Node, ValueNode } from '../../tree/nodes.ts';
import type { Copies } from '../copies/search.ts';
import type { Finding } from '../detect/detectors.ts';
import type { Localizer } from '../locale/localizer.ts';
import type { MaskContext } from '../masks/context.ts';
import type { Subject } from '../paths/element-form.ts';
import type { Matcher } from '../paths/matcher.ts';
import type { RuleBody } from './aspects.ts';
import type { Holder } from './currency.ts';
import { mayHoldDocument } from './document-start.ts';
import type { ViewState } from './effect.ts';
import type { Opened } from './embedded.ts';
import type { Plan } from './plan.ts';

/**
 * Rules without paths, by the map, list or value that they are for. Nodes are told apart by identity, so such a node
 * must stand at one place only. States are cached by rule, so a rule should be the same object from call to call.
 */
export type AttachedRules = ReadonlyMap<Node, readonly RuleBody[]>;

export interface Run {
  readonly plan: Plan;
  readonly matcher: Matcher;
  readonly namespaces: ReadonlyMap<string, string>;
  readonly maskContext: MaskContext;
  readonly localizer: Localizer | undefined;
  readonly attached: AttachedRules | undefined;
  readonly opened: ReadonlyMap<ValueNode, Opened> | undefined;
  readonly copies: Copies | undefined;
  /** For implicit documents. */
  readonly limits?: Limits;
  /** The number of implicit documents that enclose the current node. */
  readonly nestingDepth?: number;
  /** The implicit documents parsed so far, by their strings. Set where several walks must get the same nodes. */
  readonly parsedStrings?: Map<ValueNode, Opened>;
  /** Inside a text that only a guess has opened, where no rule's hash may take the place of a detector's mask. */
  readonly isGuessed?: boolean;
  readonly dropsComments: boolean;
  /** The targets of the processing instructions that stay even so. */
  readonly instructions: readonly string[] | undefined;
  /** Whether a map or list that no rule reaches can be passed over, as there is no comment in it to drop. */
  readonly skipsJson: boolean;
  /** The objects and elements around the node at hand, kept only if an amount may need its currency. */
  readonly holders: Holder[] | undefined;
  /** The new names that the open elements have yet to give their fields: a stack, which saves each its own table. */
  readonly renames: [Attribute | Content, readonly string[]][];
}

export function withAttached(
  { plan, attached }: Pick<Run, 'plan' | 'attached'>,
  state: ViewState,
  subject: Subject,
): ViewState {
  const rules = attached?.get(subject as Node);
  return rules === undefined ? state : rules.reduce((sum, rule) => sum.plus(plan.positionOf(rule)), state);
}

/** The run for a part of the tree in which the text around some values shows `more` to find than they do alone. */
export function withFindings(run: Run, more: (value: ValueNode) => readonly Finding[] | undefined): Run {
  const scan = (value: ValueNode): readonly Finding[] =>
    [...(run.plan.scan?.(value) ?? []), ...(more(value) ?? [])].sort((a, b) => a.start - b.start);
  return { ...run, plan: { ...run.plan, scan } };
}

/** The whole state of a node, from the one that the step to it gave. */
export function complete(run: Run, state: ViewState, node: Node): ViewState {
  return run.matcher.complete(run.attached === undefined ? state : withAttached(run, state, node), node);
}

/** Whether a value stays as it is, as most do. That is known long before a view of it could be made. */
export function spares({ plan }: Run, state: ViewState, value: ValueNode): boolean {
  const { sparesValue, sparesUnfound } = state.verdict;
  if (!(sparesValue || (sparesUnfound && plan.scan?.(value).length === 0))) return false;
  return !(entersStrings(plan, state) && mayHoldDocument(value));
}

/** Whether something can be hidden inside a string that has `state`, if it holds a document. */
export function entersStrings(plan: Plan, state: ViewState): boolean {
  return state.isDead ? plan.searchesEverywhere : plan.hides;
}
