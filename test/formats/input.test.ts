import { inspect } from 'node:util';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { decode, encode } from '../../lib/index.ts';
import { convert } from '../support/convert.ts';
import { everythingSaidBy, failureOf } from '../support/errors.ts';

const utf16le = (text) => Buffer.from(text, 'utf16le');
const utf32le = (text) => Buffer.from(Uint32Array.from([...text], (char) => char.codePointAt(0)).buffer);
const SAVERS = {
  'UTF-8': Buffer.from,
  'UTF-16LE': utf16le,
  'UTF-16BE': (text) => utf16le(text).swap16(),
  'a string': String,
};
const SAMPLES = {
  json: '{\n  "a": "Zoë €😀"\n}\n',
  xml: '\n<?xml version="1.0" encoding="UTF-8"?>\n<a>Zoë €😀</a>\n',
};

describe.each(Object.entries(SAVERS))('saved as %s', (_, save) => {
  test.each(Object.entries(SAMPLES))('%s reads the same with any mark and line ends', (_, sample) => {
    for (const mark of ['', '\ufeff']) {
      for (const lineEnd of ['\n', '\r\n', '\r']) {
        expect(convert(save(mark + sample.replaceAll('\n', lineEnd)), { to: 'json' })).toBe('{"a":"Zoë €😀"}');
      }
    }
  });
});

test.each([
  ['windows-1252', '80e9', '€é'],
  ['ISO-8859-15', 'a4e9', '€é'],
  ['Shift_JIS', '93fa967b', '日本'],
  ['windows-1251', 'c4e0', 'Да'],
])('%s is read when declared, or named by charset', (name, hex, text) => {
  const between = (before, after) => Buffer.concat([Buffer.from(before), Buffer.from(hex, 'hex'), Buffer.from(after)]);
  const expected = JSON.stringify({ a: text });
  expect(convert(between(`<?xml version="1.0" encoding="${name}"?><a>`, '</a>'), { to: 'json' })).toBe(expected);
  expect(convert(between('{"a":"', '"}'), { charset: name })).toBe(expected);
  const refusal = failureOf(() => convert(between('{"a":\n"', '"}')));
  expect(refusal).toMatchObject({ code: 'encoding', offset: 7, line: 2, column: 2 });
  expect(refusal.message).toContain('charset');
});

test.each(['', '\ufeff'])('UTF-32 is rejected by name, with the mark %j', (mark) => {
  for (const bytes of [utf32le(`${mark}<a/>`), utf32le(`${mark}{}`).swap32()]) {
    expect(failureOf(() => decode(bytes))).toMatchObject({
      code: 'encoding',
      message: expect.stringContaining('UTF-32'),
    });
  }
});

test("a string's declared encoding is ignored", () => {
  expect(convert('<?xml version="1.0" encoding="Shift_JIS"?><a>é</a>', { to: 'json' })).toBe('{"a":"é"}');
});

test('offsets count the bytes of the input, and columns its characters', () => {
  const text = '{\r\n"😀é": x}';
  expect(failureOf(() => decode(Buffer.from(text)))).toMatchObject({ offset: 13, line: 2, column: 7, pointer: '/😀é' });
  expect(failureOf(() => decode(utf16le(`\ufeff${text}`)))).toMatchObject({ offset: 22, line: 2, column: 7 });
});

test('the tree does not change when the caller reuses its buffer', () => {
  const bytes = Buffer.from('{"a":"first"}');
  const tree = decode(bytes);
  bytes.fill(0x78);
  expect(encode(tree).toString()).toBe('{"a":"first"}');
});

test.each([
  ['{"a":"SECRET",}', /trailing comma/],
  ['["SECRET" // why\n]', /comments/],
  ["{'a':'SECRET'}", /single quotes/],
  ['```json\n["SECRET"]\n```', /Markdown/],
  ['{“a”:"SECRET"}', /typographic quotes/],
  ['{a:"SECRET"}', /name in double quotes/],
  ['{"a":"SECRET"}\n{"a":2}', /ndjson/],
  ['{"a":"SECRET"}\r{"a":2}', /bare CR/],
  ['["SECRET', /ends inside a string/],
  ['["SECRET\\q"]', /escape/],
  ['["SECRET", 007]', /leading zero/],
  ['["SECRET", NaN]', /bare words/],
  ['<a>SECRET & co</a>', /bare "&"/],
  ['<a>SECRET&nbsp;</a>', /HTML entit/],
  ['<a>SECRET < 3</a>', /bare "<"/],
  ['<a>SECRET</b>', /end tag does not match/],
  ['<a b=SECRET/>', /quotes/],
  ['<SECRET:a/>', /prefix is not declared/],
  ['<a>SECRET</a><a/>', /one root/],
  ['<!DOCTYPE a [<!ENTITY e SYSTEM "SECRET">]><a>&e;</a>', /external entity/],
  ['', /empty/],
  [' \n', /empty/],
  [gzipSync('"SECRET"'), /gzip/],
])('the near miss %j names its cause and no value', (input, cause) => {
  const error = failureOf(() => decode(input));
  expect(`${error.message} ${error.hint}`).toMatch(cause);
  expect(everythingSaidBy(error)).not.toContain('SECRET');
});

const declaring = (name, hex, space = '') =>
  Buffer.concat(
    [`${space}<?xml version="1.0" encoding="${name}"?><a>`, Buffer.from(hex, 'hex'), '</a>'].map((it) =>
      Buffer.from(it),
    ),
  );

test.each([
  ['EUC-KR', '8c63', '똠'],
  ['Big5-HKSCS', '9def', '嘅'],
  ['Big5', '8862', '\u00ca\u0304'],
  ['GB2312', '95328236', '𠀀'],
  ['cp932', '8740', '①'],
])('an extension character of %s is decoded', (name, hex, char) => {
  expect(convert(declaring(name, hex), { to: 'json' })).toBe(`{"a":"${char}"}`);
});

test('a declaration counts after any amount of space, and charset stands in for an unknown one', () => {
  expect(convert(declaring('ISO-8859-1', 'c3e9', ' '.repeat(5000)), { to: 'json' })).toBe('{"a":"Ãé"}');
  expect(convert(declaring('ANSI', 'e9'), { to: 'json', charset: 'windows-1252' })).toBe('{"a":"é"}');
  expect(failureOf(() => decode(declaring('ANSI', 'e9'))).code).toBe('encoding');
});

test('a name shows nothing of other documents', () => {
  decode('{"k":{"someone@example.com":1}}');
  expect(inspect(decode('{"k":1}').names[0], { customInspect: false, depth: null })).not.toContain('someone');
});
