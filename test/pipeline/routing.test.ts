import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compilePolicy, transform } from '../../lib/index.ts';
import { SEEDED } from '../support/arbitraries.ts';
import { everythingSaidBy, failureOf } from '../support/errors.ts';
import { getResultOrCode, renderBuffered, renderStreamed } from './conversion-support.ts';

const createPolicy = (outputs, keys = {}) => compilePolicy({ version: 1, outputs, ...keys });
const DISCARD = { unmatched: 'discard' };
const ORDERS = '{"orders":[{"id":1,"c":"DE"},{"id":2,"c":"secret"}],"refunds":[{"id":3}]}';
const de = { each: '$.orders', when: 'c = "DE"', map: 'id' };

describe.each([renderBuffered, renderStreamed])('%o', (run) => {
  const getOutcome = (...parameters) => getResultOrCode(() => run(...parameters));

  test('a record that no output takes is unrouted, and the error holds no value', () => {
    const failure = failureOf(() => run(ORDERS, createPolicy({ de })));
    expect(failure).toMatchObject({ code: 'unrouted', message: expect.stringContaining('record 2 of $.orders') });
    expect(everythingSaidBy(failure)).not.toContain('secret');
    expect(run(ORDERS, createPolicy({ de, rest: { ...de, when: 'c != "DE"' } }))).toEqual({ de: '1', rest: '2' });
  });

  test('an empty list is unrouted only where it gives no line of NDJSON', () => {
    const map = '[orders[c = "FR"]]';
    expect(getOutcome(ORDERS, createPolicy({ o: { map, to: 'ndjson' } }))).toBe('unrouted');
    expect(run(ORDERS, createPolicy({ o: { map, to: 'json' } }))).toEqual({ o: '[]' });
    expect(run(ORDERS, createPolicy({ o: { map, to: 'ndjson' } }), { from: 'ndjson' })).toEqual({ o: '[]\n' });
  });

  test('`when` is a filter under unmatched: discard, and for a call that names its outputs', () => {
    expect(run(ORDERS, createPolicy({ de }, DISCARD))).toEqual({ de: '1' });
    expect(run(ORDERS, createPolicy({ de }), { outputs: ['de'] })).toEqual({ de: '1' });
  });

  test('a map that gives nothing is unrouted even for a named output, unless another has a result', () => {
    const partial = { each: '$.orders', map: 'c = "DE" ? id' };
    expect(getOutcome(ORDERS, createPolicy({ partial }))).toBe('unrouted');
    expect(getOutcome(ORDERS, createPolicy({ partial }), { outputs: ['partial'] })).toBe('unrouted');
    expect(run(ORDERS, createPolicy({ partial }, DISCARD))).toEqual({ partial: '1' });
    expect(run(ORDERS, createPolicy({ partial, all: { each: '$.orders', map: 'id' } })).all).toBe('12');
  });

  test('an output of the whole document takes every record, and one of other records takes none', () => {
    const lines = { to: 'ndjson' };
    expect(run(ORDERS, createPolicy({ de, all: {} }, { records: '$.refunds' }))).toEqual({ de: '1', all: ORDERS });
    expect(run(ORDERS, createPolicy({ de, lines }, { records: '$.orders' })).de).toBe('1');
    expect(getOutcome(ORDERS, createPolicy({ de, lines }, { records: '$.refunds' }))).toBe('unrouted');
    expect(getOutcome(ORDERS, createPolicy({ de, refunds: { each: '$.refunds' } }))).toBe('unrouted');
  });

  test('a record that a rule drops is no error', () => {
    const fields = [{ path: '$.orders[?@.id == 2]', sensitivity: 'restricted', mask: 'drop' }];
    expect(run(ORDERS, createPolicy({ all: { each: '$.orders', map: 'id' } }, { fields }))).toEqual({ all: '1' });
  });

  test('with `when`, a path that misses leaves the document to the other outputs', () => {
    const refunds = { each: '$.refunds', when: 'true', map: 'id' };
    expect(run('{"refunds":[{"id":3}]}', createPolicy({ de, refunds }))).toEqual({ refunds: '3' });
    expect(getOutcome('{"Orders":[{"id":3}]}', createPolicy({ de, refunds }))).toBe('unrouted');
    expect(run('{"orders":[]}', createPolicy({ de, refunds }))).toEqual({});
    expect(run('{"total":0}', createPolicy({ de }, { allowNoRecords: true }))).toEqual({});
  });

  test.each([undefined, '$', '$.o'])('each line of NDJSON must be taken, with each: %s', (each) => {
    const input = '{"n":1,"o":[{"n":1}]}\n{"n":2,"o":[{"n":2}]}\n';
    const [one, two] = [1, 2].map((n) => ({ each, when: `n = ${n}`, map: 'n' }));
    const options = { from: 'ndjson' };
    expect(failureOf(() => run(input, createPolicy({ one }), options))).toMatchObject({
      code: 'unrouted',
      pointer: '/1',
    });
    expect(run(input, createPolicy({ one, two }), options)).toEqual({ one: '1\n', two: '2\n' });
  });

  test('a line in which `each` finds no record is missing_field', () => {
    const [input, outputs] = ['{"o":[1]}\n{"O":[2]}\n', { all: { each: '$.o' } }];
    expect(getOutcome(input, createPolicy(outputs), { from: 'ndjson' })).toBe('missing_field');
    expect(run(input, createPolicy(outputs, { allowNoRecords: true }), { from: 'ndjson' })).toEqual({ all: '1\n' });
  });

  test.each([
    '<d><e><n> 07 </n><k> DE </k></e><e><n>n/a</n><k>FR</k></e></d>',
    '{"d":{"e":[{"n":" 07 ","k":" DE "},{"n":"n/a","k":"FR"}]}}',
  ])('`when` sees %s trimmed and typed, unmasked and with its original names', (input) => {
    const fields = [
      { path: '$..n', type: 'number', rename: 'count', format: { type: 'percent' } },
      { path: '$..k', trim: true, sensitivity: 'restricted' },
    ];
    const when = '$type(n) = "number" and n = 7 and k = "DE"';
    const out = { to: 'json', each: '$.d.e', when, map: 'k', locale: 'de' };
    expect(run(input, createPolicy({ out }, { fields, ...DISCARD }))).toEqual({ out: '"***"' });
  });

  test("the locale of `when` is the output's own, and that of `map` the caller's", () => {
    const out = { each: '$', locale: 'de', when: '$context.locale = "de"', map: '$context.locale' };
    const other = { each: '$', when: '$exists($context.locale)' };
    expect(run('[1]', createPolicy({ out, other }), { context: { locale: 'fr' } })).toEqual({ out: '"fr"' });
  });
});

