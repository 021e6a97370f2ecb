import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { graphemesOf } from '../../../lib/policy/masks/graphemes.ts';
import { combineMasks } from '../../../lib/policy/masks/mask.ts';
import { NULL, numberNode, stringNode, TRUE } from '../../../lib/tree/build.ts';
import { apply, maskOf } from './masking.ts';

const bucket = (size) => ({ type: 'bucket', size });

test.each([
  ['redact', 'a', '***'],
  [{ type: 'redact', with: '[gone]' }, 'a', '[gone]'],
  ['zero', 'a', ''],
  ['partial', '4111-1111-1111-1111', '****-****-****-1111'],
  ['partial', '12345678', '****5678'],
  ['partial', '1234567', '*******'],
  ['partial', '!?!?', '***'],
  ['partial', '', ''],
  [{ type: 'partial', keepFirst: 1, keepLast: 1, char: '•' }, 'Zoe\u0308 Mu\u0308ller', 'Z•• •••••r'],
  [{ type: 'partial', keepLast: 1 }, '👨‍👩‍👧🇨🇭', '*🇨🇭'],
  ['email', 'ana@example.com', 'a***@example.com'],
  ['email', 'e\u0301va@bücher.example', 'e\u0301***@bücher.example'],
  ['email', 'Ana <ana@example.com>', '***'],
  ['email', 'ana@example.com, bo@example.com', '***'],
  ['email', 'ana@example.com\n', '***'],
  ['ip', '203.0.113.77', '203.0.113.0'],
  ['ip', '2001:DB8:85a3:1::7', '2001:db8:85a3::'],
  ['ip', 'fe80::1%eth0', 'fe80::'],
  ['ip', '::ffff:203.0.113.77', '::'],
  ['ip', '203.0.113.77:443', '***'],
  ['date', '1984-07-21', '1984-01-01'],
  [{ type: 'date', to: 'month' }, '1984-07-21T23:30:00-05:00', '1984-07-01'],
  ['date', '1984-02-30', '***'],
  ['date', '21.07.1984', '***'],
  ['date', '19501219', '***'],
  [{ type: 'date', compact: true }, '19501219', '19500101'],
  [{ type: 'date', compact: true, to: 'month' }, '201409091904-0500', '20140901'],
  [{ type: 'date', compact: true }, '1984-07-21', '1984-01-01'],
  [{ type: 'date', compact: true }, '19500230', '***'],
  [{ type: 'date', compact: true }, '195012', '***'],
  [{ type: 'truncate', keep: 3 }, '02139', '021'],
  [{ type: 'truncate', keep: 3, pad: '0' }, '02139', '02100'],
  [{ type: 'truncate', keep: 3, pad: '0' }, '021', '***'],
  [{ type: 'truncate', keep: 3, pad: '•' }, 'Zoe\u0308👨‍👩‍👧a', 'Zoe\u0308••'],
  [{ type: 'truncate', keep: 3 }, 'Zoe\u0308', '***'],
  [bucket(10), '37', '30'],
  [bucket(10), '-1', '-10'],
  [bucket(0.1), '0.3', '0.3'],
  [bucket(1e-7), '1.23456789', '1.2345678'],
  [bucket(1000), '12345678901234567890123', '12345678901234567890000'],
  [bucket(10), '1e999999999', '***'],
  [bucket(10), '', '***'],
])('%j makes %j into %j', (mask, text, masked) => {
  expect(apply(mask, stringNode(text)).toJSON()).toEqual({ kind: 'string', text: masked });
});

test('zero and bucket keep the type of a number, and the others give text', () => {
  expect(apply('zero', numberNode('1.5')).toJSON()).toEqual({ kind: 'number', text: '0' });
  expect(apply(bucket(10), numberNode('3.7e1')).toJSON()).toEqual({ kind: 'number', text: '30' });
  expect(apply('partial', numberNode('12345678')).toJSON()).toEqual({ kind: 'string', text: '****5678' });
});

test.each(['redact', 'partial', 'email', 'ip', 'date', 'hash', bucket(1)])('%j redacts a boolean, not null', (mask) => {
  expect(apply(mask, TRUE).text).toBe('***');
  expect(apply(mask, NULL)).toBe(NULL);
});

test('zero and null fit a boolean', () => {
  expect([apply('zero', TRUE).value, apply('null', TRUE).value, apply('zero', NULL).value]).toEqual([
    false,
    null,
    null,
  ]);
});

test.each([
  ['drop', 'null', 'drop'],
  ['null', 'hash', 'null'],
  ['email', 'email', 'email'],
  ['encrypt', 'hash', 'redact'],
  ['encrypt', 'redact', 'redact'],
  ['hash', { type: 'hash', key: 1 }, 'hash'],
  ['hash', { type: 'hash', key: 2 }, 'redact'],
  ['scramble', { type: 'scramble', keepLast: 4 }, 'redact'],
  [{ type: 'shift', days: 9, by: '$.a' }, { by: '$.a', days: 9, type: 'shift' }, 'shift'],
  [{ type: 'shift', days: 9, by: '$.a' }, { type: 'shift', days: 9, by: '$.b' }, 'redact'],
  ['email', 'partial', 'redact'],
  ['partial', { type: 'partial', keepLast: 2 }, 'redact'],
])('%j with %j is %s, in either order', (first, second, type) => {
  expect(combineMasks(maskOf(first), maskOf(second)).type).toBe(type);
  expect(combineMasks(maskOf(second), maskOf(first)).type).toBe(type);
});

test('long text is cut into the graphemes that Intl finds in one go', async () => {
  const piece = fc.constantFrom('a', 'e\u0301', '\u0301'.repeat(300), '👨‍👩‍👧', '🇨', '🇭', '각', '\r\n', '😀');
  const property = fc.property(fc.array(piece, { maxLength: 300, size: 'max' }), (pieces) => {
    const text = pieces.join('');
    expect([...graphemesOf(text)]).toEqual(Array.from(new Intl.Segmenter('en').segment(text), (each) => each.segment));
  });
  await fc.assert(property, { seed: 4, numRuns: 40 });
});

describe('hash', () => {
  // Computed with Python's hmac module, following RFC 5869. Users store these: they must never change.
  test.each([
    ['acme', '1234', '522a4089572a7d95068d549f933036d6'],
    ['globex', '1234', 'a7551a212a77ae8639f33cf831494308'],
    ['acme', '', 'c99dc75ae2f4e2a38b154879901fb4dd'],
    ['acme', 'Zoë 😀', '787ba629c158d6a746c977dae322bfce'],
    ['zürich', '1.50', '69c020b87ff87e667a731e0f2fa0043c'],
  ])('for %s of %j', (tenant, text, hash) => {
    expect(apply('hash', stringNode(text), tenant).text).toBe(hash);
  });

  test('a number hashes as its digits, so that XML and JSON join', () => {
    expect(apply('hash', numberNode('1.50')).text).toBe(apply('hash', stringNode('1.50')).text);
  });
});
