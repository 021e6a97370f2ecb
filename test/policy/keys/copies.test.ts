import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { explain, render } from '../../../lib/index.ts';
import { compileCopyFinder } from '../../../lib/policy/copies/phrases.ts';
import { recordStepsOf } from '../../../lib/policy/paths/records.ts';
import { failureOf } from '../../support/errors.ts';
import { hide, X } from '../views.ts';
import { compiled, extending, got, streamed, TOP } from './support.ts';

const NAME = hide('$..name', 'redact', { copies: true });
const WORDS = { ...NAME, copies: 'words' };
const noteFor = (name, note, rule = NAME) => got({ name, note }, [rule]).note;

test.each([
  ['Mira Quill', 'by mira\n   QUILL.', 'by ***.'],
  ['Mira Quill', 'q=Mira+Quill&r=%22Mira%2520Quill%22', 'q=***&r=%22***%22'],
  ['Mira Quill', 'Miranda Quill, Mira Quills', 'Miranda Quill, Mira Quills'],
  ['Mira Quill', 'Mi\u00adra&nbsp;Quill, x\\nMira Quill', '***, x\\n***'],
  ['José Weiß', 'JOSE\u0301 WEISS, Jos%C3%A9%20Wei%C3%9F, Jos%E9 Wei&#223;', '***, ***, ***'],
  ["José O'Weiß", 'Jos&eacute; O&rsquo;Wei&szlig;', X],
  ['1984-07-21', 'at 1984-07-21T09:30', 'at ***T09:30'],
  ['Mira 👋🏻', 'Mira 👋🌟', '***🌟'],
  ['Ana', 'Ａｎａ and banana', '*** and banana'],
  ['山田太郎', '昨日山田太郎さんが来た', '昨日***さんが来た'],
  ['김민준', `${'김민준'.normalize('NFD')}님이`, '***님이'],
  ['สมชาย', 'คุณสมชายมา', 'คุณ***มา'],
  ['+49 170 1234', 'ring +49-170-1234!', 'ring ***!'],
  ['Mira%20Quill', 'Mira Quill', X],
  ['Bo', 'Bo rang', 'Bo rang'],
  ['482137', 482137, X],
  [48213, 'no. 48213, not 482130', 'no. ***, not 482130'],
  [['a b c d', 'b c x', 'c x y'], 'a b c x y z', 'a *** z'],
])('%j in %j', (name, note, expected) => {
  expect(noteFor(name, note)).toBe(expected);
});

test('after a word of ten million letters', () => {
  expect(noteFor('Mira', `${'ж'.repeat(10_000_000)} Mira`).slice(-5)).toBe('ж ***');
});

test('of the part that `only` finds in a trimmed text', () => {
  const rule = { ...NAME, only: '^P/(?P<value>.+)', trim: true };
  expect(got({ name: ' P/p-481 ', note: 'see p-481' }, [rule])).toEqual({ name: 'P/***', note: 'see ***' });
});

test('words are those of three characters and more', () => {
  expect(noteFor("Li-Na de O'Brien", 'Brien de Li, li na', WORDS)).toBe('*** de Li, ***');
});

test.each([
  ['<n by="mira quill">x</n>', '<n by="***">x</n>'],
  ['<n>Mi<![CDATA[ra Q]]>uill!</n>', '<n>***!</n>'],
  ['<n>Ms Mira <b>Qu</b>ill rang</n>', '<n>Ms ***<b>***</b>*** rang</n>'],
  ['<n>Ms Mira<br/>Quill rang</n>', '<n>Ms ***<br/>*** rang</n>'],
  ['<n>a<!-- Mira Quill rang --></n><?by Mira Quill?>', '<n>a<!-- *** rang --></n><?by ***?>'],
])('in the XML %s', (given, expected) => {
  const policy = { comments: 'keep', fields: [NAME] };
  expect(got(`<r>${given}<name>Mira Quill</name></r>`, policy)).toBe(`<r>${expected}<name>***</name></r>`);
});

