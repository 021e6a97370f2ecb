import { Ajv2020 } from 'ajv/dist/2020.js';
import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decode } from '../../../lib/index.ts';
import { compilePattern } from '../../../lib/schema/json/patterns.ts';
import { Values } from '../../../lib/schema/json/values.ts';
import { everythingSaidBy, failureOf } from '../../support/errors.ts';
import { scaleCount } from '../../support/scale.ts';
import { isValid, jsonSchemaOf, refusal, schemaOf } from '../support.ts';
import { definition, value } from './arbitraries.ts';

const DRAFT_7 = '"$schema":"http://json-schema.org/draft-07/schema#"';

function judges(text, valid, invalid) {
  const schema = jsonSchemaOf(text);
  expect(valid.filter((each) => !isValid(schema, each))).toEqual([]);
  expect(invalid.filter((each) => isValid(schema, each))).toEqual([]);
}

describe('numbers are exact', () => {
  test.each([
    ['{"multipleOf":0.01}', ['19.99', '0', '-4.35', '1e999999999', '123456789012345678901.10'], ['19.991', '1e-999']],
    ['{"multipleOf":3}', ['9007199254740993', '3e400'], ['9007199254740992', '1e999999999']],
    ['{"multipleOf":1024}', ['1e10'], ['1e9']],
    ['{"maximum":9007199254740992}', ['9007199254740992.0', '-1e400'], ['9007199254740993', '1e400']],
    ['{"minimum":0.10000000000000000001}', ['0.2', '0.10000000000000000001'], ['0.1', '1e-400']],
    ['{"exclusiveMinimum":0}', ['1e-400', '1e-100'], ['0', '-0', '-1e-400']],
    ['{"exclusiveMaximum":1e400}', ['1e308', '9e399'], ['10e399', '1e99999999999999999999']],
    ['{"type":"integer"}', ['1.0', '1e400', '12345678901234567890123'], ['1.00000000000000000001', '1e-400']],
    [
      '{"const":9007199254740993}',
      ['9007199254740993', '90071992547409930e-1'],
      ['9007199254740992', '"9007199254740993"'],
    ],
    ['{"enum":[{"a":[1e400],"b":0}]}', ['{"b":-0.0,"a":[10e399]}'], ['{"a":[1e401],"b":0}']],
    ['{"uniqueItems":true}', ['[9007199254740992,9007199254740993]', '[1,"1",[1]]'], ['[1e400,10e399]', '[1,1.0]']],
  ])('%s', judges);
});

describe('names that objects inherit are names like any other', () => {
  test.each([
    ['{"required":["constructor","__proto__"]}', ['{"constructor":1,"__proto__":1}'], ['{}', '{"constructor":1}']],
    [
      '{"properties":{"__proto__":{"type":"null"}},"additionalProperties":false}',
      ['{"__proto__":null}'],
      ['{"__proto__":{}}'],
    ],
    ['{"properties":{"toString":{"type":"null"}}}', ['{}'], ['{"toString":1}']],
    ['{"dependencies":{"__proto__":["a"]}}', ['{}'], ['{"__proto__":1}']],
    ['{"dependentSchemas":{"__proto__":false}}', ['{}'], ['{"__proto__":1}']],
    [
      '{"anyOf":[{"patternProperties":{"^a":true}}],"unevaluatedProperties":false}',
      ['{"a":1}'],
      ['{"constructor":1}', '{"__proto__":1}'],
    ],
    ['{"uniqueItems":true}', ['[{"valueOf":1},{"valueOf":2}]'], ['["__proto__","__proto__"]']],
  ])('%s', judges);
});

