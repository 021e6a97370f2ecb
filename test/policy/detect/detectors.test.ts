import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decode } from '../../../lib/formats/convert.ts';
import { resolvePolicy } from '../../../lib/policy/definition/resolve.ts';
import { resolveRuleOptions } from '../../../lib/policy/definition/rules.ts';
import { compileDetectors, FINDERS } from '../../../lib/policy/detect/detectors.ts';
import { hideFindings } from '../../../lib/policy/detect/hide.ts';
import { createPrefilter } from '../../../lib/policy/detect/prefilter.ts';
import { compileMask } from '../../../lib/policy/masks/mask.ts';
import { NULL, numberNode, stringNode, TRUE } from '../../../lib/tree/build.ts';
import { scaleCount } from '../../support/scale.ts';
import { SAMPLES, unmarked } from './samples.ts';

function scanner(...detectors) {
  const detect = detectors.map((detector) => ({ sensitivity: 'internal', ...detector }));
  return compileDetectors(resolvePolicy({ version: 1, detect }).detectors);
}

/** As a span of input where the reader allows, and as a string. */
const nodesOf = (text) => [decode(Buffer.from(JSON.stringify(text))), stringNode(text)];

function marked(scan, value) {
  const mark = (text, { start, end }) => `${text.slice(0, start)}«${text.slice(start, end)}»${text.slice(end)}`;
  return scan(value).reduceRight(mark, value.text);
}

describe.each(Object.entries(SAMPLES))('%s', (type, samples) => {
  test.each(samples)('%j', (sample) => {
    for (const value of nodesOf(unmarked(sample))) expect(marked(scanner({ type }), value)).toBe(sample);
  });
});

test('escapes and numbers hide nothing from a detector, and null and booleans hold nothing', () => {
  const scan = scanner({ type: 'card' }, { type: 'email' }, { pattern: 'true|null' });
  expect(marked(scan, decode('"bo\\u0040example.org"'))).toBe('«bo@example.org»');
  expect(marked(scan, decode('4111111111111111'))).toBe('«4111111111111111»');
  expect(marked(scan, decode('4222222222222.0'))).toBe('«4222222222222».0');
  expect([...scan(TRUE), ...scan(NULL)]).toEqual([]);
});

test('the prefilter never rules out what a detector would find', async () => {
  const types = Object.keys(FINDERS);
  const scan = scanner(...types.map((type) => ({ type })));
  const sample = fc.constantFrom(...Object.values(SAMPLES).flat().map(unmarked));
  const insert = fc.constantFrom(
    '',
    ...' .-/:()+@%"=;&<>_0149aZé\n\t\u00a0\u2013\u017f\u212a\u200b\u3000\f',
    '\n    ',
    '00',
    '. ',
    ' - ',
    '::',
  );
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(3), insert), { maxLength: 6 });
  const property = fc.property(sample, edits, fc.nat(), fc.integer({ min: 8, max: 45 }), (whole, changes, at, size) => {
    let text = whole.slice(at % 3 ? at % whole.length : 0).slice(0, size);
    for (const [place, cut, added] of changes) {
      const index = place % (text.length + 1);
      text = text.slice(0, index) + added + text.slice(index + cut);
    }
    const count = types.flatMap((type) => FINDERS[type].find(text)).length;
    return nodesOf(text).every((value) => scan(value).length === count);
  });
  await fc.assert(property, { seed: 4, numRuns: scaleCount(20_000) });
});

test('the prefilter stays right when it has more states than it can keep', async () => {
  const prefilter = createPrefilter([['a[ab]{16}c']]);
  const text = fc.string({ unit: fc.constantFrom('a', 'b'), minLength: 17, maxLength: 400, size: 'max' });
  const property = fc.property(text, (run) => prefilter(stringNode(`${run}c`)) === Number(run.at(-17) === 'a'));
  await fc.assert(property, { seed: 4, numRuns: scaleCount(500) });
});

// Quadratic work on a megabyte would run into the guard against hangs.
test.each([
  ...'14a.@:+ (-',
  '4111 ',
  '4242 ',
  '1.',
  'a@',
  'a.',
  '%40',
  '%2012',
  'eyJ',
  'eyJaaaaaaaaa.',
  'DE89',
  'de89 ',
  '01 ',
  '+1 ',
  'ssn',
  'a:',
  '\u200b',
  '4111\n  ',
  'tel:1',
  '://a:',
  '://a:b/',
  'token="',
  ';pwd={',
  ';pwd=a ',
  'pwd=\\"',
  'key=,',
  'pwd="=',
  '\\',
  ' -u a',
  '<pwd> ',
  'token: a ',
  'Bearer a',
  'basic ',
  'sk-',
  'BEGIN PRIVATE KEY-----',
  'phone ',
])('a long run of %j is scanned to its end', (unit) => {
  const text = `${unit.repeat(scaleCount(1_000_000) / unit.length)} ; bo@example.org`;
  const ends = Object.values(FINDERS).map(({ find }) => find(text).at(-1)?.end ?? 0);
  expect(Math.max(...ends)).toBe(text.length);
});

