import { mkdtempDisposableSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { compilePolicy, loadPolicy, render } from '../../lib/index.ts';
import { loadXsdValidator } from '../../lib/schema/libxml2/engine.ts';
import { checkDeadline, DeadlineExceededError, runInterruptibly, runWithDeadline } from '../../lib/tree/deadline.ts';

const OPTIONS = { secret: 's'.repeat(32), masks: { own: String }, functions: { own: String } };
const ITEMS = Array.from({ length: 20_000 }, (_, index) => ({ id: `id-${1e7 + index}`, text: 'a@example.com', n: 1 }));
const createRule = (path, more) => ({ path, sensitivity: 'restricted', ...more });

function createRenderer({ output, ...definition }, payload = JSON.stringify(ITEMS)) {
  const policy = compilePolicy({ version: 1, outputs: { main: { ...output } }, ...definition }, OPTIONS);
  return () => render(payload, { policy, context: { tenant: 'acme' } });
}

/** A clock that reaches the deadline after `readCount` reads. */
const expireAfter = (readCount) => () => (readCount-- > 0 ? 1000 : 0);

test.each([
  ['scramble', { fields: [createRule('$[*].id', { mask: 'scramble' })] }],
  ['hash', { fields: [createRule('$[*].id', { mask: 'hash' })] }],
  ["a plugin's mask", { fields: [createRule('$[*].id', { mask: 'own' })] }],
  ['a detector', { detect: [{ type: 'email', sensitivity: 'restricted' }] }],
  ['a pattern', { detect: [{ pattern: 'x+y', sensitivity: 'restricted' }] }],
  ['copies', { fields: [createRule('$[0].id', { copies: true })] }],
  ['a filter', { fields: [createRule('$[?@..missing].id')] }],
  ['a format', { fields: [{ path: '$[*].n', format: { type: 'number' } }], defaultLocale: 'de' }],
  ['a map', { output: { map: '$count([1..100].($count([1..20000])))' } }],
  ['when', { output: { when: '$count([1..100].($count([1..20000]))) > 0' } }],
  ["a plugin's function", { output: { map: '[1..100].$own($)' } }],
])('%s observes the deadline', (_, definition) => {
  const renderPayload = createRenderer(definition);
  expect(() => runWithDeadline(expireAfter(5), renderPayload)).toThrow(DeadlineExceededError);
});

test('the clock reads of plain masking do not depend on the number of values', () => {
  const renderPayload = createRenderer({ fields: [createRule('$..id')] });
  expect(runWithDeadline(expireAfter(5), renderPayload)).toEqual(renderPayload());
});

test.each([
  ['detector', (pattern) => ({ detect: [{ pattern, sensitivity: 'restricted' }] })],
  ['map', (pattern) => ({ output: { map: `$replace(text, /${pattern}/, "***")` } })],
])("a %s's single long search is terminated, and the pattern works afterwards", (_, createDefinition) => {
  const policy = compilePolicy({
    version: 1,
    detect: createDefinition('[ab]{200}c').detect,
    outputs: { main: { ...createDefinition('[ab]{200}c').output } },
  });
  const renderText = (text) => render(JSON.stringify({ text }), { policy })[0].bytes.toString();
  // This clock never reaches 0, so only the watchdog can stop the search.
  expect(() =>
    runWithDeadline(
      () => 1,
      () => renderText(`${'ab'.repeat(400_000)}c`),
    ),
  ).toThrow(DeadlineExceededError);
  expect(renderText(`x${'ab'.repeat(100)}c`)).toContain('x***');
});

async function loadPolicyWithSchema(fileName, schema) {
  using directory = mkdtempDisposableSync(join(tmpdir(), 'treeshift-deadline-'));
  writeFileSync(join(directory.path, fileName), schema);
  writeFileSync(join(directory.path, 'policy.yaml'), `version: 1\nschema: ${fileName}\noutputs: { main: {} }`);
  return await loadPolicy(join(directory.path, 'policy.yaml'));
}

test.each([
  { uniqueItems: true },
  { items: { properties: { id: { pattern: '^id' } } } },
  { items: { $ref: '#/$defs/item' }, $defs: { item: { type: 'object' } } },
])('JSON Schema validation observes the deadline: %j', async (schema) => {
  const policy = await loadPolicyWithSchema('schema.json', JSON.stringify(schema));
  const renderPayload = () => render(JSON.stringify(ITEMS), { policy });
  expect(() => runWithDeadline(expireAfter(5), renderPayload)).toThrow(DeadlineExceededError);
});

test('XSD validation is terminated, and the validator is reloaded', async () => {
  await loadXsdValidator();
  const policy = await loadPolicyWithSchema(
    'schema.xsd',
    `<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="a"><complexType><sequence>
      <element name="b" type="dateTime" maxOccurs="unbounded"/></sequence></complexType></element></schema>`,
  );
  const renderDates = (count) => render(`<a>${'<b>2026-01-01T00:00:00</b>'.repeat(count)}</a>`, { policy });
  expect(() =>
    runWithDeadline(
      () => 1,
      () => renderDates(200_000),
    ),
  ).toThrow(DeadlineExceededError);
  await loadXsdValidator();
  expect(
    runWithDeadline(
      () => 600_000,
      () => renderDates(1),
    ),
  ).toHaveLength(1);
  expect(() => renderDates(0)).toThrow(expect.objectContaining({ code: 'schema' }));
});

test('work that catches the interruption still fails, and later work has no deadline', () => {
  function swallowError() {
    try {
      checkDeadline();
    } catch {}
    return 'incomplete';
  }
  expect(() => runWithDeadline(() => 0, swallowError)).toThrow(DeadlineExceededError);
  expect(checkDeadline).not.toThrow();
});

test("runInterruptibly passes on a call's own error", () => {
  const failParsing = () => runInterruptibly(() => JSON.parse('{'));
  expect(() => runWithDeadline(() => 600_000, failParsing)).toThrow(SyntaxError);
});
