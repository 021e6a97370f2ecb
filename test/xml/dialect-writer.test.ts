import { isAscii, isUtf8 } from 'node:buffer';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { decode, encode, transform, transformStream } from '../../lib/index.ts';
import { failureOf } from '../support/errors.ts';
import { eventsOf } from '../support/xml.ts';

const whatwg = (label) => (bytes) => new TextDecoder(label, { fatal: true }).decode(bytes, { stream: true });
/** Some readers take ISO-8859-1 for what it is, and others for windows-1252. */
const READERS = {
  'UTF-8': [whatwg('utf-8')],
  'UTF-16': [whatwg('utf-16le')],
  'ISO-8859-1': [(bytes) => bytes.toString('latin1'), whatwg('windows-1252')],
  'windows-1252': [whatwg('windows-1252')],
  'US-ASCII': [(bytes) => bytes.toString('ascii')],
};
const ENCODINGS = Object.keys(READERS);

const unit = fc.oneof(
  fc.constantFrom(...'a <>&"\t\n\r€…ŸěÃÂâð©®\u00a0\ufeff\ufffd😀', ']]>', ']]'),
  fc.integer({ min: 0x7f, max: 0x17f }).map((code) => String.fromCharCode(code)),
  fc
    .string({ unit: 'binary', minLength: 1, maxLength: 1 })
    .filter((char) => char >= ' ' && !/[\ufffe\uffff]/.test(char)),
);
const references = (text) => Array.from(text, (char) => `&#${char.codePointAt(0)};`).join('');

test.each(ENCODINGS)('text, attributes and CDATA survive %s', async (encoding) => {
  const property = fc.property(fc.string({ unit, maxLength: 12 }), (text) => {
    const raw = text.replace(/[<>&"\t\n\r]/g, references);
    const cdata = text.replaceAll(']]>', ']] >');
    const input = `<r a="${raw}"><b>${raw}</b><c>${references(text)}</c><d><![CDATA[${cdata}]]></d></r>`;
    const bytes = transform(input, { xml: { encoding } });
    for (const read of READERS[encoding]) {
      expect(read(bytes)).toContain(`encoding="${encoding}"`);
      expect(eventsOf(read(bytes))).toEqual(eventsOf(input));
    }
    expect(eventsOf(encode(decode(bytes)))).toEqual(eventsOf(input));
    const fromJson = transform(JSON.stringify({ r: text }), { to: 'w3c-xml', xml: { encoding } });
    expect(JSON.parse(transform(fromJson, { from: 'w3c-xml', to: 'json' }).toString())).toEqual({ r: text });
  });
  await fc.assert(property, { seed: 18, numRuns: 150 });
});

const body = (input, xml, to = 'xml') =>
  transform(input, { to, xml })
    .toString('latin1')
    .replace(/^<\?xml.*?\?>/, '');

test.each([
  ['ISO-8859-1', '<a>é€\x85</a>', '<a>\xe9&#x20AC;&#x85;</a>'],
  ['windows-1252', '<a>€Ÿé\x85\x81</a>', '<a>\x80\x9f\xe9&#x85;&#x81;</a>'],
  ['latin1', '<é é="Ã©"><!--é--></é>', '<\xe9 \xe9="&#xC3;\xa9"><!--\xe9--></\xe9>'],
  ['ascii', '<a><![CDATA[<é😀>]]><![CDATA[]]></a>', '<a><![CDATA[<]]>&#xE9;&#x1F600;<![CDATA[>]]><![CDATA[]]></a>'],
])('%s: %j', (encoding, input, output) => expect(body(input, { encoding })).toBe(output));

test('the stand-in for a forbidden character is a reference too', () => {
  expect(body('{"a":"\\u0001"}', { encoding: 'ascii', invalidChars: 'replace' })).toBe('<a>&#xFFFD;</a>');
});

test('without a declaration, a result reads the same as UTF-8', () => {
  const bytes = transform('<a>é</a>', { xml: { encoding: 'ISO-8859-1', declaration: false } });
  expect(isAscii(bytes)).toBe(true);
  expect(eventsOf(bytes)).toEqual(eventsOf('<a>é</a>'));
});

test.each([
  ['<a><b/><b><cě>1</cě></b></a>', 'a name', '/a/b/1/cě'],
  ['<a bě="1"/>', 'a name', '/a/@bě'],
  ['<a xmlns:ě="urn:x"/>', 'a name', '/a/@xmlns:ě'],
  ['{"a":{"ě":null}}', 'a name', '/a/ě'],
  ['<a><!--ě--></a>', 'a comment', '/a'],
  ['<?p ě?><a/>', 'a processing instruction', ''],
  ['<!DOCTYPE a SYSTEM "ě"><a/>', 'the DOCTYPE', ''],
])('%s cannot be written in ISO-8859-1', (input, what, pointer) => {
  expect(failureOf(() => body(input, { encoding: 'ISO-8859-1' }))).toMatchObject({
    code: 'unencodable',
    message: `${what} has a character that ISO-8859-1 lacks`,
    pointer,
  });
});

test.each(['json', 'jsonml'])('%s stays UTF-8', (to) => {
  const bytes = transform('<é>€</é>', { to, xml: { encoding: 'UTF-16' } });
  expect(isUtf8(bytes) && bytes.toString()).toBe(transform('<é>€</é>', { to }).toString());
});

test.each([
  ['<!DOCTYPE a SYSTEM "old"><a>1</a>', { systemId: 'new' }, '<!DOCTYPE a SYSTEM "new"><a>1</a>'],
  ['<!--c--><p:a xmlns:p="u"/>', {}, '<!--c--><!DOCTYPE p:a><p:a xmlns:p="u"/>'],
  ['[1]', { publicId: '-//X//EN', systemId: 'x' }, '<!DOCTYPE root PUBLIC "-//X//EN" "x"><root><item>1</item></root>'],
])('%s gets the DOCTYPE %j', (input, doctype, output) => expect(body(input, { doctype })).toBe(output));

test.each([
  { encoding: 'shift_jis' },
  { doctype: 'a.dtd' },
  { doctype: { system: 'a.dtd' } },
  { doctype: { publicId: 'x' } },
  { doctype: { systemId: `'"` } },
  { standalone: true, declaration: false },
])('%j is refused', (xml) => expect(failureOf(() => transform('<a/>', { xml })).code).toBe('invalid_option'));

test.each(ENCODINGS)('a stream in %s gives the bytes of the whole', async (encoding) => {
  const input = `<r>${Array.from({ length: 3000 }, (_, at) => `<n>é€😀${at}</n>`).join('')}</r>`;
  const options = { xml: { encoding, standalone: true, doctype: { systemId: 'r.dtd' }, indent: 1 } };
  const chunks = await transformStream({ ...options, records: '$.r.n' })
    .end(input)
    .toArray();
  expect(Buffer.concat(chunks).equals(transform(input, options))).toBe(true);
});
