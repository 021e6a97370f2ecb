import * as fc from 'fast-check';
import jsonata from 'jsonata';
import { expect, test } from 'vitest';
import { decode, encode } from '../../lib/formats/convert.ts';
import { withContent, withHints } from '../../lib/tree/build.ts';
import { TreeshiftError } from '../../lib/tree/error.ts';
import { jsonDocument, SEEDED, xmlDocument } from '../support/arbitraries.ts';
import { eventsOf } from '../support/xml.ts';
import { evaluate, roughly } from './evaluate.ts';
import { document, expression } from './expressions.ts';

const FAILS = '"(fails)"';

function attempt(run) {
  try {
    return run();
  } catch (error) {
    if (error instanceof TreeshiftError) return FAILS;
    throw error;
  }
}

/** The package also adds an undefined item to an empty list in a transform's copy of the input. */
const withoutAddedItem = (_, value) =>
  Array.isArray(value) && value.length === 1 && value[0] === undefined ? [] : value;

test('generated expressions give what the jsonata package gives', async () => {
  let values = 0;
  const documents = (await fc.sample(document, { ...SEEDED, numRuns: 50 })).map((data) => JSON.stringify(data));
  for (const [index, text] of (await fc.sample(expression, { ...SEEDED, numRuns: 2000 })).entries()) {
    const json = documents[index % documents.length];
    const data = JSON.parse(json);
    const theirs = await jsonata(text)
      .evaluate(data)
      .then(
        (result) => JSON.stringify(result, withoutAddedItem),
        () => FAILS,
      );
    // Grouping an empty list, the package adds an item to its own input.
    if (JSON.stringify(data) !== json) continue;
    expect(roughly(attempt(() => evaluate(text, json))), `${text} on ${json}`).toEqual(roughly(theirs));
    if (theirs !== undefined && theirs !== FAILS) values++;
  }
  expect(values).toBeGreaterThan(1000);
}, 30_000);

/** Reads each member by its name, so that nothing is passed on whole. */
const REBUILD = `(
  $copy := function($v) {
    $type($v) = "object" ? $merge([$keys($v).{ $: $copy($lookup($v, $)) }])
    : $type($v) = "array" ? [$map($v, $copy)] : $v
  };
  $copy($)
)`;

/** Puts hints on a tree as a view or a schema would. */
function hinted(node, hints) {
  if (node.kind === 'document') return { ...node, children: node.children.map((child) => hinted(child, hints)) };
  if (node.kind === 'string') return hints.length % 2 === 0 ? withHints(node, { type: 'integer' }) : node;
  if (node.kind !== 'element') return node;
  const own = hints.pop();
  const attributes = node.attributes.map((it) => ({ ...it, value: hinted(it.value, hints) }));
  const children = node.children.map((child) => hinted(child, hints));
  const element = withContent(node, Array.isArray(node.content) ? children : children[0], attributes);
  return own === undefined ? element : withHints(element, own);
}

const hintLists = fc.array(fc.constantFrom(undefined, { list: true }, { object: true }, { emptied: true }));

test.each(['$', REBUILD])('XML appears as the encoder writes it without namespaces: %#', async (text) => {
  const property = fc.property(xmlDocument, hintLists, (xml, hints) => {
    const tree = hinted(decode(xml), [...hints]);
    const expected = attempt(() => encode(tree, { to: 'json', xml: { namespaces: 'strip' } }).toString());
    expect(attempt(() => evaluate(text, tree))).toBe(expected);
  });
  await fc.assert(property, SEEDED);
});

test("a schema's types apply to what is read, and not to an element that is passed on", () => {
  const xml = '<r><a>007</a><b n="01">02</b></r>';
  const tree = hinted(decode(xml), []);
  expect(evaluate('r.(a + b.`@n` + $text(b))', tree)).toBe('10');
  expect(evaluate('$', tree, { to: 'xml' })).toBe(xml);
});

test('JSON that is passed on is not changed', async () => {
  const property = fc.property(jsonDocument, (json) => {
    expect(evaluate('$', decode(json, { from: 'json' }))).toBe(encode(decode(json, { from: 'json' })).toString());
  });
  await fc.assert(property, SEEDED);
});

test('elements that are passed on keep their order and their namespaces', async () => {
  const opened = (xml) => eventsOf(xml).flatMap(([kind, name, uri]) => (kind === 'open' ? `${name} ${uri}` : []));
  const property = fc.property(xmlDocument, (xml) => {
    fc.pre(attempt(() => evaluate('$', xml)) !== FAILS);
    expect(opened(evaluate('$', xml, { to: 'xml' }))).toEqual(opened(xml));
  });
  await fc.assert(property, SEEDED);
});

test('arithmetic is that of integers, at any scale', async () => {
  const integer = fc.oneof(fc.bigInt(-9999n, 9999n), fc.bigInt(-(10n ** 17n), 10n ** 17n), fc.bigInt());
  const property = fc.property(integer, integer, fc.nat(20), fc.nat(20), (a, b, m, n) => {
    const [x, y] = [a * 10n ** BigInt(n), b * 10n ** BigInt(m)];
    const results = { 'a + b': x + y, 'a - b': x - y, 'a * b': a * b, ...(b !== 0n && { 'a % b': x % y }) };
    const input = `{"a":${a}e-${m},"b":${b}e-${n}}`;
    for (const [text, scaled] of Object.entries(results)) {
      const [, whole, fraction = '', exponent = 0] = /^(-?\d+)(?:\.(\d*[1-9]))?(?:e(.+))?$/.exec(evaluate(text, input));
      expect(BigInt(whole + fraction) * 10n ** BigInt(m + n - fraction.length + Number(exponent))).toBe(scaled);
    }
    expect(evaluate('[a < b, a = b]', input)).toBe(`[${x < y},${x === y}]`);
  });
  await fc.assert(property, SEEDED);
});