test('`when` without `each` sees the typed document', () => {
  const policy = createPolicy(
    { out: { when: 'n = 1', map: '"taken"' } },
    { fields: [{ path: '$.n', type: 'number' }] },
  );
  expect(renderBuffered('{"n":"1"}', policy)).toEqual({ out: '"taken"' });
});

test('an output whose `when` holds but whose `records` path misses does not take the document', () => {
  const policy = createPolicy({ lines: { to: 'ndjson', when: 'true' } }, { records: '$.Orders' });
  expect(getResultOrCode(() => renderBuffered(ORDERS, policy))).toBe('unrouted');
});

test('transform with a map that gives nothing has an empty result', () => {
  expect(transform('{}', { map: 'a', policy: createPolicy({ de }) })).toHaveLength(0);
});

test('with onBadLine, an unrouted line is reported and the others are converted', () => {
  const errors = [];
  const options = { from: 'ndjson', outputs: ['out'], onBadLine: (error) => errors.push(error) };
  expect(renderStreamed('{"a":1}\n{}\n{"a":3}\n', createPolicy({ out: { map: 'a' } }), options)).toEqual({
    out: '1\n3\n',
  });
  expect(errors).toMatchObject([{ code: 'unrouted', line: 2 }]);
});

describe('properties', () => {
  const PATHS = [undefined, '$.d.order', '$.d.order', '$.d.order.line', '$.d.refund'];
  const flag = fc.constantFrom('a', 'b');
  const document = fc.record({
    flag,
    orders: fc.array(fc.record({ flag, lines: fc.array(flag, { minLength: 1, maxLength: 2 }) }), {
      minLength: 1,
      maxLength: 3,
    }),
    refunds: fc.array(flag, { minLength: 1, maxLength: 2 }),
  });
  const output = fc.record({
    to: fc.constant('json'),
    each: fc.constantFrom(...PATHS),
    when: fc.constantFrom(undefined, '(f ?? d.f) = "a"', '(f ?? d.f) = "b"'),
    map: fc.constantFrom(undefined, undefined, '(f ?? d.f) = "a" ? $'),
  });

  /** The input in which each record has a unique id, and for each path the ids that show that a record was delivered. */
  function buildInput({ flag, orders, refunds }, format) {
    const order = orders.map(({ flag, lines }, index) => ({
      id: `order${index}`,
      f: flag,
      line: lines.map((f, lineIndex) => ({ id: `line${index}-${lineIndex}`, f })),
    }));
    const refund = refunds.map((f, index) => ({ id: `refund${index}`, f }));
    const json = JSON.stringify({ d: { f: flag, order, refund } });
    const idLists = {
      '$.d.order': order.map(({ id, line }) => [id, ...line.map((it) => it.id)]),
      '$.d.order.line': order.flatMap(({ line }) => line.map(({ id }) => [id])),
      '$.d.refund': refund.map(({ id }) => [id]),
    };
    return { input: format === 'xml' ? transform(json, { to: 'xml' }).toString() : json, idLists };
  }

  test('a message is rejected exactly if one of its records reaches no output', async () => {
    const counts = { delivered: 0, rejected: 0, streamed: 0 };
    const outputLists = fc.array(output, { minLength: 1, maxLength: 3 });
    const formats = fc.constantFrom('json', 'xml', 'ndjson');
    const property = fc.property(document, outputLists, formats, (shape, outputList, from) => {
      const { input, idLists } = buildInput(shape, from);
      const outputs = Object.fromEntries(outputList.map((it, index) => [`o${index}`, it]));
      const filtered = renderBuffered(input, createPolicy(outputs, DISCARD), { from });
      const text = Object.values(filtered).join('');
      const records = outputList.flatMap(({ each }) => idLists[each] ?? []);
      const isComplete = /"id"/.test(text) && records.every((ids) => ids.some((id) => text.includes(`"${id}"`)));
      const expected = isComplete ? filtered : 'unrouted';
      const policy = createPolicy(outputs);
      expect(getResultOrCode(() => renderBuffered(input, policy, { from }))).toEqual(expected);
      counts[isComplete ? 'delivered' : 'rejected']++;
      const streamed = getResultOrCode(() => renderStreamed(input, policy, { from }));
      if (streamed === 'invalid_option') return;
      expect(streamed).toEqual(expected);
      counts.streamed++;
    });
    await fc.assert(property, { ...SEEDED, numRuns: 250 });
    expect(Math.min(counts.delivered, counts.rejected, counts.streamed / 3)).toBeGreaterThan(50);
  });

  test("a caller's locale never changes a route", async () => {
    const fields = [
      { path: '$..n', format: { type: 'number' } },
      { path: '$..status', translate: true },
    ];
    const conditions = [
      'n > 999',
      '$string(n) = "1234"',
      'status = "paid"',
      '$context.locale = "de"',
      '$exists($context.locale)',
    ];
    const outputs = Object.fromEntries(
      conditions.map((when, index) => [`o${index}`, { each: '$', when, map: '$index' }]),
    );
    const policy = createPolicy(outputs, { fields, messages: { de: { paid: 'bezahlt' } }, ...DISCARD });
    const records = fc.array(fc.record({ n: fc.constantFrom(5, 1234, 1e6), status: fc.constantFrom('paid', 'open') }));
    const property = fc.property(records, fc.constantFrom('de', 'en', 'ar-EG'), (list, locale) => {
      const input = JSON.stringify(list);
      expect(renderBuffered(input, policy, { context: { locale } })).toEqual(renderBuffered(input, policy));
    });
    await fc.assert(property, { ...SEEDED, numRuns: 40 });
  });
});
