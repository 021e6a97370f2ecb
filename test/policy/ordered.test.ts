import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { compilePolicy, decode, encode, loadPolicy, render, transform, transformStream } from '../../lib/index.ts';
import '../../lib/xsd.ts';
import { failureOf } from '../support/errors.ts';

const ORDERED = { path: '$.r', ordered: true };
const INPUT = '<r id="7"><k>a</k><v>1</v><k>b</k></r>';
const CONTENT = [{ k: 'a' }, { v: '1' }, { k: 'b' }];
const EXPECTED = { r: { '@id': '7', '#content': CONTENT } };
const AS_XML = { to: 'xml', xml: { declaration: false } };

const createPolicy = (...fields) => compilePolicy({ version: 1, fields });
const policy = createPolicy(ORDERED);
const convertToJson = (input, options) => JSON.parse(transform(input, { to: 'json', policy, ...options }));

test('transform, apply and render write the children as #content', () => {
  expect(convertToJson(INPUT)).toEqual(EXPECTED);
  expect(convertToJson(INPUT, { json: { indent: 2, sortKeys: true } })).toEqual(EXPECTED);
  expect(JSON.parse(encode(policy.apply(decode(INPUT)), { to: 'json' }))).toEqual(EXPECTED);
  const outputs = { whole: { to: 'json' }, each: { to: 'json', each: '$.r' } };
  const results = render(INPUT, { policy: compilePolicy({ version: 1, fields: [ORDERED], outputs }) });
  expect(results.map(({ bytes }) => JSON.parse(String(bytes)))).toEqual([EXPECTED, EXPECTED.r]);
});

test('JSON to XML restores the order, and indents it', () => {
  const json = JSON.stringify(EXPECTED);
  expect(transform(json, { ...AS_XML, policy }).toString()).toBe(INPUT);
  expect(transform(INPUT, { ...AS_XML, policy }).toString()).toBe(INPUT);
  const indented = transform(INPUT, { xml: { indent: 2 } }).toString();
  expect(transform(json, { to: 'xml', xml: { indent: 2 } }).toString()).toBe(indented);
  expect(convertToJson(indented)).toEqual(EXPECTED);
});

test('it applies to each repeat, and leaves text, mixed content and JSON input unchanged', () => {
  const options = { policy: createPolicy({ path: '$.r.s', ordered: true }) };
  expect(convertToJson('<r><s><k>a</k><!-- c --></s><s>text</s><s/><s>a <b>c</b></s></r>', options).r.s).toEqual([
    { '#content': [{ k: 'a' }] },
    'text',
    '',
    { '#content': ['a ', { b: 'c' }] },
  ]);
  expect(convertToJson('{"r":{"s":{"k":["a","b"]}}}', options)).toEqual({ r: { s: { k: ['a', 'b'] } } });
});

test('a later rule turns it off', () => {
  const options = { policy: createPolicy(ORDERED, { path: '$.r', ordered: false }) };
  expect(convertToJson(INPUT, options)).toEqual({ r: { '@id': '7', k: ['a', 'b'], v: '1' } });
});

test('other rules, select and error pointers address the children by name', () => {
  const hiding = { path: '$.r.k[1]', sensitivity: 'restricted' };
  const shaping = { path: '$.r.v', type: 'number', rename: 'n', list: true };
  const getContent = (options) => convertToJson(INPUT, options).r['#content'];
  expect(getContent({ policy: createPolicy(ORDERED, hiding, shaping) })).toEqual([{ k: 'a' }, { n: 1 }, { k: '***' }]);
  expect(getContent({ context: { select: 'r/k' } })).toEqual([{ k: 'a' }, { k: 'b' }]);
  const collision = '<r><k/><v/><k a="1"><a/></k></r>';
  expect(failureOf(() => convertToJson(collision, { xml: { attributePrefix: '' } })).pointer).toMatch(/^\/r\/k\/1\b/);
});

test('a map finds the children by name and in #content, and passes them on in order', () => {
  expect(convertToJson(INPUT, { map: '{"whole": r, "keys": r.k, "items": r.`#content`}' })).toEqual({
    whole: EXPECTED.r,
    keys: ['a', 'b'],
    items: CONTENT,
  });
  expect(transform(INPUT, { ...AS_XML, policy, map: '{"r": r}' }).toString()).toBe(INPUT);
});

test.each([
  ['$.r', '<v>1</v>'],
  ['$.r.k', ''],
])('with the rule on %s, a stream equals the buffered result', async (path, sibling) => {
  const createRecord = (index) => `<k><a>${index}</a><b/><a/></k>${index % 500 === 0 ? sibling : ''}`;
  const input = `<r>${Array.from({ length: 3000 }, (_, index) => createRecord(index)).join('\n')}</r>`;
  const options = { to: 'json', policy: createPolicy({ path, ordered: true }) };
  const stream = transformStream({ ...options, records: '$.r.k' }).end(input);
  const output = Buffer.concat(await stream.toArray()).toString();
  expect(output).toContain('#content');
  expect(output).toBe(transform(input, options).toString());
});

test('an XSD gives the items their types, and accepts them in an output', async () => {
  const directory = mkdtempSync(join(tmpdir(), 'treeshift-ordered-'));
  onTestFinished(() => rmSync(directory, { recursive: true }));
  writeFileSync(
    join(directory, 'r.xsd'),
    `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="r"><xs:complexType>
      <xs:choice maxOccurs="unbounded"><xs:element name="k" type="xs:string"/><xs:element name="v" type="xs:int"/></xs:choice>
      <xs:attribute name="id"/></xs:complexType></xs:element></xs:schema>`,
  );
  const outputs = { json: { to: 'json' }, xml: { ...AS_XML, schema: 'r.xsd' } };
  writeFileSync(join(directory, 'p.json'), JSON.stringify({ version: 1, schema: 'r.xsd', fields: [ORDERED], outputs }));
  const [json, xml] = render(INPUT, { policy: await loadPolicy(join(directory, 'p.json')) });
  expect(JSON.parse(json.bytes).r['#content']).toEqual([{ k: 'a' }, { v: 1 }, { k: 'b' }]);
  expect(xml.bytes.toString()).toBe(INPUT);
});
