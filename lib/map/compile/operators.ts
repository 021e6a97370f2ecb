import { failure, located } from '../errors.ts';
import { spendOnList } from '../run.ts';
import type { Ast, AstOf } from '../syntax.ts';
import {
  areEqual,
  checkOrdered,
  compare,
  includesValue,
  isTruthy,
  isTruthyOrRedacted,
  NUMBER_HINT,
  readOrderKey,
} from '../values/compare.ts';
import { add, divide, floor, multiply, type Numeric, negate, remainder, subtract, toDouble } from '../values/number.ts';
import { concatenate } from '../values/strings.ts';
import { asList, describe, isNumeric, plain, typeOf, type Value } from '../values/value.ts';
import type { Code, Compiler } from './compiler.ts';

type Operation = (left: Value, right: Value) => Value;

function operand(value: Value, operator: string): Numeric | undefined {
  const number = plain(value);
  if (typeof number === 'number' || number === undefined || isNumeric(number)) return number;
  const type = typeOf(number);
  const hint = type === 'string' || type === 'object' ? NUMBER_HINT : undefined;
  throw failure(`${operator} needs numbers, and got ${describe(type)}`, undefined, hint);
}

function arithmetic(operator: string, compute: (a: Numeric, b: Numeric) => Value): Operation {
  return (left, right) => {
    const a = operand(left, operator);
    const b = operand(right, operator);
    return a === undefined || b === undefined ? undefined : compute(a, b);
  };
}

function ordering(holds: (order: number) => boolean): Operation {
  return (left, right) => {
    const a = readOrderKey(left);
    const b = readOrderKey(right);
    if (a !== undefined && b !== undefined) return holds(compare(a, b));
    checkOrdered(a === undefined ? b : a);
    return undefined;
  };
}

function range(first: Value, last: Value): Value {
  const [from, to] = [first, last].map((end) => {
    const number = operand(end, '..');
    if (number !== undefined && !areEqual(floor(number), number)) throw failure('a range needs whole numbers');
    return number;
  });
  if (from === undefined || to === undefined) return undefined;
  const length = Math.max(toDouble(subtract(to, from)) + 1, 0);
  spendOnList(length);
  const numbers = new Array<Value>(length);
  const isShort = Number.isSafeInteger(from) && Number.isSafeInteger(to);
  for (let at = 0; at < length; at++) numbers[at] = isShort ? (from as number) + at : add(from, at);
  return numbers;
}

const OPERATIONS: Readonly<Record<string, Operation>> = {
  '+': arithmetic('+', add),
  '-': arithmetic('-', subtract),
  '*': arithmetic('*', multiply),
  '/': arithmetic('/', divide),
  '%': arithmetic('%', remainder),
  '=': (left, right) => left !== undefined && right !== undefined && areEqual(left, right),
  '!=': (left, right) => left !== undefined && right !== undefined && !areEqual(left, right),
  '<': ordering((order) => order < 0),
  '<=': ordering((order) => order <= 0),
  '>': ordering((order) => order > 0),
  '>=': ordering((order) => order >= 0),
  '&': concatenate,
  in: (left, right) => includesValue(asList(right), left),
  '..': range,
};

/** `isTruthy` for the value of `ast`, whose position its errors get. */
export function compileTruthTest(ast: Ast, compiler: Compiler): (value: Value) => boolean {
  const position = compiler.placeOf(ast);
  return (value) => {
    try {
      return typeof value === 'boolean' ? value : isTruthy(value);
    } catch (error) {
      throw located(error, position);
    }
  };
}

export function compileBinary(ast: AstOf<'binary'>, compiler: Compiler): Code {
  const left = compiler.compile(ast.lhs);
  const right = compiler.compile(ast.rhs);
  const isTrue = compileTruthTest(ast, compiler);
  if (ast.value === 'and') return (input, frame) => isTrue(left(input, frame)) && isTrue(right(input, frame));
  if (ast.value === 'or') return (input, frame) => isTrue(left(input, frame)) || isTrue(right(input, frame));
  if (ast.value === '??' || ast.value === '?:') {
    const isPresent = ast.value === '??' ? (value: Value): boolean => value !== undefined : isTruthyOrRedacted;
    return (input, frame) => {
      const value = left(input, frame);
      return isPresent(value) ? value : right(input, frame);
    };
  }
  const operation = OPERATIONS[ast.value];
  const place = compiler.placeOf(ast);
  return (input, frame) => {
    try {
      return operation(left(input, frame), right(input, frame));
    } catch (error) {
      throw located(error, place);
    }
  };
}

export function compileNegation(code: Code): Code {
  return (input, frame) => {
    const number = operand(code(input, frame), '-');
    return number === undefined ? undefined : negate(number);
  };
}
