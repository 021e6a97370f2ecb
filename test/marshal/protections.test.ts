import { inspect } from 'node:util';
import { describe, expect, test } from 'vitest';
import * as z from 'zod';
import * as mini from 'zod/mini';
import {
  compilePolicy,
  encode,
  field,
  forType,
  fromNode,
  JsonEncoder,
  marshal,
  marshalValue,
  nodes,
  toNode,
  unmarshal,
  writeRecords,
} from '../../lib/index.ts';
import { failure, json, policyOf, SECRET, xml } from './helpers.ts';

const HIDDEN = { sensitivity: 'confidential' };
const CLEARED = { context: { sensitivity: 'confidential' } };
const secret = field(z.string(), HIDDEN);
const user = z.object({ name: z.string(), pin: secret });
const ann = { name: 'ann', pin: SECRET };
const guarded = field(z.object({ pin: z.string(), x: z.int().optional() }), HIDDEN);
const lenient = policyOf([{ path: '$..*', sensitivity: 'public', access: 'read-write' }], { unclassified: 'internal' });

/** Every way to get at a prepared tree without being cleared. */
async function exposuresOf(tree) {
  const encoder = new JsonEncoder();
  encoder.writeValue(tree);
  const outputs = [
    encode(tree),
    encode(tree, { to: 'xml' }),
    encode(lenient.apply(tree)),
    encode(nodes.list([tree])),
    encode(lenient.apply(nodes.list([tree]))),
    marshal(tree),
    marshal({ a: tree, b: nodes.list([tree]) }),
    marshal(toNode([tree])),
    encoder.finish(),
    inspect(tree, { depth: null, showHidden: true }),
    JSON.stringify(tree),
  ];
  for await (const chunk of writeRecords([tree])) outputs.push(chunk);
  return outputs.join('\n');
}

const asText = (it) => `${it.name}:${it.pin}`;

test.each(
  Object.entries({
    plain: [user, ann],
    root: [secret, SECRET],
    optional: [secret.optional(), SECRET],
    nullable: [secret.nullable().default('x').readonly().catch('y'), SECRET],
    describe: [secret.describe('d').meta({ title: 't' }).brand(), SECRET],
    refine: [secret.min(1).refine(Boolean), SECRET],
    lazy: [z.lazy(() => secret), SECRET],
    'lazy, marked outside': [
      field(
        z.lazy(() => z.string()),
        HIDDEN,
      ).describe('d'),
      SECRET,
    ],
    'marked again as public': [field(secret, { sensitivity: 'public' }), SECRET],
    'wrapped as public': [field(z.object({ pin: secret }), { sensitivity: 'public' }), ann],
    array: [secret.array(), [SECRET]],
    tuple: [z.tuple([secret]), [SECRET]],
    set: [z.set(secret), new Set([SECRET])],
    record: [z.record(z.string(), secret), { a: SECRET }],
    'record keys': [z.object({ a: z.record(secret, z.int()) }), { a: { [SECRET]: 1 } }],
    extend: [user.extend({ b: z.int().optional() }), ann],
    pick: [user.pick({ pin: true }), ann],
    partial: [user.partial().required(), ann],
    'object, extended': [guarded.extend({ b: z.int().optional() }).omit({ x: true }), ann],
    'object, picked': [guarded.pick({ pin: true }).partial().loose().refine(Boolean), ann],
    'object, inline': [z.object({ a: field(guarded, { inline: true }) }), { a: ann }],
    intersection: [z.object({ name: z.string() }).and(guarded), ann],
    enum: [field(z.enum([SECRET, 'b']), HIDDEN).exclude(['b']), SECRET],
    mini: [mini.pick(mini.object({ pin: field(mini.string(), HIDDEN).check(mini.minLength(1)) }), { pin: true }), ann],
    transform: [secret.transform((it) => it), SECRET],
    'transformed object': [user.transform(asText), asText(ann)],
    pipe: [z.string().pipe(secret), SECRET],
    preprocess: [z.preprocess((it) => it, user), ann],
    codec: [z.codec(z.string(), user, { decode: () => ann, encode: asText }), ann],
    'template literal': [z.templateLiteral(['pin ', secret]), `pin ${SECRET}`],
    'field hook': [field(secret, { marshal: (it) => ({ it }) }), SECRET],
    'field hook on the parent': [field(user, { marshal: asText }), ann],
    'raw node': [
      field(z.custom(), { raw: true, ...HIDDEN }),
      nodes.element('a', { attributes: { k: SECRET } }, [SECRET]),
    ],
    'inner XML': [z.object({ a: field(secret, { xml: 'inner' }) }), { a: `<b>${SECRET}</b>` }],
    comment: [z.object({ a: field(secret, { xml: 'comment' }) }), { a: SECRET }],
    'a method that asks': [z.unknown(), { [marshalValue]: (it) => (it.maySee('confidential') ? SECRET : null) }],
    'union, first choice': [z.union([user, z.unknown()]), ann],
    'union, later choice': [z.union([z.object({ name: z.string(), pin: z.string() }), user]), ann],
    'union, beneath unknown': [z.union([z.unknown(), z.object({ all: z.array(user) })]), { all: [ann] }],
    'union, beneath toJSON': [z.union([z.unknown(), user]), { ...ann, toJSON: () => SECRET }],
    'union of values': [z.union([z.string(), secret]), SECRET],
    'catch-all, by likeness': [user.loose(), { ...ann, pin: '', '@PIN': SECRET }],
    'catch-all, by key': [
      z.object({
        pin: field(secret.optional(), { name: 'code' }),
        rest: field(z.record(z.string(), z.string()), { inline: true }),
      }),
      { rest: { pin: SECRET } },
    ],
  }),
)('%s: hidden on every way out, and shown to who may see it', async (_, [schema, value]) => {
  const tree = toNode(value, { schema });
  expect(json(value, schema) + xml(value, schema) + (await exposuresOf(tree))).not.toContain(SECRET);
  expect(json(value, schema, CLEARED)).toContain(SECRET);
  expect(json(tree, undefined, CLEARED)).toBe(json(value, schema, CLEARED));
  expect(json({ a: tree }, undefined, CLEARED)).toBe(`{"a":${json(value, schema, CLEARED)}}`);
  expect(encode(policyOf([]).apply(tree, CLEARED.context)).toString()).toBe(json(value, schema, CLEARED));
});

