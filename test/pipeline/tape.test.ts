// The fast way, from the tape, gives what the plain way gives from nodes.
import * as fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { Scanned, withInput } from '../../lib/formats/convert.ts';
import { compilePolicy, decode, encode, render, transform } from '../../lib/index.ts';
import { WholeInput } from '../../lib/pipeline/whole.ts';
import { DEFAULT_LIMITS } from '../../lib/tree/limits.ts';
import { NodeMaker } from '../../lib/tree/tape/nodes.ts';
import { schemaOf, xsd } from '../schema/support.ts';
import { mutated, SEEDED } from '../support/arbitraries.ts';
import { scaleCount } from '../support/scale.ts';
import { declaredXml, definition, document, writing } from './tape-cases.ts';

const RUNS = Number(process.env.TREESHIFT_RUNS ?? scaleCount(2500));
const secret = 'a secret for tests, of 32 bytes or more';
const context = { tenant: 'acme' };
const confidential = (...paths) =>
  compilePolicy({ version: 1, fields: paths.map((path) => ({ path, sensitivity: 'confidential' })) });

/** A codec of the caller's own gives a tree, so there is no tape to take. */
const AS_TREE = { name: 'tree', decode: (input, options) => decode(input, options), encode: () => '' };

function outcomeOf(work) {
  try {
    return work().toString();
  } catch (error) {
    return { ...error, message: error.message };
  }
}

function compiled(given) {
  try {
    return compilePolicy(JSON.parse(JSON.stringify(given)), { secret });
  } catch {
    return fc.pre(false);
  }
}

afterEach(() => vi.restoreAllMocks());

test('results and errors are those of the plain way, under any policy', async () => {
  const trees = vi.spyOn(Scanned.prototype, 'tree', 'get');
  let changedOnTape = 0;
  const input = fc.oneof({ weight: 12, arbitrary: document }, mutated(document));
  const holds = fc.property(input, definition, writing, (text, given, how) => {
    const options = { ...how, policy: compiled(given), context };
    trees.mockClear();
    const fast = outcomeOf(() => transform(text, options));
    const tookTape = trees.mock.calls.length === 0 && typeof fast === 'string';
    expect(fast).toEqual(outcomeOf(() => transform(text, { ...options, from: AS_TREE })));
    if (tookTape && fast !== outcomeOf(() => transform(text, how))) changedOnTape++;
  });
  await fc.assert(holds, { ...SEEDED, numRuns: RUNS });
  expect(changedOnTape).toBeGreaterThan(RUNS / 8);
});

const TYPES = ['xs:string', 'xs:decimal', 'xs:boolean', 'amount', 'group', 'group', 'group'];

/** Declares `r`, and in it and in every group the elements `a`, `b` and `c`. */
function schemaWith(children) {
  const declare = ([type, maxOccurs], at) =>
    `<xs:element name="${'abc'[at]}" type="${type}" minOccurs="0" maxOccurs="${maxOccurs}"/>`;
  const attribute = '<xs:attribute name="a" type="xs:integer"/>';
  const body = `<xs:element name="r" type="group"/>
    <xs:complexType name="group"><xs:sequence>${children.map(declare).join('')}</xs:sequence>${attribute}</xs:complexType>
    <xs:complexType name="amount"><xs:simpleContent><xs:extension base="xs:decimal">${attribute}</xs:extension></xs:simpleContent></xs:complexType>`;
  return schemaOf({ 'a.xsd': xsd(body) }, { validate: false });
}

