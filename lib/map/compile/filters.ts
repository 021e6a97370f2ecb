// `[…]` and `^(…)`. Both work on plain values, and on the values of a path that come with variables.
import { located } from '../errors.ts';
import { spend } from '../run.ts';
import type { Ast, AstOf, Stage } from '../syntax.ts';
import { compare, readOrderKey } from '../values/compare.ts';
import { floor, type Numeric, toDouble } from '../values/number.ts';
import { asList, isList, type List, plain, sequence, typeOf, type Value } from '../values/value.ts';
import { type Code, type Compiler, type Frame, weighed } from './compiler.ts';
import { compileTruthTest } from './operators.ts';

function isNumber(value: Value): boolean {
  return typeOf(value) === 'number';
}

function pointsAt(position: Value, index: number, length: number): boolean {
  const whole = toDouble(floor(plain(position) as Numeric));
  return (whole < 0 ? length + whole : whole) === index;
}

type MatchCounter = (verdict: Value, index: number, length: number) => number;

/** How often the value of the filter `ast` takes the item at `index`: numbers are indexes, and all else is true or not. */
export function compileMatchCounter(ast: Ast, compiler: Compiler): MatchCounter {
  const isTrue = compileTruthTest(ast, compiler);
  return (verdict, index, length) => {
    if (typeof verdict === 'boolean') return verdict ? 1 : 0;
    if (isNumber(verdict)) return Number(pointsAt(verdict, index, length));
    if (!isList(verdict)) return Number(isTrue(verdict));
    spend(verdict.length);
    if (!verdict.every(isNumber)) return Number(isTrue(verdict));
    return verdict.filter((position) => pointsAt(position, index, length)).length;
  };
}

type Filter = (value: Value, frame: Frame) => List;

function compileFilter(ast: Ast, compiler: Compiler): Filter {
  if (ast.type === 'number') {
    const position = Math.floor(ast.value);
    return (value) => {
      const item = asList(value).at(position);
      return isList(item) ? item : sequence(asList(item));
    };
  }
  const [condition, steps] = weighed(compiler, () => compiler.compile(ast));
  const countMatches = compileMatchCounter(ast, compiler);
  return (value, frame) => {
    const items = asList(value);
    const taken: List = [];
    spend(items.length * steps);
    for (let index = 0; index < items.length; index++) {
      const item = items[index];
      for (let times = countMatches(condition(item, frame), index, items.length); times > 0; times--) taken.push(item);
    }
    return sequence(taken);
  };
}

export function compileFilters(stages: readonly Stage[], compiler: Compiler): Filter {
  const filters = stages.flatMap((stage) => (stage.type === 'filter' ? [compileFilter(stage.expr, compiler)] : []));
  return filters.reduce((before, filter) => (value, frame) => filter(before(value, frame), frame));
}

export type Sorter = <T>(items: readonly T[], evaluate: (key: Code, item: T) => Value) => T[];

/** The sort is stable, and an item without a key comes last in either direction. */
export function compileSort(ast: AstOf<'sort'>, compiler: Compiler): Sorter {
  const { terms } = ast;
  const [codes, steps] = weighed(compiler, () => terms.map(({ expression }) => compiler.compile(expression)));
  const place = compiler.placeOf(ast);
  return (items, evaluate) => {
    spend(items.length * (steps + Math.ceil(Math.log2(items.length + 1))));
    // A later key is evaluated only where the earlier ones tie.
    const keys = codes.map(() => new Array<{ value: ReturnType<typeof plain> } | undefined>(items.length));
    function keyOf(term: number, at: number): ReturnType<typeof plain> {
      keys[term][at] ??= { value: readOrderKey(evaluate(codes[term], items[at])) };
      return keys[term][at].value;
    }
    function order(first: number, second: number): number {
      for (let term = 0; term < terms.length; term++) {
        const a = keyOf(term, first);
        const b = keyOf(term, second);
        if (a === undefined && b === undefined) continue;
        if (a === undefined || b === undefined) return a === undefined ? 1 : -1;
        const result = compare(a, b);
        if (result !== 0) return terms[term].descending ? -result : result;
      }
      return 0;
    }
    try {
      return [...items.keys()].sort(order).map((at) => items[at]);
    } catch (error) {
      throw located(error, place);
    }
  };
}
