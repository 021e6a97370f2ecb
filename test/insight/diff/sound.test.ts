// Whatever a rendering shows under the new policy and not under the old one, the diff of the policies alone reports.
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { compilePolicy, render, TreeshiftError } from '../../../lib/index.ts';
import { diffPolicies } from '../../../lib/insight/diff/diff.ts';
import { omitPublicMask } from '../../policy/views.ts';
import { scaleCount } from '../../support/scale.ts';
import { sampleOf } from '../tools.ts';

const RUNS = Number(process.env.TREESHIFT_RUNS ?? scaleCount(1500));
const SECRET = 'a secret for tests, of 32 bytes or more';
const one = (...values) => fc.constantFrom(...values);
const seldom = (arbitrary, odds = 6) =>
  fc.oneof({ arbitrary: fc.constant(undefined), weight: odds }, { arbitrary, weight: 1 });
const level = one('public', 'internal', 'confidential', 'restricted');
const ENDS = (keepFirst, keepLast) => ({ type: 'partial', keepFirst, keepLast });
const mask = one(undefined, 'redact', 'drop', 'null', 'zero', 'hash', 'email', ENDS(0, 4), ENDS(4, 0), ENDS(4, 4));

const step = one(
  ...['.a', '.a', '.b', '.A', '..a', '..a', '..b', '..b', '..c', '..B', '.*', '..*', '[*]', '[0]', "['a','b']"],
  ...[
    "[?@.k=='x']",
    "[?@.k=='x' || @.k=='y']",
    '[?!@.k]',
    "[?@.k!='x']",
    "[?!(@.k=='x')]",
    "..['@b']",
    "['#text']",
    '.e',
    "..['p:a']",
  ],
);
const path = fc
  .array(step, { minLength: 1, maxLength: 2 })
  .chain((steps) => one('$', '$.r').map((it) => it + steps.join('')));
const rule = fc.oneof(
  { weight: 8, arbitrary: fc.record({ path, sensitivity: level, mask, case: seldom(one('strict')) }) },
  fc.record({ path, access: one('write-only', 'read-only', 'no-access') }),
  fc.record({ path: one('$..e', '$.r.e'), embedded: one('json'), sensitivity: seldom(level, 2) }),
  fc.record({ path: fc.oneof(path, fc.tuple(path, path)), required: one(true) }),
  fc.record({ path, sensitivity: one('restricted'), mask: one('encrypt'), reveal: one(true) }),
  fc.record({ path: one('$.r.a', '$.r.b'), rename: one('z') }),
  {
    weight: 3,
    arbitrary: fc.record({
      path,
      sensitivity: one('confidential', 'restricted'),
      mask,
      copies: seldom(one(true, 'words'), 1),
      scope: seldom(one('record'), 3),
      only: seldom(one('^h\\d+', 't\\d+$'), 2),
      trim: seldom(one(true)),
    }),
  },
  fc.record({ name: one('a', 'b', '*a*', 'A'), sensitivity: level, mask, case: seldom(one('strict')) }),
  fc.record({ path, sensitivity: level, names: one(true, true, undefined) }),
  fc.record({ path, detect: one(false) }),
  fc.record({ path: one('$.r', '$..a'), ordered: one(true) }),
  fc.record({ path: one('$.r.k', '$..k'), trim: one(true) }),
);
const detector = fc.record({
  type: one('email', 'email', 'secret'),
  sensitivity: level,
  mask,
  except: seldom(one(['h000@t000.example'])),
});
const PARTS = {
  unclassified: seldom(level, 2),
  comments: seldom(one('keep')),
  instructions: seldom(one(['pi'])),
  namespaces: seldom(one({ p: 'urn:p' }, { p: 'urn:q' })),
  records: seldom(one('$.r.a', '$.r.b'), 4),
  unmatched: seldom(one('discard'), 2),
  allowNoRecords: seldom(one(true), 2),
  cleared: one('public', 'internal', 'confidential'),
  to: one(undefined, undefined, 'json', 'xml'),
  operation: seldom(one('create')),
  select: seldom(one('r/a', 'r/a,r/b', 'r/e/a', 'r/a/b')),
  each: seldom(one('$.r.a', '$.r.b'), 12),
  when: seldom(one("r.k = 'x'", "r.k = 'x' and $exists(r.a)", "r.k = 'x' or r.k = 'y'"), 12),
  map: seldom(
    one('r.a', '{"a": r.a}', '{"a": r.a, "b": r.b}', 'r.z', "r.a = '***' ? r.b : 0", '$$', '$base64decode(r.d)'),
    8,
  ),
};
const draft = fc.record({
  ...PARTS,
  fields: fc.array(rule, { maxLength: 4 }),
  detect: fc.array(detector, { maxLength: 2 }),
});

