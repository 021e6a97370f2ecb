// Where a rule matches more than its literal JSONPath, because the literal reading would leak a value.
import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as z from 'zod';
import { decode, encode, explain, marshal, TreeshiftError } from '../../../lib/index.ts';
import { compiled, got, streamed, TOP } from '../keys/support.ts';
import { allowing, hide, X } from '../views.ts';

describe('a trailing .* in a hiding rule', () => {
  test.each(['$.r.a.*', '$.r.a..*', '$..A.*', '$.r.a.*.*'])('%s covers a scalar', (path) => {
    expect(got({ r: { a: 'x', b: 1 } }, [hide(path)])).toEqual({ r: { a: X, b: 1 } });
    expect(got('<r a="x"><a>y</a><b>1</b></r>', [hide(path)])).toBe('<r a="***"><a>***</a><b>1</b></r>');
    expect(got('<r><a>x<![CDATA[y]]></a></r>', [hide(path)])).toBe('<r><a>***</a></r>');
    expect(got({ r: { a: 7 } }, [{ path, access: 'write-only' }])).toEqual({ r: {} });
  });

  test('keeps the parent of the children that it drops', () => {
    expect(got({ a: { b: 1 } }, [hide('$.a.*', 'drop')])).toEqual({ a: {} });
  });

  test('continues inside an embedded document', () => {
    const fields = [{ path: '$.a', embedded: 'json' }, hide('$.a.*')];
    expect(got({ a: '{"b":1}' }, fields)).toEqual({ a: '{"b":"***"}' });
    expect(got({ a: '1' }, fields)).toEqual({ a: '"***"' });
  });

  test('does not apply to a release, an existence test or the middle of a path', () => {
    expect(got({ a: 1 }, allowing('$.a.*'))).toEqual({ a: X });
    expect(got({ l: [{ k: 1, v: 1 }] }, [hide(['$.l[?@.k.*].v', '$.l.v.*.b'])])).toEqual({ l: [{ k: 1, v: 1 }] });
  });

  test('applies in marshal', () => {
    const options = { schema: z.object({ a: z.string() }), policy: compiled([hide('$.a.*')]) };
    expect(marshal({ a: 'x' }, options).toString()).toBe('{"a":"***"}');
  });
});

describe('a hiding filter on an element without text', () => {
  const isHidden = (filter, element, otherRules = []) => {
    const xml = `<r><i>${element}<v>1</v></i></r>`;
    const fields = [hide(`$.r.i[?${filter}].v`), ...otherRules];
    const [fromXml, fromJson] = [xml, got(xml, [], { to: 'json' })].map((input) => got(input, fields, { to: 'json' }));
    expect(fromJson).toBe(fromXml);
    return fromXml.includes(X);
  };

  test.each([
    ["@.k=='ssn'", '<k value="ssn"/>', true],
    ["@.k=='ssn'", '<k Value="SSN">\n</k>', true],
    ["@.k=='ssn'", '<k value="ssn"><extension url="u"/></k>', true],
    ["@.k=='ssn'", '<k value="a"/><k value="ssn"/>', true],
    ["@.k.code=='ssn'", '<k><code value="ssn"/></k>', true],
    ['@.k>89', '<k value="90"/>', true],
    ["@.k=='ssn'", '<k value="badge"/>', false],
    ["@.k=='ssn'", '<k value="ssn">badge</k>', false],
    ["@.k=='ssn'", '<k value="ssn">badge<b/></k>', false],
    ["@.k=='ssn'", '<k><value>ssn</value></k>', false],
    ["@.k!='public'", '<k value="public"/>', false],
    ["@.k!='public'", '<k value="PUBLIC"/>', true],
    ["@.k!='public'", '<k id="public"/>', true],
    ["!(@.k=='public')", '<k value="public"/>', false],
    ["!(@.k=='public')", '<k Value="public"/>', true],
  ])('%s on %s is %s', (filter, element, expected) => {
    expect(isHidden(filter, element)).toBe(expected);
    const indexedRules = ['w', 'x', 'y', 'z'].map((kind) => hide(`$.r.i[?@.k=='${kind}'].v`));
    expect(isHidden(filter, element, indexedRules)).toBe(expected);
  });
});

