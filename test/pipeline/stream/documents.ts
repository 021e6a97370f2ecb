// Documents with records, and rules about them.
import * as fc from 'fast-check';
import { jsonDocumentOf, XML_PREFIXES, xmlElement, xmlText } from '../../support/arbitraries.ts';

export const RECORDS = '$.r.s.n';

export const some = (arbitrary, maxLength, separator) =>
  fc.array(arbitrary, { maxLength, size: 'max' }).map((all) => all.join(separator));
const rarely = (arbitrary) => fc.oneof({ arbitrary: fc.constant(''), weight: 4 }, arbitrary);
const joined = (...parts) =>
  fc.tuple(...parts.map((it) => (typeof it === 'string' ? fc.constant(it) : it))).map((all) => all.join(''));

const xmlRecord = fc.oneof(
  fc.constantFrom('<n/>', '<n>7</n>', '<n xsi:nil="true"/>', '<n k="1">é😀</n>', '<n k="2"><a>x</a></n>', '&record;'),
  { arbitrary: xmlElement.map((element) => `<n>${element}</n>`), weight: 1 },
);
const xmlGap = fc.constantFrom('', '', '\n  ', '\r\n', '<!-- c -->');
const xmlAside = fc.oneof(xmlElement, fc.constantFrom('<p:n>1</p:n>', '<s/>', '<z>1</z>', 'text'));
const xmlParent = joined(
  '<s id="1">',
  rarely(xmlAside),
  some(joined(xmlGap, xmlRecord), 14, ''),
  rarely(xmlAside),
  xmlGap,
  '</s>',
);
export const xmlDocument = joined(
  `<?xml version="1.0"?><!DOCTYPE r [<!ENTITY record "<n>entity</n>">]><r ${XML_PREFIXES}>`,
  rarely(xmlAside),
  fc.oneof(xmlParent, some(xmlParent, 5, '\n')),
  rarely(xmlAside),
  '</r>\n<!-- end -->',
);

const jsonValue = jsonDocumentOf(fc.constantFrom('a', 'b', 'k', '@k'), xmlText);
export const jsonRecord = fc.oneof(
  fc.constantFrom('7', 'null', '"é😀"', '{"k":1}', '{"k":2,"a":"x"}', '[]'),
  jsonValue,
);
export const jsonList = joined('[', some(jsonRecord, 14, ' ,'), ']');
const jsonParent = joined(
  '{',
  rarely(joined('"a":', jsonValue, ',')),
  '"n":',
  fc.oneof({ arbitrary: jsonList, weight: 5 }, jsonRecord),
  rarely(fc.constantFrom(',"b":1', ',"z":[1]', ',"@late":1')),
  '}',
);
export const jsonDocument = joined(
  `{"r":{"s":`,
  fc.oneof(jsonParent, joined('[', some(jsonParent, 5, ','), ']')),
  '}',
  rarely(fc.constant(',"z":1')),
  '}\r\n',
);

const hidden = (path, mask) => ({ path, sensitivity: 'restricted', mask });
export const rules = fc.subarray(
  [
    hidden('$..a', 'redact'),
    hidden('$..b', 'drop'),
    hidden('$.r.s.n[?@.k==1]', 'drop'),
    hidden('$.r.s.n[?!@.k]', 'drop'),
    hidden('$.r.s.n[?@.k==2]', 'null'),
    hidden('$.r.s.n..[?@.a]', 'partial'),
    hidden('$.r.s', 'zero'),
    hidden('$.r.s.n[1]', 'drop'),
    { path: '$.r.s', list: true },
    { path: '$.r.s', omit: 'empty' },
    { path: RECORDS, omit: 'null', rename: 'all>one' },
    { path: RECORDS, xmlNull: 'omit', object: true },
    { path: '$.r.s.n[?@.k==2]', xml: 'cdata', namespace: 'urn:m' },
    { path: '$.r.s.n[?@.k==2]', rename: 'm' },
    { path: '$..k', required: true },
    { path: '$..k', type: 'boolean' },
  ],
  { maxLength: 3 },
);
export const cuts = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1, maxLength: 6 });
