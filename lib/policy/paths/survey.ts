// A walk that only looks: through the JSON form of a tree, and into the documents that its values hold.

import { attributeStep, CONTENT_KEY, jsonNameOf, TEXT_KEY } from '../../formats/mapping/json-form.ts';
import { recordWork } from '../../tree/deadline.ts';
import { isMember, rootOf } from '../../tree/inspect.ts';
import { Kind } from '../../tree/kind.ts';
import { type ElementNode, isValue } from '../../tree/nodes.ts';
import type { State } from './automaton.ts';
import { contentSteps } from './content.ts';
import { layoutOf, listOf, partsOf, type Rank, ranksOf, type Subject, subjectOf, textOf } from './element-form.ts';
import type { Matcher } from './matcher.ts';
import type { Goal } from './positions.ts';

/** The steps of a pointer. */
export type Trail = (string | number)[];

/** Gets each node with its complete state, and says whether to go on beneath it. Repeated elements come one by one. */
export type Visitor<G extends Goal, E> = (subject: Subject, state: State<G, E>) => boolean;

export interface SurveyOptions<G extends Goal, E> {
  /** Kept up to date, for the visitor to read. */
  readonly trail?: Trail;
  /** Adds to a node's state before it is complete. */
  readonly prepare?: (state: State<G, E>, subject: Subject) => State<G, E>;
  /** Gets each node again, after all that is beneath it. */
  readonly leave?: (subject: Subject, state: State<G, E>) => void;
}

/** The state of one element, from that of its name. */
export function ranked<G extends Goal, E>(state: State<G, E>, rank: Rank | undefined): State<G, E> {
  return rank === undefined || rank.namesakes.count === 1 ? state : state.repeat(rank.index, rank.namesakes.count);
}

export function survey<G extends Goal, E>(
  matcher: Matcher,
  root: Subject,
  start: State<G, E>,
  visitor: Visitor<G, E>,
  { trail, prepare, leave }: SurveyOptions<G, E> = {},
): void {
  // Few functions and no callbacks, so that the deepest document allowed fits the call stack.
  function visit(key: string | number | undefined, subject: Subject, reached: State<G, E>): void {
    recordWork();
    if (key !== undefined) trail?.push(key);
    const state = matcher.complete(prepare === undefined ? reached : prepare(reached, subject), subject);
    if (!visitor(subject, state)) {
      // Nothing beneath is wanted.
    } else if (subject.kind === 'body') {
      visitBody(subject.element, state);
    } else if (subject.kind === Kind.Map) {
      const { names, values } = subject;
      for (let at = 0; at < names.length; at++) visit(names[at].text, values[at], state.member(names[at]));
    } else if (subject.kind === Kind.List) {
      const { items } = subject;
      const steps = state.role === 'content' ? contentSteps(state, items) : state;
      for (let at = 0; at < items.length; at++) visit(at, items[at], steps.item(at, items.length));
    } else if (isValue(subject)) {
      const inner = matcher.embedded?.get(subject);
      if (inner !== undefined) visit(undefined, inner.root, state.inside());
    } else {
      const element = rootOf(subject);
      if (element?.kind === Kind.Element) visit(jsonNameOf(element), subjectOf(element), state.element(element));
    }
    leave?.(subject, state);
    if (key !== undefined) trail?.pop();
  }

  function visitBody(element: ElementNode, parent: State<G, E>): void {
    for (const attribute of element.attributes) {
      if (isMember(attribute)) visit(trail && attributeStep(attribute), attribute.value, parent.attribute(attribute));
    }
    const layout = layoutOf(element);
    const { children } = element;
    if (layout === 'leaf') {
      const text = textOf(element);
      if (text !== undefined) visit(TEXT_KEY, text, parent.text());
    } else if (layout === 'mixed') {
      visit(CONTENT_KEY, listOf(partsOf(children)), parent.content());
    } else {
      let ranks = trail && ranksOf(children);
      for (let at = 0; at < children.length; at++) {
        const child = children[at];
        if (child.kind !== Kind.Element) continue;
        const state = parent.element(child);
        if (state.tellsRepeats) ranks ??= ranksOf(children);
        const rank = ranks?.[at];
        trail?.push(jsonNameOf(child));
        visit(rank?.namesakes.count === 1 ? undefined : rank?.index, subjectOf(child), ranked(state, rank));
        trail?.pop();
      }
    }
  }

  visit(undefined, root, start);
}
