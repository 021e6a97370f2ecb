import { expect, test } from 'vitest';
import { hide, view } from '../../policy/views.ts';
import { check } from '../tools.ts';

const detecting = (pattern) => ({ detect: [{ pattern, sensitivity: 'restricted' }] });
const rules = (...fields) => ({ fields });

test.each([
  [detecting('/EMP/\\d+/'), 'its slashes'],
  [detecting('“EMP-\\d+”'), 'its curly quotes'],
  [rules(hide("$.h[?@.a && !(@.name=='‘x’')]")), 'curly quotes'],
  [{ unclassified: 'restricted', ...rules({ path: '$.id\u200b', sensitivity: 'public' }) }, 'U+200B'],
  [{ records: '$.line–items' }, 'U+2013'],
  [rules({ path: '$..ssn' }), 'this rule does nothing'],
  [rules({ path: '$..ssn', case: 'strict', access: 'read-write', required: false, list: false }), 'rule does nothing'],
  [rules({ path: '$', required: true }), 'always there'],
  [rules({ path: '$.a', access: 'no-access', rename: 'b' }), '"rename" does nothing'],
  [rules({ path: '$.a', translate: true }), 'no "messages"'],
])('check warns once of %j', (policy, text) => {
  expect(check(policy).warnings).toMatchObject([{ message: expect.stringContaining(text) }]);
});

test.each([
  [{ path: '$', rename: 'b' }, true],
  [{ path: '$.r', rename: 'b' }, false],
  [{ path: "$..['@k']", list: true }, true],
  [{ path: "$..['@k']", object: true }, true],
  [{ path: "$..['#text']", list: true }, true],
  [{ path: "$..['#text']", object: true }, false],
  [{ path: "$..['@k','b']", list: true }, false],
])('%j is called idle only if it changes nothing', (rule, isIdle) => {
  const inputs = ['<r><a k="1">x</a><b>y</b></r>', { a: { '@k': 1, '#text': 'x' }, b: 'y' }];
  const results = (fields) => inputs.map((input) => view(input, fields, { to: 'json' })).join();
  expect([check(rules(rule)).warnings.length > 0, results([rule]) === results([])]).toEqual([isIdle, isIdle]);
});

test.each([
  detecting('\\/users\\/\\d+\\/'),
  detecting('/users/\\d+'),
  rules(hide("$[?@.url=='/api/' || @.origin=='*']"), hide('$..ssn\u00a0')),
  rules({ path: '$..a', list: true }, { path: '$.a', list: false }),
  { unclassified: 'restricted', ...rules({ path: "$['\\ufeffid']", sensitivity: 'public' }) },
  {
    unclassified: 'restricted',
    ...rules({ path: '$..*', sensitivity: 'public' }, { path: '$.id', sensitivity: 'internal' }),
  },
])('check does not warn of %j', (policy) => {
  expect(check(policy).warnings).toEqual([]);
});

test('a warning has the line of its path', () => {
  const policy = 'version: 1\nfields:\n  - rename: b\n    path:\n      - $.a\n      - $\n';
  expect(check(policy).warnings).toMatchObject([{ line: 6 }]);
});
