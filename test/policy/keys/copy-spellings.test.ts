// Which spellings of a hidden text count as a copy.
import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compilePolicy, transform } from '../../../lib/index.ts';

const createPolicy = (copies) =>
  compilePolicy({ version: 1, fields: [{ path: '$..hidden', sensitivity: 'restricted', copies }] });
const policies = { true: createPolicy(true), words: createPolicy('words') };

function maskNote(hidden, note, copies = 'true') {
  return JSON.parse(transform(JSON.stringify({ note, hidden }), { policy: policies[copies] }).toString()).note;
}

describe('an identifier', () => {
  test.each([
    ['DE89370400440532013000', 'to de89 3704 0044 0532 0130 00.', 'to ***.'],
    ['DE89 3704 0044 0532 0130 00', 'to DE89370400440532013000', 'to ***'],
    ['123-45-6789', '123456789, 123 456 789, 1234.56789', '***, ***, ***'],
    ['123-45-6789', 123456789, '***'],
    [12345678, 'no. 1234%205678', 'no. ***'],
    ['+49 170 1234567', 'tel:+491701234567', 'tel:***'],
    ['ABCD-EFGH', 'code abcdefgh', 'code ***'],
    ['BYLADEMM', 'BYLA DE MM', '***'],
    ['1234 5678', '12 1234 12345678', '12 1234 ***'],
  ])('%j is found in %j', (hidden, note, expected) => {
    expect(maskNote(hidden, note)).toBe(expected);
  });

  test.each([
    ['123-4567', '1234567'],
    ['123-45-6789', '0123456789 1234567890 12 34 56 78 90'],
    ['12345678', 123456.78],
    ['Goodwill', 'good will'],
    ['Al Together', 'altogether'],
  ])('%j is not found in %j', (hidden, note) => {
    expect(maskNote(hidden, note)).toBe(note);
  });

  test('is found across tags', () => {
    const input = '<r><hidden>123456789</hidden><p>no. 123-<b>45</b>-6789</p></r>';
    expect(transform(input, { policy: policies.true }).toString()).not.toMatch(/\d\d/);
  });

  test('is found under any two groupings', async () => {
    const separators = fc.array(fc.constantFrom('', '', ' ', '-', '.', '/'), { minLength: 40, maxLength: 40 });
    const group = (text, gaps) => [...text].map((character, index) => (index > 0 ? gaps[index] : '') + character);
    const property = fc.property(
      fc.stringMatching(/^\d[A-Z\d]{7,39}$/),
      separators,
      separators,
      (id, first, second) => {
        expect(maskNote(group(id, first).join(''), `see ${group(id, second).join('')} here`)).toBe('see *** here');
      },
    );
    await fc.assert(property, { seed: 25, numRuns: 200 });
  });
});

describe('a date', () => {
  const spellings = `1984-07-21; 1984/7/21; 19840721; 21.07.1984; 21. 7. 1984; 21/07/1984; 07/21/1984; 7-21-1984;
    21.07.84; 7/21/84; 21071984; 07211984; 21 July 1984; 21st of July, 1984; July 21, 1984; JUL. 21ST 1984;
    July the 21st, 1984; 21-Jul-1984; 21JUL84; 1984-Jul-21; 1984年7月21日`.split(/;\s+/);

  test.each(spellings)('%s is found in every other spelling', (hidden) => {
    expect(maskNote(hidden, spellings.join(' or '))).toBe(spellings.map(() => '***').join(' or '));
  });

  test.each([
    ['2001-09-03', 'Sept 3, 2001 or 3/9/01 or 9/3/2001', '*** or *** or ***'],
    ['21.07.1984', '1984-07-21T09:30Z 198407210930 19840721T0930', '***T09:30Z ***0930 ***T0930'],
    ['1984-07-21', 'room 5 July 21 1984', 'room 5 ***'],
    ['1984-07-21', '?born=21%2F07%2F1984&on=July+21+1984', '?born=***&on=***'],
    ['1984-07-21T09:30:00+02:00', 'born 21.07.1984 at 9:30', 'born *** at 9:30'],
    ['1984-07-21Z', '21.07.1984 and 19840721093000Z', '*** and ***093000Z'],
    ['19840721093000-0500', 'July 21, 1984', '***'],
    ['Sat, 21 Jul 1984 09:30:00 GMT', '21.07.1984', '***'],
  ])('%j is found in %j', (hidden, note, expected) => {
    expect(maskNote(hidden, note)).toBe(expected);
  });

  test.each([
    ['1984-07-21', '22.07.1984, 21.07.1985, 21 June 1984, July 1984, 121.07.1984, 21.07.19845, 10.21.7.84, 198407215'],
    ['1984-07-04', '1984-04-07 and April 7, 1984'],
    ['1984-07-21', '21.07.2084'],
    ['2026-03-02T09:30:00Z', '2026-03-02T11:00:00Z'],
    ['Mar 2, 2026 9:30:00 AM', '2026-03-02T11:00:00Z'],
    ['due on 1984-07-21', '21.07.1984'],
  ])('%j is not found in %j', (hidden, note) => {
    expect(maskNote(hidden, note)).toBe(note);
  });
});

test.each([
  ['Jürgen Müller', 'JUERGEN MUELLER'],
  ['Jürgen Müller', 'Juergen Müller'],
  ['Jürgen Müller', 'Jurgen Muller'],
  ['Mueller', 'M&uuml;ller'],
  ['Mueller', 'M%C3%BCller'],
  ['Mueller', 'Müller'.normalize('NFD')],
  ['Zoë Schäfer-Köhler', 'Zoe Schaefer Koehler'],
  ['Søren Ågård', 'Soeren Aagaard'],
  ['Søren Ågård', 'Soren Agard'],
  ['Æbelø', 'Aebeloe'],
  ['Wałęsa', 'Walesa'],
])('%s and %s are copies of each other', (first, second) => {
  expect([maskNote(first, second), maskNote(second, first)]).toEqual(['***', '***']);
});

test('a digraph does not equal the plain vowel', () => {
  expect(maskNote('Poet', 'a pot')).toBe('a pot');
});

test.each([
  ['Lakeside Health AND Hospitals, The', 'the nausea and fever at Lakeside', 'the nausea and fever at ***'],
  ['Ada van der Berg', 'der van of Ms Berg, Ada van der Berg', 'der van of Ms ***, ***'],
  ['Van Das', 'Van rang Mr Das', '*** rang Mr ***'],
  ['will van dyke', 'Will and Van', '*** and ***'],
  ['The Who', 'the band who are The Who', 'the band who are ***'],
])('the words of %j, without stop words, in %j', (hidden, note, expected) => {
  expect(maskNote(hidden, note, 'words')).toBe(expected);
});

describe.each(['123', 123])('the short number %j', (hidden) => {
  test.each([123, -123, 123.45, 0.123, '123.45', '1,123', '1.123,00', "1'123", '555-123-4567', '10.0.0.123'])(
    'is no copy in %j',
    (note) => expect(maskNote(hidden, note)).toBe(note),
  );

  test.each(['123', 'cvc 123.', 'cvc=123&n=1', '12/27 123', '4111111111111111,123', '123-4567'])(
    'is a copy in %j',
    (note) => expect(maskNote(hidden, note)).toBe(note.replace('123', '***')),
  );
});

test('a number of six digits is a copy as a JSON number, and before a fraction', () => {
  expect(maskNote('482130', [482130, '482130.00'])).toEqual(['***', '***.00']);
});