test('into and out of embedded documents', () => {
  const fields = [NAME, { path: '$.json', embedded: 'json' }, { path: '$.div', embedded: 'xml' }];
  const json = '{"name":"Bo Lind","to":"\\u004dira Quill"}';
  const div = '<div><!--bo lind--><b>Mira</b> <i>Quill</i></div>';
  expect(got({ name: 'Mira Quill', json, div }, { fields, comments: 'keep' })).toEqual({
    name: X,
    json: '{"name":"***","to":"***"}',
    div: '<div><!--***--><b>***</b> <i>***</i></div>',
  });
});

test('a policy that opens a text is told that the names in it are not searched', () => {
  const { widenings } = extending({ fields: [NAME] }, { fields: [{ path: '$.json', embedded: 'json' }] });
  expect(widenings).toEqual([expect.stringMatching(/copies are not looked for/)]);
});

test('only for readers from whom the value is hidden, however it is hidden', () => {
  const input = { name: 'Mira', note: 'Mira rang' };
  expect(got(input, [NAME], TOP)).toEqual(input);
  expect(got(input, [{ ...NAME, mask: 'drop' }])).toEqual({ note: '*** rang' });
  expect(got(input, [{ path: '$.name', access: 'write-only', copies: true }], TOP)).toEqual({ note: '*** rang' });
  expect(got(input, [NAME], { select: 'note' })).toEqual({ note: '*** rang' });
  const released = { path: '$.note', sensitivity: 'public' };
  expect(got(input, { unclassified: 'restricted', fields: [NAME, released] }).note).toBe('*** rang');
  expect(got(input, [NAME, { path: '$.note', detect: false }]).note).toBe('*** rang');
});

test('beside other masks', () => {
  const cut = hide('$.note', { type: 'truncate', keep: 8 });
  expect(got({ name: 'Mira Quill', note: 'Mira Quill rang' }, [NAME, cut]).note).toBe(X);
  const card = '4111111111111111';
  const partial = [{ ...WORDS, mask: 'partial' }, hide('$.same', 'partial')];
  expect(Object.values(got({ name: card, same: card, note: card }, partial))).toEqual([
    '************1111',
    '************1111',
    X,
  ]);
  const hashes = [{ ...NAME, mask: 'hash' }, hide('$.same', 'hash'), hide('$.ref', 'hash', { only: '[^/]+$' })];
  const { name, same, ref } = got({ name: 'p-481', same: 'p-481', ref: 'Patient/p-481' }, hashes);
  expect([same, ref]).toEqual([name, `Patient/${name}`]);
});

test('of the part that `only` hides, and of names', () => {
  const input = { name: 'Patient/p-481', note: 'Patient p-481' };
  expect(got(input, [{ ...NAME, only: '[^/]+$' }]).note).toBe('Patient ***');
  expect(got({ name: { mira: 'red' }, note: 'Mira is red' }, [{ ...NAME, names: true }]).note).toBe('*** is red');
});

test('explain says where they are', () => {
  const { fields } = explain('{"name":"Mira","a":"Mira rang","b":"MIRA","c":"x"}', { policy: compiled([NAME]) });
  expect(fields.map(({ readers }) => readers.public)).toEqual(['masked', 'partly-masked', 'masked', 'shown']);
});

