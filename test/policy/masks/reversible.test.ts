// The pinned results were computed in Python from docs/keys.md, with OpenSSL's AES-SIV and an FF1 that gives NIST's
// first sample. Users store such results: they must never change.
import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { booleanNode, NULL, numberNode, stringNode, TRUE } from '../../../lib/tree/build.ts';
import { failureOf } from '../definition/failure.ts';
import { apply, contextOf, maskOf, ROTATED, reveal, SECRET } from './masking.ts';

const scramble = (options = {}) => ({ type: 'scramble', ...options });
const [CARD, IBAN] = [scramble({ as: 'card' }), scramble({ as: 'iban' })];
const [acme, rotated, globex] = [contextOf(), contextOf('acme', ROTATED), contextOf('globex', ROTATED)];
const holds = (...parts) => fc.assert(fc.property(...parts), { seed: 16, numRuns: 200 });
const matching = (pattern) => fc.stringMatching(pattern);

describe('encrypt', () => {
  const mask = maskOf('encrypt');

  test.each([
    ['enc_1_bq2c8W_Qbk9dP4XJ_1GnynpmYYs', stringNode('Ana'), 'acme', SECRET],
    ['enc_1_y-OQJyBLHZW8tZz1n1UujvuvF4Oo', numberNode('1.50'), 'acme', SECRET],
    ['enc_1_D5hHAmVHPQtUikXAYYov--frM9wI', TRUE, 'acme', SECRET],
    ['enc_1_uK7dKzPxhitCFq6t1W9m994', stringNode(''), 'acme', SECRET],
    ['enc_1_Elow7lnceFZlDbxNLG8aN968U04veJ9w5MA', stringNode('Zoë 😀'), 'acme', SECRET],
    ['enc_1_I7cqR5-jqNa8VtXPVTPIZrFqgyA', stringNode('Ana'), 'globex', SECRET],
    ['enc_2_KXL_vy2PvK2SIbjivI_BqQ5bRw8', stringNode('Ana'), 'acme', ROTATED],
  ])('gives and opens %s', (token, value, tenant, secret) => {
    expect(apply('encrypt', value, tenant, secret).text).toBe(token);
    expect(reveal('encrypt', stringNode(token), tenant, secret).toJSON()).toEqual(value.toJSON());
  });

  test('comes back in its type and spelling, across a rotation, and never for another tenant', async () => {
    const values = fc.oneof(
      fc.string({ unit: 'binary' }).map(stringNode),
      fc.constantFrom('\ufeffa', 'true', '12', 'null').map(stringNode),
      matching(/^-?(0|[1-9]\d{0,30})(\.\d{1,9})?([eE][+-]?\d{1,3})?$/).map(numberNode),
      fc.boolean().map(booleanNode),
    );
    await holds(values, fc.constantFrom(acme, rotated), (value, writer) => {
      const token = mask.apply(value, writer);
      expect(token.text).toMatch(/^[\w-]+$/);
      expect(mask.reveal(token, rotated).toJSON()).toEqual(value.toJSON());
      expect(mask.reveal(token, globex)).toBeUndefined();
    });
  });

  test('opens no token that was changed, cut or never was one', () => {
    const token = 'enc_1_bq2c8W_Qbk9dP4XJ_1GnynpmYYs';
    const changed = [...token].map((char, at) => token.slice(0, at) + (char === '1' ? '2' : '1') + token.slice(at + 1));
    const cut = [...token].map((_, at) => token.slice(0, at));
    for (const text of [...changed, ...cut, token.replace(/s$/, 't'), `${token}\n`, '***']) {
      expect(mask.reveal(stringNode(text), rotated)).toBeUndefined();
    }
  });

  test('a token of a key that the secret lacks is a missing key, whose id is not quoted', () => {
    const failure = failureOf(() => mask.reveal(stringNode('enc_Quill_bq2c8W_Qbk9dP4XJ_1GnynpmYYs'), acme));
    expect(failure.code).toBe('invalid_context');
    expect(JSON.stringify(failure)).not.toContain('Quill');
  });

  test('leaves null, redacts what UTF-8 cannot hold, and takes a long text', () => {
    expect([mask.apply(NULL, acme), mask.reveal(NULL, acme)]).toEqual([NULL, NULL]);
    expect(mask.apply(stringNode('a\ud800'), acme).text).toBe('***');
    const long = 'é'.repeat(500_000);
    expect(mask.reveal(mask.apply(stringNode(long), acme), acme).text === long).toBe(true);
  });
});

