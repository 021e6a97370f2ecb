import { createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { got, TOP } from '../keys/support.ts';

const detect = (texts, type = 'iban') => got(texts, { detect: [{ type, ...TOP }] });
const IBAN = 'DE89370400440532013000';
const joinGroups = (separator, text = IBAN) => text.match(/.{1,4}/g).join(separator);

describe('iban', () => {
  it.each([
    [`SVWZ+${IBAN}EREF+1`, 'SVWZ+***EREF+1'],
    [`Konto${IBAN}`, 'Konto***'],
    [`KONTO${IBAN}BIC`, 'KONTO***BIC'],
    [`0815${IBAN}`, '0815***'],
    [`x\\t${IBAN.toLowerCase()}`, 'x\\t***'],
    [`Konto${joinGroups(' ')}Betrag`, 'Konto***Betrag'],
    [`${IBAN}GB29NWBK60161331926819`, '******'],
    ['toMT84MALT011000012345MTLCAST001Sref', 'to***ref'],
  ])('is found in %s', (text, expected) => expect(detect([text])).toEqual([expected]));

  it.each(['&nbsp;', '&#160;', '&#xA0;', '&#32;', '&thinsp;', '&ndash;', '&shy;', '&amp;nbsp;', '&#8203;'])(
    'is found in groups with %s, as a card is',
    (entity) => {
      expect(detect([`to ${joinGroups(entity)} &amp; more`])).toEqual(['to *** &amp; more']);
      expect(detect([joinGroups(entity, '4111111111111111')], 'card')).toEqual(['***']);
    },
  );

  it('is not found where the country ends a word, or the digits continue', () => {
    const texts = [`co${IBAN.toLowerCase()}`, `CODE ${IBAN.slice(2)}`, 'ORDERNO9386011117947', `${IBAN}7`];
    expect(detect(texts)).toEqual(texts);
  });

  it('is not found in random ids', () => {
    const ids = Array.from({ length: 3000 }, (_, index) => {
      const digest = createHash('sha512').update(String(index)).digest();
      const hex = digest.toString('hex');
      const base36 = BigInt(`0x${hex}`).toString(36).toUpperCase();
      return [digest.toString('base64'), hex.slice(0, 24).toUpperCase(), hex.toUpperCase(), base36.slice(0, 40)];
    }).flat();
    expect(detect(ids)).toEqual(ids);
  });
});
