import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { scaleCount } from '../../support/scale.ts';
import '../../../lib/xsd.ts';
import { everythingSaidBy } from '../../support/errors.ts';
import { PAYMENT_XSD, payment, refusal, schemaOf } from '../support.ts';

const schema = schemaOf({ 'pay.xsd': PAYMENT_XSD });

test.each([
  ['<Hdr><MsgId/><NbOfTxs/></Hdr>', '/Hdr/NbOfTxs', '`CreDtTm` is missing before `NbOfTxs`'],
  ['<Hdr><MsgId/><NbOfTxs/><CreDtTm/></Hdr>', '/Hdr/NbOfTxs', '`CreDtTm` must come before `NbOfTxs`'],
  ['<Hdr><MsgId/></Hdr>', '/Hdr', '`CreDtTm` is missing from `Hdr`'],
  ['<Hdr><MsgId/><CreDtTm/><NbOfTxs/><Note/></Hdr>', '/Hdr/Note', '`Note` is not allowed here: expected `Sum`'],
  ['<Hdr><ada/></Hdr>', '/Hdr/ada', 'an unknown element is not allowed here: expected `MsgId`'],
  ['<Hdr><MsgId xmlns=""/></Hdr>', '/Hdr/MsgId', '`MsgId` is in the wrong namespace'],
  ['<Hdr>x</Hdr>', '/Hdr', '`Hdr` must hold elements, and no text'],
  ['<Amt Ccy="EUR">1</Amt><!-- --><Amt Ccy="eur">1</Amt>', '/Amt/1/@Ccy', '`Ccy` must match [A-Z]{3,3}'],
  ['<Amt>1</Amt>', '/Amt', 'the attribute `Ccy` is missing from `Amt`'],
  ['<Amt Ccy="EUR">lots</Amt>', '/Amt', '`Amt` must be a decimal number'],
  ['<Amt Ccy="EUR" Unit="abc">1</Amt>', '/Amt/@Unit', '`Unit` must have a length of at most 2'],
  ['<Amt Ccy="EUR" v="2">1</Amt>', '/Amt/@v', '`v` must be 1'],
  ['<Amt Ccy="EUR" ada="2">1</Amt>', '/Amt/@ada', 'an attribute of `Amt` is not allowed'],
  ['<Cd>x</Cd>', '/Cd', '`Cd` must be CRDT or DBIT'],
  ['<Cd><b/></Cd>', '/Cd', '`Cd` must hold text, and no elements'],
  ['<Cd Ccy="EUR">CRDT</Cd>', '/Cd/@Ccy', '`Ccy` is not allowed'],
  ['<Cd xsi:nil="true"/>', '/Cd', '`Cd` must not be nil'],
  ['<Nm/>', '/Nm', '`Nm` must have a length of at least 1'],
  ['<Pin>1</Pin>', '/Pin', '`Pin` must have a length of 4'],
  ['<Rate>x</Rate>', '/Rate', '`Rate` must be a decimal number'],
  ['<Rate>-1</Rate>', '/Rate', '`Rate` must be at least 0'],
  ['<Rate>101</Rate>', '/Rate', '`Rate` must be less than 100'],
  ['<Rate>11.111</Rate>', '/Rate', '`Rate` must have at most 4 digits'],
  ['<Rate>0.1111</Rate>', '/Rate', '`Rate` must have at most 3 decimal places'],
  ['<Acct/>', '/Acct', '`Acct` lacks an element: expected `IBAN` or `Othr`'],
  ['<Acct><IBAN/><Othr/></Acct>', '/Acct/Othr', '`Othr` is not allowed here'],
  ['<Flag>x</Flag>', '/Flag', '`Flag` must be empty'],
  ['<Ext/>', '/Ext', '`Ext` lacks an element'],
  ['<Ext><ada/></Ext>', '/Ext/ada', 'an element is not declared by the schema, in its namespace'],
  ['<Dt>x</Dt>', '/Dt', '`Dt` must be a date (YYYY-MM-DD)'],
  ['<Dt> 2026-01-31 </Dt>', '/Dt', '`Dt` must be a date (YYYY-MM-DD), with no blank space around it'],
  ['<Dt xsi:nil="true">x</Dt>', '/Dt', '`Dt` must be empty when it is nil'],
  ['<Due>x</Due>', '/Due', '`Due` must be a valid `DateOrCount`'],
  ['<Ver>x</Ver>', '/Ver', '`Ver` must be two'],
  ['<Pty/>', '/Pty', '`Pty` needs an `xsi:type` that is not abstract'],
  ['<Pty xsi:type="Ada"/>', '/Pty/@xsi:type', '`xsi:type` of `Pty` must name a type that the schema declares'],
  ['<Key>a</Key><Key>a</Key>', '/Key/1', '`Key` repeats a value that `OneKey` says is unique'],
  ['<Key>a</Key><Ref>b</Ref>', '', 'the document has a value that `ToKey` finds no key for'],
])('%s', (content, pointer, message) => {
  expect(refusal(schema, payment(content))).toMatchObject({ code: 'schema', pointer: `/Pay${pointer}`, message });
});