describe('dialects', () => {
  test.each([
    [`{${DRAFT_7},"items":[{"type":"string"}],"additionalItems":false}`, ['["a"]'], ['[1]', '["a","b"]']],
    [`{${DRAFT_7},"$ref":"#n","maximum":1,"definitions":{"n":{"$id":"#n","type":"number"}}}`, ['2'], ['"a"']],
    [
      `{${DRAFT_7},"dependencies":{"a":["b"],"c":{"required":["d"]}},"unevaluatedProperties":false}`,
      ['{"b":1}'],
      ['{"a":1}', '{"c":1}'],
    ],
    ['{"prefixItems":[{"type":"string"}],"items":{"type":"null"}}', ['["a",null]'], ['["a","b"]']],
    [
      '{"$ref":"#/$defs/a","unevaluatedProperties":false,"$defs":{"a":{"properties":{"a":true}}}}',
      ['{"a":1}'],
      ['{"b":1}'],
    ],
    ['{"contains":{"type":"null"},"minContains":2}', ['[null,1,null]'], ['[null,1]']],
    [
      '{"$async":true,"id":"x","x-a":{"$ref":"gone"},"discriminator":{},"format":"iban","type":"string"}',
      ['"a"'],
      ['1'],
    ],
    ['{"type":"string","nullable":true}', ['null'], ['1']],
    ['{"format":"date"}', ['"2024-02-29"'], ['"2026-02-29"']],
    ['{"format":"constructor","type":"string"}', ['"a"'], ['1']],
    ['{"format":"int64"}', ['9223372036854775807', '-9223372036854775808'], ['9223372036854775808', '-1e30', '1.5']],
    ['{"format":"int32"}', ['7'], ['2147483648', '1e400']],
    ['{"enum":[]}', [], ['1']],
    ['false', [], ['1']],
  ])('%s', judges);

  test.each([
    [{ $dynamicAnchor: 'node' }, { $dynamicRef: '#node' }],
    [{ $recursiveAnchor: true }, { $recursiveRef: '#' }],
  ])('%j is that of the outermost schema', (anchor, reference) => {
    const schema = schemaOf({
      'a.json': { properties: { strict: { $ref: 'strict.json' }, loose: { $ref: 'tree.json' } } },
      'strict.json': { ...anchor, $ref: 'tree.json', unevaluatedProperties: false },
      'tree.json': { ...anchor, properties: { child: reference } },
    });
    const texts = ['{"strict":{"child":{}}}', '{"strict":{"child":{"x":1}}}', '{"loose":{"child":{"x":1}}}'];
    expect(texts.map((text) => isValid(schema, text))).toEqual([true, false, true]);
  });
});

test('where doubles are enough, the verdict is that of Ajv as it comes', async () => {
  const ajv = new Ajv2020({ strict: false, validateSchema: false });
  const property = fc.property(definition, fc.array(value, { minLength: 12, maxLength: 12 }), (given, values) => {
    const [ours, theirs] = [jsonSchemaOf(given), ajv.compile(given)];
    for (const each of values) expect(isValid(ours, JSON.stringify(each))).toBe(theirs(each));
  });
  await fc.assert(property, { seed: 15, numRuns: scaleCount(300) });
});

test('patterns mean what they mean in ECMAScript', () => {
  const patterns = String.raw`^\s$ ^\S$ ^[\s]$ ^[^\S]$ ^[\S]$ ^.$ ^[.]$ ^[^]$ [] ^[[:alpha:]$ ^[\b]$ a$ \ba ^\w\d?$ ^\u00e9$ ^\p{L}$ ^(?<n>a)\/?$ ^[(?=]$ ^\cJ$ ^\u{1F600}$`;
  const texts = [
    '',
    'a',
    'a\n',
    'é',
    '😀',
    '.',
    '[',
    ':',
    '=',
    '\b',
    '\n',
    '\r',
    '\v',
    ' ',
    '\xa0',
    '\u2028',
    '\u200b',
    '\ufeff',
  ];
  for (const source of patterns.split(' ')) {
    const [ours, theirs] = [compilePattern(source), new RegExp(source, 'u')];
    expect(
      texts.filter((text) => ours.test(text)),
      source,
    ).toEqual(texts.filter((text) => theirs.test(text)));
  }
});

test('a pattern that would backtrack for years is judged', () => {
  expect(isValid(jsonSchemaOf({ pattern: '^(a+)+$' }), `"${'a'.repeat(200)}!"`)).toBe(false);
});

test('`uniqueItems` looks at each value once', () => {
  const { keyOf } = Values.prototype;
  const schema = jsonSchemaOf({ uniqueItems: true });
  let calls = 0;
  Values.prototype.keyOf = function (given) {
    calls++;
    return keyOf.call(this, given);
  };
  try {
    expect(isValid(schema, JSON.stringify(Array.from({ length: 1000 }, (_, n) => ({ n }))))).toBe(true);
  } finally {
    Values.prototype.keyOf = keyOf;
  }
  expect(calls).toBe(2000);
});

