import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { compilePolicy, TreeshiftError, transform } from '../../../lib/index.ts';
import { openConversion } from '../../../lib/pipeline/stream/conversion.ts';
import { mutated, SEEDED } from '../../support/arbitraries.ts';
import { exactly } from '../../support/json.ts';
import { scaleCount } from '../../support/scale.ts';
import { cuts, jsonDocument, jsonList, jsonRecord, RECORDS, rules, some, xmlDocument } from './documents.ts';

const writing = fc.record({
  to: fc.constantFrom('json', 'json', 'xml', 'xml', 'jsonml', 'w3c-xml'),
  json: fc.constantFrom({}, { indent: 1 }, { sortKeys: true }),
  xml: fc.constantFrom({}, { indent: 1 }, { null: 'omit', root: 'top' }, { namespaces: 'strip' }),
  context: fc.constantFrom({}, {}, {}, { select: 'r/s/n/a' }),
});

function outcomeOf(run) {
  try {
    return { text: run().toString() };
  } catch (error) {
    if (error instanceof TreeshiftError) return { error };
    throw error;
  }
}

/** Streams in the smallest batches, so that records are let go of even in a short document. */
function streamed(bytes, sizes, options) {
  return outcomeOf(() => {
    const conversion = openConversion(options, [options], 1);
    const chunks = [];
    for (let at = 0, turn = 0; at < bytes.length; turn++) {
      const size = sizes[turn % sizes.length];
      chunks.push(...conversion.convert(bytes.subarray(at, at + size), false));
      at += size;
    }
    return Buffer.concat([...chunks, ...conversion.convert('', true)].flat(2).map(({ bytes }) => bytes));
  });
}

async function check(arbitrary, fullRunCount, compare) {
  const numRuns = scaleCount(fullRunCount);
  const tally = { same: 0, refused: 0 };
  const property = fc.property(arbitrary, rules, writing, cuts, (document, fields, options, sizes) => {
    const { whole, stream } = compare(Buffer.from(document), fields, options, sizes);
    if (stream.error?.code === 'invalid_option') {
      expect(stream.error.message).toMatch(/stream/);
      tally.refused++;
    } else if (whole.error === undefined) {
      expect(stream).toEqual(whole);
      tally.same++;
    } else {
      expect(stream.error).toBeDefined();
    }
  });
  await fc.assert(property, { ...SEEDED, numRuns, endOnFailure: true });
  expect(tally.same).toBeGreaterThan(numRuns / 3);
  expect(tally.refused).toBeLessThan(numRuns / 3);
}

const policyOf = (fields) => compilePolicy({ version: 1, fields });
const asList = (fields) => policyOf([...fields, { path: RECORDS, list: true }]);

test.each(Object.entries({ XML: xmlDocument, JSON: jsonDocument }))(
  'a stream of %s gives the bytes of the whole',
  async (_, document) => {
    await check(document, 500, (bytes, fields, options, sizes) => ({
      whole: outcomeOf(() => transform(bytes, { ...options, policy: asList(fields) })),
      stream: streamed(bytes, sizes, { ...options, records: RECORDS, policy: policyOf(fields) }),
    }));
  },
);

test.each(
  Object.entries({
    json: jsonList,
    ndjson: some(
      jsonRecord.map((it) => it.replaceAll(',\n', ',')),
      14,
      '\r\n',
    ),
  }),
)('a stream of a %s list gives the bytes of the whole', async (from, document) => {
  const atTop = (rule) => ({ ...rule, path: rule.path.replace(/\.r\.s(\.n)?/, '') });
  await check(document, 300, (bytes, fields, { to, ...options }, sizes) => {
    const policy = policyOf(fields.filter(({ rename, list }) => !rename && !list).map(atTop));
    const all = { ...options, from, policy, context: {}, ...(to === 'w3c-xml' ? { to: 'ndjson', json: {} } : { to }) };
    return { whole: outcomeOf(() => transform(bytes, all)), stream: streamed(bytes, sizes, all) };
  });
});

test.each(Object.entries({ XML: xmlDocument, JSON: jsonDocument }))(
  'the lines of %s are the items of the whole',
  async (_, document) => {
    const listsOf = (json) =>
      [JSON.parse(exactly(json))._r?._s ?? []]
        .flat(9)
        .flatMap((parent) =>
          Object.entries(parent ?? {}).flatMap(([name, items]) => (/^_(p:)?n$/.test(name) ? (items ?? []) : [])),
        );
    const sorted = (items) =>
      items
        .map((item) => JSON.stringify(item))
        .sort()
        .join('\n');
    await check(document, 200, (bytes, given, _options, sizes) => {
      const fields = given.filter(({ rename }) => rename === undefined);
      const lines = streamed(bytes, sizes, { to: 'ndjson', records: RECORDS, policy: policyOf(fields) });
      const whole = outcomeOf(() => sorted(listsOf(transform(bytes, { to: 'json', policy: asList(fields) }))));
      if (lines.error?.code === 'missing_field' && whole.text === '') return { whole, stream: whole };
      const items = lines.text
        ?.split('\n')
        .slice(0, -1)
        .map((line) => JSON.parse(exactly(line)));
      return { whole, stream: items === undefined ? lines : { text: sorted(items) } };
    });
  },
);

test.each(Object.entries({ xml: xmlDocument, json: jsonDocument }))(
  'damaged %s fails at the same place',
  async (from, document) => {
    let failures = 0;
    const property = fc.property(mutated(document), cuts, (bytes, sizes) => {
      const whole = outcomeOf(() => transform(bytes, { from, policy: asList([]) }));
      const stream = streamed(bytes, sizes, { from, records: RECORDS });
      if (stream.error?.code === 'invalid_option' || /declaration/.test(whole.error?.message)) return;
      const placeOf = ({ text, error }) => text ?? [error.code, error.offset, error.line, error.column, error.pointer];
      // Whole, a document is checked for its encoding first, and an object for repeated names last.
      if (whole.error?.code === 'encoding' || stream.error?.code === 'duplicate_name')
        expect(stream.error && whole.error).toBeDefined();
      else expect(placeOf(stream)).toEqual(placeOf(whole));
      failures += Number(whole.error !== undefined);
    });
    await fc.assert(property, SEEDED);
    expect(failures).toBeGreaterThan(100);
  },
);
