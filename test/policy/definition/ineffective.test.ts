import { expect, test } from 'vitest';
import { compilePolicy } from '../../../lib/index.ts';
import { failureOf } from '../../support/errors.ts';
import { got, TOP } from '../keys/support.ts';
import { hide, X } from '../views.ts';

const PUBLIC = { sensitivity: 'public' };

test.each([
  ['fields', { path: '$.a', ...PUBLIC, mask: 'drop' }, 'mask', /raise the sensitivity/],
  ['fields', { path: '$.a', ...PUBLIC, mask: null }, 'mask', /raise the sensitivity/],
  ['fields', { path: '$.a', ...PUBLIC, mask: 'redact' }, 'mask', /raise the sensitivity/],
  ['detect', { type: 'card', ...PUBLIC, mask: 'partial' }, 'mask', /raise the sensitivity/],
  ['detect', { pattern: '/EMP-\\d+/', ...TOP }, 'pattern', /remove the slashes/],
  ['detect', { pattern: '/emp/gi\n', ...TOP }, 'pattern', /remove the slashes/],
  ['detect', { pattern: '/\\d\\d/\\d{4}/', ...TOP }, 'pattern', /remove the slashes/],
  ['fields', hide('$.a', 'hash', { only: '/\\d+/' }), 'only', /remove the slashes/],
  ['fields', hide("$..['/ssn|tin/']"), 'path', /list the names/],
  ['fields', hide("$.h[?@.name=='/^x-/']"), 'path', /join comparisons/],
  ['fields', { name: '/^x-/', ...TOP }, 'name', /list the names/],
  ['fields', hide("$..['card*']"), 'path', /name: 'card\*'/],
  ['fields', hide('$["a","*"]'), 'path', /\\u002a/],
  ['fields', hide("$[?@['a*']==1]"), 'path', /\\u002a/],
  ['fields', hide("$[?'kind'=='ssn']"), 'path', /@\.kind/],
  ['fields', hide('$[?@.a && !@.b[?1<2]]'), 'path', /@\.kind/],
  ['fields', hide('$.a', 'redact', { scope: 'record' }), 'scope', /copies: true/],
])('%s with %j is invalid at its %s', (section, entry, key, hint) => {
  const lines = Object.entries(entry).map(([name, value]) => `    ${name}: ${JSON.stringify(value)}`);
  const error = failureOf(() => compilePolicy(['version: 1', `${section}:`, '  -', ...lines].join('\n')));
  expect(error).toMatchObject({
    code: 'invalid_policy',
    line: 4 + Object.keys(entry).indexOf(key),
    message: expect.stringContaining(`${section}[0].${key}: `),
    hint: expect.stringMatching(hint),
  });
});

test("the lowest level is the first of the policy's levels", () => {
  const levels = ['anonymous', 'public'];
  expect(got({ a: 1 }, { levels, fields: [{ path: '$.a', ...PUBLIC, mask: 'drop' }] })).toEqual({});
  const fields = [{ path: '$.a', sensitivity: 'anonymous', mask: 'drop' }];
  expect(failureOf(() => got({}, { levels, fields })).code).toBe('invalid_policy');
});

test('reveal at the lowest level opens tokens for every reader', () => {
  const tokens = got({ a: 'Ana' }, [hide('$.a', 'encrypt')]);
  expect(got(tokens, [{ path: '$.a', ...PUBLIC, mask: 'encrypt', reveal: true }])).toEqual({ a: 'Ana' });
});

test.each([
  ["$['card\\u002a']", { 'card*': 1 }],
  ["$['\\/a+/']", { '/a+/': 1 }],
  ["$[?@.k=='\\/api/\\u002a/'].v", { k: '/api/*/', v: 1 }],
  ["$[?@.k=='/api/' || @.k=='*'].v", { k: '*', v: 1 }],
])('%s matches literally', (path, input) => {
  expect(Object.values(got(input, [hide(path)])).at(-1)).toBe(X);
});

test.each([
  ['\\/\\d+/', '/users***x'],
  ['/users/\\d+/', '***x'],
  ['/(?P<value>\\d+)', '/users/***/x'],
])('the pattern %s matches its slashes', (pattern, expected) => {
  expect(got({ a: '/users/7/x' }, [hide('$.a', 'redact', { only: pattern })])).toEqual({ a: expected });
});
