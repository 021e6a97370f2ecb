import { describe, expect, test } from 'vitest';
import { compilePolicy, render, transform } from '../../lib/index.ts';
import { everythingSaidBy, failureOf } from '../support/errors.ts';

function results(input, output, { fields, keys, ...options } = {}) {
  const out = { to: 'json', xml: { declaration: false }, ...output };
  const policy = compilePolicy({ version: 1, fields, outputs: { out }, ...keys });
  return render(input, { policy, ...options }).map(({ bytes }) => bytes.toString());
}

const XML = '<d v="1"><s><id>A</id><e>1</e><e>2</e><end>x</end></s><s/><s><e>3</e><id>B</id></s></d>';
const JSON_FORM = '{"d":{"@v":"1","s":[{"id":"A","e":["1","2"],"end":"x"},"",{"e":"3","id":"B"}]}}';
const DISCARD = { unmatched: 'discard' };
const each = '$.d.s.e';
const hidden = (path, mask) => ({ path, sensitivity: 'restricted', mask });

describe.each([XML, JSON_FORM])('%s', (input) => {
  test('without a map, a result is its record', () => {
    expect(results(input, { each })).toEqual(['"1"', '"2"', '"3"']);
    expect(results(input, { each, to: 'xml' })).toEqual(['<e>1</e>', '<e>2</e>', '<e>3</e>']);
  });

  test('$parent has no records, and $$ only this one', () => {
    const first = '{"id":"A","end":"x"}';
    expect(results(input, { each, map: '$parent' })).toEqual([first, first, '{"id":"B"}']);
    expect(results(input, { each, map: '$$', to: 'xml' })).toEqual([
      '<d v="1"><s><id>A</id><e>1</e><end>x</end></s></d>',
      '<d v="1"><s><id>A</id><e>2</e><end>x</end></s></d>',
      '<d v="1"><s><e>3</e><id>B</id></s></d>',
    ]);
  });

  test('`when` sees the input and the map the view, with the same $index', () => {
    const output = { each, when: '$ != "1" and $parent.id != "***"', map: '$index & $ & $parent.id & $$.d.s.id' };
    expect(results(input, output, { fields: [hidden('$..id'), hidden(each)], keys: DISCARD })).toEqual([
      '"1*********"',
      '"2*********"',
    ]);
  });

  test('rules that count records, or look at their parents, act as in the whole document', () => {
    const fields = [hidden('$.d.s[0].e[1]'), hidden("$.d.s[?@.id=='B']", 'drop')];
    expect(results(input, { each }, { fields })).toEqual(['"1"', '"***"']);
  });

  test('records are found whatever the rules rename or nest', () => {
    const fields = [
      { path: each, rename: 'all>one' },
      { path: '$.d.s', rename: 'part' },
    ];
    expect(results(input, { each, map: '$ & $parent.id' }, { fields })).toEqual(['"1A"', '"2A"', '"3B"']);
  });

  test("an output's select narrows what surrounds a record too", () => {
    const output = { each, when: '$parent.id = "A"', map: '$ & $parent.id' };
    expect(results(input, { ...output, select: 'd/s/e' }, { keys: DISCARD })).toEqual(['"1"', '"2"']);
  });
});

test('a record that `when` leaves out is not viewed, so it cannot fail', () => {
  const fields = [{ path: '$..n', type: 'number' }];
  for (const input of ['<d><e><n>n/a</n></e><e><n>2</n></e></d>', '{"d":{"e":[{"n":"n/a"},{"n":"2"}]}}']) {
    expect(results(input, { each: '$.d.e', when: 'n != "n/a"' }, { fields, keys: DISCARD })).toEqual(['{"n":2}']);
    expect(failureOf(() => results(input, { each: '$.d.e' }, { fields })).code).toBe('type');
  }
});

test('a lone record that a rule made an attribute is still a result', () => {
  const fields = [{ path: '$.d.e', rename: '@e' }];
  expect(results('<d><e>1</e></d>', { each: '$.d.e' }, { fields })).toEqual(['"1"']);
});

test('in XML a record has the declarations that it needs, and no others', () => {
  const xsi = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';
  const input = `<d xmlns="urn:d" xmlns:t="urn:t" xmlns:idle="urn:i" ${xsi}><e xsi:type="t:T">1</e></d>`;
  const wanted = `<e xmlns="urn:d" xmlns:t="urn:t" ${xsi} xsi:type="t:T">1</e>`;
  const [json] = results(input, {});
  const partsOf = (xml) => xml.split(/[ >]/).sort();
  for (const each of [input, json]) {
    expect(results(each, { each: '$.d.e', to: 'xml' }).map(partsOf)).toEqual([partsOf(wanted)]);
  }
});

