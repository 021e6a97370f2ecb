import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { FORMAT_NAMES } from '../../lib/formats/codecs.ts';
import { compilePolicy, transform } from '../../lib/index.ts';
import { previewOf } from '../../lib/playground/preview.ts';
import { scaleCount } from '../support/scale.ts';
import '../../lib/xsd.ts';

const preview = (payload, policy, { files = {}, ...rest } = {}) =>
  previewOf(
    { tenant: 'shop', payload, policy: policy.length === undefined ? JSON.stringify(policy) : policy, ...rest },
    new Map(Object.entries(files)),
  );
const outputOf = (payload, policy, output = {}, rest = {}) =>
  preview(payload, { version: 1, ...policy, outputs: { out: { queue: 'q', ...output } } }, rest).outputs[0];
const changesOf = ({ text, marks }) =>
  marks.filter(({ change }) => change).map(({ start, end, change }) => `${change} ${text.slice(start, end)}`);
const hide = (path, mask = 'redact') => ({ path, sensitivity: 'internal', mask });

describe('marks', () => {
  const policy = {
    fields: [
      hide('$..email', 'email'),
      hide('$..password', 'drop'),
      { path: '$..status', translate: true },
      { path: '$..total', format: { type: 'number' } },
    ],
    messages: { de: { late: 'Verspätet' } },
  };
  const PAYLOADS = [
    '{"o":{"note":"😀 ***","password":"p","email":"ada@example.com","status":"late","total":1234.5}}',
    '<o note="😀 ***"><password>p</password><email>ada@example.com</email><status>late</status><total>1234.5</total></o>',
  ];

  test.each(FORMAT_NAMES.flatMap((to) => PAYLOADS.map((payload) => [to, payload])))('in %s, of %s', (to, payload) => {
    const output = outputOf(payload, policy, { to, locale: 'de', json: { sortKeys: true }, xml: { indent: 2 } });
    expect(changesOf(output).map((change) => change.replaceAll('"', ''))).toEqual([
      'masked a***@example.com',
      'translated Verspätet',
      'formatted 1.234,5',
    ]);
    expect(output.dropped).toEqual([{ path: 'o/password', count: 1, total: 1 }]);
  });

  test.each(FORMAT_NAMES)('in %s, a mask that changes a type leaves the neighbours unmarked', (to) => {
    const fields = [hide('$..n'), hide('$..o', 'null')];
    const output = outputOf('{"r":{"n":1,"a":"x","o":{"p":2},"b":"y","c":3}}', { fields }, { to });
    const plain = output.marks.filter(({ change }) => !change).map(({ start, end }) => output.text.slice(start, end));
    expect(plain.map((value) => value.replaceAll('"', ''))).toEqual(['x', 'y', '3']);
    expect(changesOf(output)).toHaveLength(2);
  });

  test.each([
    ['a renamed value', '{"a":"x","b":"y"}', { fields: [{ ...hide('$.a'), rename: 'n>m' }] }, ['masked "***"']],
    ['an object made null', '{"a":{"b":1},"c":null}', { fields: [hide('$.a', 'null')] }, ['masked null']],
    ['an emptied element', '<r><a>x</a><b/></r>', { fields: [hide('$..a', 'zero')] }, ['masked />']],
    ['an attribute', '<r k="x" l="a>b"/>', { fields: [hide('$..k')] }, ['masked "***"']],
    ['one of repeated elements', '<r><a>x</a><a>y</a></r>', { fields: [hide('$.r.a[1]')] }, ['masked ***']],
    [
      'what follows a dropped item',
      '["a","b","c"]',
      { fields: [hide('$[0]', 'drop'), hide('$[2]')] },
      ['masked "***"'],
    ],
    ['text that loses its comment', '<r><a>x<!--c-->y</a><b>z</b></r>', { fields: [hide('$..b')] }, ['masked ***']],
    ['a cast', '{"a":"007","b":"7"}', { fields: [{ path: '$.a', type: 'number' }] }, ['cast 7']],
    [
      'a hidden value that no cast fits',
      '{"a":"x"}',
      { fields: [{ ...hide('$.a'), type: 'number' }] },
      ['masked "***"'],
    ],
    [
      'what an allow-list leaves out',
      '{"a":1,"b":2}',
      { unclassified: 'internal', fields: [{ path: '$.a', sensitivity: 'public' }] },
      ['masked "***"'],
    ],
    [
      'what a detector finds',
      '["to ada@example.com","to Ada"]',
      { detect: [{ type: 'email', sensitivity: 'internal' }] },
      ['masked "to ***"'],
    ],
  ])('%s', (_, payload, policy, changes) => {
    expect(changesOf(outputOf(payload, policy))).toEqual(changes);
  });

  test('in any document, the marked values are those that were hidden, and the text is the real one', async () => {
    const { node } = fc.letrec((tie) => ({
      node: fc.oneof(
        { maxDepth: 4 },
        fc.string({ unit: fc.constantFrom(...'"\\<>&/:,{}[] é😀') }),
        fc.array(tie('node'), { maxLength: 3 }),
        fc.dictionary(fc.constantFrom('a', 'b/c', '"', 'secret', 'gone'), tie('node')),
      ),
    }));
    const policy = { version: 1, fields: [hide('$..secret'), hide('$..gone', 'drop')] };
    let marked = 0;
    await fc.assert(
      fc.property(node, fc.constantFrom(...FORMAT_NAMES), (value, to) => {
        const payload = JSON.stringify({ a: value });
        const output = outputOf(payload, policy, { to });
        expect(output.text).toBe(transform(payload, { to, policy: compilePolicy(policy) }).toString());
        const hidden = output.text.match(/\*\*\*/g) ?? [];
        expect(changesOf(output).map((change) => change.replaceAll('"', ''))).toEqual(hidden.map(() => 'masked ***'));
        marked += hidden.length;
      }),
      { seed: 1, numRuns: scaleCount(300) },
    );
    expect(marked).toBeGreaterThan(scaleCount(50));
  });

  test('an output is still shown where marking has to stop', () => {
    const unmarkable = outputOf('{"a":9007199254740993}', { fields: [hide('$.a')] }, { json: { canonical: true } });
    expect(unmarkable).toMatchObject({ text: '{"a":"***"}', notes: [expect.stringContaining('not marked')] });
    const many = outputOf(JSON.stringify(Array(5001).fill(1)), {});
    expect([many.marks.length, many.notes]).toEqual([5000, ['Only the first 5000 values are marked and counted.']]);
    const long = outputOf(JSON.stringify({ ['n'.repeat(1000)]: Array(2000).fill(1) }), {}, { to: 'xml' });
    expect([long.text.length, long.notes]).toEqual([2 ** 21, [expect.stringContaining('Only the first 2 MiB')]]);
  });
});

