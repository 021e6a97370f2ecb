// Documents for property tests, as text, written without the code under test.
import * as fc from 'fast-check';

export const SEEDED = { seed: 20261221, numRuns: 300 };

const AWKWARD = [...'<>&"\'\\/ \t\n\r]-?;#@:_xé€😀\u2028\u0085\ufffd', ']]>', '&amp;', '_x0041_', '007', 'null'];
const CONTROLS = ['\0', '\b', '\x1f', '\x7f', '\ufffe', '\uffff'];

const textOf = (pieces) =>
  fc
    .array(fc.oneof(fc.constantFrom(...pieces), fc.stringMatching(/^[a-z0-9]{1,6}$/)), { maxLength: 5 })
    .map((all) => all.join(''));

export const xmlText = textOf(AWKWARD);
export const jsonText = textOf([...AWKWARD, ...CONTROLS]);

export const jsonNumber = fc.oneof(
  fc.constantFrom('0', '-0', '1.10', '1E400', '1e-7', '90071992547409931234', '0.10000000000000000001'),
  fc.bigInt().map(String),
  fc.double({ noNaN: true, noDefaultInfinity: true }).map(String),
);

const MAPPED_NAMES = [
  'a',
  'b',
  '@a',
  '@b',
  '#text',
  '#content',
  'p:a',
  '@p:a',
  '@xmlns',
  '@xmlns:p',
  '@xmlns:',
  'xmlns',
];
const RESERVED_NAMES = ['@xsi:nil', 'xml:a', '@xml:space', '@xmlns:xml', '@xmlns:xsi', '', '@', '1', '__proto__'];
const jsonName = fc.oneof(fc.constantFrom(...MAPPED_NAMES), fc.constantFrom(...RESERVED_NAMES), jsonText);

export function jsonDocumentOf(name, text) {
  return fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 4 },
      fc.oneof(fc.constantFrom('null', 'true', 'false'), jsonNumber, text.map(JSON.stringify)),
      fc.array(tie('value'), { maxLength: 4 }).map((items) => `[${items.join(', ')}]`),
      fc
        .uniqueArray(fc.tuple(name, tie('value')), { maxLength: 4, selector: ([key]) => key })
        .map((members) => `{${members.map(([key, value]) => `${JSON.stringify(key)}: ${value}`).join(',\n')}}`),
    ),
  })).value;
}

export const jsonDocument = jsonDocumentOf(jsonName, jsonText);

const escaped = (text) => text.replace(/[<>&"\t\n\r]/g, (char) => `&#${char.charCodeAt(0)};`);
const xmlName = fc.constantFrom('a', 'b', 'c', 'p:a', 'q:a', 'é', '_x0020_', 'a_x003A_b');
const attributes = fc.tuple(
  fc.uniqueArray(fc.tuple(fc.constantFrom('a', 'b', 'p:c', 'xml:lang'), xmlText), {
    maxLength: 2,
    selector: ([key]) => key,
  }),
  fc.subarray(
    [
      ['xmlns', 'urn:d'],
      ['xmlns:p', 'urn:other'],
      ['xsi:nil', 'true'],
    ],
    { maxLength: 1 },
  ),
);

export const xmlElement = fc.letrec((tie) => ({
  element: fc.tuple(xmlName, attributes, fc.array(tie('content'), { maxLength: 4 })).map(([name, given, content]) => {
    const tag =
      name +
      given
        .flat()
        .map(([key, value]) => ` ${key}="${escaped(value)}"`)
        .join('');
    return content.length === 0 ? `<${tag}/>` : `<${tag}>${content.join('')}</${name}>`;
  }),
  content: fc.oneof(
    { maxDepth: 3 },
    xmlText.map(escaped),
    fc.constantFrom('\n  ', '\r\n', '<!-- <c> -->', '<?p q?>', '<![CDATA[<&]]>', '&lt;&apos;'),
    { arbitrary: tie('element'), weight: 3 },
  ),
})).element;

export const XML_PREFIXES = 'xmlns:p="urn:p" xmlns:q="urn:q" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';
export const xmlDocument = xmlElement.map((element) => `<r ${XML_PREFIXES}>${element}</r>`);

/** A document's bytes with a few of them changed, added or cut. */
export function mutated(document) {
  const byte = fc.oneof(fc.constantFrom(...Buffer.from('"\\{}[],:<>/&;=!?-0eE. \n')), fc.nat(255));
  const edit = fc.tuple(fc.nat(), fc.nat(2), fc.array(byte, { maxLength: 2 }));
  return fc.tuple(document, fc.array(edit, { minLength: 1, maxLength: 2 })).map(([text, edits]) => {
    const bytes = [...Buffer.from(text)];
    for (const [at, removed, added] of edits) bytes.splice(at % (bytes.length + 1), removed, ...added);
    return Buffer.from(bytes);
  });
}
