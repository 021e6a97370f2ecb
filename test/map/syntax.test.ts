import jsonata from 'jsonata';
import { expect, test } from 'vitest';
import { transform } from '../../lib/index.ts';
import { checkAst } from '../../lib/map/syntax.ts';
import { failureOf } from '../support/errors.ts';

test.each([
  ['b ?? 2', '2'],
  ['a ?? 2', '0'],
  ['a ?: 2', '2'],
  ['n ?? 2', 'null'],
  ['b ?? c ?? $string(a)', '"0"'],
  ['l[$ > 5] ?? "none"', '"none"'],
  ['$match("ab", /b/).match ?: "none"', '"b"'],
  ['($f := function($n) { $n > 0 ? $f($n - 1) : "end" }; $f(3) ?? "none")', '"end"'],
  ['a ?? $error("not evaluated")', '0'],
])('%s is %s', (map, expected) => {
  expect(transform('{"a":0,"n":null,"l":[1]}', { map }).toString()).toBe(expected);
});

// Each row changes the parser's output as another release of jsonata could.
test.each([
  ['a + 1', (ast) => Object.assign(ast, { value: '<=>' }), 'the binary operator "<=>" is not supported'],
  ['-a', (ast) => Object.assign(ast, { value: '!' }), 'the unary operator "!" is not supported'],
  [
    '[a, 1]',
    (ast) => Object.assign(ast.expressions[1], { type: 'bigint' }),
    'the syntax node "bigint" is not supported',
  ],
  [
    'a[b]',
    (ast) => Object.assign(ast.steps[0].stages[0], { type: 'slice' }),
    'the syntax node "slice" is not supported',
  ],
])('an unknown node in %s is refused at compile time', (text, modifyAst, message) => {
  const ast = jsonata(text).ast();
  checkAst(ast, text);
  modifyAst(ast);
  expect(failureOf(() => checkAst(ast, text))).toMatchObject({ code: 'invalid_option', message, line: 1 });
});
