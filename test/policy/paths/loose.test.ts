import { Readable } from 'node:stream';
import { text as collect } from 'node:stream/consumers';
import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { escapeXmlName } from '../../../lib/formats/mapping/xml-names.ts';
import { compilePolicy, transform, transformStream } from '../../../lib/index.ts';
import { loosen } from '../../../lib/policy/paths/loose.ts';
import { fold } from '../../../lib/policy/paths/names.ts';
import { failureOf } from '../../support/errors.ts';
import { scaleCount } from '../../support/scale.ts';
import { allowing, hide, seen, view, X } from '../views.ts';

const VALUE = '219-09-9999';
const NAMES = ['ssn', 'taxId', 'prénom', 'Straße', 'οδός', 'kimlik', 'office', 'пароль', '주소', 'パス'];
const FILLERS = [...' \t\r\n\0\b_-./\u00a0\u00ad\u2003\u200b\u200d\u200e\u2060\u2013\u2212\u3000\ufe0f\ufeff\uff3f'];
const fullWidth = (text) => text.replace(/[!-~]/g, (char) => String.fromCharCode(char.charCodeAt(0) + 0xfee0));
const changes = fc.constantFrom(
  (text) => text,
  (text) => text.toUpperCase(),
  (text) => text.toLowerCase(),
  (text) => text.toLocaleUpperCase('tr'),
  (text) => text.toLocaleLowerCase('tr'),
  (text) => text.replaceAll('ffi', 'ﬃ').replaceAll('ß', 'ẞ'),
  fullWidth,
  ...['NFC', 'NFD', 'NFKC', 'NFKD'].map((form) => (text) => text.normalize(form)),
);
const filler = fc.array(fc.constantFrom(...FILLERS), { maxLength: 2 }).map((chars) => chars.join(''));
const variantOf = (name) =>
  fc
    .tuple(changes, filler, changes, ...[...name].map(() => fc.tuple(changes, filler)))
    .map(([first, lead, last, ...each]) =>
      last(lead + [...first(name)].map((char, at) => (each[at] ? each[at][0](char) + each[at][1] : char)).join('')),
    );
const variants = fc.constantFrom(...NAMES).chain((name) => fc.tuple(variantOf(name), variantOf(name)));

