// Turns each kind of node into a closure.
import { constantNode } from '../../tree/build.ts';
import { Kind } from '../../tree/kind.ts';
import { located, refusal } from '../errors.ts';
import { compileRegex } from '../regex.ts';
import { type Ast, type AstOf, digitsOf } from '../syntax.ts';
import { isTruthyOrRedacted } from '../values/compare.ts';
import { spellNumber } from '../values/number.ts';
import { collect, fieldReader, getNamedMembers } from '../values/objects.ts';
import { concatenate } from '../values/strings.ts';
import { collapse, isList, isObject, settle, unwrap, type Value } from '../values/value.ts';
import { compileApply, compileCall, compileLambda, compilePartial } from './calls.ts';
import { type Code, type Compiler, Frame } from './compiler.ts';
import { compileGroup, compileList, compileObject } from './constructors.ts';
import { compileFilters } from './filters.ts';
import { compileBinary, compileNegation, compileTruthTest } from './operators.ts';
import { compilePath } from './paths.ts';
import { compileTransform } from './transform.ts';
import { compileVariable } from './variables.ts';

/** A node with the filters, grouping and `[]` that follow it. */
export function compileNode(ast: Ast, compiler: Compiler): Code {
  compiler.size++;
  const bare = compileBare(ast, compiler);
  if (ast.type === 'path') return bare;
  const { predicate, group, keepArray } = ast;
  const isCall = ast.type === 'function' || ast.type === 'apply';
  if (predicate === undefined && group === undefined && keepArray === undefined && !isCall) return bare;
  const filter = predicate && compileFilters(predicate, compiler);
  const gather = group && compileGroup(group.lhs, compiler);
  return (input, frame) => {
    let value = bare(input, frame);
    if (filter !== undefined) value = filter(value, frame);
    return gather === undefined ? settle(value, keepArray) : gather(value, frame);
  };
}

function constant(value: Value): Code {
  return () => value;
}

function compileBare(ast: Ast, compiler: Compiler): Code {
  switch (ast.type) {
    case 'path':
      return compilePath(ast, compiler);
    case 'name': {
      const read = fieldReader(ast.value);
      return (input) => settle(read(input));
    }
    case 'wildcard':
      return (input) => childrenOf(unwrap(input), ast.keepArray);
    case 'descendant':
      return (input) => collapse(collect(input, [], true));
    case 'parent':
      return (_, frame) => frame.lookup(ast.slot.label);
    case 'variable':
      return compileVariable(ast, compiler);
    case 'string':
    case 'value':
      return constant(ast.value);
    case 'number': {
      const digits = digitsOf(ast, compiler.text);
      return constant(digits === spellNumber(ast.value) ? ast.value : constantNode(Kind.Number, digits));
    }
    case 'regex':
      return constant(compileRegex(ast.value, compiler.placeOf(ast)));
    case 'template': {
      const parts = ast.parts.map((part) =>
        typeof part === 'string' ? constant(part) : compiler.compile(part.expression),
      );
      return (input, frame) => parts.reduce<Value>((text, part) => concatenate(text, part(input, frame)), '');
    }
    case 'binary':
      return compileBinary(ast, compiler);
    case 'unary':
      if (ast.value === '-') return placed(compileNegation(compiler.compile(ast.expression)), ast, compiler);
      return ast.value === '[' ? compileList(ast, compiler) : compileObject(ast.lhs, compiler);
    case 'block':
      return compileBlock(ast, compiler);
    case 'bind':
      return compileBind(ast, compiler);
    case 'condition':
      return compileCondition(ast, compiler);
    case 'function':
      return compileCall(ast, compiler);
    case 'partial':
      return compilePartial(ast, compiler);
    case 'apply':
      return compileApply(ast, compiler);
    case 'lambda':
      return compileLambda(ast, compiler);
    case 'transform':
      return compileTransform(ast, compiler);
    default:
      throw refusal('this cannot stand here in an expression', compiler.placeOf(ast));
  }
}

function placed(code: Code, ast: Ast, compiler: Compiler): Code {
  const place = compiler.placeOf(ast);
  return (input, frame) => {
    try {
      return code(input, frame);
    } catch (error) {
      throw located(error, place);
    }
  };
}

/** If one of them is a list, so is the result, however few its items. */
function childrenOf(value: Value, staysList: boolean | undefined): Value {
  const children = isObject(value) ? getNamedMembers(value).values : isList(value) ? value : [];
  const found = collect(children, [], false);
  return children.some(isList) ? found : collapse(found, staysList);
}

const NO_NAMES: readonly string[] = [];

function compileBlock({ expressions }: AstOf<'block'>, compiler: Compiler): Code {
  const codes = expressions.map(compiler.compile);
  if (codes.length === 1 && compiler.bound.size === 0) return codes[0];
  return (input, outer) => {
    const frame = new Frame(outer, NO_NAMES, []);
    let value: Value;
    for (const code of codes) value = code(input, frame);
    return value;
  };
}

function compileBind({ lhs, rhs }: AstOf<'bind'>, compiler: Compiler): Code {
  const code = compiler.compile(rhs);
  return (input, frame) => {
    const value = code(input, frame);
    frame.bind(lhs.value, value);
    return value;
  };
}

function serializeAst(ast: Ast): string {
  return JSON.stringify(ast, (key, value) => (key === 'position' ? undefined : value));
}

/** Whether `ast` has the form `x ? x : y`, which means `x ?: y`. */
function isDefaultIdiom({ condition, then }: AstOf<'condition'>): boolean {
  return (then.type === 'path' || then.type === 'variable') && serializeAst(condition) === serializeAst(then);
}

function compileCondition(ast: AstOf<'condition'>, compiler: Compiler): Code {
  const condition = compiler.compile(ast.condition);
  const then = compiler.compile(ast.then);
  const otherwise = ast.else === undefined ? constant(undefined) : compiler.compile(ast.else);
  const isTrue = isDefaultIdiom(ast) ? isTruthyOrRedacted : compileTruthTest(ast.condition, compiler);
  return (input, frame) => (isTrue(condition(input, frame)) ? then : otherwise)(input, frame);
}
