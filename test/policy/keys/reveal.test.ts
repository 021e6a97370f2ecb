import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { explain } from '../../../lib/index.ts';
import { failureOf } from '../../support/errors.ts';
import { hide, X } from '../views.ts';
import { compiled, got, streamed, TOP } from './support.ts';

describe('a reader below the level of reveal with encrypt', () => {
  const ENCRYPT = hide('$..a', 'encrypt');
  const REVEAL = { ...ENCRYPT, reveal: true };
  const token = got({ a: 'Ana' }, [ENCRYPT]).a;

  test('gets a redaction for each value that is not a token', () => {
    const a = [token, 'Ana', 7, true, `${token} Ana`, 'enc_1_Ana', { b: 'Ana' }, '', null];
    expect(got({ a }, [REVEAL]).a).toEqual([token, X, X, X, X, X, { b: X }, '', null]);
    expect(got(`<r a="Ana"><a> ${token} </a><A>Ana</A></r>`, [REVEAL])).toBe(
      `<r a="***"><a> ${token} </a><A>***</A></r>`,
    );
    expect(streamed('{"o":[{"a":"Ana"}]}', { records: '$.o', fields: [REVEAL] }, 8)).toBe('{"o":[{"a":"***"}]}');
    expect(got({ a: 'Ana' }, { unclassified: 'restricted', fields: [REVEAL] })).toEqual({ a: X });
    expect(got({ a: '123456789' }, [REVEAL, hide('$.a', 'partial')])).toEqual({ a: X });
    expect(explain('{"a":"Ana"}', { policy: compiled([REVEAL]) }).fields[0].readers.public).toBe('masked');
  });

  test.each(['\\d{8}', 'id=(?P<value>\\w+)'])('with only: %s, needs every match to be a token', (only) => {
    const { a } = got({ a: 'id=41234567, id=51234567.' }, [{ ...ENCRYPT, only }]);
    expect(got({ a: [a, `${a} id=61234567`, 'id=61234567', 'Ana'] }, [{ ...REVEAL, only }]).a).toEqual([a, X, X, X]);
  });
});

describe('reveal with scramble and only', () => {
  const createRule = (only, options) => hide('$.a', { type: 'scramble', ...options }, { only });

  test.each([
    ['4\\d{7}', {}],
    ['[0-7]{8}', {}],
    ['[0-9a-f]{12}', {}],
    ['INV-\\d{8}', {}],
    ['\\d{8}|none', {}],
    ['ref (?P<value>\\d{7}0)', {}],
    ['(?P<value>\\w+?)X', {}],
    ['.*A(?P<value>\\w+)', {}],
    ['id=(?P<value>\\d{8})|4\\d{7}', {}],
    ['41\\d{8}', { keepFirst: 1 }],
    ['^\\d{8}00', { keepLast: 1 }],
    ['\\d{8}00', { keepLast: 2 }],
    ['DE89\\d{18}', { as: 'iban', keepFirst: 4 }],
  ])('%s with %j is invalid', (only, options) => {
    expect(failureOf(() => compiled([{ ...createRule(only, options), reveal: true }]))).toMatchObject({
      code: 'invalid_policy',
      message: expect.stringContaining('fields[0].only: may not match the scrambled part'),
    });
    expect(compiled([createRule(only, options)]).version).toBeTypeOf('string');
  });

  test.each([
    ['\\d{8}', {}, 'ref 41234567.'],
    ['\\b[0-9]{3}-[0-9]{2}-\\d{4}\\b', {}, 'is 078-05-1120'],
    ['(?i)[a-z]{2}\\d{6}', {}, '- aB123456'],
    ['Patient/(?P<value>.+)', {}, 'Patient/p-481516'],
    ['(?:id|account)=(?P<value>\\w+)', {}, 'account=abc12345&id=zz99887766'],
    ['(?P<value>\\d+) EUR', {}, '41234567 EUR'],
    ['[^@\\s]+@', {}, 'to analee@example.com'],
    ['4\\d{7}', { keepFirst: 1 }, 'ref 41234567'],
    ['^\\d{8}00', { keepLast: 2 }, '4123456700'],
    ['^(?P<value>\\w+)@example\\.com', {}, 'analee@example.com'],
    ['4\\d{15}', { as: 'card' }, 'card 4111111111111111'],
    ['DE\\d{20}', { as: 'iban' }, 'to DE89370400440532013000'],
  ])('%s with %j restores %s', (only, options, a) => {
    const rule = createRule(only, options);
    const masked = got({ a }, [rule]);
    expect(masked.a).not.toBe(a);
    expect(got(masked, [{ ...rule, reveal: true }], TOP)).toEqual({ a });
  });

  test('every accepted pattern restores the original', async () => {
    const atom = fc.constantFrom(
      '',
      '\\d{7}',
      '\\d+',
      '\\w{7,}',
      '\\w{7,}?',
      '[0-4]',
      '1',
      'a',
      '[a-z]',
      '.',
      '-',
      'a?',
    );
    const sequence = fc.array(atom, { maxLength: 2 }).map((atoms) => atoms.join(''));
    const pattern = fc
      .tuple(sequence, atom, sequence)
      .map(([before, part, after]) => `${before}(?P<value>${part})${after}`);
    const text = fc.stringMatching(/^[a1-]{0,2}[01]{7,9}[a1-]{1,2}[a1]{7}[a-]?$/);
    let restoredCount = 0;
    const property = fc.property(pattern, fc.array(text, { minLength: 8, maxLength: 8 }), (only, texts) => {
      let policy;
      try {
        policy = compiled([{ ...createRule(only), reveal: true }]);
      } catch (error) {
        expect(error.message).toContain('may not match the scrambled part');
        return;
      }
      for (const [index, a] of got({ a: texts }, [createRule(only)]).a.entries()) {
        if (a.includes(X)) continue;
        expect(got({ a }, policy, TOP).a).toBe(texts[index]);
        restoredCount++;
      }
    });
    await fc.assert(property, { seed: 25, numRuns: 200 });
    expect(restoredCount).toBeGreaterThan(100);
  });
});
