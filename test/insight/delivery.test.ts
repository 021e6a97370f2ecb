// What `explain` and `check` say of a value agrees with the bytes that `render` delivers.
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { compilePolicy, explain, render } from '../../lib/index.ts';
import { explainValues } from '../../lib/insight/explain/explain.ts';
import { engineOf } from '../../lib/policy/engine.ts';
import { scaleCount } from '../support/scale.ts';
import { CLEAN, check, sampleOf } from './tools.ts';

const RUNS = Number(process.env.TREESHIFT_RUNS ?? scaleCount(250));
const pickOne = fc.constantFrom;
const hide = (path, options) => ({ path, sensitivity: 'confidential', ...options });
const compile = (definition) => compilePolicy({ version: 1, ...definition });
const listPaths = (fields) => fields.map(({ path }) => path);

/** `UNIQUE` becomes an address that occurs once. */
const address = pickOne('UNIQUE', 'UNIQUE', 'shared1@example.com', 'shared2@example.com');
const { record } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 2 },
    address,
    tie('record'),
    tie('record').map(JSON.stringify),
    address.map((text) => `<a><b>${text}</b><c>UNIQUE</c></a>`),
    fc.record({ type: pickOne('a', 'b'), to: address }),
  ),
  record: fc.dictionary(pickOne('a', 'b', 'c', 'c.a'), tie('value'), { minKeys: 1, maxKeys: 3 }),
}));
const document = fc.record({ rows: fc.array(record, { minLength: 2, maxLength: 3 }), b: address }).map((tree) => {
  let count = 0;
  return JSON.stringify(tree).replaceAll('UNIQUE', () => `unique${count++}@example.com`);
});
const sensitivity = pickOne('internal', 'confidential');
const path = pickOne('$..a', '$..b', '$.rows.a', '$.rows.c.b', '$..c.*', '$..[?@.b].c');
const rule = fc.oneof(
  fc.record({ path, sensitivity, mask: pickOne('redact', 'drop') }),
  fc.record({ path, sensitivity, copies: pickOne(true), scope: pickOne(undefined, 'record', 'record') }),
  fc.record({ name: pickOne('a', 'b'), sensitivity }),
);
const definition = fc.record({
  fields: fc.array(rule, { minLength: 1, maxLength: 3 }),
  detect: pickOne([], [], [{ pattern: String.raw`unique\d*[05]@example\.com`, sensitivity: 'confidential' }]),
  unclassified: pickOne('public', 'public', 'internal'),
  records: pickOne(undefined, '$.rows'),
  outputs: fc.record({
    out: fc.record({
      sensitivity: pickOne('public', 'internal'),
      each: pickOne(undefined, '$.rows'),
      select: pickOne(undefined, undefined, 'rows/a,rows/c/b'),
    }),
  }),
});

test('explain and check report exactly the addresses that render delivers', async () => {
  const listAddresses = (text) => text.match(/\w+@example\.com/g)?.sort() ?? [];
  const property = fc.property(document, definition, (input, given) => {
    const policy = compile(given);
    const { each, ...context } = given.outputs.out;
    const delivered = listAddresses(
      render(input, { policy })
        .map(({ bytes }) => bytes)
        .join(),
    );
    const outputNames = new Map([['out', 'out']]);
    const shown = explainValues(engineOf(policy), sampleOf(input), { out: context }, { outputNames })
      .filter(({ steps }) => each === undefined || steps[0] === 'rows')
      .map(({ views: [{ view }] }) => view?.text);
    expect(listAddresses(shown.join())).toEqual(delivered);

    const { leaks, allowed, errors } = check(given, sampleOf(input));
    const reportedCount = [...leaks, ...allowed].reduce((sum, { count }) => sum + count, 0);
    expect(errors).toEqual([]);
    // A string that is not opened is reported once, however many addresses it holds.
    expect(reportedCount > 0).toBe(delivered.length > 0);
  });
  await fc.assert(property, { seed: 25, numRuns: RUNS, endOnFailure: true });
});