describe('scramble', () => {
  test.each([
    ['AB-123456-xy', 'JE-730136-qh', scramble()],
    ['123456', '091031', scramble()],
    ['123456', '711794', scramble(), 'globex'],
    ['123456', '563883', scramble({ key: 2 })],
    ['219-09-9999', '780-41-3824', scramble()],
    ['219099999', '673295083', scramble()],
    ['019099999', '079132148', scramble()],
    ['-12345.678', '-77542.922', scramble()],
    ['AB-1234567-xy', 'AB-8627193-xy', scramble({ keepFirst: 2, keepLast: 2 })],
    ['4111 1111 1111 1111', '4111 1161 0868 3600', CARD],
    ['4111111111111111', '4111116108683600', CARD],
    ['4111111111111111', '4111112747196781', { ...CARD, keepLast: 1 }],
    ['DE89 3704 0044 0532 0130 00', 'DE42 1410 2688 3274 5468 18', IBAN],
    ['GB82WEST12345698765432', 'GB32RAPS56651565067639', IBAN],
  ])('makes %s into %s, and back', (text, masked, mask, tenant = 'acme') => {
    expect(apply(mask, stringNode(text), tenant, ROTATED).text).toBe(masked);
    expect(reveal(mask, stringNode(masked), tenant, ROTATED).text).toBe(text);
  });

  test.each([
    ['five digits', stringNode('12-345'), scramble()],
    ['four letters', stringNode('abcd'), scramble()],
    ['nothing', stringNode(''), scramble()],
    ['too little between its ends', stringNode('123456789'), scramble({ keepLast: 4 })],
    ['ends longer than itself', stringNode('1234567890123'), scramble({ keepLast: 14 })],
    ['a letter beyond ASCII', stringNode('Müller-123456'), scramble()],
    ['a line break', stringNode('123456\n'), scramble()],
    ['over 1,000 characters', stringNode('a'.repeat(1001)), scramble()],
    ['a number of six digits', numberNode('123456'), scramble()],
    ['an exponent', numberNode('1.2345678e9'), scramble()],
    ['a boolean', booleanNode(false), scramble()],
    ["a card's wrong check digit", stringNode('4111111111111112'), CARD],
    ['a card with five digits free', stringNode('4111111111111111'), { ...CARD, keepLast: 4 }],
    ['a card with a letter', stringNode('4111111111111111A'), CARD],
    ["an IBAN's wrong check digits", stringNode('DE88370400440532013000'), IBAN],
    ['no IBAN', stringNode('4111111111111111'), IBAN],
  ])('neither masks nor opens %s', (_, value, mask) => {
    expect(apply(mask, value).text).toBe('***');
    expect(reveal(mask, value)).toBeUndefined();
  });

  const formOf = (text) => text.replace(/\d/g, '0').replace(/[A-Z]/g, 'A').replace(/[a-z]/g, 'a');

  function roundTrip(options, value) {
    const mask = maskOf(options);
    const masked = mask.apply(value, acme);
    expect([masked.kind, formOf(masked.text)]).toEqual([value.kind, formOf(value.text)]);
    expect(mask.reveal(masked, rotated).toJSON()).toEqual(value.toJSON());
    expect(mask.reveal(masked, globex).text).not.toBe(value.text);
    return masked.text;
  }

  test('keeps the form, and comes back across a rotation, and never for another tenant', async () => {
    const texts = matching(/^[ -~]{0,20}[A-Za-z\d]{12}[ -~]{0,20}$/);
    await holds(texts, fc.nat(3), fc.nat(3), (text, keepFirst, keepLast) => {
      roundTrip(scramble({ keepFirst, keepLast }), stringNode(text));
    });
    roundTrip('scramble', stringNode('aB3 '.repeat(250)));
  });

  test('a number stays one, and gets the digits that its text gets', async () => {
    await holds(matching(/^-?([1-9]\d{6,24}(\.\d{1,4})?|\d\.\d{6,9}|[1-9]\d\.\d{5})$/), (digits) => {
      const masked = roundTrip('scramble', numberNode(digits));
      expect(JSON.parse(masked)).toBeTypeOf('number');
      expect(roundTrip('scramble', stringNode(digits))).toBe(masked);
    });
  });

  test('keeps distinct values distinct, with a zero in front or without', () => {
    const mask = maskOf('scramble');
    const texts = Array.from({ length: 2000 }, (_, n) => String(999_000 + n).padStart(7, '0'));
    expect(new Set(texts.map((text) => mask.apply(stringNode(text), acme).text)).size).toBe(2000);
  });

  test('a card keeps its issuer and passes the Luhn check', async () => {
    const worth = (char, at) => (at % 2 === 0 ? Number(char) : Math.floor(char / 5) + ((char * 2) % 10));
    const isValid = (card) => [...card].reverse().reduce((sum, char, at) => sum + worth(char, at), 0) % 10 === 0;
    await holds(matching(/^[2-6]\d{14,17}$/), fc.nat(2), (start, keepLast) => {
      const card = [...'0123456789'].map((digit) => start + digit).find(isValid);
      const masked = roundTrip({ ...CARD, keepLast }, stringNode(card));
      expect(isValid(masked)).toBe(true);
      expect(masked).toMatch(new RegExp(`^${card.slice(0, 6)}\\d+${card.slice(card.length - keepLast)}$`));
    });
  });

  test('an IBAN keeps its country and has the right check digits', async () => {
    const rest = (iban) =>
      BigInt([...(iban.slice(4) + iban.slice(0, 4))].map((it) => Number.parseInt(it, 36)).join('')) % 97n;
    await holds(matching(/^[A-Z]{2}$/), matching(/^[A-Za-z\d]{11,30}$/), (country, account) => {
      const iban = country + String(98n - rest(`${country}00${account}`)).padStart(2, '0') + account;
      const masked = roundTrip(IBAN, stringNode(iban.replace(/.{4}/g, '$& '))).replaceAll(' ', '');
      expect([masked.slice(0, 2), rest(masked)]).toEqual([country, 1n]);
    });
  });
});
