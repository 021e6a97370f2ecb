import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { compilePolicy, render, TreeshiftError, transformStream } from '../../../lib/index.ts';
import { readerOf } from '../../../lib/pipeline/readers.ts';
import { conversionFor } from '../../../lib/pipeline/render.ts';
import { SEEDED } from '../../support/arbitraries.ts';
import { failureOf, rejectionOf } from '../../support/errors.ts';
import { scaleCount } from '../../support/scale.ts';
import { cuts, jsonDocument, RECORDS, rules, xmlDocument } from './documents.ts';

function open(policy, reading = {}, batchBytes = 1) {
  const readers = [...policy.outputs].map(([name, output]) => readerOf(policy, name, output, {}));
  return conversionFor(policy, readers, { maxBytes: 1e6, ...reading }, { batchBytes });
}

/** Each output's parts as text. The two readings are cut differently, as two downloads would be. */
function streamed(input, policy, { sizes = [7], reading, second = input } = {}) {
  const conversion = open(policy, reading);
  conversion.lookAhead?.(Buffer.from(input), true);
  const bytes = Buffer.from(second);
  const stretches = [];
  for (let at = 0, turn = 0; at < bytes.length; at += sizes[turn++ % sizes.length]) {
    stretches.push(...conversion.convert(bytes.subarray(at, at + sizes[turn % sizes.length]), false));
  }
  stretches.push(...conversion.convert('', true));
  return stretches[0].map((_, at) => stretches.flatMap((stretch) => stretch[at]).map((part) => part.bytes.toString()));
}

const policyOf = (out, more = {}) => compilePolicy({ version: 1, outputs: { out }, ...more });

const outputs = fc.record({
  to: fc.constantFrom('json', 'xml', 'ndjson'),
  each: fc.constant(RECORDS),
  when: fc.constantFrom(undefined, undefined, '$index % 3 != 1', '$exists(k)', '$count($keys($parent)) < 3'),
  map: fc.constantFrom(undefined, undefined, '{"i": $index, "v": $}', '{"p": $parent}', '$$', '[$$.r.z, $parent.z, a]'),
});

test.each([
  ['XML', xmlDocument],
  ['JSON', jsonDocument],
])('a stream of %s gives the results of the whole document, or is refused', async (_, documents) => {
  const tally = { same: 0, refused: 0 };
  const outcomeOf = (run) => {
    try {
      return run();
    } catch (error) {
      if (error instanceof TreeshiftError) return error.code;
      throw error;
    }
  };
  const property = fc.property(documents, rules, outputs, cuts, (document, fields, output, sizes) => {
    const policy = policyOf(output, { fields, unmatched: 'discard' });
    const whole = outcomeOf(() => render(document, { policy }).map(({ bytes }) => bytes.toString()));
    const stream = outcomeOf(() => streamed(document, policy, { sizes })[0]);
    if (stream === 'invalid_option') tally.refused++;
    // Of two faults, each way may meet another first.
    else if (typeof whole === 'string') expect(typeof stream).toBe('string');
    else {
      expect(stream).toEqual(whole);
      tally.same += Number(whole.length > 1);
    }
  });
  await fc.assert(property, { ...SEEDED, numRuns: scaleCount(600) });
  expect(tally.same).toBeGreaterThan(Math.max(scaleCount(100), tally.refused));
});

const entries = (count) => '<e><n>1</n></e>'.repeat(count);
const LATE = `<d><s>${entries(40)}<iban>A</iban></s><s>${entries(1)}<iban>B</iban></s><id>7</id></d>`;
const withParent = policyOf({ to: 'json', each: '$.d.s.e', map: '$parent.iban & $$.d.id' });

test('what follows the records reaches them, from parents large and small', () => {
  expect(streamed(LATE, withParent)).toEqual([[...Array(40).fill('"A7"'), '"B7"']]);
});

