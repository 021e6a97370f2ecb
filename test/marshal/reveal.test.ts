import { expect, test } from 'vitest';
import * as z from 'zod';
import { marshal } from '../../lib/index.ts';
import { compiled, got } from '../policy/keys/support.ts';
import { hide } from '../policy/views.ts';

const schema = z.object({ a: z.string() });
const token = got({ a: 'Ana' }, [hide('$.a', 'encrypt')]).a;

test.each([
  ['$..a', 'json', 'public'],
  ['$..a', 'xml', 'public'],
  ['$..a', 'xml', 'restricted'],
  ['$.root.a', 'json', 'public'],
  ['$.root.a', 'xml', 'public'],
  ['$.root.a', 'xml', 'restricted'],
])('reveal at %s applies to %s output when unclassified is %s', (path, to, unclassified) => {
  const policy = compiled({ unclassified, fields: [hide(path, 'encrypt', { reveal: true })] });
  const marshalAt = (sensitivity, a) => {
    const output = marshal({ a }, { schema, to, policy, context: { tenant: 'acme', sensitivity } }).toString();
    return to === 'json' ? JSON.parse(output).a : /<a>(.*)<\/a>/.exec(output)[1];
  };
  expect(marshalAt('public', token)).toBe(token);
  expect(marshalAt('public', 'Ana')).toBe('***');
  expect(marshalAt('restricted', token)).toBe('Ana');
});

test('only masks its part in XML output', () => {
  const policy = compiled([hide('$..a', 'redact', { only: '\\d+' })]);
  expect(marshal({ a: 'id 7' }, { schema, to: 'xml', policy }).toString()).toContain('<a>id ***</a>');
});
