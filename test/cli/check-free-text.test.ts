import { afterAll, expect, test } from 'vitest';
import { workspace } from './program.ts';

const createPolicy = (rule) =>
  `version: 1\nfields: [${rule}]\ndetect: [{ type: email, sensitivity: internal }]\n` +
  'outputs: { out: { sensitivity: internal } }\n';
const user = workspace({
  'detector.yaml': createPolicy(''),
  'wildcard.yaml': createPolicy('{ path: $..*, sensitivity: public }'),
  'accepted.yaml': createPolicy('{ path: $.memo, sensitivity: public }'),
  'hidden.yaml': createPolicy('{ path: $.memo, sensitivity: confidential }'),
  'prose.json': '{"memo":"ana@example.com rang about her knee"}',
  'address.json': '{"memo":"ana@example.com"}',
});
afterAll(user.remove);

test.each([
  ['detector.yaml prose.json --strict', 1, 'gets free text unread: $.memo'],
  ['wildcard.yaml prose.json --strict', 1, 'gets free text unread: $.memo'],
  ['detector.yaml prose.json', 0, 'gets free text unread: $.memo'],
  ['accepted.yaml prose.json --strict', 0, 'cleared for the free text in $.memo'],
  ['hidden.yaml prose.json --strict', 0, 'no free text goes out'],
  ['detector.yaml address.json --strict', 0, 'no free text goes out'],
])('check %s exits with %i', async (args, status, expected) => {
  const result = await user.run(['check', ...args.split(' ')]);
  expect(result).toMatchObject({ status, stdout: expect.stringContaining(expected) });
  expect(result.stdout.includes('no leak')).toBe(!expected.includes('unread'));
});
