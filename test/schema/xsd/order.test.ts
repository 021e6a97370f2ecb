import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { everythingSaidBy, failureOf } from '../../support/errors.ts';
import { scaleCount } from '../../support/scale.ts';
import { choice, el, fitted, MANY, OPTIONAL, root, seq, shaped, shapeOf } from './support.ts';

const [a, b, c] = ['a', 'b', 'c'].map((name) => el(name));
const some = (name, occurs) => el(name, 'xs:string', occurs);
const SEVERAL = 'maxOccurs="unbounded"';
const TWICE = seq(seq(a + some('b', OPTIONAL)) + c + seq(a + some('b', OPTIONAL)));

/** `a1 b2` stands for `<a>1</a><b>2</b>`. */
const markup = (words) => `<r>${words.replace(/(\w)(\d+) ?/g, '<$1>$2</$1>')}</r>`;

test.each([
  ['pairs', seq(a + b, MANY), { b: [2, 4], a: [1, 3] }, 'a1 b2 a3 b4'],
  ['pairs inside others', seq(c + seq(a + b, MANY) + c), { c: [0, 9], b: [2, 4], a: [1, 3] }, 'c0 a1 b2 a3 b4 c9'],
  ['a name in two places', seq(some('a', MANY) + b + a), { a: [1, 2, 4], b: 3 }, 'a1 a2 b3 a4'],
  ['a run in a single round', seq(a + some('b', MANY), MANY), { b: [2, 3], a: [1] }, 'a1 b2 b3'],
  ['runs of the least length', seq(a + some('b', SEVERAL), MANY), { b: [2, 4], a: [1, 3] }, 'a1 b2 a3 b4'],
  ['a list that is absent', seq(a + some('b', OPTIONAL) + c, MANY), { c: [2, 4], a: [1, 3] }, 'a1 c2 a3 c4'],
  ['nulls at the end', seq(a + some('b', OPTIONAL), MANY), { a: [1, 3, 4], b: [2, null, null] }, 'a1 b2 a3 a4'],
  ['one before the pairs', seq(a + seq(b + a, MANY)), { b: [2, 4], a: [1, 3, 5] }, 'a1 b2 a3 b4 a5'],
  ['nulls in a group that stands twice', TWICE, { a: [1, 3], b: [null, 4], c: 2 }, 'a1 c2 a3 b4'],
  [
    'what only the last place can take',
    seq(seq(a + b, OPTIONAL) + c + some('a', MANY)),
    { a: [2, 3], c: 1 },
    'c1 a2 a3',
  ],
  [
    'what only the count settles',
    seq(seq(a + a, MANY) + c + seq(a + a + a, OPTIONAL)),
    { a: [1, 2, 3, 4], c: 5 },
    'a1 a2 a3 a4 c5',
  ],
  ['nulls that keep a place', seq(a + some('b', OPTIONAL), MANY), { a: [1, 2], b: [null, 3] }, 'a1 a2 b3'],
  ['nulls in a choice', seq(c + choice(a + b), MANY), { c: [1, 3], a: [null, 4], b: [2, null] }, 'c1 b2 c3 a4'],
  ['a repeating choice', choice(a + seq(b + c), MANY), { c: [2, 4], b: [1, 3], a: 5 }, 'b1 c2 b3 c4 a5'],
  ['a repeating choice without lists', choice(a + b, MANY), { b: 1, a: 2 }, 'b1 a2'],
  ['the branch that fits', choice(seq(a + b) + seq(c + a)), { a: 2, c: 1 }, 'c1 a2'],
  ['an optional group that does not fit', seq(seq(a + b, OPTIONAL) + c + some('a', OPTIONAL)), { a: 2, c: 1 }, 'c1 a2'],
  ['all', `<xs:all>${a}${b}</xs:all>`, { b: 2, a: 1 }, 'a1 b2'],
  ['#content', choice(a + b, MANY), { '#content': [{ b: 1 }, { a: 2 }, { b: 3 }] }, 'b1 a2 b3'],
  ['what is too much', seq(seq(a + b, 'maxOccurs="2"') + c), { c: 9, a: [1, 3, 5], b: [2, 4] }, 'a1 b2 a3 a5 b4 c9'],
  ['XML that is in order', seq(a + some('b', OPTIONAL), MANY), markup('a1 a2 b3'), 'a1 a2 b3'],
  ['XML that is not', seq(c + choice(a + b, MANY)), markup('b1 a2 c0 b3'), 'c0 b1 a2 b3'],
  ['XML in all', `<xs:all>${a}${b}</xs:all>`, markup('b1 a2'), 'b1 a2'],
])('%s', (_, model, input, expected) => {
  expect(fitted(shapeOf(root(model)), input)).toBe(markup(expected));
});