test("a caller's hook for the parent", () => {
  expect(json(ann, user, { hooks: [forType(user, { marshal: asText })] })).toBe('"***"');
});

test('only what is protected is hidden', () => {
  expect(json(ann, z.union([z.unknown(), user]))).toBe('{"name":"ann","pin":"***"}');
  const tagged = [z.object({ k: z.literal(1), v: secret }), z.object({ k: z.literal(2), v: z.string() })];
  for (const schema of [z.union(tagged), z.discriminatedUnion('k', tagged)]) {
    expect(
      json(
        [
          { k: 1, v: 'a' },
          { k: 2, v: 'b' },
        ],
        z.array(schema),
      ),
    ).toBe('[{"k":1,"v":"***"},{"k":2,"v":"b"}]');
  }
  expect(json({ a: true, b: true }, z.object({ a: field(z.boolean(), HIDDEN), b: z.boolean() }))).toBe(
    '{"a":"***","b":true}',
  );
  expect(json({ ...ann, undeclared: SECRET }, user)).toBe('{"name":"ann","pin":"***"}');
});

test('a member of the catch-all cannot take the place of a field', () => {
  const rest = field(z.record(z.string(), z.string()), { inline: true });
  const schema = z.object({ pin: secret.optional(), cache: field(z.string(), { skip: true }), rest });
  expect(failure(() => json({ rest: { pin: SECRET } }, schema))).toBe('duplicate_name /pin');
  expect(json({ rest: { cache: SECRET } }, schema)).toBe('{}');
});

test('a protected value cannot stand where no rule reaches', () => {
  expect(failure(() => json({ '@xmlns:a': SECRET }, z.record(z.string(), secret)))).toBe('unencodable /@xmlns:a');
});

test.each([
  z.record(secret, z.array(z.int())),
  field(z.record(z.string(), z.array(z.int())), { ...HIDDEN, mask: 'drop' }),
])('a pointer ends before a protected key (%#)', (record) => {
  const schema = z.object({ a: record });
  const value = { a: { [SECRET]: ['x'] } };
  expect(failure(() => json(value, schema))).toBe('type /a');
  expect(failure(() => unmarshal(JSON.stringify(value), schema))).toBe('type /a');
  expect(failure(() => unmarshal(xml(value, undefined, { xml: { root: 'r' } }), schema))).toBe('type /r/a');
});

