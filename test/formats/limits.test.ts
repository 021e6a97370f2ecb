import { describe, expect, test } from 'vitest';
import { decode } from '../../lib/index.ts';
import { convert } from '../support/convert.ts';
import { failureOf } from '../support/errors.ts';

const FORMATS = ['json', 'xml', 'ndjson', 'jsonml', 'w3c-xml'];
const NESTED = {
  lists: (depth) => '['.repeat(depth) + ']'.repeat(depth),
  objects: (depth) => `${'{"a":'.repeat(depth)}1${'}'.repeat(depth)}`,
  elements: (depth) => '<a>'.repeat(depth) + '</a>'.repeat(depth),
  'mixed elements': (depth) => '<a>x'.repeat(depth) + '</a>'.repeat(depth),
};

describe.each(Object.entries(NESTED))('nested %s', (_, nested) => {
  test.each(FORMATS)('can be written as %s at the default depth', (to) => {
    expect(convert(nested(1000), { to, json: { sortKeys: true } }).length).toBeGreaterThan(1990);
  });

  test('are refused one level deeper', () => {
    expect(failureOf(() => decode(nested(1001)))).toMatchObject({
      code: 'limit',
      message: expect.stringContaining('limits.depth'),
    });
  });

  test('are a limit error, not a stack overflow, when the depth is not limited', () => {
    expect(failureOf(() => convert(nested(200_000), { limits: { depth: Infinity } })).code).toBe('limit');
  });
});

test.each([
  ['bytes', '[1,2,3]', 7],
  ['bytes', '"é"', 4],
  ['nodes', '[1,2,3]', 4],
  ['nodes', '<a b="1"><c/>x</a>', 4],
  ['entityBytes', '<!DOCTYPE a [<!ENTITY e "abc">]><a>&e;&e;</a>', 6],
])('limits.%s of %s is exact', (limit, input, needed) => {
  expect(decode(input, { limits: { [limit]: needed } }).kind).toBeTypeOf('string');
  const error = failureOf(() => decode(input, { limits: { [limit]: needed - 1 } }));
  expect(error.code).toBe('limit');
  expect(error.message).toContain(`limits.${limit}`);
});

test.each(['lol', ''])('a billion laughs of %j are refused, in text and in an attribute', (laugh) => {
  const levels = Array.from({ length: 9 }, (_, level) => `<!ENTITY e${level + 1} "${`&e${level};`.repeat(10)}">`);
  const doctype = `<!DOCTYPE a [<!ENTITY e0 "${laugh}">${levels.join('')}]>`;
  for (const root of ['<a>&e9;</a>', '<a b="&e9;"/>'])
    expect(failureOf(() => decode(doctype + root)).code).toBe('limit');
});

test('attribute defaults cannot multiply a document', () => {
  const input = `<!DOCTYPE a [<!ATTLIST b c CDATA "${'x'.repeat(100_000)}">]><a>${'<b/>'.repeat(1000)}</a>`;
  expect(failureOf(() => decode(input)).code).toBe('limit');
});

test('a very long namespace, and entities in a long chain, are refused', () => {
  const chain = Array.from({ length: 100 }, (_, level) => `<!ENTITY e${level + 1} "&e${level};">`).join('');
  for (const input of [`<a xmlns:p="${'u'.repeat(5000)}"/>`, `<!DOCTYPE a [<!ENTITY e0 "x">${chain}]><a>&e100;</a>`]) {
    expect(failureOf(() => decode(input)).code).toBe('limit');
  }
});

test.each([
  ['indentation in JSON', `${'['.repeat(990)}${'0,'.repeat(20_000)}0${']'.repeat(990)}`, { json: { indent: 2 } }],
  ['a long name on each item', `{"${'n'.repeat(10_000)}":[${'0,'.repeat(20_000)}0]}`, { to: 'xml' }],
  ['the same in JsonML', `{"${'n'.repeat(10_000)}":[${'0,'.repeat(20_000)}0]}`, { to: 'jsonml' }],
])('a result that outgrows its input by %s is refused', (_, input, options) => {
  expect(failureOf(() => convert(input, { ...options, limits: { bytes: 100_000 } }))).toMatchObject({
    code: 'limit',
    message: expect.stringContaining('the result has more than 16777216 bytes'),
  });
});
