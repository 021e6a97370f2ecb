import { describe, expect, it } from 'vitest';
import { decode, encode, marshal, transform } from '../../../lib/index.ts';
import { compiled, got, TOP } from '../keys/support.ts';

const createPolicy = (mask = 'redact', fields = []) => ({
  fields,
  detect: ['email', 'iban', 'card'].map((type) => ({ type, mask, ...TOP })),
});
const POLICY = createPolicy();
const IBAN = 'DE89370400440532013000';

describe('a name with a finding', () => {
  it.each([
    ['{"ana@example.com":1,"b":2,"to bo@example.com":3}', '{"***1":1,"b":2,"***2":3}'],
    ['{"a":[{"4111111111111111":{"ana@example.com":1}}]}', '{"a":[{"***1":{"***1":1}}]}'],
    ['{"ana@example.com":1,"***1":2,"***2":3}', '{"***3":1,"***1":2,"***2":3}'],
    [`<r><a><${IBAN}>1</${IBAN}><b>2</b><${IBAN}>3</${IBAN}></a></r>`, '{"r":{"a":{"***1":["1","3"],"b":"2"}}}'],
    [`<r><a ${IBAN}="1" b="2"/></r>`, '{"r":{"a":{"@***1":"1","@b":"2"}}}'],
    ['<r><ana_x0040_example.com>1</ana_x0040_example.com></r>', '{"r":{"***1":"1"}}'],
    [`<${IBAN}>1</${IBAN}>`, '{"***1":"1"}'],
    [`<r>a<${IBAN}>1</${IBAN}></r>`, '{"r":{"#content":["a",{"***1":"1"}]}}'],
    [
      '{"r":{"#content":[{"ana@example.com":1},"a",{"bo@example.com":2}]}}',
      '{"r":{"#content":[{"***1":1},"a",{"***2":2}]}}',
    ],
  ])('is masked in %s', (input, expected) => {
    expect(got(input, POLICY, { to: 'json' })).toBe(expected);
    expect(encode(compiled(POLICY).apply(decode(input)), { to: 'json' }).toString()).toBe(expected);
  });

  it('is masked by marshal', () => {
    expect(marshal({ 'ana@example.com': 1 }, { policy: compiled(POLICY) }).toString()).toBe('{"***1":1}');
  });

  it('gets the hash of the same text as a value', () => {
    const { id, byId } = got({ id: 'ana@example.com', byId: { 'ana@example.com': 1 } }, createPolicy('hash'));
    expect(byId).toEqual({ [id]: 1 });
    expect(got({ 'ana@example.com': 1, [id]: 2 }, createPolicy('hash'))).toEqual({ '***1': 1, [id]: 2 });
  });

  it('keeps its member under `drop`', () => {
    expect(got({ 'ana@example.com': 1 }, createPolicy('drop'))).toEqual({ '***1': 1 });
  });

  it('stays for a reader at the level, and under `detect: false` on its object', () => {
    const input = { a: { 'ana@example.com': 1 } };
    expect(got(input, POLICY, TOP)).toEqual(input);
    expect(got(input, createPolicy('redact', [{ path: '$.a', detect: false }]))).toEqual(input);
  });

  it('cannot be selected', () => {
    const input = { a: { 'ana@example.com': 1, b: 2 } };
    expect(got(input, POLICY, { select: 'a/ana@example.com,a/b' })).toEqual({ a: { b: 2 } });
  });

  it('is in no pointer', () => {
    const policy = compiled(createPolicy('redact', [{ path: '$..n', type: 'number' }]));
    const endsAtObject = expect.objectContaining({ pointer: '/a' });
    expect(() => policy.apply(decode('{"a":{"ana@example.com":{"n":"x"}}}'))).toThrow(endsAtObject);
    expect(() => transform('{"a":{"ana@example.com":{"n":1,"n":2}}}', { policy })).toThrow(endsAtObject);
  });
});
