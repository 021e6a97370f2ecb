import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { compilePolicy, decode, render, TreeshiftError, transform } from '../../lib/index.ts';
import { SEEDED } from '../support/arbitraries.ts';
import { failureOf } from '../support/errors.ts';
import { scaleCount } from '../support/scale.ts';

const policy = compilePolicy({
  version: 1,
  roles: { support: 'internal' },
  fields: [{ path: '$..name', sensitivity: 'internal' }],
  outputs: {
    desk: { role: 'support' },
    open: { to: 'xml', xml: { declaration: false } },
    who: { map: '$context', when: 'a.id = 1' },
  },
});
const INPUT = '{"a":{"id":1,"name":"Ana"}}';
const rendered = (options, input = INPUT) =>
  render(input, { policy, ...options }).map(({ output, format, bytes }) => [output, format, bytes.toString()]);

test("gives every output in the policy's order, or those that are named", () => {
  expect(rendered({ context: { tenant: 'acme', locale: 'de' } })).toEqual([
    ['desk', 'json', INPUT],
    ['open', 'xml', '<a><id>1</id><name>***</name></a>'],
    ['who', 'json', '{"tenant":"acme","output":"who","locale":"de"}'],
  ]);
  expect(rendered({ outputs: ['open', 'desk'] }).map(([name]) => name)).toEqual(['open', 'desk']);
});

test('a context narrows an output, and never widens one or changes the input of a map', () => {
  const context = { sensitivity: 'restricted', select: 'a/name' };
  expect(rendered({ context, outputs: ['desk', 'open'] }).map(([, , text]) => text)).toEqual([
    '{"a":{"name":"Ana"}}',
    '<a><name>***</name></a>',
  ]);
  expect(failureOf(() => rendered({ context })).code).toBe('invalid_context');
  expect(rendered({ outputs: ['desk'], context: { sensitivity: 'public' } })[0][2]).toContain('***');
});

test('an empty result is left out', () => {
  expect(rendered({ context: { select: 'b' }, outputs: ['desk', 'open'] }, '<a/>')).toEqual([]);
});

test.each([undefined, '$.a'])('takes a codec as from, with records: %s', (records) => {
  const fields = [{ path: '$..name', sensitivity: 'internal' }];
  const policy = compilePolicy({ version: 1, records, fields, outputs: { out: { to: 'json' } } });
  const from = {
    name: 'names',
    mediaType: 'text/plain',
    extension: 'txt',
    decode: (input) => decode(`{"name":"${input}"}`),
    encode: () => Buffer.alloc(0),
  };
  expect(rendered({ policy, from }, 'Ana')).toEqual([['out', 'json', '{"name":"***"}']]);
});

test('takes a charset', () => {
  expect(rendered({ outputs: ['desk'], charset: 'windows-1252' }, Buffer.from('"é"', 'latin1'))[0][2]).toBe('"é"');
});

test.each([
  [{ outputs: ['dsek'] }, 'invalid_option'],
  [{ outputs: 'desk' }, 'invalid_option'],
  [{ to: 'xml' }, 'invalid_option'],
  [{ from: 'yaml' }, 'invalid_option'],
  [{ policy: undefined }, 'invalid_option'],
  [{ policy: compilePolicy({ version: 1 }) }, 'invalid_option'],
  [{ context: { role: 'support' } }, 'invalid_context'],
  [{ context: { signal: AbortSignal.abort() } }, 'aborted'],
])('refuses %j', (options, code) => {
  expect(failureOf(() => rendered(options)).code).toBe(code);
});

test('in NDJSON, `when` picks lines, and where it picks none there is no result', () => {
  const policy = compilePolicy({ version: 1, unmatched: 'discard', outputs: { out: { to: 'json', when: 'n > 1' } } });
  expect(rendered({ policy, from: 'ndjson' }, '{"n":1}\n{"n":2}\n')).toEqual([['out', 'json', '[{"n":2}]']]);
  expect(rendered({ policy, from: 'ndjson' }, '{"n":1}\n')).toEqual([]);
});

test("`when` leaves a result in the shape that the policy's records give it", () => {
  const outputs = { plain: { to: 'json' }, lines: { to: 'ndjson' } };
  const routed = Object.fromEntries(Object.entries(outputs).map(([name, it]) => [name, { ...it, when: 'a.id = "1"' }]));
  const [without, withWhen] = [outputs, routed].map((outputs) =>
    rendered({ policy: compilePolicy({ version: 1, records: '$.a.e', outputs }) }, '<a><e>x</e><id>1</id></a>'),
  );
  expect(without.map(([, , text]) => text)).toEqual(['{"a":{"e":["x"],"id":"1"}}', '"x"\n']);
  expect(withWhen).toEqual(without);
});

test("a policy's own functions reach its outputs and a call's map", () => {
  const functions = { shout: (text) => `${text}!` };
  const policy = compilePolicy({ version: 1, outputs: { out: { map: '$shout(a.name)' } } }, { functions });
  expect(rendered({ policy })[0][2]).toBe('"Ana!"');
  expect(transform(INPUT, { policy, map: '$shout("x")' }).toString()).toBe('"x!"');
  expect(failureOf(() => transform(INPUT, { map: '$shout("x")' })).code).toBe('invalid_option');
});

