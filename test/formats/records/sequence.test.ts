import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { compilePolicy, readRecords, transform, transformStream } from '../../../lib/index.ts';
import { openConversion } from '../../../lib/pipeline/stream/conversion.ts';
import { failureOf } from '../../support/errors.ts';

function streamed(input, { to, ...options }, size = 1) {
  const bytes = Buffer.from(input);
  const conversion = openConversion(options, [{ to }], size);
  const stretches = [];
  for (let at = 0; at < bytes.length; at += size)
    stretches.push(...conversion.convert(bytes.subarray(at, at + size), false));
  stretches.push(...conversion.convert('', true));
  return Buffer.concat(stretches.flat(2).map((part) => part.bytes));
}

const WAYS = [transform, streamed];
const policy = compilePolicy({ version: 1, fields: [{ path: ['$.id', '$.e.id'], sensitivity: 'restricted' }] });
const gap = fc.constantFrom('', '', ' ', '\n', '\r\n', '\ufeff');
const DOCUMENTS = {
  'json-seq': ['{"id":1,"é":"}{😀"}', '{\n "id": [2]\n}', '[]', '"x"', '12 ', 'null', '\x1e{}'],
  'xml-seq': [
    '<e><id>1</id>é😀</e>',
    '<?xml version="1.0"?>\n<e xmlns="urn:e"/><!-- end -->',
    '<!-- start --><?p?><!DOCTYPE e [<!ENTITY x "y">]><e>&x;</e>',
  ],
};

test.each(Object.entries(DOCUMENTS))('%s is its documents, whole and streamed', async (from, documents) => {
  const items = fc.array(fc.tuple(fc.constantFrom(...documents), gap), { maxLength: 12, size: 'max' });
  const to = fc.constantFrom('json', 'xml', 'jsonml', 'w3c-xml');
  const property = fc.property(items, to, fc.integer({ min: 1, max: 60 }), (pairs, to, size) => {
    const input = pairs.flat().join('');
    const lines = pairs.map(([document]) => `${transform(document.replace('\x1e', ''), { to: 'json', policy })}\n`);
    for (const way of WAYS) expect(way(input, { from, policy }, size).toString()).toBe(lines.join(''));
    expect(streamed(input, { from, to, policy }, size).toString()).toBe(
      transform(input, { from, to, policy }).toString(),
    );
  });
  await fc.assert(property, { seed: 18, numRuns: 150 });
});

test.each([
  ['json-seq', '{}\r\n\r\n{"a":\n}', { code: 'syntax', pointer: '/1/a', line: 4, column: 1 }],
  ['json-seq', '{}{"a":1', { code: 'syntax', pointer: '/1', line: 1 }],
  ['json-seq', '2024-11-12', { code: 'syntax' }],
  ['json-seq', '{},{}', { code: 'syntax' }],
  ['xml-seq', '<a/>\n<b>', { code: 'syntax', pointer: '/1', line: 2 }],
  ['xml-seq', '<a/>\ntext', { code: 'syntax', pointer: '/1', line: 2 }],
  ['xml-seq', '<!DOCTYPE a [<!ENTITY x "1">]><a/><a>&x;</a>', { code: 'syntax', pointer: '/1' }],
  ['xml-seq', '<a xmlns:p="u"/><p:a/>', { code: 'syntax', pointer: '/1' }],
])('%s %j fails, even with onBadLine', (from, input, error) => {
  expect(failureOf(() => transform(input, { from }))).toMatchObject(error);
  expect(failureOf(() => streamed(input, { from, onBadLine() {} }))).toMatchObject(error);
});

test.each([
  ['json-seq', '{"n":1}\r\n{\n"n":2}\r\n\r\n{"n":"x"}{"n":3}', '$.n', '{"n":1}\n{"n":2}\n{"n":3}\n'],
  ['xml-seq', '<n>1</n>\r\n<n\n>2</n>\r\n\r\n<n>x</n><n>3</n>', '$.n', '{"n":1}\n{"n":2}\n{"n":3}\n'],
])('in %s, a document that is read but fails later has its line, and can be left out', (from, input, path, rest) => {
  const options = { from, policy: compilePolicy({ version: 1, fields: [{ path, type: 'number' }] }) };
  const error = { code: 'type', pointer: '/2/n', line: 5 };
  for (const way of WAYS) expect(failureOf(() => way(input, options))).toMatchObject(error);
  const bad = [];
  expect(streamed(input, { ...options, onBadLine: (it) => bad.push(it) }).toString()).toBe(rest);
  expect(bad).toMatchObject([error]);
});

test.each(['json-seq', 'xml-seq'])(
  '%s is held a window at a time, and its limits are for one document',
  async (from) => {
    const document = from === 'xml-seq' ? '<!DOCTYPE e [<!ENTITY x "12345">]><e>&x;</e>' : '{"e":"12345"}';
    let given = 0;
    function* chunks() {
      for (; given < 20_000; given += 100) yield document.repeat(100);
    }
    let count = 0;
    let mostAhead = 0;
    for await (const _ of readRecords(chunks(), { from, limits: { bytes: 100, nodes: 5, entityBytes: 10 } })) {
      mostAhead = Math.max(mostAhead, given - ++count);
    }
    expect(count).toBe(20_000);
    expect(mostAhead * document.length).toBeLessThan(32 * 1024);
  },
);

