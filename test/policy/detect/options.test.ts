import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as fc from 'fast-check';
import examples from 'libphonenumber-js/mobile/examples';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { compilePolicy, loadPolicy, transform } from '../../../lib/index.ts';
import { resolvePolicy } from '../../../lib/policy/definition/resolve.ts';
import { nationalNumbersOf } from '../../../lib/policy/detect/national.ts';
import { likelyNumbersOf } from '../../../lib/policy/detect/numbering-plans.ts';
import { loadPhoneNumbers } from '../../../lib/policy/libraries.ts';
import { failureOf } from '../../support/errors.ts';

const definitionOf = (...detectors) => ({
  version: 1,
  detect: detectors.map((detector) => ({ sensitivity: 'restricted', ...detector })),
});

function view(text, ...detectors) {
  const policy = compilePolicy(definitionOf(...detectors), { secret: 'k'.repeat(32) });
  return JSON.parse(transform(JSON.stringify(text), { policy, context: { tenant: 'acme' } }));
}

describe('regions', () => {
  test.each([
    [['ES'], 'ring 612 34 56 78 or 912345678, or +41 44 668 18 00.', 'ring *** or ***, or ***.'],
    [['ES'], '2 612 34 56 78 612-345-679 10:30', '2 *** *** 10:30'],
    [['ES'], '612\u200334\n     56 78 a=612%2034%2056%2078', '*** a=***'],
    [['ES'], '612345678,612345679/612345670', '***,***/***'],
    [['ES', 'IN'], '98765 43210 and 9876543210', '*** and ***'],
    [['BR'], 'at (11) 98765-4321.', 'at ***.'],
    [['NO'], '(912 34 567)', '(***)'],
    [['DE'], '03012345678 and 30 1234 5678', '*** and ***'],
    [['DE'], 'order 3012345678 of 2026-03-01, 30.03.2026', undefined],
    [['ES'], '112 34 56 78, 6123456.78, 0.612345678, A612345678, 612345678,50, 98765 43210', undefined],
  ])('%j in %j', (regions, text, hidden = text) => {
    expect(view(text, { type: 'phone', regions })).toBe(hidden);
  });

  test.each([
    [{ type: 'phone', regions: ['ES', 'UK'] }, /regions\[1\].*not a region/],
    [{ type: 'phone', regions: ['__proto__'] }, /not a region/],
    [{ type: 'card', regions: ['ES'] }, /only for the type "phone"/],
  ])('%j is refused', (detector, message) => {
    const error = failureOf(() => compilePolicy(definitionOf(detector)));
    expect(error).toMatchObject({ code: 'invalid_policy', message: expect.stringMatching(message) });
  });

  test('digits that fit no plan get no look-up, and others few, and a number at the end is still hidden', () => {
    const find = nationalNumbersOf(['ES', 'FR']);
    const lookUp = vi.spyOn(loadPhoneNumbers(), 'parsePhoneNumberFromString');
    onTestFinished(() => lookUp.mockRestore());
    expect(find('11 22 '.repeat(20_000))).toEqual([]);
    expect(lookUp).not.toHaveBeenCalled();
    const text = `${'123456789,'.repeat(5000)}; 612 34 56 78`;
    expect(find(text).at(-1)).toEqual({ start: text.length - 12, end: text.length });
    expect(lookUp.mock.calls.length).toBe(1024);
  });

  test('in every region, no number that the library takes is ruled out before its look-up', async () => {
    const { getCountries, getCountryCallingCode, parsePhoneNumberFromString } = loadPhoneNumbers();
    const random = await fc.sample(fc.stringMatching(/^\d{6,12}$/), { seed: 16, numRuns: 12 });
    let passed = 0;
    for (const region of getCountries()) {
      const likely = likelyNumbersOf(region);
      const numbers = [examples[region], examples[region].slice(2), '34612345678', ...random];
      for (const prefix of ['', '0', '00', '1', '8', getCountryCallingCode(region)]) {
        for (const digits of numbers.map((number) => prefix + number)) {
          if (likely.test(digits)) passed++;
          else expect(parsePhoneNumberFromString(digits, region)?.getType(), `${region} ${digits}`).toBeUndefined();
        }
      }
    }
    expect(passed).toBeGreaterThan(getCountries().length);
  });
});

