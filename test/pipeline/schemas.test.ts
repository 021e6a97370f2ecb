import { expect, test } from 'vitest';
import '../../lib/xsd.ts';
import { render, transform, transformStream } from '../../lib/index.ts';
import { compileResolved } from '../../lib/policy/compile.ts';
import { resolvePolicySync } from '../../lib/policy/definition/resolve.ts';
import { everythingSaidBy, failureOf, rejectionOf } from '../support/errors.ts';

const xsd = (
  root,
) => `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="${root}"><xs:complexType>
  <xs:sequence><xs:element name="n" type="xs:decimal" maxOccurs="unbounded"/></xs:sequence>
</xs:complexType></xs:element></xs:schema>`;
const FILES = { 'a.xsd': xsd('a'), 'b.xsd': xsd('b'), 'n.json': '{"properties":{"n":{"type":"number"}}}' };

function policyOf(definition) {
  const files = { ...FILES, 'p.yaml': JSON.stringify({ version: 1, ...definition }) };
  return compileResolved(resolvePolicySync('p.yaml', (file) => files[file], String));
}
const results = (input, definition, options) =>
  render(input, { policy: policyOf(definition), ...options }).map(({ bytes }) => bytes.toString());
const through = async (input, options) => Buffer.concat(await transformStream(options).end(input).toArray()).toString();
const bare = { declaration: false };

test('input takes the schema of its root and its format', () => {
  const policy = policyOf({ schema: ['a.xsd', 'b.xsd', 'n.json'] });
  expect(transform('<b><n>+1.50</n></b>', { policy, to: 'json' }).toString()).toBe('{"b":{"n":[1.50]}}');
  expect(transform('<b><n>+1.50</n></b>', { policy, xml: bare }).toString()).toBe('<b><n>+1.50</n></b>');
  for (const input of ['<c/>', '<a/>', '{"n":"1"}'])
    expect(failureOf(() => transform(input, { policy })).code).toBe('schema');
  expect(failureOf(() => transform('{}', { policy: policyOf({ schema: 'a.xsd' }) })).message).toContain(
    'no JSON Schema',
  );
});

test('its types reach `when` and `map`, but not a hidden value or a record in XML', () => {
  const outputs = {
    sum: { to: 'json', sensitivity: 'restricted', when: 'a.n[0] > 9', map: '$sum(a.n)' },
    hidden: { to: 'json' },
    records: { sensitivity: 'restricted', xml: bare, each: '$.a.n', when: '$ < 1' },
  };
  const fields = [{ path: '$..n', sensitivity: 'restricted', mask: 'zero' }];
  expect(results('<a><n>10</n><n>+.50</n></a>', { schema: 'a.xsd', fields, outputs })).toEqual([
    '10.5',
    '{"a":{"n":["",""]}}',
    '<n>+.50</n>',
  ]);
});

test('a result that is not valid is an error that names its output, and no value', () => {
  const failure = failureOf(() => results('{"n":"hunter2"}', { outputs: { out: { schema: 'a.xsd' } } }));
  expect(failure).toMatchObject({ code: 'schema', message: expect.stringMatching(/^the result of out is not valid/) });
  expect(everythingSaidBy(failure)).not.toContain('hunter2');
});

test('what is validated is what is written', () => {
  const out = { schema: 'n.json', json: { stringifyNumbers: true } };
  expect(failureOf(() => results('{"n":1}', { outputs: { out } })).code).toBe('schema');
});

test('the schema of NDJSON describes each line, in and out', async () => {
  const outputs = { out: { schema: 'n.json' } };
  expect(results('{"n":"1"}\n{"n":2}\n', { outputs }, { from: 'ndjson' })).toEqual(['{"n":1}\n{"n":2}\n']);
  expect(
    results('<r><e><n>1</n></e></r>', { records: '$.r.e', outputs: { out: { ...outputs.out, to: 'ndjson' } } }),
  ).toEqual(['{"n":1}\n']);
  const options = { policy: policyOf({ schema: 'n.json' }), from: 'ndjson' };
  const input = '{"n":1}\n{"n":"x"}\n';
  for (const error of [failureOf(() => transform(input, options)), await rejectionOf(through(input, options))]) {
    expect(error).toMatchObject({ code: 'schema', line: 2, pointer: '/1/n' });
  }
});