/** One small edit, as a function of a draft. */
const edit = fc.oneof(
  ...Object.entries(PARTS).map(([key, part]) => part.map((value) => (it) => ({ ...it, [key]: value }))),
  ...Object.entries({ fields: rule, detect: detector }).map(([key, entry]) => ({
    weight: key === 'fields' ? 20 : 5,
    arbitrary: fc.tuple(fc.nat(), fc.nat(), entry).map(([place, how, other]) => (it) => {
      const at = place % (it[key].length || 1);
      const keys = Object.keys(other);
      const changed = keys[how % keys.length];
      const lists = [
        [...it[key], other],
        it[key].toSpliced(at, 1),
        it[key].toReversed(),
        ...Array(3).fill(it[key].map((each, index) => (index === at ? { ...each, [changed]: other[changed] } : each))),
      ];
      return { ...it, [key]: lists[(how >> 4) % lists.length] };
    }),
  })),
);

function policyOf({ cleared, to, operation, select, each, when, map, ...rest }) {
  const outputs = { out: { role: 'reader', to, operation, select, each, when, map } };
  const rules = rest.fields.map((rule) => (rule.copies ? rule : { ...rule, scope: undefined }));
  const [fields, detect] = [rules, rest.detect].map((entries) => entries.map(omitPublicMask));
  const definition = { version: 1, roles: { reader: cleared }, outputs, ...rest, fields, detect };
  try {
    return compilePolicy(JSON.stringify(definition), { secret: SECRET });
  } catch (error) {
    if (error.code !== 'invalid_policy') throw error;
    return undefined;
  }
}

/** Each value has a head and a tail that no other has, so that a part of one is seen too. */
async function generateDocuments(seed) {
  let count = 0;
  const [picks] = await fc.sample(fc.iterator(fc.nat(), { minLength: Number.POSITIVE_INFINITY }), { seed, numRuns: 1 });
  const pick = (...values) => values[picks.next().value % values.length];
  const planted = () => {
    const id = count++ + 100;
    return pick(`h${id}mmmmmmmmt${id}`, `h${id}@t${id}.example`, `token=h${id}mmt${id}`);
  };
  const again = [planted(), planted()];
  const value = () =>
    pick(planted(), planted(), planted(), pick(...again), `see ${pick(...again)}`, 'h000@t000.example');
  const object = (depth) => {
    const names = ['a', 'b', pick('A', 'c', 'B', 'p:a', 'a b', 'c.a', planted())].filter(() =>
      pick(true, true, true, false),
    );
    const inner = () => (depth === 0 ? value() : pick(value, () => object(depth - 1))());
    const members = names.map((name) => [name, pick(inner, inner, () => [inner(), inner()])()]);
    const pair = pick({}, {}, { name: pick('a', 'b'), value: planted() });
    return { k: pick('x', 'y', 'X', ' x', undefined), ...Object.fromEntries(members), ...pair };
  };
  const element = (name, depth) => {
    const children =
      depth === 0 ? [] : ['a', 'b', pick('a', 'c', 'A', 'p:a')].map((it) => element(it, depth - pick(1, depth)));
    const extra = pick('', '', `<!--${planted()}-->`, `<?pi ${planted()}?>`, value(), `<k>${pick('x', 'y')}</k>`);
    const attributes = name === 'r' ? ' xmlns:p="urn:p"' : pick('', '', ` b="${value()}"`);
    return `<${name}${attributes}>${depth === 0 ? value() : extra + children.join('')}</${name}>`;
  };
  const json = () =>
    JSON.stringify({ r: { ...object(2), e: JSON.stringify(object(1)), d: btoa(JSON.stringify(object(0))) } });
  return [json(), json(), json(), element('r', 2), element('r', 2)];
}