describe('except', () => {
  test.each([
    [
      { type: 'email', except: ['help@shop.example'] },
      'Help@Shop.example, self.help@shop.example',
      'Help@Shop.example, ***',
    ],
    [{ type: 'phone', except: ['+41446681800'] }, '+41 44 668 18 00, +41 44 668 18 01', '+41 44 668 18 00, ***'],
    [{ type: 'ip', except: ['1.11.1.1'] }, '1.11.1.1 11.1.1.1', '1.11.1.1 ***'],
    [{ pattern: 'id=(?P<value>\\w+)', except: ['none'] }, 'id=none id=NONE', 'id=none id=***'],
  ])('%j', (detector, text, hidden) => {
    expect(view(text, detector)).toBe(hidden);
  });

  test("lets nothing past a base's detector", () => {
    const folder = mkdtempSync(join(tmpdir(), 'treeshift-except-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const child = { ...definitionOf({ type: 'email', except: ['bo@example.org'] }), extends: 'base.json' };
    writeFileSync(join(folder, 'base.json'), JSON.stringify(definitionOf({ type: 'email' })));
    writeFileSync(join(folder, 'child.json'), JSON.stringify(child));
    const policy = loadPolicy(join(folder, 'child.json'));
    expect(transform('"bo@example.org"', { policy }).toString()).toBe('"***"');
  });
});

describe('a group named value', () => {
  test.each([
    ['badge=(?P<value>\\w+)', {}, 'badge=A771 ok', 'badge=*** ok'],
    ['(?i)\\b(?:pin|[Cc]ode)\\s*[:=#-]\\s*(?P<value>(\\d)+);', {}, 'PIN : 12; code=3;', 'PIN : ***; code=***;'],
    ['a=(?P<value>\\d)|guest', {}, 'a=1 guest', 'a=*** ***'],
    ['\bid (?P<value>\\d)', {}, 'id 1', 'id ***'],
    ['id=(?P<value>\\d+)', { group: false }, 'id=1', '***'],
    ['\\w+=(?P<value>\\d+)', { group: true }, 'bo=1', 'bo=***'],
    ['id=(?P<value>\\d+)', { group: true, mask: 'partial' }, 'id=12345678', 'id=****5678'],
  ])('%j with %j is masked alone', (pattern, rest, text, hidden) => {
    expect(view(text, { pattern, ...rest })).toBe(hidden);
  });

  test.each([
    ['(?P<key>\\w+)=(?P<value>\\d+)', 'redact', 'bo=1'],
    ['(?P<value>\\d+) .*', 'redact', '1 for bo'],
    ['[a-z]+=(?P<value>\\d)', 'redact', 'bo=1'],
    ['[^=]+=(?P<value>\\d)', 'redact', 'bo=1'],
    ['[!-~]+=(?P<value>\\d)', 'redact', 'bo=1'],
    ['(?:(?P<value>\\d),)+', 'redact', '1,2,'],
    ['to (?P<value>\\S+)', 'ip', 'to 203.0.113.9'],
    ['id=(?P<value>\\d+)', 'hash', 'id=1'],
  ])('%j under %s hides the whole match, as any other name would', (pattern, mask, text) => {
    const hidden = view(text, { pattern, mask });
    expect(hidden).toBe(view(text, { pattern: pattern.replace('value', 'other'), mask }));
    expect(hidden).toMatch(/^(?:\*{3}|[\da-f]{32})$/);
  });

  test.each([
    [{ pattern: '[(?P<value>]a', group: true }, /needs a pattern with/],
    [{ type: 'card', group: true }, /needs a pattern with/],
    [{ pattern: '(?P<value>\\d)+', group: true }, /repeated group/],
  ])('%j is refused', (detector, message) => {
    expect(() => compilePolicy(definitionOf(detector))).toThrow(message);
  });
});

test('each option changes the version, and without them it is the released one', () => {
  const [phone, pattern] = [{ type: 'phone' }, { pattern: 'a(?P<value>b)' }];
  const versions = [
    [phone, pattern],
    [{ ...phone, regions: ['ES'] }, pattern],
    [{ ...phone, except: ['1'] }, pattern],
    [phone, { ...pattern, group: false }],
  ].map((detectors) => resolvePolicy(definitionOf(...detectors)).version);
  expect(new Set(versions).size).toBe(4);
  expect(versions[0]).toBe('bc02b98b88d5eeb6');
});

test('the examples of the manual', () => {
  const page = readFileSync(join(import.meta.dirname, '../../../docs/detectors.md'), 'utf8');
  const policy = compilePolicy(/```yaml\n(.*?)```/s.exec(page)[1]);
  const rows = [...page.split('## Types')[0].matchAll(/^\| `(.+)` \| `(.+)` \|$/gm)];
  expect(rows).toHaveLength(5);
  for (const [, text, hidden] of rows) expect(transform(`"${text}"`, { policy }).toString()).toBe(`"${hidden}"`);
});
