import { describe, expect, test } from 'vitest';
import { compilePolicy } from '../../lib/policy/compile.ts';
import { failureOf } from '../support/errors.ts';
import { allowing, hide, seen, view, X, XSI } from './views.ts';

describe('syntax', () => {
  test.each([
    ['$[?@.a=1]', /with ==/],
    ['$[?@.a==ssn]', /in quotes/],
    ["$[?@.tax-id=='a=b' && @.b==true]", /in brackets/],
  ])('the hint for %s', (path, hint) => {
    expect(failureOf(() => compilePolicy({ version: 1, fields: [{ path }] })).hint).toMatch(hint);
  });

  test.each([
    ['order.id', /not JSONPath, from character 1/],
    ['$.tax-id', /not JSONPath, from character 6/],
    ['$.a[1:2]', /slices/],
    ['$[?length(@.a)>1]', /functions/],
    ["$[?match(@.a,'x')]", /functions/],
    ['$[9007199254740992]', /too large/],
    ['$[?@[9007199254740992]==1]', /too large/],
    ['$[?@.id==9007199254740993]', /double/],
  ])('%s is refused, with its place', (path, message) => {
    const error = failureOf(() =>
      compilePolicy(`version: 1\nfields:\n  - path: ${JSON.stringify(path)}\n    list: true`),
    );
    expect(error).toMatchObject({ code: 'invalid_policy', line: 3, message: expect.stringMatching(message) });
  });

  test('the path of records and the select of an output are checked too', () => {
    expect(failureOf(() => compilePolicy({ version: 1, records: 'a' })).code).toBe('invalid_policy');
    const outputs = { a: { select: 'a//b', queue: 'q' } };
    expect(failureOf(() => compilePolicy({ version: 1, outputs })).message).toMatch(/outputs\.a\.select/);
  });
});

describe('names', () => {
  test('in a wide rule, a prefix may be a whole URI', () => {
    const input = { 'a:b:ssn': 1, 'http://x/y:SSN': 2, '@urn:acme:ssn': 3, ':ssn': 4, 'urn:ssn:id': 5 };
    expect(Object.values(seen(input, [hide('$..ssn')]))).toEqual([X, X, X, X, 5]);
    expect(Object.values(seen(input, [hide('$..ssn', 'redact', { case: 'strict' })]))).toEqual([X, 2, X, X, 5]);
    expect(Object.values(seen(input, allowing('$.ssn')))).toEqual([X, X, X, X, X]);
  });

  test('a name matches elements and attributes, and @ only attributes', () => {
    const xml = '<r xmlns:p="urn:p" p:id="1"><p:id>2</p:id></r>';
    expect(seen(xml, [hide('$.r.id')]).r).toEqual({ '@xmlns:p': 'urn:p', '@p:id': X, 'p:id': X });
    expect(seen(xml, [hide("$.r['@id']")]).r).toEqual({ '@xmlns:p': 'urn:p', '@p:id': X, 'p:id': '2' });
  });

  test('#text matches only the text, also of a bare value and of mixed content', () => {
    const xml = '<r><a k="1">x</a><a>y</a><a>z<b>w</b></a></r>';
    expect(view(xml, [hide("$.r.a['#text']")])).toBe('<r><a k="1">***</a><a>***</a><a>***<b>w</b></a></r>');
  });

  test('a declared prefix matches XML by namespace, and JSON as spelled', () => {
    const policy = { namespaces: { m: 'urn:m' }, fields: [hide("$..['m:id']")] };
    const xml =
      '<r xmlns:q="urn:m" xmlns:m="urn:other"><q:id>1</q:id><m:id>2</m:id><id xmlns="urn:m">3</id><id>4</id></r>';
    expect(view(xml, policy)).toBe(xml.replace('>1<', '>***<').replace('>3<', '>***<'));
    expect(seen({ 'm:id': 1, 'q:id': 2, id: 3 }, policy)).toEqual({ 'm:id': X, 'q:id': 2, id: 3 });
  });

  test('an undeclared prefix hides under any prefix, and releases only as spelled', () => {
    expect(seen({ 'a:id': 1, 'b:id': 2 }, [hide("$['a:id']")])).toEqual({ 'a:id': X, 'b:id': X });
    expect(seen({ 'a:id': 1, 'b:id': 2 }, allowing("$['a:id']"))).toEqual({ 'a:id': 1, 'b:id': X });
  });

  test('escaped XML names are matched as the JSON form spells them', () => {
    expect(seen('<r><card_x0020_no>1</card_x0020_no></r>', [hide("$.r['card no']")])).toEqual({ r: { 'card no': X } });
  });

  test('only hiding is loose: the rest of the same rule needs the exact name', () => {
    expect(seen({ tax_id: 1, taxId: 2 }, [hide('$.taxId', 'redact', { rename: 't' })])).toEqual({ tax_id: X, t: X });
  });

  test("the output's mapping options do not change what paths mean", () => {
    const xml = { attributePrefix: '_', textKey: 'v' };
    expect(seen('<a k="1">x</a>', [hide(["$.a['@k']", "$.a['#text']"])], { xml })).toEqual({ a: { _k: X, v: X } });
  });

  test('many distinct names, and many rules, outlast the caches', () => {
    const names = Array.from({ length: 40_000 }, (_, index) => `n${index}`);
    const input = Object.fromEntries(names.map((name) => [name, { pin: 1, [name]: 2 }]));
    const result = seen(input, [hide('$..pin'), ...names.slice(0, 1000).map((name) => hide(`$..${name}.${name}`))]);
    expect(names.filter((name) => result[name].pin === X)).toHaveLength(names.length);
    expect(names.filter((name) => result[name][name] === X)).toEqual(names.slice(0, 1000));
  });
});

