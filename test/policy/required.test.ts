import { expect, test } from 'vitest';
import * as z from 'zod';
import { marshal } from '../../lib/index.ts';
import { diffPolicies } from '../../lib/insight/diff/diff.ts';
import { failureOf } from '../support/errors.ts';
import { compiled, got, streamed, TOP } from './keys/support.ts';
import { X } from './views.ts';

const createRule = (...path) => ({ path, required: true, ...TOP });

test('each path must match, and the error names the missing one', () => {
  expect(got({ a: 1, b: 2 }, [createRule('$.a', '$.b', '$.a')])).toEqual({ a: X, b: X });
  const policy = compiled([createRule('$.a', '$.b')]);
  expect(failureOf(() => got({ a: 1 }, policy))).toMatchObject({
    code: 'missing_field',
    message: 'nothing matches the required path $.b',
  });
  expect(failureOf(() => marshal({ a: 1 }, { schema: z.object({ a: z.int() }), policy })).code).toBe('missing_field');
});

test('each name must match', () => {
  const fields = [{ name: ['ssn', '*token'], required: true, ...TOP }];
  expect(got({ ssn: 1, csrfToken: 2 }, fields)).toEqual({ ssn: X, csrfToken: X });
  expect(failureOf(() => got({ ssn: 1 }, fields)).message).toBe('nothing matches the required name "*token"');
});

test('a hiding .* is satisfied by the scalar that it hides', () => {
  expect(got({ a: 1 }, [createRule('$.a.*')])).toEqual({ a: X });
});

test('in a stream, the paths may match in different batches', () => {
  const policy = compiled({ records: '$.o', fields: [createRule('$.o.a', '$.o.b')] });
  expect(streamed('{"o":[{"a":1},{"c":1},{"b":1}]}', policy, 4)).toBe('{"o":[{"a":"***"},{"c":1},{"b":"***"}]}');
  expect(failureOf(() => streamed('{"o":[{"a":1},{"a":1}]}', policy, 4)).code).toBe('missing_field');
});

test('diff reports a path that stops being required, and not one that is added', () => {
  const [one, both] = [['$.a'], ['$.a', '$.b']].map((path) => compiled([{ path, required: true }]));
  expect(diffPolicies(one, both).readers).toEqual([]);
  expect(JSON.stringify(diffPolicies(both, one).readers)).toContain('is required less strictly');
});
