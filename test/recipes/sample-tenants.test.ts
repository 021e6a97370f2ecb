import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { packagePath } from '../../lib/local/package-root.ts';
import { failureOf } from '../support/errors.ts';
import { renderPolicy } from './support.ts';

function renderEditedEvent(tenant, fileName, from, to) {
  const input = readFileSync(packagePath('events', fileName), 'utf8').replace(from, to);
  return renderPolicy(`infra/tenants/${tenant}.yaml`, input);
}

test("acme's memo does not repeat what its rules hide", () => {
  const memo = 'Erika Mustermann, erika@example.com, NL91ABNA0417164300';
  const [[, support]] = renderEditedEvent('acme', 'payment.xml', /Visa \d+/, memo);
  expect(JSON.parse(support).payment.memo).toBe('***, e***@example.com, **************4300');
});

test('northbank accepts a statement without entries', () => {
  expect(renderEditedEvent('northbank', 'statement.xml', /<entry.*<\/entry>/s, '')).toEqual([]);
});

test.each([
  ['an entry of another type', '"debit"', '"fee"', 'unrouted'],
  ['another kind of document', /statement>/g, 'report>', 'missing_field'],
])('northbank rejects %s', (_, from, to, code) => {
  expect(failureOf(() => renderEditedEvent('northbank', 'statement.xml', from, to)).code).toBe(code);
});
