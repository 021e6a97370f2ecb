import { describe, expect, test } from 'vitest';
import { compilePolicy, decode, encode, transform, transformStream } from '../../lib/index.ts';
import { failureOf } from '../support/errors.ts';
import { getResultOrCode, renderBuffered, renderStreamed } from './conversion-support.ts';

const NAME = { path: '$..name', sensitivity: 'restricted', copies: true };
const SCOPED = { ...NAME, scope: 'record' };
const OUTPUTS = { json: { to: 'json' }, lines: { to: 'ndjson' }, each: { to: 'json', each: '$.r.o', map: 't' } };
const createPolicy = (fields, keys = {}) =>
  compilePolicy({ version: 1, records: '$.r.o', fields, outputs: OUTPUTS, ...keys });

function buildResults(first, second) {
  const records = [`{"name":"***","t":"${first}"}`, `{"name":"***","t":"${second}"}`];
  return { json: `{"r":{"o":[${records}]}}`, lines: `${records.join('\n')}\n`, each: `"${first}""${second}"` };
}

const JSON_INPUT = '{"r":{"o":[{"name":"Mira","t":"Mira Luca"},{"name":"Luca","t":"Mira Luca"}]}}';

describe.each([JSON_INPUT, transform(JSON_INPUT, { to: 'xml' }).toString()])('%s', (input) => {
  test('the scope is the document, whatever `records` says, and a stream is refused before any output', () => {
    const policy = createPolicy([NAME]);
    expect(renderBuffered(input, policy)).toEqual(buildResults('*** ***', '*** ***'));
    expect(failureOf(() => transformStream({ policy })).hint).toContain('scope: record');
    for (const name of Object.keys(OUTPUTS)) {
      expect(getResultOrCode(() => renderStreamed(input, policy, { outputs: [name] }))).toBe('invalid_option');
    }
  });

  test('scope: record gives the same result in every entry point', () => {
    const policy = createPolicy([SCOPED]);
    const expected = buildResults('*** Luca', 'Mira ***');
    expect(renderBuffered(input, policy)).toEqual(expected);
    expect(renderStreamed(input, policy)).toEqual(expected);
    expect(transform(input, { policy, to: 'json' }).toString()).toBe(expected.json);
    expect(encode(policy.apply(decode(input)), { to: 'json' }).toString()).toBe(expected.json);
  });
});

test('a lone record is still a list when `copies` make the document buffered', () => {
  expect(renderBuffered('<r><o><name>Mira</name></o></r>', createPolicy([NAME])).json).toBe(
    '{"r":{"o":[{"name":"***"}]}}',
  );
});

test('each rule has its own scope', () => {
  const input = '{"r":{"o":[{"name":"Mira","city":"Bern"},{"t":"Mira Bern"}]}}';
  const policy = createPolicy([SCOPED, { ...NAME, path: '$..city' }]);
  expect(transform(input, { policy }).toString()).toContain('"Mira ***"');
});

test('with scope: record, a value before the records is searched for in all of them', () => {
  const policy = createPolicy([{ ...SCOPED, path: '$.r.owner' }]);
  const input = '{"r":{"owner":"Mira","o":[{"t":"Mira"},{"t":"to Mira"}]}}';
  expect(renderStreamed(input, policy)).toEqual(renderBuffered(input, policy));
  expect(renderStreamed(input, policy).each).toBe('"***""to ***"');
});

test.each(['$', '$.r', '$.R.O.name', '$.r.*.name', '$[*].o', '$.r.owner'])(
  'a stream is refused for %s before it writes anything',
  (path) => {
    expect(failureOf(() => transformStream({ policy: createPolicy([{ ...NAME, path }]) })).code).toBe('invalid_option');
  },
);

test('the items of a top-level list are records, and a document without records streams whole', () => {
  const keys = { records: undefined, outputs: { out: {} } };
  const list = '[{"name":"Mira"},{"t":"Mira"}]';
  expect(getResultOrCode(() => renderStreamed(list, createPolicy([NAME], keys)))).toBe('invalid_option');
  expect(renderStreamed(`{"a":${list}}`, createPolicy([NAME], keys)).out).toBe('{"a":[{"name":"***"},{"t":"***"}]}');
  for (const run of [renderBuffered, renderStreamed]) {
    expect(run(list, createPolicy([SCOPED], keys)).out).toBe('[{"name":"***"},{"t":"Mira"}]');
  }
});

test.each([renderBuffered, renderStreamed])('`records` does not divide a line of NDJSON in %o', (run) => {
  const { lines } = run(`${JSON_INPUT}\n`, createPolicy([SCOPED]), { from: 'ndjson', outputs: ['lines'] });
  expect(lines).toBe(`${buildResults('*** ***', '*** ***').json}\n`);
});