describe('lists', () => {
  test.each([
    [[hide('$.r.i[0]')], `${X} 2 3`],
    [[hide('$.r.i[1]')], `1 ${X} 3`],
    [[hide('$..i[-1]')], `1 2 ${X}`],
    [[hide('$.r[?@.i[2]==3].i')], `${X} ${X} ${X}`],
    [allowing('$.r.i[0]'), `1 ${X} ${X}`],
  ])('repeats in mixed content are a list too: %j', (policy, values) => {
    const xml = '<r>t<i>1</i><b/><i>2</i>u<i>3</i></r>';
    for (const input of [xml, seen(xml, [])]) {
      const items = seen(input, policy).r['#content'];
      expect(items.flatMap(({ i }) => i ?? []).join(' ')).toBe(values);
    }
  });

  test('indexes count repeated elements, wherever they stand', () => {
    const xml = '<r><a>1</a><b>2</b><a>3</a><a>4</a></r>';
    expect(seen(xml, [hide('$.r.a[1]')]).r).toEqual({ a: ['1', X, '4'], b: '2' });
    expect(seen(xml, [hide('$.r.*[0,-1]')]).r.b).toBe(X);
    expect(seen(xml, [hide('$.r.a[0,-1]')]).r.a).toEqual([X, '3', X]);
    expect(seen(xml, [hide('$.r.b[1]')]).r.b).toBe('2');
  });

  test('a name goes through mixed content', () => {
    expect(view('<p>pay <b><pin>1</pin></b> now</p>', [hide('$.p.b.pin')])).toBe(
      '<p>pay <b><pin>***</pin></b> now</p>',
    );
  });

  test('[*] and filters reach the members of an object only to hide', () => {
    const input = { m: { a: { k: 1, v: 1 }, b: { k: 2, v: 2 } } };
    expect(seen(input, [hide('$.m[*].v')]).m).toEqual({ a: { k: 1, v: X }, b: { k: 2, v: X } });
    expect(seen(input, [hide('$.m[?@.k==1].v')]).m).toEqual({ a: { k: 1, v: X }, b: { k: 2, v: 2 } });
    expect(seen(input, allowing('$.m[*].v', '$.m[?@.k==1].k')).m).toEqual({ a: { k: X, v: X }, b: { k: X, v: X } });
  });

  test('.* is the children, of one element or of several', () => {
    expect(seen('<r><u><a>1</a></u></r>', allowing('$.r.u.*'))).toEqual({ r: { u: { a: '1' } } });
    expect(seen('<r><u><a>1</a></u><u><a>2</a></u></r>', allowing('$.r.u.*')).r.u).toEqual([{ a: '1' }, { a: '2' }]);
    expect(seen({ u: [{ id: 1, c: { id: 2 } }] }, allowing('$.u.*.id'))).toEqual({ u: [{ id: 1, c: { id: X } }] });
  });

  test('100,000 siblings are ranked and filtered', () => {
    const xml = `<r><k>7</k>${Array.from({ length: 100_000 }, (_, index) => `<a><n>${index}</n></a>`).join('')}</r>`;
    const { a } = seen(xml, [hide(['$.r.a[-1]', '$.r.a[?@.n==$.r.k]'])]).r;
    expect(a.flatMap(({ n }, index) => (n === X ? [index] : []))).toEqual([7, 99_999]);
  });
});