describe('names', () => {
  test.each([
    ['ssn', '_xFEFF_ssn'],
    ['ssn', 'ssn_x000d_'],
    ['prénom', 'pre_x0301_nom'],
    ['ssn:', 'ssn'],
  ])('a rule for %s hides the element %s', (name, tag) => {
    expect(view(`<r><${tag}>${VALUE}</${tag}></r>`, [hide(`$..['${name}']`)])).not.toContain(VALUE);
  });

  test.each(['urn:p–q', 'urn:p-q\u200b'])('a namespace that was typed as %j still hides', (p) => {
    const policy = compilePolicy({ version: 1, namespaces: { p }, fields: [hide("$..['p:id']")] });
    const input = '<r xmlns:a="urn:p-q" xmlns:b="urn:other"><a:id>1</a:id><b:id>2</b:id></r>';
    expect(transform(input, { policy }).toString()).toContain('<a:id>***</a:id><b:id>2</b:id>');
  });

  test('no change of case, spacing, separators or Unicode form reveals a value', async () => {
    const property = fc.property(variants, ([inPath, inPayload]) => {
      const quoted = JSON.stringify(inPath);
      const rules = [hide([`$..[${quoted}]`, `$..[?@.key==${quoted}].value`]), { path: '$.body', embedded: 'json' }];
      const tag = escapeXmlName(inPayload);
      for (const input of [
        { [inPayload]: VALUE, other: 'kept' },
        { [`p:${inPayload}`]: VALUE, [`@${inPayload}`]: VALUE, other: 'kept' },
        { pairs: [{ key: inPayload, value: VALUE }], other: 'kept' },
        { ' Body': JSON.stringify({ [inPayload]: VALUE, other: 'kept' }) },
        `<r ${tag}="${VALUE}"><${tag}>${VALUE}</${tag}><other>kept</other></r>`,
      ]) {
        const output = view(input, rules);
        expect(output).not.toContain(VALUE);
        expect(output).toContain('kept');
      }
    });
    await fc.assert(property, { seed: 12, numRuns: scaleCount(300) });
  });

  test('every character reads as its other cases and forms do', () => {
    const odd = [];
    for (let code = 0; code < 0x1f200; code++) {
      const char = String.fromCodePoint(code);
      const forms = [fold(char), char.toUpperCase(), char.toLowerCase(), char.normalize('NFD'), char.normalize('NFKC')];
      if (forms.some((form) => form !== char && loosen(form) !== loosen(char))) odd.push(code.toString(16));
      if (code < 0x80 && loosen(`${char}\u200b`) !== loosen(char)) odd.push(code.toString(16));
    }
    expect(odd).toEqual([]);
  });

  test.each(['SSN:', '\ufeff@ssn', ' @ssn', 'p：ssn', 'ssn_x0020_', '"ssn"', 's.s.n.'])('%j is hidden', (name) => {
    expect(seen({ [name]: 1 }, [hide('$..ssn')])).toEqual({ [name]: X });
  });

  test('other names stay, and @ and # keep their meaning', () => {
    const input = { ssn2: 1, 'no ssn': 2, id: 3, text: { a: 4 }, カ: 5 };
    expect(seen(input, [hide(['$.ssn', "$['@id']", "$['#text']", '$.ガ'])])).toEqual(input);
  });

  test('a rule that releases, and a strict one, need the exact name', () => {
    expect(seen({ 'id ': 1, id: 2 }, allowing('$.id'))).toEqual({ 'id ': X, id: 2 });
    expect(seen({ 'id ': 1 }, [hide('$.id', 'redact', { case: 'strict' })])).toEqual({ 'id ': 1 });
  });

  test('in an allow-list, a far spelling earns no mask that shows a part', () => {
    const policy = { unclassified: 'internal', roles: { staff: 'internal' }, fields: [hide('$..taxId', 'partial')] };
    const input = { tax_id: '123456789', 'Tax ID': '123456789' };
    expect(seen(input, policy)).toEqual({ tax_id: '*****6789', 'Tax ID': X });
    expect(seen(input, policy, { role: 'staff' })).toEqual({ tax_id: '*****6789', 'Tax ID': '*****6789' });
  });

  test('in an allow-list, a far spelling opens only a text that would show', () => {
    const input = { 'body ': '{"ssn":1,"id":2}' };
    const policy = (path) => ({
      unclassified: 'internal',
      fields: [{ path: '$.body', embedded: 'json' }, hide('$..ssn'), { path, sensitivity: 'public' }],
    });
    expect(seen(input, policy('$..id'))).toEqual({ 'body ': X });
    expect(seen(input, policy('$..*'))).toEqual({ 'body ': '{"ssn":"***","id":2}' });
  });

  test('a stream matches as widely, and refuses what it could not honour', async () => {
    const streamed = async (path) => {
      const policy = compilePolicy({ version: 1, fields: [hide(path)] });
      const input = Readable.from([Buffer.from('{"my list":{"row":[{"Tax ID":1}]}}')]);
      return collect(input.pipe(transformStream({ policy, records: "$['my list'].row" })));
    };
    expect(await streamed('$.myList.row.taxId')).toBe('{"my list":{"row":[{"Tax ID":"***"}]}}');
    await expect(streamed('$.myList.row[-1]')).rejects.toMatchObject({ code: 'invalid_option' });
  });
});

