// Many filters at one position, as in a rule for each header: one look-up finds the few that could hold.
import { booleanOf, type Operand, operandOf } from './compare.ts';
import type { Subject } from './element-form.ts';
import { compileOperandQuery, type QueryAutomaton, type Searcher } from './filter.ts';
import type { FilterEdge, Position } from './positions.ts';
import { type Expression, type Query, queriesOf } from './syntax.ts';

/** Up to this many filters are tried one by one. */
const FEW = 3;

type Key = string | number;

/** `query == literal`. Equalities with one `topic` read the same values. */
interface Equality {
  readonly query: Query;
  readonly topic: string;
  readonly key: Key;
}

export interface FilterIndex<G> {
  /** Those that take `@` for a list, as `@[0]` and `@.*` may. */
  readonly readingItems: readonly FilterEdge<G>[];
  /** All that can hold for a subject, and perhaps some more. */
  readonly candidates: (subject: Subject, searcher: Searcher) => readonly FilterEdge<G>[];
}

const indexes = new WeakMap<Position<unknown>, FilterIndex<unknown>>();

export function filterIndexOf<G>(position: Position<G>): FilterIndex<G> {
  let index = indexes.get(position);
  if (index === undefined) {
    const { filters } = position;
    index = {
      readingItems: filters.filter(readsItems),
      candidates: filters.length <= FEW ? () => filters : lookUpAmong(filters),
    };
    indexes.set(position, index);
  }
  return index as FilterIndex<G>;
}

function readsItems({ test }: FilterEdge<unknown>): boolean {
  return queriesOf(test).some(({ from, path }) => from === '@' && path[0]?.selectors.some((it) => it.type !== 'name'));
}

/** The same for any two values that are equal, exactly or loosely. */
function keyOf({ loose }: Operand): Key {
  const truth = booleanOf(loose.text);
  return truth === undefined ? (loose.number?.double ?? loose.text) : Number(truth);
}

/** Equalities of which one must hold if the filter does. Where there is a choice, those that `weigh` least. */
function conditionsOf(filter: FilterEdge<unknown>, weigh: (it: Equality) => number): Equality[] | undefined {
  const weightOf = (all: Equality[] | undefined): number => all?.reduce((sum, it) => sum + weigh(it), 0) ?? Infinity;
  function within(test: Expression): Equality[] | undefined {
    if (test.type === '&&' || test.type === '||') {
      const [left, right] = [within(test.left), within(test.right)];
      if (test.type === '||') return left && right && [...left, ...right];
      return weightOf(left) <= weightOf(right) ? left : right;
    }
    if (test.type !== 'comparison' || test.operator !== '==') return undefined;
    const [query, literal] = test.left.type === 'query' ? [test.left, test.right] : [test.right, test.left];
    if (query.type !== 'query' || query.from !== '@' || literal.type !== 'literal') return undefined;
    return [{ query, topic: JSON.stringify([query.path, filter.breadth]), key: keyOf(operandOf(literal)) }];
  }
  return within(filter.test);
}

function lookUpAmong<G>(filters: readonly FilterEdge<G>[]): FilterIndex<G>['candidates'] {
  const topics = new Map<string, { query: QueryAutomaton; byKey: Map<Key, FilterEdge<G>[]> }>();
  const unindexed: FilterEdge<G>[] = [];
  // Of `@.type=='header' && @.name=='cookie'`, the half that fewer filters are filed under tells them apart best.
  const crowdAt = ({ topic, key }: Equality): number => topics.get(topic)?.byKey.get(key)?.length ?? 0;
  for (const filter of filters) {
    const conditions = conditionsOf(filter, crowdAt);
    if (conditions === undefined) unindexed.push(filter);
    for (const { query, topic, key } of conditions ?? []) {
      const entry = topics.get(topic) ?? {
        query: compileOperandQuery(query, filter.breadth, filter.namespaces),
        byKey: new Map<Key, FilterEdge<G>[]>(),
      };
      topics.set(topic, entry);
      if (entry.byKey.get(key)?.push(filter) === undefined) entry.byKey.set(key, [filter]);
    }
  }
  return (subject, searcher) => {
    let found: Set<FilterEdge<G>> | undefined;
    for (const { query, byKey } of topics.values()) {
      for (const value of searcher.values(query, subject).all) {
        for (const filter of byKey.get(keyOf(value)) ?? []) found = (found ?? new Set(unindexed)).add(filter);
      }
    }
    return found === undefined ? unindexed : [...found];
  };
}
