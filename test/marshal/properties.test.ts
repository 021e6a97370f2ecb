// Random schemas, with random values of them.
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import * as z from 'zod';
import { field, marshal, toNode, unmarshal } from '../../lib/index.ts';
import { SEEDED } from '../support/arbitraries.ts';

const char = fc.constantFrom(...'aZ0 _-.<>&"\'\\/\t\n\r]é😀');
const text = fc.string({ unit: char, maxLength: 6 });
const key = fc.oneof(text, fc.constantFrom('__proto__', 'constructor', 'item', '_x0020_', 'a:b', 'xmlns'));
const date = fc.date({ min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });
const typed = (schema, values, rest) => ({ schema, values, ...rest });
const bytesAs = (bytes) =>
  typed(field(z.instanceof(Uint8Array), { bytes }), fc.uint8Array({ maxLength: 5 }), { isList: bytes === 'list' });

const single = fc.constantFrom(
  typed(z.string(), text),
  typed(z.boolean(), fc.boolean()),
  typed(z.bigint(), fc.bigInt()),
  typed(z.number(), fc.double({ noNaN: true, noDefaultInfinity: true })),
  typed(field(z.number(), { nonFinite: 'string', asString: true }), fc.double()),
  typed(z.enum(['a', '1', 'true']), fc.constantFrom('a', '1', 'true')),
  typed(z.union([z.int(), z.boolean(), z.literal('x')]), fc.oneof(fc.integer(), fc.boolean(), fc.constant('x'))),
  ...['rfc3339', 'unix-seconds', 'unix-milliseconds'].map((form) => typed(field(z.date(), { date: form }), date)),
  ...['iso8601', 'seconds', 'nanoseconds'].map((duration) =>
    typed(field(z.number(), { duration }), fc.maxSafeInteger()),
  ),
  ...['base64', 'base64url', 'hex'].map(bytesAs),
);

const plain = (entries) => Object.fromEntries(entries.filter(([, value]) => value !== undefined));

function objectOf(members, extra = []) {
  const all = [...members.map((member, index) => [`k${index}`, member]), ...extra];
  const shape = Object.fromEntries(all.map(([name, { schema, options = {} }]) => [name, field(schema, options)]));
  return typed(
    z.object(shape),
    fc.tuple(...all.map(([name, { values }]) => values.map((value) => [name, value]))).map(plain),
  );
}

/** XML leaves out what the guide says that it cannot tell apart: there a list is never absent, null or in a record. */
function types(isXml) {
  const unlessList = (type, change) => (isXml && type.isList ? type : change(type));
  const nullable = (type) => unlessList(type, ({ schema, values }) => typed(schema.nullable(), fc.option(values)));
  const optional = (type) =>
    unlessList(type, ({ schema, values }) => typed(schema.optional(), fc.option(values, { nil: undefined })));
  const few = (values) => fc.array(values, { maxLength: 3 });
  const entries = (values) => fc.uniqueArray(fc.tuple(key, values), { maxLength: 3, selector: ([name]) => name });

  return fc.letrec((tie) => {
    const element = fc.oneof(tie('type'), tie('type').map(optional));
    const attribute = fc.oneof(single, single.map(optional), single.map(nullable));
    const members = fc
      .array(
        fc.oneof(
          element,
          attribute.map((type) => ({ ...type, options: { xml: 'attribute' } })),
        ),
        { maxLength: 4 },
      )
      .chain((list) =>
        fc.tuple(
          ...list.map((member, index) =>
            fc
              .record(
                {
                  name: fc.constantFrom(`n ${index}`, `p>n${index}`, `p>q>n${index}`),
                  namespace: fc.constantFrom('urn:a', 'urn:b'),
                },
                { requiredKeys: [] },
              )
              .map((options) => ({ ...member, options: { ...member.options, ...options } })),
          ),
        ),
      );
    const notList = tie('type').filter(({ isList }) => !isXml || !isList);
    const tag = (name) => [['tag', typed(z.literal(name), fc.constant(name))]];
    return {
      type: fc.oneof(
        { maxDepth: 3 },
        single,
        fc.constant(bytesAs('list')),
        tie('type').map(nullable),
        members.map((list) => objectOf(list)),
        tie('type').map(({ schema, values }) => typed(z.array(schema), few(values), { isList: true })),
        fc.constant(
          typed(
            z.set(z.int()),
            few(fc.integer()).map((items) => new Set(items)),
            { isList: true },
          ),
        ),
        fc
          .tuple(tie('type'), tie('type'))
          .map(([a, b]) => typed(z.tuple([a.schema, b.schema]), fc.tuple(a.values, b.values), { isList: true })),
        notList.map(({ schema, values }) => typed(z.record(z.string(), schema), entries(values).map(plain))),
        notList.map(({ schema, values }) =>
          typed(
            z.map(z.string(), schema),
            entries(values).map((pairs) => new Map(pairs)),
          ),
        ),
        fc.tuple(members, members).map(([first, second]) => {
          const [a, b] = [objectOf(first, tag('a')), objectOf(second, tag('b'))];
          return typed(z.discriminatedUnion('tag', [a.schema, b.schema]), fc.oneof(a.values, b.values));
        }),
      ),
    };
  }).type;
}