test.each([
  [{ records: '$.rows' }, {}, undefined, []],
  [{ records: '$.rows' }, {}, 'record', ['$.rows.ref']],
  [{}, { each: '$.rows' }, undefined, []],
  [{}, { each: '$.rows' }, 'record', ['$.rows.ref']],
  [{}, {}, 'record', []],
])('a copy in another record under %j, %j and the scope %s', (keys, out, scope, expected) => {
  const policy = { ...keys, fields: [hide('$..lastName', { copies: true, scope })], outputs: { out } };
  const sample = sampleOf({ rows: [{ lastName: 'Mira Quill' }, { ref: 'Mira Quill' }] });
  expect(listPaths(check(policy, sample).leaks)).toEqual(expected);
});

test('a rule that acts inside a string is matched and explained there', () => {
  const input = { body: JSON.stringify({ ssn: 'x1', password: 'x2' }) };
  const policy = { fields: [hide('$..ssn')] };
  expect(explain(JSON.stringify(input), { policy: compile(policy) }).fields).toMatchObject([
    { pointer: '/body/ssn', level: 'confidential', readers: { public: 'masked', confidential: 'shown' } },
    { pointer: '/body/password', level: 'public', readers: { public: 'shown' } },
  ]);
  expect(check(policy, sampleOf(input))).toMatchObject({ ...CLEAN, leaks: [{ path: '$.body.password' }] });
});

test.each([{}, { map: '$' }])('a name that a detector masks is no leak under %j', (out) => {
  const sample = sampleOf({ cards: { 4111111111111111: 1 } });
  for (const sensitivity of ['public', 'internal']) {
    const policy = { detect: [{ type: 'card', sensitivity: 'internal' }], outputs: { out: { ...out, sensitivity } } };
    const { leaks, allowed } = check(policy, sample);
    expect([leaks, listPaths(allowed)]).toEqual([[], sensitivity === 'public' ? [] : ['$.cards.*']]);
  }
});

test('a name that a pattern masks is not printed, and cannot be selected', () => {
  const policy = compile({ detect: [{ pattern: 'EMP\\d+', sensitivity: 'internal' }] });
  const { fields } = explain('{"EMP12":1}', { policy, readers: { all: {}, one: { select: 'EMP12' } } });
  expect(fields).toMatchObject([{ pointer: '/*', readers: { all: 'shown', one: 'removed' } }]);
});

test.each(['$base64decode(data)', '$parse($base64decode(data))'])('check searches the result of %s', (map) => {
  const sample = sampleOf({ data: btoa('{"user":{"ssn":"x1"}}') });
  const outputs = { out: { map } };
  expect(listPaths(check({ outputs }, sample).leaks)).toEqual(['$..ssn']);
  expect(check({ fields: [hide('$..ssn')], outputs }, sample)).toMatchObject(CLEAN);
  expect(listPaths(check({ fields: [hide('$.user.ssn')], outputs }, sample).leaks)).toEqual(['$..ssn']);
});

const createRoute = (kind, queue) => ({ each: '$.rows', when: `kind = "${kind}"`, queue });

test.each([
  [{ outputs: { a: createRoute('a', 'a') } }, ['unrouted']],
  [{ outputs: { a: createRoute('a', 'a'), b: createRoute('b', 'b') } }, []],
  [{ outputs: { a: createRoute('a', 'a'), b: createRoute('b') } }, ['unrouted']],
  [{ outputs: { a: createRoute('a', 'a') }, unmatched: 'discard' }, []],
  [{ outputs: { a: { map: 'absent' } } }, ['unrouted']],
  [{ outputs: { a: { each: '$.absent' } } }, ['missing_field']],
  [{ outputs: { a: { each: '$.absent' } }, allowNoRecords: true }, []],
])('check reports a sample that the service rejects under %j', (policy, expected) => {
  const { errors } = check(policy, sampleOf({ rows: [{ kind: 'a' }, { kind: 'b' }] }));
  expect(errors.map(({ code }) => code)).toEqual(expected);
});

test.each([
  [{}, [false]],
  [{ comments: 'keep' }, [true]],
  [{ fields: [hide('$..a')] }, []],
  [{ outputs: { out: { to: 'json' } } }, []],
])('free text in a comment under %j', (policy, expected) => {
  const { unread } = check(policy, sampleOf('<a><!-- she rang about her knee -->1</a>'));
  expect(unread.map(({ accepted }) => accepted)).toEqual(expected);
});
