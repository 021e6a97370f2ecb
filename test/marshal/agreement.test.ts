import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import * as z from 'zod';
import { compilePolicy, decode, marshal, TreeshiftError, transform, unmarshal } from '../../lib/index.ts';
import { compiled, got, TOP } from '../policy/keys/support.ts';

/** The output as text, or the code of the error. */
function getOutcome(convert) {
  try {
    return convert().toString();
  } catch (error) {
    if (error instanceof TreeshiftError) return { code: error.code };
    throw error;
  }
}

describe('the cases of the safe defaults', () => {
  const cases = JSON.parse(readFileSync(new URL('../cases/defaults.json', import.meta.url), 'utf8'))
    .filter(({ results, render, options }) => !results && !render && options.map === undefined)
    .map((testCase) => [testCase.name, testCase]);

  it.each(cases)('marshal agrees with transform: %s', (_, { input, inputHex, options, policy, secret, context }) => {
    const bytes = input ?? Buffer.from(inputHex, 'hex');
    const { from, charset, ...outputOptions } = options;
    const getOptions = () => ({ ...outputOptions, context, policy: policy && compilePolicy(policy, { secret }) });
    expect(getOutcome(() => marshal(decode(bytes, { from, charset }), getOptions()))).toEqual(
      getOutcome(() => transform(bytes, { ...getOptions(), from, charset })),
    );
  });
});

describe.each(['$.x', '$..x', '$.root.x'])('marshal agrees with transform for the path %s', (path) => {
  const REVEAL = { mask: 'encrypt', reveal: true };
  const token = got({ x: 'Ana' }, [{ path: '$.x', mask: 'encrypt', ...TOP }]).x;

  it.each([
    ['copies', { x: 'Mira Quill', note: 'to Ms Quill' }, { copies: 'words' }],
    ['names', { x: { ana: 1, bo: 2 } }, { names: true }],
    ['only', { x: 'Patient/123' }, { only: '\\d+' }],
    ['trim', { x: ' 1 ' }, { mask: 'hash', trim: true }],
    ['a token below the level', { x: token }, REVEAL],
    ['a token at the level', { x: token }, REVEAL, TOP],
    ['plaintext in place of a token', { x: 'Ana' }, REVEAL],
    ['an empty string under fake', { x: '' }, { mask: { type: 'fake', as: 'name' } }],
  ])('%s', (_, value, rule, context = {}) => {
    for (const to of ['json', 'xml']) {
      const getOptions = (rulePath) => ({
        policy: compiled([{ path: rulePath, ...TOP, ...rule }]),
        context: { tenant: 'acme', ...context },
        xml: { root: 'root' },
        to,
      });
      expect(marshal(value, getOptions(path)).toString()).toBe(
        transform(JSON.stringify(value), getOptions('$.x')).toString(),
      );
    }
  });
});

describe('unmarshal', () => {
  it('applies `access` inside a string, as transform does', () => {
    const options = { policy: compiled([{ path: '$..id', access: 'read-only' }]), context: { operation: 'create' } };
    const input = JSON.stringify({ body: '{"id":1,"a":2}' });
    expect(unmarshal(input, z.object({ body: z.string() }), options)).toEqual({ body: '{"a":2}' });
    expect(JSON.parse(transform(input, options))).toEqual({ body: '{"a":2}' });
  });

  it('ends a pointer before a name with a finding', () => {
    const schema = z.object({ totals: z.record(z.string(), z.number()) });
    const policy = compiled({ detect: [{ type: 'email', ...TOP }] });
    expect(() => unmarshal('{"totals":{"ana@example.com":"x"}}', schema, { policy })).toThrow(
      expect.objectContaining({ code: 'type', pointer: '/totals' }),
    );
  });

  it('rejects UTF-8 under a legacy declaration, unless `charset` settles it', () => {
    const input = Buffer.from('<?xml version="1.0" encoding="GB2312"?><a>北京</a>');
    expect(() => unmarshal(input, z.string())).toThrow(expect.objectContaining({ code: 'encoding' }));
    expect(unmarshal(input, z.string(), { charset: 'utf-8' })).toBe('北京');
  });
});