const cases = (isXml) => types(isXml).chain(({ schema, values }) => values.map((value) => ({ schema, value })));

/** The same value, in a form that can be compared although it has a member called `constructor`. */
function comparable(value) {
  if (Array.isArray(value)) return value.map(comparable);
  if (value instanceof Map) return { map: comparable([...value]) };
  const isPlain = typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
  return isPlain ? { entries: comparable(Object.entries(value)) } : value;
}

test.each(['json', 'xml'])('unmarshal(marshal(value)) is the value, in %s', async (to) => {
  const property = fc.property(cases(to === 'xml'), fc.constantFrom(undefined, 2), ({ schema, value }, indent) => {
    const options = { to, [to]: { indent } };
    const document = marshal(value, { schema, ...options });
    expect(comparable(unmarshal(document, schema, { unknown: 'refuse' })), String(document)).toStrictEqual(
      comparable(value),
    );
    expect(String(marshal(toNode(value, { schema }), options))).toBe(String(document));
  });
  await fc.assert(property, { ...SEEDED, numRuns: 600 });
});

const asText = (type) => field(type, { xml: 'text' });
const comment = field(z.string(), { xml: 'comment' });

test.each([
  [z.array(z.int()).optional(), {}, [], undefined],
  [z.array(z.int()).default([1]), {}, [], [1]],
  [z.record(z.string(), z.array(z.int())), {}, { x: [] }, {}],
  [z.array(z.int().nullable()).nullable(), {}, [null], null],
  [z.int().nullish(), { xml: 'attribute' }, null, undefined],
  [z.int().nullish(), { xmlNull: 'omit' }, null, undefined],
  [z.array(z.int().nullable()), { xmlNull: 'omit' }, [null], []],
  [z.string().nullable(), { xmlNull: 'empty' }, null, ''],
  [z.object({}).nullable(), { xmlNull: 'empty' }, {}, null],
  [z.string().optional(), { xml: 'text' }, '', undefined],
  [z.object({ t: asText(z.string().optional()), e: z.int() }), {}, { t: ' ', e: 1 }, { e: 1 }],
  [z.union([z.number(), z.string()]), {}, '1', 1],
  [z.union([z.array(z.number()), z.number()]), {}, [1], 1],
  [z.unknown(), {}, [1], '1'],
  [z.object({ s: comment, t: comment }), {}, { s: 'a', t: 'b' }, { s: 'ab', t: 'ab' }],
])('what the guide says that XML cannot tell apart (%#)', (type, options, a, asRead) => {
  const schema = z.object({ a: field(type, options) });
  expect(unmarshal(marshal({ a }, { schema, to: 'xml' }), schema).a).toEqual(asRead);
  expect(unmarshal(marshal({ a }, { schema }), schema).a).toEqual(a);
});