describe('in records', () => {
  const policy = { records: '$.r.o', fields: [{ ...NAME, scope: 'record' }] };
  const many = (make) => Array.from({ length: 40 }, (_, n) => make(n)).join('');
  const records = many((n) => `<o><name>Bo${n}</name><t>Bo${n} Bo${n + 1} Mira</t></o>`);
  const EACH = { each: recordStepsOf(['r', 'o'], { namespaces: new Map() }), to: 'json' };

  test.each([16, 200, 100_000])("a record's stay in it, and the header's reach all (batches of %i)", (size) => {
    const input = `<r><name>Mira</name>${records}</r>`;
    const views = many((n) => `<o><name>***</name><t>*** Bo${n + 1} ***</t></o>`);
    const line = (n) => `{"name":"***","t":"*** Bo${n + 1} ***"}`;
    expect(streamed(input, policy, size)).toBe(`<r><name>***</name>${views}</r>`);
    expect(streamed(input, policy, size, { to: 'ndjson' })).toBe(many((n) => `${line(n)}\n`));
    expect(streamed(input, policy, size, EACH)).toBe(many(line));
    const outputs = { a: { to: 'json', each: '$.r.o' } };
    expect(
      render(input, { policy: compiled({ ...policy, outputs }) })
        .map(({ bytes }) => bytes)
        .join(''),
    ).toBe(many(line));
  });

  test.each([16, 100_000])('a stream is refused for one that comes too late (batches of %i)', (size) => {
    const input = `<r>${records}<name>Mira</name></r>`;
    for (const target of [{}, { to: 'ndjson' }, EACH]) {
      expect(failureOf(() => streamed(input, policy, size, target)).message).toMatch(/cannot honour "copies"/);
    }
    const [{ bytes }] = render(input, { policy: compiled({ ...policy, outputs: { a: {} } }) });
    expect(bytes.toString()).toContain('<o><name>***</name><t>*** Bo1 ***</t></o>');
  });

  test('the items of a list, and lines', () => {
    const [a, b] = ['{"name":"Mira","t":"Mira Lind"}', '{"name":"Lind"}'];
    const views = ['{"name":"***","t":"*** Lind"}', '{"name":"***"}'];
    for (const size of [8, 1000]) expect(streamed(`[${a},${b}]`, policy.fields, size)).toBe(`[${views}]`);
    expect(got(`${a}\n${b}\n`, [NAME], { from: 'ndjson' })).toBe(`${views.join('\n')}\n`);
  });
});

test('the steps of a search do not grow with the number of originals', () => {
  function stepsFor(count) {
    const originals = Array.from({ length: count }, (_, n) => ({ text: `${'ab '.repeat(n + 1)}z`, maskId: '' }));
    const find = compileCopyFinder(originals);
    const { get } = Map.prototype;
    let steps = 0;
    Map.prototype.get = function (key) {
      steps++;
      return get.call(this, key);
    };
    try {
      find('ab '.repeat(5000));
    } finally {
      Map.prototype.get = get;
    }
    return steps;
  }
  for (const count of [3, 300]) {
    expect(stepsFor(count)).toBeGreaterThanOrEqual(5000);
    expect(stepsFor(count)).toBeLessThanOrEqual(10_000);
  }
});

test('no planted copy survives', async () => {
  const word = fc.string({ unit: fc.constantFrom(...'qzéßЖω7'), minLength: 3, maxLength: 6 });
  const respell = fc.constantFrom(
    String,
    encodeURIComponent,
    (text) => text.toUpperCase(),
    (text) => text.normalize('NFD'),
    (text) => text.replaceAll(' ', '\n  '),
  );
  const place = fc.constantFrom(
    (text) => `<t>at ${text}.</t>`,
    (text) => `<t a="(${text})"/>`,
    (text) => `<!-- ${text} -->`,
    (text) => `<t>${text.slice(0, 2)}<![CDATA[${text.slice(2)}]]></t>`,
    (text) => `<t>at ${text.slice(0, 2)}<b>${text.slice(2)}</b></t>`,
  );
  const planted = fc.array(fc.tuple(fc.array(word, { minLength: 1, maxLength: 3 }), respell, place), { minLength: 1 });
  const policy = compiled({ comments: 'keep', fields: [NAME] });
  const property = fc.property(planted, (all) => {
    const parts = all.map(([words, spell, put]) => `${put(spell(words.join(' ')))}<name>${words.join(' ')}</name>`);
    expect(got(`<r>${parts.join('')}</r>`, policy)).not.toMatch(/[qzs7%\u0080-\uffff]/i);
  });
  await fc.assert(property, { seed: 16, numRuns: 200 });
});