test.each([
  ['password=', 'a,'],
  ['password=', 'a"'],
  ['password="', '\\a'],
  ["password='", "a''"],
  [';Pwd={', 'a}}'],
])('a secret of 16 MB after %j, made of %j, is found whole', (lead, unit) => {
  const text = `${lead}${unit.repeat(16_000_000 / unit.length)}a`;
  expect(FINDERS.secret.find(text)).toEqual([{ start: lead.length, end: text.length }]);
});

describe("a tenant's pattern", () => {
  test.each([
    ['SN-\\d{6}', '😀 «SN-004211», SN-1, «SN-004212»'],
    ['(?i)\\bkey\\d', '«KEY1» monkey2'],
    ['\bEMP-[0-9]{3}\b', 'by «EMP-123», TEMP-123, EMP-1234'],
    ['a\bb[\b]', '«a\bb\b»'],
    ['\u2029{L}{3}', 'ab«123»c'],
    ['EMP\u2013[0\u20139]+', '«EMP-123» «EMP\u201390»'],
    ['\u200bID\u00a0\\d\u2019s', "«ID 1's»"],
    ['a\u200b+', 'aa «a\u200b»'],
    ['SN\\d\n', '«SN1» b'],
    ['^a', '«a»aa'],
    ['x*', '😀«xx»a😀b😀c😀d😀e«x»'],
    ['(a+)+$', `${'a'.repeat(50_000)}!`],
  ])('%s', (pattern, sample) => {
    expect(marked(scanner({ pattern }), stringNode(unmarked(sample)))).toBe(sample);
  });

  test('finds each of very many matches', () => {
    expect(scanner({ pattern: '\\bSN-\\d+' })(stringNode('unit SN-004211, '.repeat(20_000)))).toHaveLength(20_000);
  });

  test('hides the rest of a text that would take it quadratic time', () => {
    const text = 'a '.repeat(50_000);
    const findings = scanner({ pattern: 'a(.*z)?' })(stringNode(text));
    expect(findings.length).toBeLessThan(200);
    expect(findings.at(-1)).toMatchObject({ start: 2 * (findings.length - 1), end: text.length });
  });
});

describe('hiding what is found', () => {
  const CARD = '4111 1111 1111 1111';
  function hide(value, detectors, mask) {
    const ruleMask = mask && compileMask(resolveRuleOptions({ sensitivity: 'internal', mask }).classification.mask);
    const node = typeof value === 'string' ? stringNode(value) : value;
    return hideFindings(node, scanner(...detectors)(node), ruleMask, ({ type }) => `(${type})`)?.value;
  }
  const card = (mask) => ({ type: 'card', mask });

  test.each([
    ['nothing here', [card('drop')], undefined, 'nothing here'],
    [`a ${CARD} b@example.org`, [card('partial'), { type: 'email' }], undefined, 'a **** **** **** 1111 ***'],
    [`a ${CARD}`, [card('hash')], undefined, 'a (hash)'],
    [`a ${CARD}`, [card('drop')], 'null', undefined],
    [`a ${CARD}`, [card('null')], undefined, null],
    [`a ${CARD}`, [card('email')], undefined, 'a ***'],
    [`a ${CARD} b`, [card('partial'), { pattern: '1111 b', mask: 'partial' }], undefined, 'a ***'],
    [`a ${CARD}`, [card('partial'), card('hash')], undefined, 'a ***'],
    [`a ${CARD}`, [card('redact')], 'partial', '***'],
    [`a ${CARD}`, [card('partial')], 'partial', '* **** **** **** 1111'],
    [`a ${CARD}`, [card('partial')], 'hash', '(hash)'],
    ['the pin is 1234', [{ pattern: '\\d+', mask: 'partial' }], 'partial', '***'],
    [numberNode('4111111111111111'), [card('partial')], undefined, '************1111'],
  ])('%j, found by %j, with the rule %j', (value, detectors, mask, hidden) => {
    expect(hide(value, detectors, mask)).toBe(hidden);
  });
});