test('a repeated name is refused, as only one of its values could be checked', () => {
  const tree = decode('{"a":"x","a":1}', { json: { allowDuplicateNames: true } });
  const schema = jsonSchemaOf({ properties: { a: { type: 'number' } } });
  expect(failureOf(() => schema.validate(tree))).toMatchObject({ code: 'schema', pointer: '/a' });
});

test('a document as deep as the limit is judged', () => {
  const schema = jsonSchemaOf({ type: 'array', items: { $ref: '#' } });
  expect(refusal(schema, `${'['.repeat(1000)}1${']'.repeat(1000)}`).pointer).toBe('/0'.repeat(1000));
});

test('alternatives that would take exponential time are fitted, and give `limit`', () => {
  const down = (more) => ({ type: 'object', properties: { a: { allOf: [{ $ref: '#' }, more] } } });
  const schema = jsonSchemaOf({ anyOf: [down({ properties: { a: { type: 'object' } } }), down({ required: ['a'] })] });
  const text = `${'{"a":'.repeat(60)}1${'}'.repeat(60)}`;
  expect(failureOf(() => schema.validate(schema.fit(decode(text), {}))).code).toBe('limit');
  expect(isValid(schema, '{"a":{}}')).toBe(true);
});

describe('errors', () => {
  test.each([
    [{ type: 'number' }, '"lots"', '', '`x` must be a number'],
    [{ enum: ['CRDT', 7] }, '1', '', '`x` must be "CRDT" or 7'],
    [{ pattern: '^[A-Z]{3}$' }, '"a"', '', '`x` must match ^[A-Z]{3}$'],
    [{ multipleOf: 0.01 }, '0.001', '', '`x` must be a multiple of 0.01'],
    [{ required: ['id'] }, '{}', '', '`id` is missing from `x`'],
    [{ dependentRequired: { a: ['b'] } }, '{"a":1}', '', '`b` is missing from `x`, which has `a`'],
    [{ items: { minLength: 1 } }, '["a",""]', '/1', 'an item of `x` must have at least 1 character'],
    [{ additionalProperties: false }, '{"ada@example.com":1}', '/ada@example.com', 'a member of `x` is not allowed'],
    [{ additionalProperties: { items: false } }, '{"a/b":[1]}', '/a~1b/0', 'a value in `x` is not allowed'],
    [
      { propertyNames: { maxLength: 1 } },
      '{"ada":1}',
      '/ada',
      'a member of `x` has a name that `propertyNames` does not allow',
    ],
    [{ anyOf: [{ type: 'string' }, { type: 'null' }] }, '1', '', '`x` must be a string or null'],
    [{ anyOf: [{ type: 'null' }, { required: ['id'] }] }, '{}', '', '`id` is missing from `x`'],
    [{ oneOf: [{}, {}] }, '1', '', '`x` must fit exactly one of the alternatives in `oneOf`'],
    [{ if: false, else: { maximum: 1 } }, '2', '', '`x` must be at most 1'],
  ])('%j on %s', (x, text, pointer, message) => {
    const error = refusal(jsonSchemaOf({ properties: { x } }), `{"x":${text}}`);
    expect(error).toMatchObject({ code: 'schema', pointer: `/x${pointer}`, message });
  });

  test('hold no value, and a name of the document only in the pointer', async () => {
    const around = fc.string({ unit: fc.constantFrom(...'"\'`\\/~${}%\n') });
    let failures = 0;
    const property = fc.property(definition, value, around, (given, shape, noise) => {
      const planted = (each) => {
        if (Array.isArray(each)) return each.map(planted);
        if (each?.constructor !== Object) return typeof each === 'number' ? 4111111111111111 : `${noise}S3CRET${noise}`;
        return Object.fromEntries(
          [...Object.entries(each), [`N4ME${noise}`, '']].map(([name, member]) => [name, planted(member)]),
        );
      };
      const [schema, text] = [jsonSchemaOf(given), JSON.stringify(planted(shape))];
      if (isValid(schema, text)) return;
      failures++;
      const error = refusal(schema, text);
      expect(everythingSaidBy(error)).not.toMatch(/S3CRET|41111111/);
      expect(error.message).not.toContain('N4ME');
    });
    await fc.assert(property, { seed: 15, numRuns: scaleCount(600) });
    expect(failures).toBeGreaterThan(scaleCount(100));
  });
});
