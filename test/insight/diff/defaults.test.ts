import { expect, test } from 'vitest';
import { compilePolicy } from '../../../lib/index.ts';
import { diffPolicies } from '../../../lib/insight/diff/diff.ts';

const outputs = { out: { each: '$.rows', when: 'qty = 1' } };
const NAME = { path: '$..name', sensitivity: 'confidential', copies: true };
const SCOPED_NAME = { ...NAME, scope: 'record' };
const RELEASE = { path: '$.body', sensitivity: 'public' };
const SSN = { path: '$..ssn', sensitivity: 'restricted' };
const ALLOW_LIST = { unclassified: 'restricted' };

function listChangeTypes(...definitions) {
  const [old, next] = definitions.map((definition) => compilePolicy({ version: 1, outputs, ...definition }));
  const output = diffPolicies(old, next).readers.find(({ type }) => type === 'output');
  return output?.changes.map(({ type }) => type) ?? [];
}

test.each([
  ['scope: record', { fields: [NAME] }, { fields: [SCOPED_NAME] }, 'copies'],
  ['unmatched: discard', {}, { unmatched: 'discard' }, 'guard'],
  ['allowNoRecords', {}, { allowNoRecords: true }, 'guard'],
  ['ordered', {}, { fields: [{ path: '$.rows', ordered: true }] }, 'rule'],
  [
    'no rule inside a released string',
    { ...ALLOW_LIST, fields: [RELEASE, SSN] },
    { ...ALLOW_LIST, fields: [RELEASE] },
    'rule',
  ],
  [
    'no detector for names',
    { ...ALLOW_LIST, detect: [{ type: 'email', sensitivity: 'restricted' }] },
    ALLOW_LIST,
    'detector',
  ],
])('%s shows more, and the reverse does not', (_, old, next, type) => {
  expect(listChangeTypes(old, next)).toEqual([type]);
  expect(listChangeTypes(next, old)).toEqual([]);
});

test('a type can change what a when holds for', () => {
  expect(listChangeTypes({}, { fields: [{ path: '$..qty', type: 'number' }] })).toEqual(['when']);
});

test('a records path narrows scope: record', () => {
  const policy = { fields: [SCOPED_NAME], outputs: { out: {} } };
  expect(listChangeTypes(policy, { ...policy, records: '$.rows' })).toEqual(['copies']);
});
