import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { decode, encode } from '../../../lib/index.ts';
import { failureOf } from '../../support/errors.ts';
import { scaleCount } from '../../support/scale.ts';
import { isValid, jsonSchemaOf } from '../support.ts';
import { definition, value } from './arbitraries.ts';

const fitted = (schema, text, options = {}) =>
  Buffer.from(encode(schema.fit(decode(text), options), { to: 'json' })).toString();

const [NUMBER, INTEGER, BOOLEAN, STRING] = ['number', 'integer', 'boolean', 'string'].map((type) => ({ type }));
const listOf = (items) => ({ type: 'array', items });
const kindOf = (kind, n) => ({ properties: { kind: { const: kind }, n } });

test.each([
  [listOf(NUMBER), '["19.90"," 1e400 ","12345678901234567890123"]', '[19.90,1e400,12345678901234567890123]'],
  [listOf(NUMBER), '["007","+49","1,5","","***",null,true]', '["007","+49","1,5","","***",null,true]'],
  [listOf(INTEGER), '["2.0","2.5"]', '[2.0,"2.5"]'],
  [listOf(BOOLEAN), '["true","0","yes",1]', '[true,false,"yes",1]'],
  [listOf(NUMBER), '"1"', '[1]'],
  [listOf(NUMBER), 'null', 'null'],
  [listOf({ properties: { n: NUMBER } }), '{"n":"1"}', '[{"n":1}]'],
  [listOf({ $ref: '#' }), '1', '[1]'],
  [STRING, '1', '1'],
  [{ type: ['string', 'number'] }, '"1"', '"1"'],
  [{ type: ['boolean', 'number', 'array'] }, '"1"', '1'],
  [{ enum: [1, 2] }, '"2"', '2'],
  [{ allOf: [{ $ref: '#/$defs/n' }, { minimum: 0 }], $defs: { n: NUMBER } }, '"1"', '1'],
  [{ anyOf: [{ type: 'null' }, NUMBER] }, '"1"', '1'],
  [{ oneOf: [STRING, listOf(STRING)] }, '"a"', '"a"'],
  [{ anyOf: [{ type: 'null' }, { properties: { n: NUMBER } }] }, '{"n":"1"}', '{"n":1}'],
  [{ anyOf: [{ properties: { n: STRING } }, { properties: { n: NUMBER } }] }, '{"n":"1"}', '{"n":"1"}'],
  [{ oneOf: [{ required: ['s'] }, { properties: { n: NUMBER } }] }, '{"n":"1"}', '{"n":1}'],
  [
    listOf({ oneOf: [kindOf('a', NUMBER), kindOf('b', STRING)] }),
    '[{"kind":"a","n":"1"},{"kind":"b","n":"1"}]',
    '[{"kind":"a","n":1},{"kind":"b","n":"1"}]',
  ],
  [{ oneOf: [kindOf(1, NUMBER), kindOf(2, BOOLEAN)] }, '{"kind":"2","n":"1"}', '{"kind":2,"n":true}'],
  [{ prefixItems: [STRING, BOOLEAN], items: NUMBER }, '["1","1","1"]', '["1",true,1]'],
  [
    { properties: { s: STRING }, patternProperties: { '^is': BOOLEAN }, additionalProperties: NUMBER },
    '{"s":"1","isOn":"1","constructor":"1","__proto__":"1"}',
    '{"s":"1","isOn":true,"constructor":1,"__proto__":1}',
  ],
])('%j makes %s into %s', (given, text, result) => {
  expect(fitted(jsonSchemaOf(given), text)).toBe(result);
});

test('XML is fitted in its JSON form, under the options that it is written with', () => {
  const line = { properties: { _n: NUMBER, text: BOOLEAN } };
  const schema = jsonSchemaOf({ properties: { order: { properties: { line: listOf(line) } } } });
  const xml = { attributePrefix: '_', textKey: 'text', namespaces: 'strip' };
  const text = '<p:order xmlns:p="urn:p"><p:line n="1.50">true</p:line></p:order>';
  expect(fitted(schema, text, { xml })).toBe('{"order":{"line":[{"_n":1.50,"text":true}]}}');
  expect(failureOf(() => schema.validate(decode(text), undefined, { xml })).pointer).toBe('/order/line');
});

test('numbers are validated as they are written', () => {
  const schema = jsonSchemaOf(listOf({ type: 'number', exclusiveMinimum: 0.1 }));
  const pointerUnder = (json) =>
    failureOf(() => schema.validate(schema.fit(decode('[1,0.10000000000000000001]'), { json }))).pointer;
  expect([{ stringifyNumbers: true }, { stringifyNumbers: 'unsafe' }, { canonical: true }].map(pointerUnder)).toEqual([
    '/0',
    '/1',
    '/1',
  ]);
});

test('a valid document is never changed, and any other only gains brackets and loses quotes', async () => {
  const bare = (text) => text.replace(/["[\]]/g, '').replaceAll('true', '1');
  const property = fc.property(definition, fc.array(value, { minLength: 12, maxLength: 12 }), (given, values) => {
    const schema = jsonSchemaOf(given);
    for (const text of values.map((each) => JSON.stringify(each))) {
      if (isValid(schema, text)) expect(fitted(schema, text)).toBe(text);
      else expect(bare(fitted(schema, text))).toBe(bare(text));
    }
  });
  await fc.assert(property, { seed: 15, numRuns: scaleCount(400) });
});