test('a stream is validated or refused, and never passed unchecked', async () => {
  const policy = policyOf({ schema: ['a.xsd', 'n.json'] });
  expect(failureOf(() => transformStream({ policy, records: '$.a.n' })).code).toBe('invalid_option');
  expect((await rejectionOf(through('[1]', { policy }))).code).toBe('invalid_option');
  expect((await rejectionOf(through('<a><n>x</n></a>', { policy }))).code).toBe('schema');
  const definition = { schema: 'a.xsd', records: '$.a.n', outputs: { out: { to: 'ndjson' } } };
  expect(failureOf(() => results('<a><n>x</n></a>', definition)).code).toBe('schema');
  expect(results('<a><n>1</n></a>', definition)).toEqual(['1\n']);
});

test('without validation, a stream still gets the shape', async () => {
  const policy = policyOf({ schema: { file: 'a.xsd', validate: false } });
  const input = `<a>${'<n>1.0</n>'.repeat(5000)}<n>x</n></a>`;
  expect(await through(input, { policy, records: '$.a.n', to: 'ndjson' })).toBe(`${'1.0\n'.repeat(5000)}"x"\n`);
  expect(await through(input, { policy, records: '$.a.n', to: 'json' })).toBe(
    transform(input, { policy, to: 'json' }).toString(),
  );
});

test.each([
  ['a.xsd', '{"a": {id: 1}}', '/a'],
  ['n.json', '{id: 1, "n": id}', '/n'],
])('against %s, a name that a map made of a value is in no error', (schema, map, pointer) => {
  const failure = failureOf(() => results('{"id":"hunter2"}', { outputs: { out: { map, schema } } }));
  expect(failure).toMatchObject({ code: 'schema', pointer });
  expect(everythingSaidBy(failure)).not.toContain('hunter2');
});

test('a path that the validating XSD declares needs no guess about where the records are', () => {
  const many = (name) => `<xs:element name="${name}" minOccurs="0" maxOccurs="unbounded"/>`;
  const parent = (name, body) =>
    `<xs:element name="${name}"><xs:complexType><xs:sequence>${body}</xs:sequence></xs:complexType></xs:element>`;
  const statement = parent('Doc', parent('Stmt', many('Bal') + many('Ntry')));
  FILES['s.xsd'] = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">${statement}</xs:schema>`;
  const run = (each, schema = 's.xsd') =>
    results(`<Doc><Stmt>${'<Bal>1</Bal>'.repeat(4)}</Stmt></Doc>`, { schema, outputs: { o: { each } } });
  expect(run('$.Doc.Stmt.Ntry')).toEqual([]);
  for (const call of [['$.Doc.Stmt.Entry'], ['$.Doc.Ntry'], ['$.Doc.Stmt.Ntry', { file: 's.xsd', validate: false }]]) {
    expect(failureOf(() => run(...call)).message).toContain('finds no record');
  }
});

test('a path that a validating JSON Schema declares may be absent', () => {
  const day = { properties: { orders: { type: 'array' } } };
  FILES['days.json'] = JSON.stringify({ properties: { days: { items: { $ref: '#/$defs/day' } } }, $defs: { day } });
  const run = (each) => results('{"days":[{"date":1}]}', { schema: 'days.json', outputs: { o: { each } } });
  expect(run('$.days.orders')).toEqual([]);
  expect(failureOf(() => run('$.days.order')).code).toBe('missing_field');
});

test('a path that an XSD declares under another root element is missing_field', () => {
  const list = '<xs:complexType><xs:sequence><xs:element name="e"/></xs:sequence></xs:complexType>';
  FILES['roots.xsd'] =
    `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="a">${list}</xs:element><xs:element name="b">${list}</xs:element></xs:schema>`;
  const run = () => results('<b><e/></b>', { schema: 'roots.xsd', outputs: { o: { each: '$.a.e' } } });
  expect(failureOf(run).code).toBe('missing_field');
});