const DOCUMENTS = (await Promise.all([1, 2, 3].map(generateDocuments))).flat();

/** `undefined` for a failure that the policy did not ask for, which hides nothing on purpose. */
function shown(policy, document) {
  try {
    const results = render(document, { policy, context: { tenant: 'acme' } });
    // A reader who gets JSON in base64 can decode it.
    const texts = results.map(({ bytes }) =>
      bytes.toString().replace(/eyJ[A-Za-z\d+/]+/g, (text) => Buffer.from(text, 'base64').toString()),
    );
    return new Set(texts.flatMap((text) => text.match(/[ht]\d{3}/g) ?? []));
  } catch (error) {
    if (!(error instanceof TreeshiftError)) throw error;
    return error.code === 'unrouted' || error.code === 'missing_field' ? new Set() : undefined;
  }
}

function showsMore(old, next, document) {
  const [before, after] = [shown(old, document), shown(next, document)];
  return before !== undefined && after !== undefined && [...after].some((text) => !before.has(text));
}

const outputOf = (result) => result.readers.find(({ type }) => type === 'output');

test('no change shows a planted value unreported', { timeout: 600_000 }, async () => {
  const counts = { quiet: 0, wider: 0 };
  const changes = fc.tuple(draft, fc.array(edit, { minLength: 1, maxLength: 2 }));
  const drafts = changes.map(([first, edits]) => [first, edits.reduce((it, change) => change(it), first)]);
  const property = fc.property(drafts, (pair) => {
    const [old, next] = pair.map(policyOf);
    if (old === undefined || next === undefined || old.version === next.version) return;
    const isReported = outputOf(diffPolicies(old, next)) !== undefined;
    // Enough of those that are reported to know that the documents can tell.
    if (isReported && counts.wider > RUNS / 25) return;
    const leaking = DOCUMENTS.find((document) => showsMore(old, next, document));
    if (!isReported) expect(leaking, JSON.stringify(pair)).toBeUndefined();
    if (!isReported) counts.quiet++;
    if (leaking !== undefined) counts.wider++;
  });
  await fc.assert(property, { seed: 16, numRuns: RUNS, endOnFailure: true });
  expect(Math.min(counts.quiet, counts.wider)).toBeGreaterThan(RUNS / 25);
});

test('a sample in which a value newly shows has its field named', async () => {
  let named = 0;
  const property = fc.property(draft, fc.nat(), one(...DOCUMENTS), (first, place, document) => {
    const plain = { ...first, comments: 'keep', each: undefined, when: undefined, map: undefined };
    const [old, next] = [plain, { ...plain, fields: plain.fields.toSpliced(place % 4, 1) }].map(policyOf);
    const keys = new Set(document.match(/[ht]\d{3}(?=[^"]*":)/g));
    if (!old || !next || !showsMore(old, next, document)) return;
    // Names and comments are no values, and go with a parent that is dropped.
    if ([...keys].some((key) => shown(next, document).has(key) && !shown(old, document).has(key))) return;
    if (document.startsWith('<') && plain.to !== 'json') return;
    expect(outputOf(diffPolicies(old, next, [sampleOf(document)])).fields).not.toEqual([]);
    named++;
  });
  await fc.assert(property, { seed: 17, numRuns: RUNS, endOnFailure: true });
  expect(named).toBeGreaterThan(RUNS / 100);
});

test('a rule that redacts or drops can be added, and rules reordered, without a word', async () => {
  const hider = fc.record({ path, sensitivity: one('restricted'), mask: one('redact', 'drop') });
  const property = fc.property(draft, hider, (first, added) => {
    const plain = { ...first, map: undefined, fields: first.fields.filter(({ only }) => !only) };
    const [old, next] = [plain, { ...plain, fields: [added, ...plain.fields.toReversed()] }].map(policyOf);
    if (old && next) expect(diffPolicies(old, next).readers).toEqual([]);
  });
  await fc.assert(property, { seed: 18, numRuns: RUNS / 5 });
});
