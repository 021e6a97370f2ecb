// Filters as functions. Their queries run on automata of their own, so they follow the same rules as any path.
import { Automaton } from './automaton.ts';
import { operandOf } from './compare.ts';
import type { Subject } from './element-form.ts';
import { Operands } from './operands.ts';
import { type Breadth, EXACT, type FilterEdge, type Goal, LOOSE, type Route } from './positions.ts';
import type { Comparison, Expression, Literal, Operator, Query, Segment } from './syntax.ts';

interface QueryVerdict {
  readonly isMatch: boolean;
  /** The node is the `value` attribute of a match. */
  readonly isValueAttribute: boolean;
}

export type QueryAutomaton = Automaton<Goal, QueryVerdict>;

export interface Searcher {
  /** Whether a query matches anything, from `subject` or without one from `$`. */
  exists(query: QueryAutomaton, subject?: Subject): boolean;
  /** The values that it matches, the items of matched lists, and the text (else the `value` attribute) of matched objects. */
  values(query: QueryAutomaton, subject?: Subject): Operands;
}

/** `isStray` says that the subject is a bare value which is tested only for being a member of the filtered object. */
type Test = (subject: Subject, searcher: Searcher, isStray: boolean) => boolean;
type Search = (subject: Subject, searcher: Searcher) => Operands;

const FOUND: Goal = { covers: false, opens: false };
const VALUE_ATTRIBUTE: Goal = { covers: false, opens: false };
const VALUE_ATTRIBUTE_SEGMENT: Segment = { descends: false, selectors: [{ type: 'name', name: '@value' }] };
const compiled = new WeakMap<FilterEdge<unknown>, Test>();

export function compiledFilter(filter: FilterEdge<unknown>): Test {
  return compiled.getOrInsertComputed(filter, () => compileTest(filter));
}

function createQueryAutomaton(routes: readonly Route<Goal>[], namespaces: ReadonlyMap<string, string>): QueryAutomaton {
  return new Automaton(routes, namespaces, ({ goals }) => ({
    isMatch: goals.some(({ of }) => of === FOUND),
    isValueAttribute: goals.some(({ of }) => of === VALUE_ATTRIBUTE),
  }));
}

export function compileQuery(
  { path }: Query,
  breadth: Breadth,
  namespaces: ReadonlyMap<string, string>,
): QueryAutomaton {
  return createQueryAutomaton([{ path, breadth, goal: FOUND }], namespaces);
}

/** Compiles one side of a comparison. With `readsValueAttribute`, an element without text yields its `value` attribute. */
export function compileOperandQuery(
  { path }: Query,
  breadth: Breadth,
  namespaces: ReadonlyMap<string, string>,
  readsValueAttribute = breadth.isWide,
): QueryAutomaton {
  const routes = [{ path, breadth, goal: FOUND }];
  if (readsValueAttribute) routes.push({ path: [...path, VALUE_ATTRIBUTE_SEGMENT], breadth, goal: VALUE_ATTRIBUTE });
  return createQueryAutomaton(routes, namespaces);
}

type Compare = (left: Operands, right: Operands) => boolean;

const INCLUDING_EQUALITY: readonly Operator[] = ['==', '<=', '>='];

/**
 * Returns the comparison for `operator`. `bias` says whether loose equality may make it hold more often or less often;
 * it is never used in the other direction, and never for `<` and `>`.
 */
function createCompare(operator: Operator, bias: 'more' | 'less' | undefined): Compare {
  if (bias === 'less' && operator === '!=') return (a, b) => a.anyHolds('!=', b) && a.loose.anyHolds('!=', b.loose);
  if (bias === 'more' && INCLUDING_EQUALITY.includes(operator)) {
    return (a, b) => a.anyHolds(operator, b) || a.loose.anyHolds('==', b.loose);
  }
  return (a, b) => a.anyHolds(operator, b);
}

/** For a test whose answer is the same all over a document. */
function oncePerDocument(test: Test): Test {
  const answers = new WeakMap<Searcher, boolean>();
  return (subject, searcher, isStray) => {
    if (!answers.has(searcher)) answers.set(searcher, test(subject, searcher, isStray));
    return answers.get(searcher) === true;
  };
}

function compileTest({ test, namespaces, breadth: widest }: FilterEdge<unknown>): Test {
  // Under a `!`, a query that matches more makes the filter hold less often: safe for a release, and for no other rule.
  const negatedBreadth = widest.isRelease ? LOOSE : EXACT;

  function searchOf(operand: Query | Literal, breadth: Breadth): Search {
    if (operand.type === 'literal') {
      const values = new Operands([operandOf(operand)]);
      return () => values;
    }
    const query = compileOperandQuery(operand, breadth, namespaces, breadth.isWide || widest.isWide);
    return (subject, searcher) => searcher.values(query, operand.from === '@' ? subject : undefined);
  }

  function compileAnyHolds({ left, right }: Comparison, breadth: Breadth, compare: Compare): Test {
    const [searchLeft, searchRight] = [searchOf(left, breadth), searchOf(right, breadth)];
    const compareFound: Test = (subject, searcher) =>
      compare(searchLeft(subject, searcher), searchRight(subject, searcher));
    const isConstant = [left, right].every((it) => it.type === 'query' && it.from === '$');
    return isConstant ? oncePerDocument(compareFound) : compareFound;
  }

  function compileComparison(comparison: Comparison, breadth: Breadth, isNegated: boolean): Test {
    const { left, operator, right } = comparison;
    const bias = breadth.spelling === 'loose' ? 'more' : widest.spelling === 'loose' ? 'less' : undefined;
    const anyHolds = compileAnyHolds(comparison, breadth, createCompare(operator, bias));
    if (breadth.isRelease && operator === '!=') {
      const anyIsEqual = compileAnyHolds(comparison, LOOSE, createCompare('==', 'more'));
      return (subject, searcher, isStray) =>
        anyHolds(subject, searcher, isStray) && !anyIsEqual(subject, searcher, isStray);
    }
    if (isNegated || !breadth.isWide || operator === '<' || operator === '>') return anyHolds;
    // Where there is no value to compare, a rule that hides takes the RFC's answer: it differs from all but its like.
    const sides = [searchOf(left, EXACT), searchOf(right, EXACT)];
    const needed = operator === '!=' ? 1 : 2;
    if (needed === 2 && (left.type === 'literal' || right.type === 'literal')) return anyHolds;
    return (subject, searcher, isStray) =>
      anyHolds(subject, searcher, isStray) ||
      (!isStray && sides.filter((search) => search(subject, searcher).all.length === 0).length >= needed);
  }

  function testOf(expression: Expression, isNegated: boolean): Test {
    const breadth = isNegated ? negatedBreadth : widest;
    switch (expression.type) {
      case 'query': {
        const query = compileQuery(expression, breadth, namespaces);
        return (subject, searcher) => searcher.exists(query, expression.from === '@' ? subject : undefined);
      }
      case 'comparison':
        return compileComparison(expression, breadth, isNegated);
      case '!': {
        const operand = testOf(expression.operand, !isNegated);
        return (subject, searcher, isStray) => !operand(subject, searcher, isStray);
      }
      default: {
        const [left, right] = [testOf(expression.left, isNegated), testOf(expression.right, isNegated)];
        return expression.type === '&&'
          ? (subject, searcher, isStray) => left(subject, searcher, isStray) && right(subject, searcher, isStray)
          : (subject, searcher, isStray) => left(subject, searcher, isStray) || right(subject, searcher, isStray);
      }
    }
  }

  return testOf(test, false);
}
