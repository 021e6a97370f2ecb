import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { transform } from '../../lib/pipeline/transform.ts';
import { compilePolicy } from '../../lib/policy/compile.ts';
import { narrowContext } from '../../lib/policy/narrow.ts';
import { failureOf } from '../support/errors.ts';
import { seen, view, XSI } from './views.ts';

describe('select', () => {
  const input = { o: { id: 1, ID: 2, c: { n: 'A', e: 'B' }, i: [{ s: 1 }, { q: 2 }, 3] } };

  test.each([
    ['o/id', { o: { id: 1 } }],
    [' o/c/* , o/c/n', { o: { c: input.o.c } }],
    ['*', input],
    ['o/i/s', { o: { i: [{ s: 1 }, {}] } }],
    ['o/id/deeper', { o: {} }],
    ['O', {}],
    ['', undefined],
  ])('%j', (select, expected) => {
    expect(seen(input, [], { select })).toEqual(expected);
  });

  test('it needs no policy', () => {
    expect(transform('{"a":1,"b":2}', { context: { select: 'b' } }).toString()).toBe('{"b":2}');
  });

  test('on the way it keeps no attributes, text or comments', () => {
    const xml = '<!--a--><r k="1" id="2">x<!--b--><id>3<!--c--></id><t k="4">y</t></r>';
    expect(view(xml, [], { select: 'r/id' })).toBe('<r id="2"><id>3<!--c--></id></r>');
    expect(view(xml, [], { select: 'r/@id,r/t/#text' })).toBe('<r id="2"><t>y</t></r>');
    expect(view(xml, [], { select: 'other' })).toBe('');
  });

  test('it keeps the declarations that are needed, in XML and in its JSON form', () => {
    const xml = `<a:r xmlns:a="urn:a" xmlns:b="urn:b" xmlns:t="urn:t" ${XSI}><a:x xsi:type="t:T">1</a:x><b:y/></a:r>`;
    const expected = {
      'a:r': { '@xmlns:a': 'urn:a', '@xmlns:t': 'urn:t', 'a:x': { '@xsi:type': 't:T', '#text': '1' } },
    };
    expect(seen(xml, [], { select: 'r/x' })).toEqual(expected);
    expect(seen(seen(xml, []), [], { select: 'r/x' })).toEqual(expected);
  });

  test.each(['a,,b', '/a', 'a/', '*/a', 'a($select=b)'])('%j is refused', (select) => {
    expect(failureOf(() => view({}, [], { select })).code).toBe('invalid_context');
  });
});

describe('narrowContext', () => {
  const policy = compilePolicy({ version: 1, roles: { billing: 'confidential' } });
  const levelOf = (output, sensitivity) => narrowContext(policy, output, { sensitivity }).sensitivity;
  const selectOf = (allowed, select) => narrowContext(policy, { select: allowed }, { select }).select;

  test('a message lowers the level and never raises it', () => {
    expect(levelOf({ role: 'billing' }, 'internal')).toBe('internal');
    expect(levelOf({ role: 'billing' }, 'restricted')).toBe('confidential');
    expect(levelOf({ role: 'billing', sensitivity: 'internal' }, 'restricted')).toBe('internal');
    expect(levelOf({}, 'restricted')).toBe('public');
    expect(failureOf(() => levelOf({}, 'top')).code).toBe('invalid_context');
  });

  test('it chooses the locale, and the destination is no part of a context', () => {
    const output = { to: 'xml', queue: 'q', locale: 'de', timeZone: 'Europe/Zurich', operation: 'created' };
    expect(narrowContext(policy, output, { locale: 'fr' })).toEqual({
      locale: 'fr',
      timeZone: 'Europe/Zurich',
      operation: 'created',
    });
  });

  test.each([
    ['o/c,o/id', 'o/c/n,o/x', 'o/c/n'],
    ['o/c/n', '*', 'o/c/n'],
    [undefined, 'o/*', 'o'],
    ['o/@id', 'o/id', 'o/@id'],
    ['o/id', 'o/m:id', 'o/m:id'],
    ['o/a', 'o/b', ''],
  ])('%j and %j leave %j', (allowed, asked, expected) => {
    expect(selectOf(allowed, asked)).toBe(expected);
  });

  test('no select shows more than either of the two', async () => {
    const names = ['a', '@a', 'p:a', '@p:a', 'q:p:a', '@@a', '#text', '#content'];
    let count = 0;
    const level = (depth) =>
      depth === 0 ? ++count : Object.fromEntries(names.map((name) => [name, level(depth - 1)]));
    const input = JSON.stringify(level(3));
    const shown = (select) => transform(input, { context: { select } }).toString().match(/\d+/g) ?? [];
    const path = fc.array(fc.constantFrom(...names), { minLength: 1, maxLength: 3 }).map((steps) => steps.join('/'));
    const select = fc.array(path, { minLength: 1, maxLength: 4 }).map((paths) => paths.join());
    const property = fc.property(select, select, (allowed, asked) => {
      const [first, second] = [new Set(shown(allowed)), new Set(shown(asked))];
      expect(shown(selectOf(allowed, asked)).filter((value) => !first.has(value) || !second.has(value))).toEqual([]);
    });
    await fc.assert(property, { seed: 4, numRuns: 300 });
  });
});
