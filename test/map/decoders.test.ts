import { describe, expect, test } from 'vitest';
import { compilePolicy, transform } from '../../lib/index.ts';

const SECRET = 'an example secret of 32 bytes ..';
const SSN_RULE = { fields: [{ path: '$..ssn', sensitivity: 'restricted', mask: 'hash' }] };
const detectEmail = (mask) => ({ detect: [{ type: 'email', sensitivity: 'restricted', mask }] });
const PERSON = { ssn: '078051120', to: 'ana@example.com' };

function applyMap(map, input, definition, locale) {
  const policy = compilePolicy({ version: 1, ...definition }, { secret: SECRET });
  const text = typeof input === 'string' ? input : JSON.stringify(input);
  return JSON.parse(transform(text, { to: 'json', map, policy, context: { tenant: 'acme', locale } }).toString());
}

/** Escapes every character, so that the view's detectors find nothing. */
const percentEncode = (text) => Buffer.from(text).toString('hex').replace(/../g, '%$&');

function encodeAll(text) {
  const base64 = btoa(text);
  return {
    text,
    base64,
    url: percentEncode(text),
    twice: btoa(encodeURIComponent(base64)),
    prefixed: `x=${text}`,
  };
}

const MAPS = [
  '$parse(text)',
  '$parse($trim($string(text)))',
  '$parse($decodeUrl(text))',
  '$parse($base64decode(base64))',
  '$parse($decodeUrlComponent(url))',
  '$parse($base64decode($decodeUrlComponent($base64decode(twice))))',
];

describe.each([
  ['JSON', JSON.stringify({ p: PERSON })],
  ['XML', `<p><ssn>${PERSON.ssn}</ssn><to>${PERSON.to}</to></p>`],
])('encoded %s', (_, text) => {
  const input = encodeAll(text);

  test.each(MAPS)('is masked exactly once by %s', (map) => {
    for (const definition of [SSN_RULE, detectEmail({ type: 'fake', as: 'email' })]) {
      const expected = applyMap('p', { p: PERSON }, definition);
      expect(expected).not.toEqual(PERSON);
      expect(applyMap(`${map}.p`, input, definition)).toEqual(expected);
    }
  });

  test.each(MAPS)('keeps its redactions in %s', (map) => {
    for (const definition of [{ fields: [{ path: '$..to', sensitivity: 'restricted' }] }, detectEmail()]) {
      expect(() => applyMap(`${map}.p.to = "x"`, input, definition)).toThrow(/redacted/);
    }
  });

  test('is masked where the map cuts it out of a string', () => {
    const expected = applyMap('p', { p: PERSON }, SSN_RULE);
    expect(applyMap('$parse($substringAfter(prefixed, "=")).p', input, SSN_RULE)).toEqual(expected);
  });
});

test('a document in CDATA is masked once', () => {
  const input = `<r><![CDATA[${JSON.stringify(PERSON)}]]></r>`;
  expect(applyMap('$parse(r)', input, SSN_RULE)).toEqual(applyMap('$', PERSON, SSN_RULE));
});

test('detectors read decoded text', () => {
  const map = '[$base64decode(base64), $decodeUrl("ana@example.co%6D"), $decodeUrlComponent(url)]';
  expect(applyMap(map, encodeAll('to ana@example.com'), detectEmail())).toEqual(['to ***', '***', 'to ***']);
});

test('a formatted value in an embedded document keeps its source value', () => {
  const fields = [
    { path: '$.text', embedded: 'json' },
    { path: '$.text.amt', format: { type: 'number' } },
  ];
  expect(applyMap('$parse(text).[amt, amt + 1]', { text: '{"amt":1234}' }, { fields }, 'de')).toEqual(['1.234', 1235]);
});