describe('filters', () => {
  const under = (filter, k, rules) => seen({ l: [{ k, v: 1 }] }, rules(`$.l[?${filter}].v`)).l[0].v;
  const hides = (filter, k, more) => under(filter, k, (path) => [hide(path, 'redact', more)]) === X;

  test.each([
    ["@.k=='x-api-key'", 'X_API_KEY'],
    ["'a b'==@.k", ['c', 'A\u00a0B']],
    ['@.k==true', 'True'],
    ["!(@.k!='ssn')", 'SSN'],
    ["!(!(@.k=='ssn'))", 'SSN'],
    ["@.k>='ssn'", 'SSN'],
  ])('%s on %j hides, unless it is strict, and does not release', (filter, k) => {
    expect([hides(filter, k), hides(filter, k, { case: 'strict' })]).toEqual([true, false]);
    expect(under(filter, k, allowing)).toBe(X);
  });

  test.each(["@.k!='public'", "!(@.k=='public')", "!(@.k>='public')"])('another case does not lift %s', (filter) => {
    expect([hides(filter, 'PUBLIC'), hides(filter, 'public')]).toEqual([true, false]);
  });

  test.each([
    ["@.k=='15'", '1.5'],
    ['@.k==1', '-1'],
    ['@.k>9', '1.2.3'],
  ])('%s leaves %j, as signs and points count in numbers', (filter, k) => {
    expect(hides(filter, k)).toBe(false);
  });

  test('a filter hides all that its strict self does', async () => {
    const values = ['a', 'A', 'a ', 'a-b', 'AB', '1', '-1', 'true', 'True', '', 1, true, null];
    const literal = fc.constantFrom(...values).map((value) => JSON.stringify(value));
    const { filter } = fc.letrec((tie) => ({
      filter: fc.oneof(
        { maxDepth: 3 },
        fc.tuple(fc.constantFrom('==', '!=', '<', '<=', '>', '>='), literal).map(([op, it]) => `@.k${op}${it}`),
        tie('filter').map((it) => `!(${it})`),
        fc.tuple(tie('filter'), fc.constantFrom('&&', '||'), tie('filter')).map((parts) => `(${parts.join('')})`),
      ),
    }));
    const input = values.flatMap((k) => [k, [k, 'b']]).flatMap((k) => [{ k }, { 'K ': k }]);
    const property = fc.property(filter, (it) => {
      const items = input.map((item) => ({ ...item, v: 1 }));
      const [loose, strict] = [{}, { case: 'strict' }].map((more) =>
        seen(items, [hide(`$[?${it}].v`, 'redact', more)]),
      );
      expect(strict.filter(({ v }, at) => v === X && loose[at].v !== X)).toEqual([]);
    });
    await fc.assert(property, { seed: 12, numRuns: scaleCount(300) });
  });
});

describe('typos', () => {
  test.each([
    ['$..ssn\u00a0', { ssn: 1 }],
    ['$..s\u200bsn', { ssn: 1 }],
    ['$..tax–id', { 'tax-id': 1 }],
    ['$.‘ssn’', { ssn: 1 }],
    ['$.\u200b.ssn', { a: { ssn: 1 } }],
    ["$[?@.k\u00a0=='a–b'].v", { k: 'a-b', v: 1 }],
  ])('%j works, whatever the rule does', (path, input) => {
    const plain = JSON.stringify(input);
    expect(view(input, [hide(path)])).toBe(plain.replace('1', '"***"'));
    expect(view(input, [hide(path, 'redact', { case: 'strict' })])).toBe(plain.replace('1', '"***"'));
    expect(view(input, [{ path, type: 'string' }])).toBe(plain.replace('1', '"1"'));
    const fields = [...allowing('$..*').fields, { path, sensitivity: 'internal' }];
    expect(view(input, { unclassified: 'restricted', fields })).toBe(plain.replace('1', '"***"'));
  });

  test('a typo releases nothing more', () => {
    expect(seen({ id: 1, 'id\u00a0': 2 }, allowing('$.id\u00a0'))).toEqual({ id: X, 'id\u00a0': 2 });
  });

  test('a dash that is meant keeps its meaning after !=', () => {
    expect(seen([{ k: 'a–b', v: 1 }], [hide("$[?@.k!='a–b'].v")])).toEqual([{ k: 'a–b', v: 1 }]);
  });

  test.each([
    ['\ufeff$.a', 'character 1 is an invisible character (U+FEFF)'],
    ['$[‘a’]', 'character 3 is a curly quote (U+2018)'],
    ['$[?@.a==“b”]', 'character 9 is a curly quote (U+201C)'],
    ['$.a[–1]', 'character 5 is a typographic dash (U+2013)'],
    ["$['a']\u00a0", 'character 7 is an unusual space (U+00A0)'],
    ["$[?@.a=='\bx']", 'character 10 is an invisible character (U+0008)'],
    ["$['a’]", 'character 5 is a curly quote (U+2019)'],
  ])('%j is refused with its place and cause', (path, cause) => {
    const error = failureOf(() => compilePolicy(`version: 1\nfields:\n  - path: ${JSON.stringify(path)}`));
    expect(error).toMatchObject({ code: 'invalid_policy', line: 3, message: expect.stringContaining(cause) });
  });

  test.each([
    ['$.a ', /end in a space/],
    ['$[?@.a=~/x/]', /no patterns/],
  ])('the hint for %j', (path, hint) => {
    expect(failureOf(() => compilePolicy({ version: 1, fields: [{ path }] })).hint).toMatch(hint);
  });

  test('a required path names its typo', () => {
    expect(failureOf(() => view({ id: 1 }, [{ path: '$.id\u200b', required: true }])).hint).toMatch(/U\+200B/);
  });
});
