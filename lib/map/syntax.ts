// The AST of the `jsonata` package. It is no stable interface, so package.json pins the version and `checkAst` checks it.
import jsonata from 'jsonata';
import { refusal } from './errors.ts';
import type { Place } from './types.ts';

export type Stage = { type: 'filter'; expr: Ast } | { type: 'index'; value: string };
export type Pair = [key: Ast, value: Ast];

export interface SortTerm {
  descending: boolean;
  expression: Ast;
}

/** What any node can carry. */
interface Marks {
  /** Where the node's token ends. */
  position?: number;
  /** The filters of a node that is no step of a path. */
  predicate?: Stage[];
  /** The filters of a step. */
  stages?: Stage[];
  /** `{…}` after the node. */
  group?: { lhs: Pair[]; position: number };
  /** `[]` after the node. */
  keepArray?: boolean;
  /** A list constructor at either end of a path, whose list is not flattened. */
  consarray?: boolean;
  /** From this step on, values come with variables. */
  tuple?: boolean;
  /** The variable after `@`. */
  focus?: string;
  /** The variable after `#`. */
  index?: string;
  /** The variable by which a later `%` finds this step's input. */
  ancestor?: { label: string };
}

type Each<Type, Fields> = Type extends string ? { type: Type } & Fields : never;

export type Ast = Marks &
  (
    | { type: 'path'; steps: Ast[]; keepSingletonArray?: boolean }
    | Each<'name' | 'string' | 'variable' | 'wildcard' | 'descendant' | 'operator', { value: string }>
    | { type: 'number'; value: number }
    | { type: 'value'; value: boolean | null }
    | { type: 'regex'; value: RegExp }
    | { type: 'template'; parts: (string | { expression: Ast })[] }
    | { type: 'parent'; slot: { label: string } }
    | { type: 'sort'; terms: SortTerm[] }
    | { type: 'binary'; value: string; lhs: Ast; rhs: Ast }
    | { type: 'apply'; value: string; lhs: Ast; rhs: Ast }
    | { type: 'bind'; lhs: { value: string }; rhs: Ast }
    | { type: 'unary'; value: '-'; expression: Ast }
    | { type: 'unary'; value: '['; expressions: Ast[] }
    | { type: 'unary'; value: '{'; lhs: Pair[] }
    | { type: 'block'; expressions: Ast[] }
    | { type: 'condition'; condition: Ast; then: Ast; else?: Ast }
    | { type: 'function'; procedure: Ast; arguments: Ast[] }
    | { type: 'partial'; procedure: Ast; arguments: Ast[] }
    | { type: 'lambda'; arguments: { value: string }[]; body: Ast; thunk?: boolean; signature?: { definition: string } }
    | { type: 'transform'; pattern: Ast; update: Ast; delete?: Ast }
  );

export type AstOf<T extends Ast['type']> = Ast & { type: T };

/** Each node type that the compiler implements, with its operators if it has any. */
const NODE_TYPES: Readonly<Record<Ast['type'] | Stage['type'], readonly string[] | null>> = {
  apply: null,
  binary: '+ - * / % = != < <= > >= & in .. and or ?? ?:'.split(' '),
  bind: null,
  block: null,
  condition: null,
  descendant: null,
  filter: null,
  function: null,
  index: null,
  lambda: null,
  name: null,
  number: null,
  operator: null,
  parent: null,
  partial: null,
  path: null,
  regex: null,
  sort: null,
  string: null,
  template: null,
  transform: null,
  unary: ['-', '[', '{'],
  value: null,
  variable: null,
  wildcard: null,
};

/** Calls `visit` for each object beneath `node`, itself included. */
function visitNodes(node: unknown, visit: (ast: Ast | (Stage & Marks)) => void): void {
  if (typeof node !== 'object' || node === null) return;
  visit(node as Ast);
  for (const child of Object.values(node)) visitNodes(child, visit);
}

/** Throws `invalid_option` for a node type or operator that the compiler does not implement. */
export function checkAst(root: Ast, text: string): void {
  visitNodes(root, (ast) => {
    const { type, value = '', position = 1 } = ast as { type?: Ast['type']; value?: string; position?: number };
    if (type === undefined) return;
    const operators = Object.hasOwn(NODE_TYPES, type) ? NODE_TYPES[type] : [];
    if (operators === null || operators.includes(value)) return;
    const syntax = operators.length === 0 ? `the syntax node "${type}"` : `the ${type} operator "${value}"`;
    const hint = 'install the version of jsonata that treeshift pins, without an override';
    throw refusal(`${syntax} is not supported`, placeAt(text, position - 1), hint);
  });
}

export function parse(text: string): Ast {
  const ast = runParser(text);
  checkAst(ast, text);
  return ast;
}

function runParser(text: string): Ast {
  try {
    return jsonata(text).ast() as Ast;
  } catch (error) {
    const { message, position = text.length, token } = error as Partial<jsonata.JsonataError>;
    const start = typeof token === 'string' && text.endsWith(token, position) ? position - token.length : position;
    const reason = error instanceof RangeError ? 'it is nested too deeply' : message;
    throw refusal(`the expression is not valid: ${reason}`, placeAt(text, start));
  }
}

export function placeAt(text: string, offset: number): Place {
  const lines = text.slice(0, offset).split(/\r\n?|\n/);
  return { line: lines.length, column: [...lines[lines.length - 1]].length + 1 };
}

/** Where a node's own token starts: for a call its name, and for an operation its operator. */
export function startOf(ast: Ast, text: string): number {
  const end = ast.position ?? 0;
  switch (ast.type) {
    case 'path':
      return startOf(ast.steps.find((step) => step.position !== undefined) ?? ast.steps[0], text);
    case 'function':
    case 'partial':
      return startOf(ast.procedure, text);
    case 'variable':
      return end - ast.value.length - 1;
    case 'name':
    case 'string':
      return /["'`]/.test(text[end - 1]) ? text.lastIndexOf(text[end - 1], end - 2) : end - ast.value.length;
    case 'regex':
      return text.lastIndexOf(`/${ast.value.source}`, end);
    case 'number':
      return end - digitsOf(ast, text).replace('-', '').length;
    case 'value':
    case 'binary':
    case 'apply':
    case 'descendant':
      return end - String(ast.value).length;
    default:
      return Math.max(end - 1, 0);
  }
}

const LAST_NUMBER = /(?<![\w$])(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?$/;

/** A number literal as it is written. The parser keeps only a double, into which it folds a minus. */
export function digitsOf({ value, position = 0 }: AstOf<'number'>, text: string): string {
  const sign = value < 0 || Object.is(value, -0) ? '-' : '';
  let start = position;
  while (start > 0 && /[\w$.+-]/.test(text[start - 1])) start--;
  return sign + (LAST_NUMBER.exec(text.slice(start, position))?.[0] ?? Math.abs(value));
}

/** The names of all variables that the expression binds, anywhere. */
export function boundNames(root: Ast): Set<string> {
  const names = new Set<string>();
  visitNodes(root, (ast) => {
    if (ast.type === 'bind') names.add(ast.lhs.value);
    if (ast.type === 'index') names.add(ast.value);
    if (ast.type === 'lambda') for (const { value } of ast.arguments) names.add(value);
    for (const name of [ast.focus, ast.index]) if (typeof name === 'string') names.add(name);
  });
  return names;
}
