import { describe, expect, test } from 'vitest';
import { convert } from '../support/convert.ts';

// Anything quadratic would take hours here. The benchmark has the times.
describe('100,000 of a thing come through', () => {
  const COUNT = 100_000;
  const many = (write, separator = '') => Array.from({ length: COUNT }, (_, index) => write(index)).join(separator);
  test.each([
    ['members', () => `{"a":{${many((n) => `"k${n}":"${n}"`, ',')}}}`],
    ['attributes', () => `<a${many((n) => ` k${n}="${n}"`)}/>`],
    ['namespace declarations', () => `<a${many((n) => ` xmlns:p${n}="urn:${n}"`)}/>`],
    [
      'declarations beside children with their own',
      () => `<a${many((n) => (n > 0 ? ` xmlns:p${n}="u"` : ''))}>${many(() => '<b xmlns:q="v"/>')}</a>`,
    ],
    ['distinct siblings', () => `<a>${many((n) => `<k${n}>${n}</k${n}>`)}</a>`],
  ])('%s', (_, make) => {
    const json = convert(make(), { to: 'json' });
    expect(Object.keys(JSON.parse(json).a)).toHaveLength(COUNT);
    expect(convert(convert(json, { to: 'xml' }), { to: 'json' }) === json).toBe(true);
  });
});