test('what is missing is listed, by whether a rule or `select` took it', () => {
  const fields = [
    hide("$.l[?@.k=='x']", 'drop'),
    { path: '$..pin', access: 'write-only' },
    { path: '$.e', embedded: 'json' },
  ];
  const line = '{"l":[{"k":"x"},{"k":"y"}],"e":"{\\"pin\\":1,\\"n\\":2}","other":3}\n';
  expect(outputOf(line + line, { fields }, { select: 'l,e' }, { from: 'ndjson' })).toMatchObject({
    dropped: [
      { path: 'l/k', count: 2, total: 4 },
      { path: 'e/pin', count: 2, total: 2 },
    ],
    unselected: [{ path: 'other', count: 2, total: 2 }],
  });
  expect(outputOf('<a>1</a>', { fields: [hide('$.a', 'drop')] })).toMatchObject({
    text: '',
    dropped: [{ path: 'a' }],
    notes: [expect.stringContaining('not sent')],
  });
});

test('a value that is dropped inside a string is listed', () => {
  const output = outputOf(JSON.stringify({ body: '{"pin":1,"id":2}' }), { fields: [hide('$..pin', 'drop')] });
  expect(output.dropped).toEqual([{ path: 'body/pin', count: 1, total: 1 }]);
});

test('a when that depends on a type marks only the converted value', () => {
  const output = outputOf('{"qty":"1","id":"a"}', { fields: [{ path: '$.qty', type: 'number' }] }, { when: 'qty = 1' });
  expect(changesOf(output)).toEqual(['cast 1']);
});

