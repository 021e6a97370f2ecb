import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { compilePolicy, transform, transformStream } from '../../../lib/index.ts';
import { openConversion } from '../../../lib/pipeline/stream/conversion.ts';
import { failureOf } from '../../support/errors.ts';

const encodeLatin1 = (text) => Buffer.from(text, 'latin1');
const LONG_COMMENT = `<!--${'x'.repeat(70_000)}-->`;
const MISLABELLED = { code: 'encoding', hint: expect.stringMatching(/`charset`.*xml\.encoding/) };

function buildXml(label, ...parts) {
  const declaration = `<?xml version="1.0" encoding="${label}"?>`;
  return Buffer.concat([declaration, '<r>', ...parts, '</r>'].map((part) => Buffer.from(part)));
}

/** Reuses one buffer for all chunks, as a file reader may. */
function transformInChunks(input, { to, ...options }, chunkSize) {
  const conversion = openConversion(options, [{ to }]);
  const chunk = Buffer.alloc(chunkSize);
  const parts = [];
  for (let offset = 0; offset < input.length; offset += chunkSize) {
    parts.push(...conversion.convert(chunk.subarray(0, input.copy(chunk, 0, offset)), false));
  }
  parts.push(...conversion.convert('', true));
  return Buffer.concat(parts.flat(2).map(({ bytes }) => bytes));
}

/** A function for the buffered conversion, and one for each of two chunk sizes. */
function listConversions(input, given) {
  const options = { to: 'json', ...given };
  const chunkSizes = [input.length < 1000 ? 1 : 997, input.length];
  return [() => transform(input, options), ...chunkSizes.map((size) => () => transformInChunks(input, options, size))];
}

function expectValue(input, expected, options = {}) {
  for (const convert of listConversions(input, options)) expect(JSON.parse(convert())).toEqual({ r: expected });
}

function expectError(input, expected, options = {}) {
  for (const convert of listConversions(input, options)) expect(failureOf(convert)).toMatchObject(expected);
}

test.each(['ISO-8859-1', 'ISO-8859-2', 'windows-1251', 'KOI8-R', 'GB2312', 'Big5', 'Shift_JIS', 'EUC-KR'])(
  'UTF-8 under a declaration of %s is rejected, unless charset is utf-8',
  (label) => {
    for (const text of ['é', 'Москва', '北京市朝阳区', 'a😀']) {
      expectError(buildXml(label, text), MISLABELLED);
      expectValue(buildXml(label, text), text, { charset: 'UTF8' });
    }
  },
);

test('the check starts at the first non-ASCII byte, and rules see the decoded names', () => {
  const input = buildXml('ISO-8859-1', LONG_COMMENT, '<Straße>Weg 5</Straße>');
  const policy = compilePolicy({ version: 1, fields: [{ path: '$..Straße', sensitivity: 'restricted' }] });
  expectError(input, MISLABELLED);
  expectValue(input, { Straße: '***' }, { policy, charset: 'utf-8' });
});

test('a charset that repeats the declaration selects it, and any other legacy charset does not', () => {
  expectValue(buildXml('ISO-8859-1', 'é'), 'Ã©', { charset: 'latin1' });
  expectValue(buildXml('windows-1252', encodeLatin1('NESCAF\xc9\xae')), 'NESCAFÉ®', { charset: 'cp1252' });
  expectError(buildXml('ISO-8859-1', 'é'), MISLABELLED, { charset: 'koi8-r' });
});

test.each([
  [encodeLatin1('M\xfcller'), 'Müller'],
  [encodeLatin1('\xc3\xa9 is a garbled \xe9'), 'Ã© is a garbled é'],
  [encodeLatin1(`Spa\xdf\x85${LONG_COMMENT}\xfc`), 'Spaß…ü'],
])('bytes that are not UTF-8 are read as declared, whatever the charset (%#)', (bytes, expected) => {
  for (const charset of [undefined, 'utf-8', 'koi8-r'])
    expectValue(buildXml('windows-1252', bytes), expected, { charset });
});

