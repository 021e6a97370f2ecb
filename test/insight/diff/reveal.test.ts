import { expect, test } from 'vitest';
import { diffPolicies } from '../../../lib/insight/diff/diff.ts';
import { compiled } from '../../policy/keys/support.ts';
import { hide } from '../../policy/views.ts';

const REVEAL = hide('$.a', 'encrypt', { reveal: true });

test.each([
  [[], true],
  [[{ ...REVEAL, only: '\\d+' }], true],
  [[{ ...REVEAL, mask: 'scramble' }], true],
  [[{ ...REVEAL, path: '$..a' }], false],
  [[hide('$.a')], false],
])('replacing a reveal rule by %j exposes plaintext: %s', (fields, expected) => {
  const { readers } = diffPolicies(compiled([REVEAL]), compiled(fields));
  expect(JSON.stringify(readers).includes('plaintext instead of a token')).toBe(expected);
});