test('a payload that no output takes is shown as rejected, and one that another output takes is not', () => {
  const outputs = { a: { queue: 'a', map: 'a' }, b: { queue: 'b', when: '$exists(b)' } };
  const rejected = preview('{"c":1}', { version: 1, outputs });
  expect(rejected.notes).toEqual([expect.stringContaining('The service would reject this payload')]);
  expect(preview('{"c":1}', { version: 1, outputs, unmatched: 'discard' }).notes).toEqual([]);
  const accepted = preview('{"b":1}', { version: 1, outputs });
  expect([accepted.notes, accepted.outputs.map(({ problem }) => problem)]).toEqual([[], [undefined, undefined]]);
});

describe('problems', () => {
  test('both editors can have one at once', () => {
    expect(preview('{\n"a": }', 'version: 1\n\nfeilds: []')).toMatchObject({
      outputs: [],
      problems: [
        { editor: 'policy', line: 3, column: 1, hint: expect.stringContaining('fields') },
        { editor: 'payload', line: 2, column: 6 },
      ],
    });
  });

  test.each([
    ['json', '{"r":{"n":[\n1,\n"x"]}}', 3, 1],
    ['ndjson', '{"n":1}\n\n{"😀":1,"n":"x"}', 3, 12],
    ['xml', '<!DOCTYPE p:r [<!ENTITY e "<n>">]>\n<p:r xmlns:p="u"><n>1</n>\n<!-- <n> -->\n<n k="2">x</n></p:r>', 4, 10],
    ['xml', '<r>\n<a/>\n<a n="x"/></r>', 3, 6],
  ])('a value that a rule cannot take is found in %s', (from, payload, line, column) => {
    const fields = [{ path: ['$..n', "$..n['#text']"], type: 'number' }];
    expect(outputOf(payload, { fields }, {}, { from }).problem).toMatchObject({ editor: 'payload', line, column });
  });

  test("an output's faulty options are the policy's problem", () => {
    expect(outputOf('{}', {}, { to: undefined, json: { indent: 2 } }, { from: 'ndjson' }).problem).toMatchObject({
      editor: 'policy',
    });
  });

  test('one output that fails holds the others back, as in the service', () => {
    const outputs = { a: { queue: 'a' }, b: { to: 'xml', queue: 'b' } };
    expect(preview('{"a":\n"\\u0001"}', { version: 1, outputs })).toMatchObject({
      notes: ['The service would send none of these, because the output b fails.'],
      outputs: [{ text: '{"a":"\\u0001"}' }, { text: '', problem: { editor: 'payload', line: 2 } }],
    });
  });

  test('a payload is read leniently only if every output that is sent allows it', () => {
    const lenient = { json: { allowDuplicateNames: true }, queue: 'a' };
    const problemsWith = (b) => preview('{"a":1,"a":2}', { version: 1, outputs: { lenient, b } }).problems;
    expect(problemsWith({})).toEqual([]);
    expect(problemsWith({ queue: 'b' })).toMatchObject([{ editor: 'payload' }]);
  });

  test('a fault in a base is shown at `extends`', () => {
    const files = { 'base.yaml': 'version: 1\n\n\nrolls: {}' };
    expect(preview('1', 'version: 1\nextends: base.yaml', { files }).problems).toMatchObject([
      { editor: 'policy', line: 2, message: expect.stringMatching(/^base\.yaml:4:1: /) },
    ]);
  });
});

test('a policy without outputs is shown for each role, and says that nothing would be sent', () => {
  const roles = { guest: 'public', staff: 'internal' };
  expect(preview('{"a":1}', { version: 1, roles, fields: [hide('$.a')] })).toMatchObject({
    notes: [expect.stringContaining('would send nothing')],
    outputs: [
      { name: 'guest', text: '{\n  "a": "***"\n}' },
      { name: 'staff', text: '{\n  "a": 1\n}' },
    ],
  });
  expect(preview('1', { version: 1 }).outputs).toMatchObject([{ name: 'public', text: '1' }]);
});