describe('filters', () => {
  const hides = (filter, item) => seen({ l: [{ ...item, v: 1 }] }, [hide(`$.l[?${filter}].v`)]).l[0].v === X;
  const releases = (filter, item) => seen({ l: [{ ...item, v: 1 }] }, allowing(`$.l[?${filter}].v`)).l[0].v === 1;

  test.each([
    ['@.a && @.b && @.c', { a: 1, b: 1 }, false],
    ['@.a && @.b && @.c', { a: 1, b: 1, c: null }, true],
    ['@.a && (@.b || @.c)', { a: 1, b: 1 }, true],
    ["@.a=='&&' || @.b && @.c && @.d", { a: '||', b: 1, d: 1 }, false],
    ['@.a[?@.x && @.y && @.z] || @.b', { a: [{ x: 1, y: 1 }] }, false],
    ['!@.a', {}, true],
    ['@.a==1', { a: ' +1.0 ' }, true],
    ["@.a=='1'", { a: '1.0' }, false],
    ['@.a>9', { a: '10' }, true],
    ['@.a<=9', { a: 'x' }, false],
    ['@.a==0', { a: '' }, false],
    ['@.a==true', { a: '1' }, true],
    ['@.a==true', { a: 1 }, false],
    ['@.a==null', { a: null }, true],
    ['@.a==null', { a: 'null' }, false],
    ["@.a=='x'", { a: ['y', ['x']] }, true],
    ["@.a!='x'", { a: ['y', 'z'] }, true],
    ["@.a=='x'", { a: { '@k': 1, '#text': ' x\n' } }, true],
    ["@.a<'\u{10000}'", { a: '\uffff' }, true],
    ['@.a[1]==2', { a: [1, 2] }, true],
    ['@.a==@.b', { a: 2, b: '2' }, true],
    ['@..z', { a: { b: { z: 1 } } }, true],
  ])('%s on %j is %s', (filter, item, expected) => {
    expect([hides(filter, item), releases(filter, item)]).toEqual([expected, expected]);
  });

  test.each([
    ["@.kind=='ssn'", { KIND: 'ssn' }],
    ["@.kind!='public'", {}],
    ["@.kind!='public'", { KIND: 'public' }],
    ['@.a==@.b', {}],
    ["@.a!='x'", { a: ['y', 'x'] }],
    ["@.a=='x'", { a: { '@value': 'x' } }],
  ])('in doubt, %s on %j hides and does not release', (filter, item) => {
    expect([hides(filter, item), releases(filter, item)]).toEqual([true, false]);
  });

  test('a loose name does not lift a rule by way of !', () => {
    expect(hides('!@.public', { PUBLIC: true })).toBe(true);
  });

  test('long numbers compare by every digit', () => {
    const input = '[{"id":9007199254740993},{"id":9007199254740992}]';
    expect(view(input, [hide("$[?@.id=='9007199254740993']", 'drop')])).toBe('[{"id":9007199254740992}]');
  });

  test('one item does not speak for its list', () => {
    const input = {
      l: [
        [
          { k: 'a', v: 1 },
          { k: 'b', v: 2 },
        ],
      ],
    };
    expect(seen(input, [hide("$..[?@.k=='a'].v")]).l[0].map(({ v }) => v)).toEqual([X, 2]);
    expect(seen(input, allowing("$.l[?@.k=='a'].v")).l[0].map(({ v }) => v)).toEqual([1, X]);
    expect(
      seen(
        [
          [1, 2],
          [3, 4],
        ],
        [hide('$[?@[1]==4]')],
      ),
    ).toEqual([
      [1, 2],
      [X, X],
    ]);
  });

  test('a lone element that fails a != keeps its values', () => {
    const xml = '<r><f><kind>public</kind><v>1</v></f></r>';
    expect(view(xml, [hide("$.r.f[?@.kind!='public']")])).toBe(xml);
  });

  test('a filter sees the input: hidden values, old names, cut-up text and xsi:type', () => {
    const rules = [hide('$..kind', 'drop'), { path: '$.r.f', rename: 'g' }, hide("$.r.f[?@.kind=='ssn'].v")];
    expect(view('<r><f><kind>s<!-- --><![CDATA[s]]>n</kind><v>1</v></f></r>', rules)).toBe('<r><g><v>***</v></g></r>');
    const typed = `<f ${XSI} xsi:type="Person"><v>1</v></f>`;
    expect(seen(typed, [hide("$.f[?@['@xsi:type']=='Person']")])).toEqual({ f: { '@xsi:type': 'Person', v: X } });
  });
});