test('so has one that a map passes on', () => {
  const input =
    '<d xmlns:t="urn:t" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"><e><v xsi:type="t:T"/></e></d>';
  expect(results(input, { each: '$.d.e', to: 'xml', map: '{"v": v}' })[0]).toContain('xmlns:t="urn:t"');
});

test('a map from XML to XML takes no other spelling of attributes', () => {
  const output = { to: 'xml', map: '{"a": $$.d}', xml: { attributePrefix: '_' } };
  expect(failureOf(() => results(XML, output)).code).toBe('invalid_option');
});

test('with no names in the path, the records are the items of a list, the lines of NDJSON, or the document', () => {
  const output = { each: '$[*]', map: '{"i": $index, "v": $}' };
  const wanted = ['{"i":0,"v":1}', '{"i":1,"v":[2,3]}'];
  expect(results('[1,[2,3]]', output)).toEqual(wanted);
  expect(results('1\n[2,3]\n', output, { from: 'ndjson' })).toEqual(wanted);
  expect(results('<a>1</a>', output)).toEqual(['{"i":0,"v":{"a":"1"}}']);
});

test('in NDJSON a path starts at each line', () => {
  const input = '{"id":"A","e":[1,2]}\n{"id":"B","e":[]}\n{"id":"C","e":[3]}\n';
  const output = { each: '$.e', map: '$parent.id & $ & $index' };
  expect(results(input, output, { from: 'ndjson' })).toEqual(['"A10"', '"A21"', '"C32"']);
});

test('a record whose map gives nothing has no result, and a list is one line', () => {
  expect(results('[{"a":[1,2]},{}]', { each: '$', map: 'a', to: 'ndjson' }, { keys: DISCARD })).toEqual(['[1,2]\n']);
});

test('to S3 the results are the lines of one object, however many', () => {
  const input = JSON.stringify(Array(10_001).fill(0));
  expect(results(input, { each: '$', to: 'ndjson', s3: 's3://bucket/' })).toEqual(['0\n'.repeat(10_001)]);
  expect(failureOf(() => results(input, { each: '$' })).code).toBe('limit');
  expect(results(input, { each: '$', when: '$index > 0' }, { keys: DISCARD })).toHaveLength(10_000);
});

test('results that together are far larger than their input are refused', () => {
  const input = JSON.stringify({ big: 'x'.repeat(100_000), e: Array(1000).fill(0) });
  expect(failureOf(() => results(input, { each: '$.e', map: '$parent' })).code).toBe('limit');
});

test('a path that misses the records is an error, unless the output routes by `when`', () => {
  expect(failureOf(() => results(XML, { each: '$.x.s.e' }))).toMatchObject({
    code: 'missing_field',
    message: 'the `each` path finds no record in this document',
  });
  expect(results(XML, { each: '$.x.s.e', when: 'true' }, { keys: DISCARD })).toEqual([]);
  expect(results('<d><s/></d>', { each })).toEqual([]);
});

test('a failure says which record, and no value', () => {
  const failure = failureOf(() => results('["1","hunter2"]', { each: '$', map: '$number($)' }));
  expect(failure).toMatchObject({ code: 'map', message: expect.stringMatching(/^outputs\.out\.map: .*in record 2$/) });
  expect(everythingSaidBy(failure)).not.toContain('hunter2');
});

test.each(['<d><s>&lt;e>1&lt;/e></s></d>', '<d><s><![CDATA[<e>1</e>]]></s></d>', '{"d":{"s":"{\\"e\\":[1]}"}}'])(
  'a path into a document in a text does not pass for one without records: %s',
  (input) => {
    for (const when of [undefined, 'true']) {
      expect(failureOf(() => results(input, { each, when })).hint).toContain('$parse');
    }
    expect(results(input, { each: '$.d.s', map: '$string($parse($).e[0])' })).toEqual(['"1"']);
  },
);

test('records share the limit on steps, beyond what their own size allows', () => {
  const run = (input, map) => () => transform(input, { from: 'ndjson', map, limits: { nodes: 250_000 } });
  const wasteful = '$count([1..200000]) + $count([1..200000])';
  expect(run('0\n', wasteful)().toString()).toBe('400000\n');
  expect(failureOf(run('0\n'.repeat(50), wasteful)).message).toContain('over all the records');
  expect(run(`"${'x'.repeat(10_000)}"\n`.repeat(50), wasteful)().toString()).toBe('400000\n'.repeat(50));
  expect(run('0\n'.repeat(50), '$count([1..40000])')().toString()).toBe('40000\n'.repeat(50));
});
