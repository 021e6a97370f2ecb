// `[…]` and `{…}`. An object constructor groups the items of its input by their keys.
import { nameOf } from '../../tree/name.ts';
import { failure, located } from '../errors.ts';
import { spend } from '../run.ts';
import type { Ast, AstOf, Pair } from '../syntax.ts';
import { append, objectOf } from '../values/objects.ts';
import { createRedactionError, isRedacted, redactedKeys } from '../values/redaction.ts';
import { describe, isList, type List, Members, plain, typeOf, type Value } from '../values/value.ts';
import { type Code, type Compiler, type Frame, noteNamesFromValues, weighed } from './compiler.ts';

const OBJECT_STEPS = 4;

export function compileList(ast: AstOf<'unary'> & { value: '[' }, compiler: Compiler): Code {
  const codes = ast.expressions.map(compiler.compile);
  const isNested = ast.expressions.map((item) => item.type === 'unary' && item.value === '[');
  compiler.size += OBJECT_STEPS;
  return (input, frame) => {
    const list: List = [];
    for (let index = 0; index < codes.length; index++) {
      const value = codes[index](input, frame);
      if (isNested[index] && value !== undefined) list.push(value);
      else append(list, value);
    }
    if (ast.consarray) list.isWhole = true;
    return list;
  };
}

type Grouping = <T>(items: readonly T[], evaluate: (code: Code, item: T) => Value, merge: (group: T[]) => T) => Members;

interface CompiledPair {
  readonly key: Code;
  readonly value: Code;
  readonly ast: Ast;
}

function compilePairs(pairs: readonly Pair[], compiler: Compiler): [pairs: CompiledPair[], steps: number] {
  for (const [key] of pairs) {
    if (key.type === 'string') compiler.literalKeys.add(key.value);
    else noteNamesFromValues(compiler);
  }
  return weighed(compiler, () => {
    compiler.size += OBJECT_STEPS;
    return pairs.map(([key, value]) => ({ key: compiler.compile(key), value: compiler.compile(value), ast: key }));
  });
}

function grouping(pairs: readonly CompiledPair[], steps: number, compiler: Compiler): Grouping {
  return <T>(items: readonly T[], evaluate: (code: Code, item: T) => Value, merge: (group: T[]) => T) => {
    spend(items.length * steps);
    const groups = new Map<string, { pair: CompiledPair; items: T[] }>();
    let placeholders: Set<string> | undefined;
    for (const item of items) {
      for (const pair of pairs) {
        const keyValue = evaluate(pair.key, item);
        const key = plain(keyValue);
        if (key === undefined) continue;
        if (typeof key !== 'string') {
          throw failure(`a key must be text, and this is ${describe(typeOf(key))}`, compiler.placeOf(pair.ast));
        }
        const group = groups.get(key);
        if (isRedacted(keyValue)) {
          if (group !== undefined) throw located(createRedactionError('is a grouping key'), compiler.placeOf(pair.ast));
          placeholders ??= new Set();
          placeholders.add(key);
        }
        if (group === undefined) groups.set(key, { pair, items: [item] });
        else if (group.pair === pair) group.items.push(item);
        else throw failure('two members of an object get the same key', compiler.placeOf(pair.ast));
      }
    }
    const object = objectOf([...groups].map(([key, group]) => [key, evaluate(group.pair.value, merge(group.items))]));
    if (placeholders !== undefined) redactedKeys.set(object, placeholders);
    return object;
  };
}

export function compileGrouping(pairs: readonly Pair[], compiler: Compiler): Grouping {
  return grouping(...compilePairs(pairs, compiler), compiler);
}

function mergeValues(values: Value[]): Value {
  if (values.length === 1) return values[0];
  const all: List = [];
  for (const value of values) append(all, value);
  return all;
}

function overValues(group: Grouping): Code {
  return (input: Value, frame: Frame) => {
    const items = !isList(input) ? [input] : input.length > 0 ? input : [undefined];
    return group(items, (code, item) => code(item, frame), mergeValues);
  };
}

export function compileGroup(pairs: readonly Pair[], compiler: Compiler): Code {
  return overValues(compileGrouping(pairs, compiler));
}

export function compileObject(asts: readonly Pair[], compiler: Compiler): Code {
  const [pairs, steps] = compilePairs(asts, compiler);
  const general = overValues(grouping(pairs, steps, compiler));
  const keys = new Set(
    asts.flatMap(([key]) => (key.type === 'string' && !key.predicate && !key.group ? [key.value] : [])),
  );
  if (keys.size < pairs.length) return general;
  // With literal keys there is nothing to group, and all complete objects share their names.
  const names = [...keys].map(nameOf);
  const codes = pairs.map(({ value }) => value);
  return (input, frame) => {
    const context = isList(input) ? mergeValues(input.length > 0 ? input : [undefined]) : input;
    const values = new Array<Value>(codes.length);
    let isComplete = true;
    for (let index = 0; index < codes.length; index++) {
      values[index] = codes[index](context, frame);
      if (values[index] === undefined) isComplete = false;
    }
    if (isComplete) return new Members(names, values);
    return new Members(
      names.filter((_, index) => values[index] !== undefined),
      values.filter((value) => value !== undefined),
    );
  };
}