const PLACES = [
  ...['Hdr', 'Cd', 'Nm', 'Pin', 'Rate', 'Ids', 'Flag', 'Dt', 'Due', 'Ver', 'Q'].map((name) => `<${name}>§</${name}>`),
  '<Amt Ccy="§">1</Amt>',
  '<Amt Ccy="EUR">§</Amt>',
  '<Amt Ccy="EUR" Unit="§">1</Amt>',
  '<Amt Ccy="EUR" v="§">1</Amt>',
  '<Amt Ccy="EUR" xmlns:n="§" n:a="§">1</Amt>',
  '<Hdr><MsgId xmlns="§"/></Hdr>',
  '<Acct><IBAN/><Othr xmlns="§"/></Acct>',
  '<Ext><a xmlns="§"/></Ext>',
  '<Dt xsi:nil="§"/>',
  '<Pty xsi:type="§"/>',
  '<Pty xmlns:n="§" xsi:type="n:a"/>',
  '<Key>§</Key><Key>§</Key>',
  '<Ref>§</Ref>',
];

const IMITATIONS = [
  ...'\'"{}()[],.:\n %`'.split(''),
  '%s',
  "' is not accepted by the pattern '",
  "' is not an element of the set {'",
  "' is not a valid value of the atomic type '",
  "' does not match the fixed value constraint '",
  "', attribute '",
  "': [facet 'pattern'] The value '",
  ': Missing child element(s). Expected is one of ( ',
  ' ).',
  "'.",
  "' is required but missing.",
  "'] in unique identity-constraint '",
  // Words of the schema are no more welcome when the document supplies them.
  'NbOfTxs',
  'DBIT',
  'xs:boolean',
];

test('nothing of a value reaches an error, however it imitates the words around it', async () => {
  const escaped = (text) => text.replace(/["\n]/g, (character) => `&#${character.charCodeAt(0)};`);
  const pieces = fc.array(fc.constantFrom('S3CRET', ...IMITATIONS), { maxLength: 6 }).map((all) => all.join(''));
  const errorFor = (place, value) => refusal(schema, payment(place.replaceAll('§', () => escaped(value))));
  const property = fc.property(fc.constantFrom(...PLACES), pieces, pieces, (place, before, after) => {
    const error = errorFor(place, `${before}S3CRET!${after}`);
    expect(everythingSaidBy(error)).not.toContain('S3CRET');
    expect(error.cause).toBeUndefined();
    const { message, pointer } = errorFor(place, 'ordinary!');
    expect([error.message.replace(', with no blank space around it', ''), error.pointer]).toEqual([message, pointer]);
  });
  await fc.assert(property, { seed: 15, numRuns: scaleCount(3000) });
});

test('nor does a value so long that libxml2 cuts its message short', () => {
  for (const place of PLACES.filter((each) => !each.includes('xmlns'))) {
    for (const filler of ["S3CRET'.", "x' is not a valid value of the atomic type 'S3CRET'."]) {
      expect(everythingSaidBy(refusal(schema, payment(place.replaceAll('§', filler.repeat(9000)))))).not.toContain(
        'S3CRET',
      );
    }
  }
});
