import { Kind } from '../../tree/kind.ts';
import type { ElementNode, Node, ValueNode } from '../../tree/nodes.ts';
import type { State } from './automaton.ts';
import { Operand } from './compare.ts';
import { hasText, isValueSubject, type Subject, subjectOf } from './element-form.ts';
import { Existence } from './existence.ts';
import { compiledFilter, type QueryAutomaton, type Searcher } from './filter.ts';
import { filterIndexOf } from './filter-index.ts';
import { indexGlobs, labelsOf } from './globs.ts';
import { Operands } from './operands.ts';
import type { Goal, PairEdge, Position } from './positions.ts';
import { survey } from './survey.ts';

/** The documents that values hold, by those values. */
export type Embedded = Pick<ReadonlyMap<ValueNode, { readonly root: Subject }>, 'get'>;

type PairFinder<G> = (label: string) => PairEdge<G>[];

const pairFinders = new WeakMap<Position<unknown>, PairFinder<unknown>>();

function getPairFinder<G>(position: Position<G>): PairFinder<G> {
  return pairFinders.getOrInsertComputed(position, ({ pairs }) => indexGlobs(pairs)) as PairFinder<G>;
}

function asPair<G extends Goal, E>(start: State<G, E>, subject: Subject): State<G, E> {
  let state = start;
  for (const { text, isAttribute } of labelsOf(subject)) {
    for (const source of start.pairSources) {
      for (const pair of getPairFinder(source)(text))
        state = state.plus(isAttribute ? pair.byAttribute : pair.byMember);
    }
  }
  return state;
}

/** The whole state of a container that has not been looked into; `undefined` if a filter or a pair has to do that. */
export function completeUnseen<G extends Goal, E>(start: State<G, E>, isList: boolean): State<G, E> | undefined {
  let state = start;
  for (let before: State<G, E> | undefined; state !== before;) {
    if (state.filtering.length + state.pairSources.length > 0) return undefined;
    before = state;
    if (!isList) for (const position of before.ifLone) state = state.plus(position);
  }
  return state;
}

/** The part of matching that depends on what one document holds: filters, and whether a node is a list or a value. */
export class Matcher implements Searcher {
  declare readonly embedded: Embedded | undefined;
  /** Returns a matcher that also reads the documents in strings, once this one has reached such a string. */
  declare readonly getDeepMatcher: (() => Matcher | undefined) | undefined;
  private root: Node | (() => Node);
  private fromRoot: Map<QueryAutomaton, Operands> | undefined = undefined;
  private searches: Map<QueryAutomaton, Existence> | undefined = undefined;

  /** Few paths ask for the root, so that of a tape is made only for them. */
  constructor(root: Node | (() => Node), embedded?: Embedded, getDeepMatcher?: Matcher['getDeepMatcher']) {
    this.root = root;
    this.embedded = embedded;
    this.getDeepMatcher = getDeepMatcher;
  }

  private get rootNode(): Node {
    if (typeof this.root === 'function') this.root = this.root();
    return this.root;
  }

  /** The state that a step led to, with all that follows from the node itself. */
  complete<G extends Goal, E>(state: State<G, E>, subject: Subject): State<G, E> {
    return state.isComplete ? state : this.tryPendingSteps(state, subject);
  }

  completeElement<G extends Goal, E>(state: State<G, E>, element: ElementNode): State<G, E> {
    return state.isComplete ? state : this.tryPendingSteps(state, subjectOf(element));
  }

  exists(query: QueryAutomaton, subject?: Subject): boolean {
    this.searches ??= new Map();
    const search = this.searches.getOrInsertComputed(query, () => new Existence(this, query));
    return subject === undefined ? search.fromRoot(this.rootNode) : search.from(subject);
  }

  values(query: QueryAutomaton, subject?: Subject): Operands {
    if (subject === undefined) {
      this.fromRoot ??= new Map();
      return this.fromRoot.getOrInsertComputed(query, () => this.values(query, this.rootNode));
    }
    const values: Operand[] = [];
    // A match is visited before its attributes.
    let isMatchWithoutText = false;
    survey(this, subject, query.start, (node, { verdict: { isMatch, isValueAttribute }, isDead, role }) => {
      if (!isValueSubject(node)) {
        if (isMatch && role !== 'content') isMatchWithoutText = !hasText(node);
      } else if (isMatch || (isValueAttribute && isMatchWithoutText)) {
        values.push(new Operand(node.kind, node.text));
      }
      return !isDead;
    });
    return new Operands(values);
  }

  private tryPendingSteps<G extends Goal, E>(start: State<G, E>, subject: Subject, isWideOnly = false): State<G, E> {
    const isValue = isValueSubject(subject);
    const embeddedRoot = isValue ? this.embedded?.get(subject)?.root : undefined;
    const isList = (embeddedRoot ?? subject).kind === Kind.List;
    const isScalar = isValue && embeddedRoot === undefined;
    let state = isValue || start.pairSources.length === 0 ? start : asPair(start, subject);
    // One step can make way for another on the same node, as in `[0][?@.a]`.
    for (let before: State<G, E> | undefined; state !== before;) {
      const tried = before?.filtering;
      before = state;
      if (!isList) for (const position of before.ifLone) state = state.plus(position);
      if (isScalar) for (const position of before.ifScalar) state = state.plus(position);
      for (const { of, reach } of before.filtering) {
        // A filter tests the items of a list, not the list, or one item could speak for all the others.
        if (isList && reach !== 'item') continue;
        if (tried?.some((mark) => mark.of === of && mark.reach === reach)) continue;
        const index = filterIndexOf(of);
        const isMember = reach === 'member';
        for (const filter of isList ? index.readingItems : index.candidates(subject, this)) {
          if ((isMember || isWideOnly) && !filter.breadth.isWide) continue;
          if (compiledFilter(filter)(subject, this, isValue && isMember)) state = state.plus(filter.next);
        }
      }
      if (isValue) state = state.bare();
    }
    const deepMatcher = state.filtering.length === 0 ? undefined : this.getDeepMatcher?.();
    return deepMatcher === undefined ? state : deepMatcher.tryPendingSteps(state, subject, true);
  }
}
