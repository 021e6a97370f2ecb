import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeInput } from '../../../lib/formats/convert.ts';
import { compilePolicy, transform } from '../../../lib/index.ts';
import { explain, explainValues } from '../../../lib/insight/explain/explain.ts';
import { engineOf } from '../../../lib/policy/engine.ts';
import { omitPublicMask } from '../../policy/views.ts';
import { SEEDED } from '../../support/arbitraries.ts';
import { scaleCount } from '../../support/scale.ts';

const policy = compilePolicy(`version: 1
roles: { support: internal, admin: restricted }
fields:
  - { path: $.a, sensitivity: internal }
  - { path: [$.x, $..email], sensitivity: confidential, mask: hash }
  - { path: $..pin, access: write-only }
detect: [{ type: card, sensitivity: restricted }]
`);

test('it gives each value its level, rule and readers, and holds no value', () => {
  const input = '{"a":{"email":"ana@example.com"},"pin":9876,"bo@example.com":"pay 4111111111111111"}';
  const none = { level: 'public', rule: null, access: [], detectors: [] };
  expect(explain(input, { policy })).toStrictEqual({
    readers: ['support', 'admin'],
    fields: [
      {
        ...none,
        pointer: '/a/email',
        level: 'confidential',
        rule: { path: '$..email', line: 5 },
        readers: { support: 'masked', admin: 'shown' },
      },
      {
        ...none,
        pointer: '/pin',
        access: [{ access: 'write-only', line: 6 }],
        readers: { support: 'removed', admin: 'removed' },
      },
      {
        ...none,
        pointer: '/*',
        detectors: [{ type: 'card', level: 'restricted', line: 7 }],
        readers: { support: 'partly-masked', admin: 'shown' },
      },
    ],
  });
});

test('readers can be given, and are the levels where there are no roles', () => {
  const readers = { form: { operation: 'create' } };
  expect(explain('{"pin":1}\n{"pin":2}', { policy, readers, from: 'ndjson' }).fields).toMatchObject([
    { pointer: '/0/pin', readers: { form: 'shown' } },
    { pointer: '/1/pin' },
  ]);
  expect(explain('1', { policy: compilePolicy({ version: 1, levels: ['lo', 'hi'] }) }).readers).toEqual(['lo', 'hi']);
});

test.each([
  [
    'a wide match at a raised level',
    {
      unclassified: 'restricted',
      fields: [
        { path: '$..*', sensitivity: 'public' },
        { path: '$..ssn', sensitivity: 'restricted' },
      ],
    },
    { SSN: 'x' },
  ],
  [
    'a label inside a document',
    { fields: [{ path: '$.e', embedded: 'json' }], detect: [{ type: 'ssn', sensitivity: 'internal' }] },
    { e: '{"ssn":"219099999"}' },
  ],
  [
    'a name inside a document',
    { fields: [{ path: '$.e', embedded: 'json' }], detect: [{ type: 'email', sensitivity: 'internal' }] },
    { e: '{"a@example.com":1}' },
  ],
  [
    'neighbouring texts',
    { detect: [{ type: 'card', sensitivity: 'internal' }] },
    { '#content': ['41111111', '11111111'] },
  ],
])('it follows the engine on %s', (_, definition, input) => {
  const { fields } = explain(JSON.stringify(input), { policy: compilePolicy({ version: 1, ...definition }) });
  expect(new Set(fields.map(({ readers }) => readers.public))).toEqual(new Set(['masked']));
});

test.each([
  [undefined, 'invalid_option'],
  [{ policy: {} }, 'invalid_option'],
  [{ policy, role: 'support' }, 'invalid_option'],
  [{ policy, readers: ['support'] }, 'invalid_option'],
  [{ policy, readers: { r: { role: 'suport' } } }, 'invalid_context'],
  [{ policy }, 'syntax'],
])('a bad call or input is an error: %#', (options, code) => {
  expect(() => explain('{', options)).toThrow(expect.objectContaining({ code }));
});

test('the values that it calls shown are exactly those that the real output has', async () => {
  const name = fc.constantFrom('a', 'b', 'c');
  const { json, xml } = fc.letrec((tie) => ({
    json: fc.oneof(
      { maxDepth: 3 },
      fc.constant('V'),
      fc.array(tie('json'), { maxLength: 3 }),
      fc.dictionary(fc.constantFrom('a', 'b', 'c', '#text'), tie('json'), { maxKeys: 3 }),
      fc.constant({ e: '{"a":"V","b":["V",{"c":"V"}]}' }),
    ),
    content: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom('V ', '<e>{"a":"V","b":["V"]}</e>', '<e c="V">"V"</e>'),
      tie('xml'),
    ),
    xml: fc
      .tuple(name, fc.constantFrom('', ' b="V"'), fc.array(tie('content'), { maxLength: 3 }))
      .map(([tag, attribute, content]) => `<${tag}${attribute}>${content.join('').replaceAll('V V', 'V')}</${tag}>`),
  }));
  const level = fc.constantFrom('public', 'internal', 'restricted');
  const path = fc.constantFrom('$..a', '$..b', '$.*.c', '$..a[0]', '$..c[-1].*', '$..*', '$..[?@.b]', "$..['#text']");
  const rule = fc.oneof(
    fc.record({ path, sensitivity: level, mask: fc.constantFrom('redact', 'drop', 'null') }).map(omitPublicMask),
    fc.record({ path, access: fc.constantFrom('write-only', 'read-only') }),
  );
  const definition = fc.record({ unclassified: level, fields: fc.array(rule, { maxLength: 3 }) });
  const select = fc.constantFrom(undefined, undefined, 'a', 'a/b,b,c/e/a', 'e/a,a/e/#text,b/#text', 'a/@b,c/c,b/e/b');
  const context = fc.record({ sensitivity: level, operation: fc.constantFrom('read', 'create'), select });

  const property = fc.property(fc.oneof(json.map(JSON.stringify), xml), definition, context, (text, given, reader) => {
    let count = 0;
    const input = text.replace(/V(?: V)*/g, () => `v${count++}`);
    const policy = compilePolicy({
      version: 1,
      ...given,
      fields: [...given.fields, { path: '$..e', embedded: 'json' }],
    });
    const values = explainValues(engineOf(policy), decodeInput(input), { reader });
    const shown = values.flatMap(({ field, value }) => (field.readers.reader === 'shown' ? value.text : []));
    const output = transform(input, { policy, context: reader }).toString();
    expect(shown.join().match(/v\d+/g)).toEqual(output.match(/v\d+/g));
  });
  await fc.assert(property, { ...SEEDED, numRuns: scaleCount(1000) });
});
