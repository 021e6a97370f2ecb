// Documents and policies that share their few names, so that rules meet what they are about.
import * as fc from 'fast-check';
import { jsonDocument, jsonDocumentOf, jsonText, XML_PREFIXES, xmlDocument } from '../support/arbitraries.ts';

const one = (...values) => fc.constantFrom(...values);
const seldom = (arbitrary, odds = 4) => fc.oneof({ arbitrary: one(undefined), weight: odds }, { arbitrary, weight: 1 });

const text = one(
  '1',
  '007',
  'true',
  'x',
  'ann@example.com',
  'é"\\',
  'a &amp; b',
  '>',
  ' ',
  '<![CDATA[c]]>',
  '<![CDATA[]]>',
);
const attribute = one(
  ...['a="1"', 'a="x"', "b='\"'", 'b=""', 'c = "&lt;ann@example.com"', 'p:a="x"', 'q:a="x"', 'xml:lang="en"'],
  ...[
    'xsi:nil="true"',
    'xsi:nil="no"',
    'xsi:type="p:t"',
    'xmlns="urn:d"',
    'xmlns=""',
    'xmlns:p="urn:q"',
    'xmlns:z="urn:z"',
  ],
  XML_PREFIXES.split(' ')[2],
);
const between = one('', '', '', '\n', '\n  ', '\r\n\t', '\n\n ', '<!--c-->', '\n <?pi x?>');

const { element } = fc.letrec((tie) => ({
  element: fc
    .tuple(
      fc.oneof(
        { weight: 40, arbitrary: one('a', 'a', 'b', 'b', 'c', 'A', 'p:a', 'q:b') },
        one('a_x', '_x_', '_x0061_'),
      ),
      fc.uniqueArray(attribute, { maxLength: 2, selector: (it) => it.split(/ ?=/)[0] }),
      fc.nat(2),
      tie('content'),
    )
    .map(([name, attributes, plainness, content]) => {
      const tag = [name, ...(plainness === 0 ? attributes : [])].join(' ');
      return content === undefined ? `<${tag}/>` : `<${tag}>${content}</${name}>`;
    }),
  content: fc.oneof(
    { maxDepth: 3 },
    { weight: 4, arbitrary: fc.option(text, { nil: undefined }) },
    { weight: 6, arbitrary: joined(fc.tuple(between, tie('element'), between)) },
    joined(fc.tuple(fc.oneof(text, between, tie('element'), one('&e;', '&t;')))),
  ),
}));

function joined(pieces) {
  return fc.array(pieces, { minLength: 1, maxLength: 4 }).map((all) => all.flat().join(''));
}

export const DOCTYPE = '<!DOCTYPE r SYSTEM "ann@example.com" [<!ENTITY e "<a>1</a>x"><!ENTITY t "t">';
const prolog = one(
  `${DOCTYPE}]>`,
  `<?xml version="1.0"?>\n<!--c-->${DOCTYPE}]>\n`,
  `${DOCTYPE}<!ATTLIST b c CDATA "d">]>`,
);
const xml = fc
  .tuple(prolog, joined(fc.tuple(between, element)), between)
  .map(([before, content, after]) => `${before}<r ${XML_PREFIXES}>${content}</r>${after}`);

/** Only the elements that a schema declares, with no text beside them, and nested no deeper than most types allow. */
const declared = (depth) =>
  fc
    .tuple(
      one('a', 'b', 'c'),
      one('', '', '', ' a="01"', ' a="x" b=""', ' xsi:nil="true"'),
      depth === 0
        ? one('', '1', '+1.50', 'true', ' 1<!--c-->2', '\n  ', 'ann@example.com', '<![CDATA[7]]>')
        : joined(fc.tuple(declared(0), between)),
    )
    .map(([name, attributes, content]) => `<${name}${attributes}>${content}</${name}>`);
export const declaredXml = joined(fc.tuple(between, fc.oneof(declared(0), declared(0), declared(0), declared(1)))).map(
  (content) => `<r ${XML_PREFIXES}>${content}</r>`,
);

const jsonName = one('a', 'a', 'b', 'b', 'c', 'c', 'r', 'A', 'a b', '@a', '#text', 'p:a', '@xmlns:p');
const json = jsonDocumentOf(jsonName, fc.oneof(one('x', '', '1', 'ann@example.com'), jsonText));

export const document = fc.oneof(
  { weight: 6, arbitrary: xml },
  { weight: 3, arbitrary: json.map((value) => `{"r":${value}}`) },
  json,
  xmlDocument,
  jsonDocument,
);

const step = one(
  ...['.a', '.b', '..a', '..a', '..b', '..b', '..c', '..c', '.*', '..*', '[*]', '[0]', '[-1]', "..['@a']", "..['p:a']"],
  ...["['#text']", "..['@xsi:type']", "..['@xmlns:p']", "['#content']", "[?@.b=='x']", "[?$..c=='1']"],
);
const path = fc
  .tuple(one('$', '$.r'), fc.array(step, { minLength: 1, maxLength: 2 }))
  .map((all) => all.flat().join(''));
const mask = one(undefined, undefined, 'zero', 'hash', 'email', 'drop', 'null', { type: 'redact', with: '<"&' });
const sensitivity = one('confidential');
const rule = fc.oneof(
  {
    weight: 10,
    arbitrary: fc.record({ path, sensitivity, mask, case: seldom(one('strict')), trim: seldom(one(true)) }),
  },
  fc.record({ path, sensitivity: one('public') }),
  fc.record({ name: one('a', 'c'), sensitivity }),
  fc.record({ path, sensitivity, names: one(true) }),
  fc.record({ path, type: one('number', 'boolean', 'string') }),
  fc
    .tuple(path, one({ list: true }, { rename: 'z:y' }, { omit: 'empty' }, { xml: 'attribute' }, { xml: 'cdata' }))
    .map(([at, shape]) => ({ path: at, ...shape })),
);

export const definition = fc.record({
  version: one(1),
  fields: fc.array(rule, { maxLength: 3 }),
  detect: seldom(fc.tuple(fc.record({ type: one('email'), sensitivity, mask }))),
  unclassified: seldom(sensitivity, 8),
  comments: seldom(one('keep')),
  instructions: seldom(one(['pi'])),
});

export const writing = fc.record({
  to: one('json', 'xml'),
  json: seldom(one({ preserveEscapes: true }, { allowDuplicateNames: true }, { indent: 1 }), 8),
  xml: seldom(one({ root: 'x' }, { item: 'i' }, { null: 'omit' }, { declaration: false }, { invalidChars: 'drop' })),
});