test("so they are under an XSD's shape, for several outputs in turn", async () => {
  const trees = vi.spyOn(Scanned.prototype, 'tree', 'get');
  const child = fc.tuple(fc.constantFrom(...TYPES), fc.constantFrom('1', 'unbounded'));
  let shapedOnTape = 0;
  const holds = fc.property(declaredXml, definition, fc.tuple(child, child, child), (text, given, children) => {
    const settings = { policy: compiled(given), schemas: [schemaWith(children)], limits: DEFAULT_LIMITS };
    const outcomes = (from) =>
      withInput(text, { from }, true, (decoded) => {
        const input = new WholeInput(decoded, settings);
        return ['json', 'xml', 'json'].map((to) => outcomeOf(() => input.render({ to, context }).parts[0].bytes));
      });
    trees.mockClear();
    const fast = outcomes('xml');
    if (trees.mock.calls.length === 0 && /:\[?\d|true/.test(fast[0])) shapedOnTape++;
    expect(fast).toEqual(outcomes(AS_TREE));
  });
  await fc.assert(holds, { ...SEEDED, numRuns: RUNS / 2 });
  expect(shapedOnTape).toBeGreaterThan(RUNS / 40);
});

test('each output of a tape gets its own view', async () => {
  const roles = { low: 'public', high: 'restricted' };
  const holds = fc.property(document, definition, fc.constantFrom('json', 'xml'), (text, given, to) => {
    const outputs = { a: { to, role: 'low' }, b: { to, role: 'high' }, c: { to, role: 'low' } };
    for (const [name, output] of Object.entries(outputs)) output.queue = name;
    const policy = compiled({ ...given, roles, outputs });
    const joined = (names) =>
      outcomeOf(() =>
        render(text, { policy, context, outputs: names })
          .map(({ bytes }) => bytes)
          .join(''),
      );
    const apart = ['a', 'b', 'c'].map((name) => joined([name]));
    if (apart.every((result) => typeof result === 'string')) expect(joined(['a', 'b', 'c'])).toBe(apart.join(''));
  });
  await fc.assert(holds, SEEDED);
});

test('nothing of an earlier payload reaches a later result, or the memory behind it', async () => {
  const earlier = [
    `<EARLIER xmlns:p="urn:EARLIER">${'<p:a EARLIER="EARLIER">EARLIER &amp;</p:a><!--EARLIER-->'.repeat(300)}</EARLIER>`,
    `{"r":[${Array(300).fill('{"a":"EARLIER","EARLIER":["EARLIER"]}')}]}`,
  ];
  const policy = confidential('$..b');
  const holds = fc.property(document, writing, fc.nat(), (text, how, cut) => {
    const before = outcomeOf(() => transform(text, { ...how, policy }));
    const tree = decode(text);
    const written = outcomeOf(() => encode(tree, how));
    for (const other of earlier) {
      transform(other, { to: how.to, policy });
      outcomeOf(() => transform(other.slice(0, cut % other.length)));
    }
    expect(outcomeOf(() => transform(text, { ...how, policy }))).toEqual(before);
    expect(outcomeOf(() => encode(tree, how))).toEqual(written);
    if (typeof before === 'string')
      expect(Buffer.from(transform(text, { ...how, policy }).buffer).includes('EARLIER')).toBe(false);
  });
  await fc.assert(holds, { ...SEEDED, numRuns: scaleCount(150) });
});

test("a tree that the caller's own codec keeps is not changed by later payloads", () => {
  const kept = [];
  const to = { name: 'keeper', decode, encode: (tree) => String(kept.push(tree)) };
  const documents = ['<a>first</a>', '<a>other</a>', '{"a":"third"}', '{"a":"later"}'];
  for (const text of documents) {
    transform(`<a>${'EARLIER'.repeat(9)}</a>`);
    transform(text, { to });
  }
  expect(kept.map((tree) => encode(tree, { xml: { declaration: false } }).toString())).toEqual(documents);
});

const manyNames = (prefix, count) => `<r>${Array.from({ length: count }, (_, n) => `<${prefix}${n}/>`).join('')}</r>`;

test.each([5000, 9000, 20_000])('repeats are gathered and masked around %i other names', (count) => {
  const text = `<top><a>1</a><b k="2"/>${manyNames(`n${count}x`, count)}<a>3</a><b k="4"/></top>`;
  const { a, b, r } = JSON.parse(transform(text, { to: 'json', policy: confidential('$..a') }).toString()).top;
  expect({ a, b, count: Object.keys(r).length }).toEqual({
    a: ['***', '***'],
    b: [{ '@k': '2' }, { '@k': '4' }],
    count,
  });
});

test('XML that is read while a tape is written does not change its names', () => {
  const inner = [1, 2].map((n) => manyNames(`inner${n}x`, 9000));
  const policy = compilePolicy({ version: 1, fields: [{ path: '$..a', xml: 'inner' }] });
  const around = (texts) => `<top>${texts.map((text) => `<p><a>${text}</a></p>`).join('')}<b>2</b></top>`;
  const input = around(inner.map((text) => text.replaceAll('<', '&lt;')));
  expect(transform(input, { policy, xml: { declaration: false } }).toString()).toBe(around(inner));
});

test("a user's own mask is called once for each value, in the document's order", () => {
  let count = 0;
  const fields = [
    { path: '$..v', sensitivity: 'confidential', mask: 'counted' },
    { path: '$..gone', sensitivity: 'confidential', mask: 'drop' },
  ];
  const policy = compilePolicy({ version: 1, fields }, { masks: { counted: () => `id${++count}` } });
  expect(transform('{"x":{"v":"a","gone":1},"y":{"v":"b"}}', { policy }).toString()).toBe(
    '{"x":{"v":"id1"},"y":{"v":"id2"}}',
  );
});

test('nested containers that need nodes are made into nodes once', () => {
  const made = vi.spyOn(NodeMaker.prototype, 'node');
  const policy = compilePolicy({
    version: 1,
    fields: [{ path: '$..gone', sensitivity: 'confidential', mask: 'drop' }],
  });
  const result = transform(`<r>${'<a>'.repeat(200)}<v>1</v>${'<gone>1</gone></a>'.repeat(200)}</r>`, { policy });
  expect(result.toString()).not.toContain('gone');
  expect(made.mock.calls.length).toBeLessThan(2 * 400);
});

test('a small result of a large input holds no more memory than it needs', () => {
  const result = transform(`{"a":{"b":"${'x'.repeat(5e6)}"}}`, { to: 'xml', policy: confidential('$.a.b') });
  expect(result.buffer.byteLength).toBe(result.length);
});