const { expression } = fc.letrec((tie) => ({
  expression: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom('$', '$$', '**', '*', '$parent', 'ssn', '**.ssn', 'pin', '**.`@pin`', '$$.**.card', '"1"', '7'),
    fc
      .tuple(
        fc.constantFrom(...'string length type number keys sort distinct spread text parse count boolean'.split(' ')),
        tie('expression'),
      )
      .map(([name, argument]) => `$${name}(${argument})`),
    fc
      .tuple(tie('expression'), fc.constantFrom('&', '=', '<', '+', 'in', '??', '.'), tie('expression'))
      .map(([a, operator, b]) => `((${a}) ${operator} (${b}))`),
    fc.tuple(tie('expression'), tie('expression')).map(([a, b]) => `{"a": (${a})[${b}]}`),
  ),
}));
const secrets = fc.array(fc.stringMatching(/^[1-9][0-9a-z]{0,8}$/), { minLength: 3, maxLength: 3 });
const literal = (text) => (/^\d+$/.test(text) ? text : `"${text}"`);
const FORMS = [
  ([a, b, c]) =>
    `<d><card>${a}</card><e pin="${b}"><ssn>${c}</ssn></e><e><ssn><![CDATA[${a}]]></ssn><!--${b}--></e></d>`,
  ([a, b, c]) => `{"d":{"card":${literal(a)},"e":[{"pin":${literal(b)},"ssn":{"n":${literal(c)}}},{"ssn":"${a}"}]}}`,
];

test('no map can tell two documents apart that differ only in redacted values', async () => {
  const fields = [{ path: ['$..ssn', '$..pin', '$..card'], sensitivity: 'restricted' }];
  let resultCount = 0;
  const outputs = fc.record({
    map: expression,
    each: fc.constantFrom(undefined, '$.d.e', '$.d.e.ssn'),
    to: fc.constantFrom('json', 'xml'),
  });
  const property = fc.property(outputs, fc.constantFrom(...FORMS), secrets, secrets, (out, form, first, second) => {
    const [a, b] = [first, second].map((values) => {
      try {
        return rendered({ policy: compilePolicy({ version: 1, fields, outputs: { out } }) }, form(values));
      } catch (error) {
        if (!(error instanceof TreeshiftError)) throw error;
        return { ...error, message: error.message };
      }
    });
    expect(a).toEqual(b);
    if (a.length > 0) resultCount++;
  });
  await fc.assert(property, { ...SEEDED, numRuns: scaleCount(600) });
  expect(resultCount).toBeGreaterThan(scaleCount(200));
});

test('under rules that no stream takes, `when` gives a result no other shape either', () => {
  const fields = [{ path: '$.r.o[0]', sensitivity: 'restricted' }];
  const outputs = { plain: { to: 'ndjson' }, routed: { to: 'ndjson', when: 'true' } };
  const policy = compilePolicy({ version: 1, records: '$.r.o', fields, outputs });
  expect(rendered({ policy }, '{"r":{"o":[1,2]}}').map(([, , text]) => text)).toEqual(
    Array(2).fill('{"r":{"o":["***",2]}}\n'),
  );
});

const ENVELOPE = '{"treeshift":{"tenant":"acme"},"payload":{"name":"Ana"}}';

test.each([
  [ENVELOPE],
  [`[1,${ENVELOPE}]`],
  [`{}\n${ENVELOPE}\n`, 'ndjson'],
  [JSON.stringify({ Records: [{ Sns: { Type: 'Notification', Message: ENVELOPE } }] })],
])('as in the service, an envelope is no payload: %s', (input, from) => {
  expect(failureOf(() => rendered({ from }, input)).code).toBe('invalid_message');
});

test.each([
  ['{"r": {"by": [1, {id: v}]}}', '/r/by/1'],
  ['{"r": ${pin: v}}', '/r'],
  ['{"r": $parse(text)}', '/r'],
  ['{"r": $pair(id, v)}', '/r'],
  ['{"r": $}', '/r/v'],
])("an error's pointer ends before a name that %s made of a value", (map, pointer) => {
  const input = '{"id":"hunter2","pin":"0","v":1e999,"text":"{\\"hunter2\\":1e999}"}';
  const functions = { pair: (name, value) => ({ [name]: value }) };
  const policy = compilePolicy({ version: 1, outputs: { out: { map, json: { canonical: true } } } }, { functions });
  expect(failureOf(() => rendered({ policy }, input))).toMatchObject({ code: 'unencodable', pointer });
});

test('a limit names the expression that went over it, and the place', () => {
  const policy = compilePolicy('version: 1\noutputs:\n  fine: { map: a }\n  wide:\n    map: $pad(a.name, 1e12)');
  const failure = failureOf(() => rendered({ policy }));
  expect(failure).toMatchObject({ code: 'limit', line: 5, message: expect.stringContaining('outputs.wide.map') });
});