test('the check ends 1 MiB after the first non-ASCII byte', () => {
  const text = `a${'€'.repeat(400_000)}`;
  expectValue(buildXml('ISO-8859-1', text), text, { charset: 'utf-8' });
  const mixed = buildXml('ISO-8859-1', text, encodeLatin1('é'));
  expectError(mixed, MISLABELLED);
  expectError(mixed, { code: 'encoding', offset: mixed.length - 5 }, { charset: 'utf-8' });
});

test.each(['US-ASCII', 'UTF-16'])('8-bit input that declares %s is read as UTF-8', (label) => {
  expectValue(buildXml(label, 'é'), 'é');
});

test('a declaration of UTF-8 has precedence over charset', () => {
  const expected = { code: 'encoding', line: 1, column: 42, hint: expect.stringContaining('declaration') };
  expectError(buildXml('UTF-8', encodeLatin1('é')), expected, { charset: 'windows-1252' });
});

test('a name is hidden whether it or its rule is garbled', () => {
  const field = '<Straße>Weg 5</Straße>';
  for (const [name, input] of [
    ['Straße', buildXml('ISO-8859-1', field, encodeLatin1('<n>ü</n>'))],
    ['StraÃŸe', buildXml('UTF-8', field)],
  ]) {
    const policy = compilePolicy({ version: 1, fields: [{ path: `$..['${name}']`, sensitivity: 'restricted' }] });
    expect(transform(input, { policy }).toString()).toContain('e>***</');
  }
});

test('an error has its offset in the original bytes', () => {
  const getOffset = (input) => failureOf(() => transform(input, { charset: 'utf-8' })).offset;
  const utf8Offset = getOffset(buildXml('utf-8', 'üüü</x>'));
  expect(getOffset(buildXml('latin1', 'üüü</x>'))).toBe(utf8Offset + 1);
  expect(getOffset(buildXml('latin1', encodeLatin1('üüü</x>')))).toBe(utf8Offset + 1 - 3);
  const invalid = buildXml('Shift_JIS', Buffer.from('93fa0a967b8120', 'hex'));
  expect(failureOf(() => transform(invalid))).toMatchObject({ code: 'encoding', offset: 50, line: 2, column: 2 });
});

test.each([
  ['ISO-8859-1', '{"r":"Olá"}'],
  ['windows-1252', `<r>${LONG_COMMENT}5 €</r>`],
  ['windows-1251', '{"r":"Москва"}'],
  ['shift_jis', '{"r":"東京"}'],
  ['gbk', '{"r":"ñ"}'],
  ['utf-16', '{"r":"x"}'],
])('charset %s on UTF-8 is rejected, and the hint names xml.encoding', (charset, text) => {
  expectError(Buffer.from(text), MISLABELLED, { charset });
});

test('a stream and a buffered document agree, whatever the chunk size', async () => {
  const piece = fc.constantFrom('41', 'e9', 'c3a9', 'e282ac', 'e282', 'f09f9880', '93fa', 'b0a1', '81');
  const label = fc.constantFrom('UTF-8', 'ISO-8859-1', 'windows-1251', 'Shift_JIS', 'GBK', 'EUC-KR');
  const charset = fc.constantFrom(undefined, 'utf-8', 'latin1', 'gbk');
  function getOutcome(convert) {
    try {
      return convert().toString();
    } catch (error) {
      return [error.code, error.message];
    }
  }
  await fc.assert(
    fc.property(
      fc.array(piece, { maxLength: 4 }),
      label,
      charset,
      fc.integer({ min: 1, max: 60 }),
      (pieces, label, charset, size) => {
        const input = buildXml(label, Buffer.from(pieces.join(''), 'hex'));
        const options = { to: 'json', charset };
        expect(getOutcome(() => transformInChunks(input, options, size))).toEqual(
          getOutcome(() => transform(input, options)),
        );
      },
    ),
    { seed: 24, numRuns: 600 },
  );
});

test('a line in a given charset does not wait for the next', () => {
  const stream = transformStream({ from: 'ndjson', charset: 'windows-1252' });
  for (const line of ['"abc"\n', '"é"\n']) {
    stream.write(encodeLatin1(line));
    expect(String(stream.read())).toBe(line);
  }
});