describe('steps', () => {
  const LINES = '{"l":[{"n":"é","k":1},{"n":"x","k":2},{"n":"7","k":1}]}';
  const markedIn = ({ text, marks }) => marks.map(({ start, end }) => text.slice(start, end));
  const xsd = (type) =>
    `<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="u" elementFormDefault="qualified"><element name="r"><complexType><sequence>
      <element name="n" type="${type}" maxOccurs="9"/></sequence></complexType></element></schema>`;
  const files = {
    'digits.json': '{"properties":{"n":{"pattern":"^[^x]"}}}',
    'stars.json': '{"properties":{"n":{"const":"***"}}}',
    'r.xsd': xsd('int'),
    'm.jsonata': '{\n  "n": n + 1 }',
  };

  test('each result is told apart, with its record and its size', () => {
    const { text, results } = outputOf(LINES, {}, { each: '$.l', when: 'k = 1', map: 'n' });
    expect(results.map(({ start, end, index, bytes }) => [text.slice(start, end), index, bytes])).toEqual([
      ['"é"', 0, 4],
      ['"7"', 2, 3],
    ]);
  });

  test('a `when` that does not hold is quoted', () => {
    expect(outputOf(LINES, {}, { each: '$.l', when: 'k = 3' })).toMatchObject({ unmet: 'k = 3', results: [] });
    expect(outputOf(LINES, {}, { each: '$.l', when: 'k = 2' }).unmet).toBeUndefined();
  });

  test.each([
    [{ each: '$.l', schema: 'digits.json' }, '{"n":"x","k":2}', '"x"'],
    [{ each: '$.l', schema: 'digits.json', to: 'ndjson' }, '{"n":"x","k":2}\n', '"x"'],
    [{ map: '{"r":{"n":[1,"x",3]}}', schema: 'r.xsd' }, '<n>1</n><n>x</n><n>3</n>', 'x'],
  ])("what an output's schema refuses is shown, and is no result: %j", (output, text, value) => {
    const { problem, refused, results } = outputOf(LINES, {}, output, { files });
    expect([problem.editor, results]).toEqual(['policy', []]);
    expect(refused.text).toContain(text);
    expect(markedIn(refused)).toEqual([value]);
  });

  test('a refused result is masked', () => {
    const { refused } = outputOf(
      '{"n":"x","pin":1234}',
      { fields: [hide('$.pin')] },
      { schema: 'digits.json' },
      { files },
    );
    expect(refused.text).toBe('{"n":"x","pin":"***"}');
  });

  test('a result that is valid only once it is masked is still marked', () => {
    const output = outputOf('{"n":"x"}', { fields: [hide('$.n')] }, { schema: 'stars.json' }, { files });
    expect(changesOf(output)).toEqual(['masked "***"']);
  });

  test("what the input's schema refuses is found in the payload", () => {
    const payload = '<p:r xmlns:p="u"><p:n>1</p:n>\n<p:n>one</p:n></p:r>';
    expect(preview(payload, { version: 1, schema: 'r.xsd' }, { files })).toMatchObject({
      problems: [{ editor: 'payload', line: 2, column: 6, length: 3 }],
      outputs: [],
    });
  });

  test("a fault in a map's file has its place there and in the policy, and an edit stands in for the file", () => {
    const policy = '# m.jsonata\nversion: 1\noutputs:\n  out: { map: { file: m.jsonata } }';
    expect(preview('{"n":"x"}', policy, { files })).toMatchObject({
      files: [{ name: 'm.jsonata', text: files['m.jsonata'] }],
      outputs: [{ problem: { line: 4, column: 23, inFile: { name: 'm.jsonata', line: 2 } } }],
    });
    const edits = [{ name: 'm.jsonata', text: 'n & 1' }];
    expect(preview('{"n":"x"}', policy, { files, edits })).toMatchObject({ files: edits, outputs: [{ text: '"x1"' }] });
  });
});