test('access on the way out', () => {
  const schema = z.object({
    key: field(z.string(), { access: 'read-on-create' }),
    pin: field(z.string(), { access: 'write-only' }),
  });
  const tree = toNode({ key: 'k', pin: 'p' }, { schema });
  const as = (operation) => json(tree, undefined, { context: { operation } });
  expect(['read', 'created', 'create'].map(as)).toEqual(['{}', '{"key":"k"}', '{"pin":"p"}']);
  expect(fromNode(tree, schema, { context: { operation: 'created' } })).toEqual({ key: 'k' });
});

test('the lines of NDJSON', () => {
  expect(json([ann], field(z.array(user), HIDDEN), { to: 'ndjson' })).toBe('{"name":"***","pin":"***"}\n');
  const policy = policyOf([{ path: '$[?$.name=="ann"].pin', ...HIDDEN }]);
  expect(json([ann, { name: 'bo', pin: '1' }], undefined, { to: 'ndjson', policy })).toBe(
    '{"name":"ann","pin":"***"}\n{"name":"bo","pin":"1"}\n',
  );
});

describe('with a policy', () => {
  const schema = field(
    z.object({
      id: field(z.string(), { name: 'Id', xml: 'attribute' }),
      note: z.object({ text: field(z.string(), { xml: 'text' }) }),
      payload: z.string(),
    }),
    { root: 'order' },
  );
  const value = { id: 'i', note: { text: 't' }, payload: '{"pin":"p","n":1}' };
  const viewed = (...fields) => JSON.parse(json(value, schema, { policy: policyOf(fields) }));
  const hide = (path) => ({ path, ...HIDDEN });

  test.each(['$.Id', '$.order.Id', "$..['@Id']", "$.order[?@['@Id']=='i']['@Id']"])(
    '%s hides, in either spelling',
    (path) => {
      expect(viewed(hide(path))).toEqual({ Id: '***', note: { text: 't' }, payload: value.payload });
    },
  );

  test('text, and what is embedded', () => {
    expect(viewed(hide("$.order.note['#text']")).note).toEqual({ text: '***' });
    const embedded = (path) => ({ path, embedded: 'json' });
    expect(viewed(embedded('$..payload'), hide('$..pin')).payload).toBe('{"pin":"***","n":1}');
    expect(viewed(embedded('$..payload'), hide('$.order.payload.pin')).payload).toBe('***');
    expect(viewed(embedded('$.order.payload'), hide('$..pin')).payload).toBe('{"pin":"***","n":1}');
  });

  test('a value that two spellings hide is masked once', () => {
    const policy = compilePolicy(
      { version: 1, fields: [{ ...hide('$..Id'), mask: 'hash' }] },
      { secret: 'k'.repeat(32) },
    );
    const context = { tenant: 't' };
    expect(JSON.parse(json(value, schema, { policy, context })).Id).toBe(
      JSON.parse(encode(policy.apply(nodes.map([['Id', nodes.string('i')]]), context))).Id,
    );
  });

  test('select, and detectors', () => {
    expect(json(ann, user, { context: { select: 'pin' } })).toBe('{"pin":"***"}');
    const policy = policyOf([], { detect: [{ type: 'email', ...HIDDEN }] });
    expect(json({ name: 'to a@example.com', pin: '' }, user, { policy })).toBe('{"name":"to ***","pin":"***"}');
  });

  test.each([[['low', 'high']], [['confidential', 'top']], [['public', 'confidential', 'internal']]])(
    'the levels %j cannot lift a protection',
    (levels) => {
      expect(failure(() => json(ann, user, { policy: policyOf([], { levels }) }))).toBe('invalid_policy');
    },
  );

  test('a level of its own and a hash are hidden until a policy is there', () => {
    const own = z.object({ a: field(z.string(), { sensitivity: 'high', mask: 'hash' }) });
    const tree = toNode({ a: SECRET }, { schema: own });
    expect(encode(tree).toString()).toBe('{"a":"***"}');
    const policy = compilePolicy({ version: 1, levels: ['low', 'high'] }, { secret: 'k'.repeat(32) });
    expect(json(tree, undefined, { policy, context: { tenant: 't' } })).toMatch(/^\{"a":"[\da-f]{32}"\}$/);
    expect(json(tree, undefined, { policy, context: { sensitivity: 'high' } })).toContain(SECRET);
  });

  test("another choice's level releases nothing from an allow-list", () => {
    const union = z.union([z.string(), field(z.string(), { sensitivity: 'internal' })]);
    const policy = policyOf([], { unclassified: 'restricted' });
    expect(json(SECRET, union, { policy, context: { sensitivity: 'internal' } })).toBe('"***"');
  });
});
