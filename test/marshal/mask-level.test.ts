import { expect, test } from 'vitest';
import * as z from 'zod';
import { compilePolicy, encode, field, marshal, toNode } from '../../lib/index.ts';
import { failureOf } from '../support/errors.ts';

const schema = z.object({ pin: field(z.string(), { sensitivity: 'public', mask: 'drop' }) });
const value = { pin: '1234' };

test("a field's mask at the lowest level is invalid", () => {
  expect(failureOf(() => marshal(value, { schema }))).toMatchObject({
    code: 'invalid_policy',
    message: expect.stringContaining('a mask never applies at the lowest level'),
  });
});

test('the mask applies if the policy has a lower level, or is not known', () => {
  const policy = compilePolicy({ version: 1, levels: ['anonymous', 'public'] });
  expect(marshal(value, { schema, policy }).toString()).toBe('{}');
  expect(encode(toNode(value, { schema }), { to: 'json' }).toString()).toBe('{}');
});
