import { describe, expect, test } from 'vitest';
import { compilePolicy, transform } from '../../lib/index.ts';
import { everythingSaidBy, failureOf } from '../support/errors.ts';

const SECRET = 'an example secret of 32 bytes ..';
const hide = (path, mask) => ({ path, sensitivity: 'restricted', mask });
const HIDDEN = { fields: [hide(['$..sign', '$..flag', '$..qty']), { path: '$..qty', type: 'number' }] };

function applyMap(map, input, definition = HIDDEN) {
  const policy = compilePolicy({ version: 1, ...definition }, { secret: SECRET });
  return transform(input, { to: 'json', map, policy, context: { tenant: 'acme' } }).toString();
}

function expectRejection(map, input, definition) {
  const error = failureOf(() => applyMap(map, input, definition));
  expect(error).toMatchObject({ code: 'map', message: expect.stringContaining('redacted') });
  return error;
}

describe.each([
  ['JSON', '{"o":{"sign":"DBIT","flag":false,"qty":0,"l":[{"sign":"DBIT","n":1},{"sign":"CRDT","n":2}]}}'],
  ['XML', '<o><sign>DBIT</sign><flag> false </flag><qty>0</qty><l><sign>DBIT</sign></l><l><sign>CRDT</sign></l></o>'],
])('a redacted value in %s', (_, input) => {
  test.each([
    'sign = "X"',
    '"X" != sign',
    'qty = 0',
    'flag = true',
    'sign in ["X"]',
    '"X" in l.sign',
    'l.sign = ["X", "Y"]',
    '{"a": sign} = {"a": "X"}',
    'l[sign = "X"]',
    'l[0].sign = l[1].sign',
    '$lowercase(sign) = "x"',
    '$substring($string(sign), 0, 1) = "X"',
    '(sign & "/1") = "X/1"',
    '$split(sign, "/")[0] = "X"',
    'sign < "X"',
    'l^(sign)',
    '$sort([sign, "X"])',
    '$contains(sign, "X")',
    '$contains("X,Y", sign)',
    '$match(sign, /X/)',
    'sign ~> /X/',
    '$lookup({"X": -1}, sign)',
    '$distinct(l.sign)',
    'flag ? 1 : 2',
    'qty ? sign : 1',
    'l{sign: 1}',
    'l{"k" & sign: 1}',
    '$merge(l.{sign: 1})',
    '$reduce(l, function($all, $it) { $merge([$all, {$it.sign: 1}]) }, {})',
    '$not(flag)',
    'true and flag',
    '$[flag]',
  ])('fails %s', (map) => {
    const error = expectRejection(`o.(\n${map})`, input);
    expect(error.line).toBe(2);
    expect(everythingSaidBy(error)).not.toMatch(/DBIT|CRDT/);
  });

  test('can be tested for presence and for the placeholder', () => {
    const map =
      'o.[sign != "", sign != null, sign = "***", sign in ["", "***"], $exists(flag), $boolean(sign), $not(sign = missing)]';
    expect(applyMap(map, input)).toBe('[true,true,true,true,true,true,true]');
  });

  test('is passed on by a default', () => {
    const map = 'o.[flag ?: true, qty ?: 1, qty ? qty : 1, ($f := flag; $f ? $f : 1), flag ?? true]';
    expect(applyMap(map, input)).toBe('["***","***","***","***","***"]');
    expectRejection('o.((flag ?: true) ? 1 : 2)', input);
  });

  test('can be passed on, and be part of a string', () => {
    expect(applyMap('o.[flag, sign & "!", $sort(l.sign), $keys(l.{sign: 1})]', input)).toBe(
      '["***","***!","***","***","***"]',
    );
  });
});

test.each([
  ['a detector', '{"a":"ana@example.com"}', { detect: [{ type: 'email', sensitivity: 'restricted' }] }],
  ['an allow-list', '{"a":"x"}', { unclassified: 'restricted' }],
  ['a mask that does not fit', '{"a":"x"}', { fields: [hide('$.a', 'email')] }],
  ['two masks', '{"a":"x"}', { fields: [hide('$.a', 'hash'), hide('$..a', 'partial')] }],
  ['a custom placeholder', '{"a":"x"}', { fields: [hide('$.a', { type: 'redact', with: 'n/a' })] }],
  ['a rule on the parent', '{"a":"x"}', { fields: [hide('$')] }],
  ['a rule on an element with attributes', '<a n="1">x</a>', { fields: [hide('$.a')] }],
])('a redaction by %s cannot be compared', (_, input, definition) => {
  expectRejection('a = "y"', input, definition);
});

test('a redacted attribute cannot be compared', () => {
  expectRejection('a.`@n` = "y"', '<a n="x"/>', { fields: [hide('$.a["@n"]')] });
});

test('an element with attributes is ordered by its text, unless that is redacted', () => {
  const input = '<r><d k="1">2026-02</d><d k="2">2026-01</d><sign k="1">a</sign></r>';
  expect(applyMap('r.[d[0] > "2026-01", d[1] < d[0], d^($).`@k`]', input)).toBe('[true,true,"2","1"]');
  expectRejection('r.sign > "a"', input);
});

test('the JSON string "false" is true, redacted or not', () => {
  expect(applyMap('$boolean(flag)', '{"flag":"false"}')).toBe('true');
});

test('values under other masks, and a clear "***", compare as they are', () => {
  const fields = [hide(['$.a', '$.b'], 'hash'), hide('$.c', 'partial')];
  const input = '{"a":"x","b":"x","c":"abc","d":"***"}';
  expect(applyMap('[a = b, a = "x", c = "abc", d = "abc"]', input, { fields })).toBe('[true,false,false,false]');
});