test.each([
  ['a shorter list', seq(a + some('b', OPTIONAL), MANY), { a: [1, 2], b: ['secret'] }, 'null'],
  ['branches of a choice', seq(c + choice(a + b), MANY), { c: [1, 3], b: [2], a: ['secret'] }, 'null'],
  [
    'two branches in one round',
    seq(c + choice(a + b), MANY),
    { c: [1, 2, 3], a: [4, 5, null], b: [6, null, null] },
    '',
  ],
  ['runs', seq(a + some('b', MANY), MANY), { a: [1, 4], b: [2, 'secret'] }, '#content'],
  ['two lists of runs', seq(some('a', SEVERAL) + some('b', SEVERAL), MANY), { a: [1, 2], b: [3, 4] }, '#content'],
  ['a sequence in a repeating choice', choice(c + seq(a + some('b', OPTIONAL)), MANY), { a: [1, 2], b: 3 }, 'null'],
  ['a group that stands twice', TWICE, { a: [1, 3], c: 2, b: 'secret' }, '#content'],
  ['a name in two open places', seq(some('a', MANY) + b + some('a', MANY)), { a: [1, 3], b: 2 }, '#content'],
  [
    'a group that takes from a later place',
    seq(seq(a + b + some('a', MANY), OPTIONAL) + c + some('a', SEVERAL)),
    { a: [1, 3, 5], b: 2, c: 4 },
    '#content',
  ],
  ['a name in two branches that repeat', choice(a + seq(b + a), MANY), { a: [1, 3], b: 2 }, '#content'],
  ['the names of a wildcard', seq(`${a}<xs:any processContents="skip"/>`, MANY), { a: [1, 2], x: 3, y: 4 }, '#content'],
])('no neighbour is guessed for %s', (_, model, input, hint) => {
  const error = failureOf(() => fitted(shapeOf(root(model)), { r: input }));
  expect(error).toMatchObject({ code: 'schema', pointer: '/r', hint: expect.stringContaining(hint) });
  expect(error.message).toContain('nothing says which');
  expect(everythingSaidBy(error)).not.toContain('secret');
});

test('nothing is moved through mixed text', () => {
  const shape = shapeOf(root(seq(a + b), 'mixed="true"'));
  expect(fitted(shape, { '#content': ['x', { b: 1 }, 'y', { a: 2 }] })).toBe('<r>x<b>1</b>y<a>2</a></r>');
  expect(fitted(shape, { b: 1, '#text': 'x', a: 2 })).toBe('<r>x<a>2</a><b>1</b></r>');
});

const occurs = fc.constantFrom([1, 1], [1, 1], [0, 1], [0, 3], [1, 2]);
const { model } = fc.letrec((tie) => ({
  leaf: fc.record({ name: fc.constantFrom(...'abcdef'), occurs }),
  model: fc.record({
    kind: fc.constantFrom('sequence', 'choice'),
    occurs,
    members: fc.array(fc.oneof({ maxDepth: 2 }, tie('leaf'), tie('model')), { minLength: 1, maxLength: 3 }),
  }),
}));

function xsdOf({ name, kind, members, occurs: [min, max] }) {
  const counts = `minOccurs="${min}" maxOccurs="${max}"`;
  return name ? some(name, counts) : `<xs:${kind} ${counts}>${members.map(xsdOf).join('')}</xs:${kind}>`;
}

function namesOf({ name, kind, members, occurs: [min, max] }, pick) {
  const round = () =>
    name ?? (kind === 'choice' ? [members[pick(members.length)]] : members).map((it) => namesOf(it, pick)).join('');
  return Array.from({ length: min + pick(max - min + 1) }, round).join('');
}

/** Gives a document of each model, and what comes back from its JSON, unless that is refused as a guess. */
async function roundTrips(models, check, numRuns = 300) {
  let count = 0;
  const property = fc.property(
    models,
    fc.iterator(fc.nat(), { minLength: Number.POSITIVE_INFINITY }),
    (particle, numbers) => {
      const names = namesOf(particle, (count) => numbers.next().value % count);
      fc.pre(names !== '');
      const shape = shapeOf(root(xsdOf(particle)));
      const xml = markup([...names].map((name, index) => name + index).join(' '));
      expect(fitted(shape, xml)).toBe(xml);
      let back = '';
      try {
        back = fitted(shape, shaped(shape, xml));
      } catch (error) {
        return void expect(error.message).toContain('nothing says which');
      }
      check(xml, back, shape);
      count++;
    },
  );
  await fc.assert(property, { seed: 15, numRuns: scaleCount(numRuns) });
  expect(count).toBeGreaterThan(scaleCount(100));
}

test('under any model, valid XML stays as it is, and its JSON loses nothing and keeps the order of namesakes', async () => {
  await roundTrips(model, (xml, back, shape) => {
    expect(JSON.parse(shaped(shape, back))).toEqual(JSON.parse(shaped(shape, xml)));
  });
});

test('where no group repeats, every value comes back to its place, however often its name stands', async () => {
  const once = ({ members, occurs: [min], ...rest }) => ({
    ...rest,
    occurs: [min, 1],
    members: members.map((it) => (it.name ? { ...it, name: 'abc'['abcdef'.indexOf(it.name) % 3] } : once(it))),
  });
  await roundTrips(model.map(once), (xml, back) => expect(back).toBe(xml), 2000);
});

test('in a repeating sequence that an element leads, every value comes back beside its neighbours', async () => {
  const leaf = (name) => fc.record({ name: fc.constant(name), occurs });
  const group = (kind, counts, ...members) =>
    fc.record({ kind: fc.constant(kind), occurs: counts, members: fc.tuple(...members) });
  const [lead, once] = [fc.constant({ name: 'a', occurs: [1, 1] }), fc.constantFrom([0, 1], [1, 1])];
  const inner = fc.oneof(leaf('c'), ...['sequence', 'choice'].map((kind) => group(kind, once, leaf('c'), leaf('d'))));
  await roundTrips(group('sequence', fc.constant([0, 3]), lead, leaf('b'), inner), (xml, back) =>
    expect(back).toBe(xml),
  );
});
