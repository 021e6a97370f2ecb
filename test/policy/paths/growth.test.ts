// Work is counted, never timed.
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { State } from '../../../lib/policy/paths/automaton.ts';
import { holds, Operand, operandOf } from '../../../lib/policy/paths/compare.ts';
import { Matcher } from '../../../lib/policy/paths/matcher.ts';
import { Operands } from '../../../lib/policy/paths/operands.ts';
import { scaleCount } from '../../support/scale.ts';
import { allowing, hide, seen, view, X } from '../views.ts';

const times = (length, make) => Array.from({ length }, (_, index) => make(index));

/** How often `work` calls a method, or reads a getter. */
function count(owner, key, work) {
  const original = Object.getOwnPropertyDescriptor(owner.prototype, key);
  const part = original.get ? 'get' : 'value';
  let calls = 0;
  function counted(...args) {
    calls++;
    return original[part].apply(this, args);
  }
  Object.defineProperty(owner.prototype, key, { ...original, [part]: counted });
  try {
    work();
  } finally {
    Object.defineProperty(owner.prototype, key, original);
  }
  expect(calls).toBeGreaterThan(0);
  return calls;
}

test.each([
  ['$.o[?@.id==$.vip].v', (n) => n / 2],
  ['$.o[?$.vip<@.id].v', (n) => n - 1],
  ['$.o[?@.id>$.vip && $.vip==$.odd].v', () => 0],
])('%s does not compare every pair', (path, hidden) => {
  const work = (n) =>
    count(Operand, 'number', () => {
      const input = {
        vip: times(n, (i) => 2 * i),
        odd: times(n, (i) => 2 * i + 1),
        o: times(n, (id) => ({ id, v: 1 })),
      };
      expect(seen(input, [hide(path)]).o.filter(({ v }) => v === X)).toHaveLength(hidden(n));
    });
  expect(work(2000) / work(200)).toBeLessThan(20);
});

test('long lists compare as every pair of their values would', async () => {
  const texts = ['a', 'b', ' a', '1', '1.0', '10', '9', '0', 'true', 'false', 'null', '', '9007199254740993'];
  const value = fc.constantFrom(...texts, 0, 1, 9, -1, 9007199254740992, true, false, null);
  const long = fc.array(value, { minLength: 1, maxLength: 4 }).map((some) => times(12, (i) => some[i % some.length]));
  const operator = fc.constantFrom('==', '!=', '<', '<=', '>', '>=');
  const property = fc.property(fc.array(value, { maxLength: 2 }), operator, long, (few, op, many) => {
    const lists = [few, many].map((values) => values.map((it) => operandOf({ value: it })));
    for (const [left, right] of [lists, lists.toReversed()]) {
      const expected = left.some((a) => right.some((b) => holds(a, op, b)));
      expect(new Operands(left).anyHolds(op, new Operands(right))).toBe(expected);
    }
  });
  await fc.assert(property, { seed: 12, numRuns: scaleCount(3000) });
});

test.each([
  ['JSON', (n, end) => `${'{"v":1,"a":'.repeat(n)}{"${end}":1}${'}'.repeat(n)}`],
  ['XML', (n, end) => `${'<a><v>1</v>'.repeat(n)}<b><${end}/></b>${'</a>'.repeat(n)}`],
])('a search beneath every node of deep %s does not start afresh', (_, deep) => {
  for (const path of ['$..[?@..secret].v', '$..[?@..[?@..secret]].v']) {
    for (const end of ['secret', 'other']) {
      const work = (n) =>
        count(Matcher, 'complete', () => {
          expect(view(deep(n, end), [hide(path)]).split(X).length - 1).toBe(end === 'secret' ? n : 0);
        });
      expect(work(400) / work(40)).toBeLessThan(15);
    }
  }
});

test('kept answers are those of a fresh search', async () => {
  const key = fc.constantFrom('a', 'b', 'c', 'd', 'e', 'f', 'secret');
  const treeOf = (depth) =>
    depth === 0 ? fc.constant({}) : fc.dictionary(key, treeOf(depth - 1), { maxKeys: 3, noNullPrototype: true });
  const has = (node) => node.a?.secret !== undefined || Object.values(node).some(has);
  const marked = (node, mark) => ({
    ...Object.fromEntries(Object.entries(node).map(([name, child]) => [name, marked(child, mark)])),
    v: mark(node),
  });
  const property = fc.property(treeOf(5), (tree) => {
    const expected = marked(tree, (node) => (has(node) ? X : 1));
    const input = marked(tree, () => 1);
    expect(seen(input, [hide('$..[?@..a.secret].v')])).toEqual(expected);
  });
  await fc.assert(property, { seed: 12, numRuns: scaleCount(200) });
});

test.each([
  (i) => `$.h[?@.name=='n${i}'].value`,
  (i) => `$..[?@.type=='header' && @.name=='n${i}'].value`,
  (i) => `$.h[?@.name=='n${i}' || 'm${i}'==@.key].value`,
])('a thousand rules that filter by equality cost an item what ten do (%#)', (pathOf) => {
  const h = times(500, (i) => ({ type: 'header', name: i % 2 ? `N${i % 10}` : 'other', value: 1 }));
  const work = (n) =>
    count(Matcher, 'values', () => {
      const rules = times(n, (i) => hide(pathOf(i)));
      expect(seen({ h }, rules).h.filter(({ value }) => value === X)).toHaveLength(250);
    });
  expect(work(1000)).toBe(work(10));
});

test('the states of many rules do not push each other out', () => {
  const rules = times(1000, (i) => hide(`$[?@.name=='n${i}'].value`));
  const work = (n) =>
    count(State, 'learn', () => {
      const items = times(n, (i) => ({ name: `n${i % 1000}`, value: 1 }));
      view(items, rules);
    });
  expect(work(4000)).toBe(work(2000));
});

test('many filters together match what each does alone', async () => {
  const values = ['a', 'A', 'a-b', '1', '1.0', '01', 'true', 'True', 'null', '', 0, 1, true, false, null];
  const equality = fc
    .tuple(fc.constantFrom('k', 'j'), fc.constantFrom('==', '==', '==', '!='), fc.constantFrom(...values))
    .map(([name, op, value]) => `@.${name}${op}${JSON.stringify(value)}`);
  const pair = fc.tuple(equality, fc.constantFrom('&&', '||'), equality).map((parts) => parts.join(''));
  const paths = fc.array(
    fc.oneof(equality, pair).map((it) => `$[?${it}].v`),
    { minLength: 5, maxLength: 7 },
  );
  const input = values.flatMap((k, at) => [
    { k, j: values.at(-at), v: 1 },
    { K: [k, 'z'], v: 1 },
  ]);
  const property = fc.property(paths, (all) => {
    for (const [policyOf, mark] of [
      [(some) => [hide(some)], X],
      [(some) => allowing(...some), 1],
    ]) {
      const matched = (some) => seen(input, policyOf(some)).map(({ v }) => v === mark);
      const alone = all.map((path) => matched([path]));
      expect(matched(all)).toEqual(input.map((_, at) => alone.some((it) => it[at])));
    }
  });
  await fc.assert(property, { seed: 12, numRuns: scaleCount(100) });
});