test('documents cannot each claim the whole budget for entities', () => {
  const document = `<!DOCTYPE e [<!ENTITY x "${'x'.repeat(100)}">]><e>${'&x;'.repeat(9)}</e>`;
  const options = { from: 'xml-seq', limits: { entityBytes: 1000 } };
  for (const way of WAYS) expect(failureOf(() => way(document.repeat(3), options)).code).toBe('limit');
});

test('a document in another encoding than the first is refused', () => {
  const latin = Buffer.from('<?xml version="1.0" encoding="ISO-8859-1"?><a>\xe9</a>', 'latin1');
  const mixed = Buffer.concat([latin, Buffer.from('<?xml version="1.0" encoding="UTF-8"?><a>é</a>')]);
  for (const way of WAYS) {
    expect(way(Buffer.concat([latin, latin]), { from: 'xml-seq' }).toString()).toBe('{"a":"é"}\n{"a":"é"}\n');
    expect(failureOf(() => way(mixed, { from: 'xml-seq' })).code).toBe('encoding');
  }
});

const declared = (encoding, text) => `<?xml version="1.0" encoding="${encoding}"?><a>${text}</a>`;
const LATIN = declared('ISO-8859-1', '\xe9');
/** `Müller €` in UTF-8, byte by byte. */
const MULLER = 'M\xc3\xbcller \xe2\x82\xac';

test.each([
  ['UTF-8 without a declaration', LATIN, `<a>${MULLER}</a>`],
  ['UTF-8 under the old declaration', LATIN, declared('ISO-8859-1', MULLER)],
  ['Shift_JIS that is valid UTF-8', '<a/>', declared('Shift_JIS', '\xc3\xb1')],
  ['Latin text that is valid UTF-8', '<a/>', declared('ISO-8859-1', 'CAF\xc9\xae')],
  ['ISO-2022-JP, whose escapes a repair would drop', '<a/>', declared('ISO-2022-JP', '\x1b$B$"\x1b(B')],
])('a later document is not garbled: %s', (_, first, second) => {
  const options = { from: 'xml-seq', xml: { repair: true, invalidChars: 'drop' } };
  const input = Buffer.from(`${first}\n${second}`, 'latin1');
  for (const way of WAYS) {
    expect(failureOf(() => way(input, options))).toMatchObject({ code: 'encoding', pointer: '/1', line: 2 });
  }
});

test.each([
  [`${LATIN}<a>CAF\xc9\xae</a>`, 'latin1', 'CAFÉ®'],
  [`${LATIN}<a>5\x80</a>`, undefined, '5€'],
  [`${LATIN}<a>\xc3\xa9</a>`, 'latin1', 'Ã©'],
  [`<a/>${declared('ISO-8859-1', MULLER)}`, 'utf-8', 'Müller €'],
  [declared('ISO-8859-1', MULLER) + declared('ISO-8859-1', 'KO\xc5\xa0'), 'utf-8', 'KOŠ'],
])('%j with the charset %s ends in %s', (bytes, charset, text) => {
  for (const way of WAYS) {
    const result = way(Buffer.from(bytes, 'latin1'), { from: 'xml-seq', to: 'json', charset });
    expect(JSON.parse(result)[1]).toEqual({ a: text });
  }
});

test('text is decoded already, whatever its documents declare', async () => {
  const input = `<a/>${declared('Shift_JIS', 'あ')}`;
  const stream = transformStream({ from: 'xml-seq' }).end(input);
  for (const result of [transform(input, { from: 'xml-seq' }), Buffer.concat(await stream.toArray())]) {
    expect(result.toString()).toBe('{"a":""}\n{"a":"あ"}\n');
  }
});

test.each([
  ['json-seq', '\x1e12\x1e3\n', 'cut short'],
  ['json-seq', '\x1e1\n\x1e23', 'the input ends'],
  ['json-seq', '\x1e{"a":\x1e2\n', 'cut short'],
  ['json-seq', '\x1e"a\x1e2\n', 'cut short'],
  ['json-seq', '[{}],\n[{}]', 'between documents'],
  ['json-seq', '{}\0{}', 'between documents'],
  ['xml-seq', '<a/>\n12:00 INFO <a/>', 'between documents'],
])('%s %j names its fault', (from, input, words) => {
  for (const way of WAYS) {
    const { code, message, hint } = failureOf(() => way(input, { from }));
    expect({ code, message, hint }).toEqual({ code: 'syntax', message: expect.stringContaining(words) });
  }
});

test.each([
  ['{}{}', undefined],
  ['[1] \n[2]', undefined],
  ['"a""b"', undefined],
  ['{}{}', 'ndjson'],
  ['{\n}\n{\n}', 'ndjson'],
  ['{\n}\n{\n}', undefined],
  ['\x1e{}', undefined],
  ['\ufeff{}\ufeff{}', undefined],
  ['\ufeff{\n}\r\n\ufeff{\n}', 'json'],
])('%j from %s points to json-seq', (input, from) => {
  for (const way of WAYS) expect(failureOf(() => way(input, { from })).hint).toContain('json-seq');
});

test('a sequence is not written', () => {
  for (const way of WAYS) expect(failureOf(() => way('[]', { to: 'json-seq' })).hint).toContain('ndjson');
});