test('an input that changes between its two readings gives no result', () => {
  const failure = failureOf(() => streamed(LATE, withParent, { second: LATE.replace('>A<', '>C<') }));
  expect(failure.code).toBe('aborted');
});

test('one that can be read only once is refused, if $parent or $$ is used', () => {
  expect(failureOf(() => [...open(withParent).convert(LATE, true)]).code).toBe('invalid_option');
  expect(open(policyOf({ each: '$.d.s.e', map: 'n & $index' })).lookAhead).toBeUndefined();
});

test('outputs can have their records in different places', () => {
  const policy = compilePolicy({
    version: 1,
    records: '$.d.s.e',
    outputs: { all: { to: 'ndjson' }, accounts: { to: 'json', each: '$.d.s', map: 'iban' } },
  });
  const [all, accounts] = streamed(LATE, policy);
  expect([all.join(''), accounts]).toEqual(['{"n":"1"}\n'.repeat(41), ['"A"', '"B"']]);
});

test('a line on which a map fails is reported with its own line, and the rest go on', () => {
  const errors = [];
  const reading = { from: 'ndjson', onBadLine: (error) => errors.push(error) };
  for (const each of [undefined, '$']) {
    const policy = policyOf({ each, map: '$number(a)' });
    expect(streamed('{"a":"1"}\n\n{"a":"x"}\n{"a":"3"}\n', policy, { reading })[0].join('')).toBe('1\n3\n');
  }
  expect(errors.map(({ code, line, pointer }) => [code, line, pointer])).toEqual(Array(2).fill(['map', 3, '/1']));
});

const through = async (input, options) => Buffer.concat(await transformStream(options).end(input).toArray()).toString();

test('transformStream maps each line, and a document that has no records', async () => {
  expect(await through('{"a":1}\n{}\n{"a":[2]}\n', { from: 'ndjson', map: 'a' })).toBe('1\n[2]\n');
  expect(await through('<a><b>1</b></a>', { to: 'json', map: '{"c": a.b}' })).toBe('{"c":"1"}');
});

test('a map of the whole document is refused where there are records', async () => {
  expect(failureOf(() => transformStream({ records: '$.a.b', map: '$count(a.b)' })).hint).toContain('"each"');
  expect((await rejectionOf(through('[1,2]', { map: '$sum($)' }))).code).toBe('invalid_option');
});

test('a stream that would show the copies in other records is refused, unless the rule has scope: record', () => {
  const input = '<d><e><n>Luca</n><t>to Mia</t></e><e><n>Mia</n><t>by Mia</t></e></d>';
  const fields = [{ path: '$..n', sensitivity: 'restricted', copies: true }];
  const out = { to: 'json', each: '$.d.e', map: 't' };
  const whole = (policy) => render(input, { policy }).map(({ bytes }) => bytes.toString());
  expect(whole(policyOf(out, { fields }))).toEqual(['"to ***"', '"by ***"']);
  expect(failureOf(() => streamed(input, policyOf(out, { fields }))).code).toBe('invalid_option');
  for (const policy of [
    policyOf(out, { fields: [{ ...fields[0], scope: 'record' }] }),
    policyOf({ ...out, sensitivity: 'restricted' }, { fields }),
  ]) {
    expect(streamed(input, policy)).toEqual([whole(policy)]);
  }
});

test('a path into a document in a text is an error in a stream too', () => {
  const failure = failureOf(() => streamed('<d><s>&lt;e>1&lt;/e></s></d>', policyOf({ each: '$.d.s.e' })));
  expect(failure.hint).toContain('$parse');
});

test("a bad line's pointer ends before a name that the map made of a value", () => {
  const pointers = [];
  const reading = { from: 'ndjson', onBadLine: ({ pointer }) => pointers.push(pointer) };
  streamed('{"id":"hunter2","v":"\\u0001"}\n', policyOf({ to: 'xml', map: '{"by": {id: v}}' }), { reading });
  expect(pointers).toEqual(['/0/by']);
});