describe('a releasing filter that excludes a value', () => {
  const FILTERS = ["@.k!='secret'", "'secret'!=@.k", "!(@.k=='secret')", "!(!(@.k!='secret'))", "@.v && @.k!='secret'"];

  test.each(FILTERS)('%s holds only if no value is loosely equal', (filter) => {
    const policy = compiled(allowing(`$.l[?${filter}].v`));
    const items = [
      { k: ['news', 'secret'] },
      { k: 'SECRET' },
      { k: ' se-cret' },
      { k: 'news', K: 'secret' },
      { k: ['news', { '@value': 'secret' }] },
      { k: ['news', 'sport'] },
    ];
    const input = { l: items.map((item) => ({ ...item, v: 1 })) };
    expect(got(input, policy).l.map(({ v }) => v)).toEqual([X, X, X, X, X, 1]);
    expect(got('<l><k>news</k><k>Secret</k><v>1</v></l>', policy)).toContain('<v>***</v>');
    const { fields } = explain(JSON.stringify({ l: [input.l[0]] }), { policy });
    expect(fields.at(-1)).toMatchObject({ level: 'restricted', readers: { public: 'masked' } });
  });

  test('a negated existence test matches names loosely', () => {
    expect(got([{ PRIVATE: true, v: 1 }, { v: 2 }], allowing('$[?!@.private].v')).map(({ v }) => v)).toEqual([X, 2]);
  });

  test('detect: false is a release, and a rule that shapes is not', () => {
    const path = "$[?@.k!='secret'].v";
    const input = [{ k: ['news', 'secret'], v: 'ana@example.com' }];
    expect(got(input, { fields: [{ path, detect: false }], detect: [{ type: 'email', ...TOP }] })[0].v).toBe(X);
    expect(got(input, [{ path, rename: 'w' }])[0].w).toBe('ana@example.com');
  });
});

describe('an exception to a broad release', () => {
  const createPolicy = (releasedPath, exception) => ({
    unclassified: 'restricted',
    fields: [
      { path: releasedPath, sensitivity: 'public' },
      { sensitivity: 'internal', ...exception },
    ],
  });

  test.each(['$..*', '$.user..*'])('to %s hides other spellings and descendants', (releasedPath) => {
    const policy = createPolicy(releasedPath, { path: '$..phone' });
    const user = { id: 1, PHONE: '1', phone: { home: '2' } };
    expect(got({ user }, policy).user).toEqual({ id: 1, PHONE: X, phone: { home: X } });
    expect(got({ user }, policy, { sensitivity: 'internal' })).toEqual({ user });
  });

  test('compares loosely in a filter', () => {
    const policy = createPolicy('$.ids.value', { path: "$.ids[?@.kind=='ssn'].value" });
    const { ids } = got({ ids: ['SSN', 'badge'].map((kind) => ({ kind, value: 1 })) }, policy);
    expect(ids.map(({ value }) => value)).toEqual([X, 1]);
  });

  test('releases only its exact spelling, and obeys case: strict', () => {
    const input = { phone: 1, PHONE: 2 };
    const context = { sensitivity: 'internal' };
    expect(got(input, createPolicy('$.id', { path: '$.phone' }), context)).toEqual({ phone: 1, PHONE: X });
    expect(got(input, createPolicy('$..*', { path: '$.phone', case: 'strict' }))).toEqual({ phone: X, PHONE: 2 });
  });
});

test('the tape, the node tree and a stream give the same result', async () => {
  const value = fc.constantFrom('x', 'ssn', 'SSN', '', { '@value': 'ssn' }, { b: 'y' }, ['x', 'ssn']);
  const members = fc.dictionary(fc.constantFrom('a', 'k', 'type', 'to', 'u.ssn', '@kind'), value, { maxKeys: 3 });
  const records = fc.array(fc.oneof(members, fc.constant('text')), { minLength: 1, maxLength: 4 });
  const document = fc
    .tuple(members, records, members)
    .map(([head, o, tail]) => ({ r: { ...head, l: { o }, ...tail } }));
  const path = fc.constantFrom(
    ...['$.*.*', '$.r.*.*', '$.r.l.*', '$.r.l..*', '$.r.l.o.*', '$..a.*'],
    ...["$.r.l.o[?@.k=='ssn'].a", "$.r.l.o[?@.k!='ssn'].a"],
  );
  const mask = fc.constantFrom('redact', 'drop');
  const rule = fc.oneof(
    fc.record({ path, sensitivity: fc.constantFrom('internal', 'restricted'), mask }),
    fc.record({ path, sensitivity: fc.constant('public') }),
    fc.record({ name: fc.constant('ssn'), sensitivity: fc.constant('restricted'), mask }),
  );
  const definition = fc.record({
    fields: fc.array(rule, { minLength: 1, maxLength: 2 }),
    unclassified: fc.constantFrom('public', 'confidential'),
  });
  let streamCount = 0;
  const property = fc.property(document, definition, fc.constantFrom('json', 'xml'), (data, keys, to) => {
    const isEncodable = [data.r, ...data.r.l.o].every((object) => typeof (object['@kind'] ?? '') === 'string');
    fc.pre(isEncodable);
    const input = got(JSON.stringify(data), [], { to });
    const policy = compiled({ ...keys, records: '$.r.l.o' });
    const expected = encode(policy.apply(decode(input)), { to, xml: { declaration: false } }).toString();
    expect(got(input, policy)).toBe(expected);
    try {
      expect(streamed(input, policy, 8)).toBe(expected);
      streamCount++;
    } catch (error) {
      if (!(error instanceof TreeshiftError && error.code === 'invalid_option')) throw error;
    }
  });
  await fc.assert(property, { seed: 25, numRuns: 300 });
  expect(streamCount).toBeGreaterThan(200);
});
