import { describe, expect, test } from 'vitest';
import { checkSamples } from '../../../lib/insight/check/check.ts';
import { resolvePolicy } from '../../../lib/policy/definition/resolve.ts';
import { CLEAN, check, sampleOf } from '../tools.ts';

const USER = { id: 7, email: 'ana@example.com', salary: 8.9, memo: 'Pay 4111 1111 1111 1111 soon' };
const leaksOf = (output, input = USER, policy = {}, from = undefined) => {
  const { leaks, errors } = check({ unmatched: 'discard', ...policy, outputs: { out: output } }, sampleOf(input, from));
  expect(errors).toEqual([]);
  return leaks.map(({ path }) => path);
};

describe('a leak is what an output delivers', () => {
  test.each([
    ['{ "id": id }', []],
    ['{ "known": $exists(email) }', []],
    ['$substring(memo, 0, 3)', []],
    ['email', ['$.email']],
    ['$uppercase(email)', ['$.email']],
    ['$substring(email, 0, 2)', ['$.email']],
    ['id & ":" & email', ['$.email']],
    ['$base64encode($string($))', ['$.email', '$.salary', '$.memo']],
    ['{ email: 1 }', ['$.email']],
    ['$round(salary)', ['$.salary']],
    ['$substring(memo, 4, 9)', ['$.memo']],
    ['email = "ana@example.com" ? email : 1', ['$.email']],
  ])('through the map %s', (map, expected) => expect(leaksOf({ map })).toEqual(expected));

  test('a value that the map cannot take once it is changed counts as delivered', () => {
    expect(leaksOf({ map: '$toMillis(dob)' }, { dob: '1980-09-28', ...USER })).toEqual(['$.dob']);
  });

  test('a rule that renames a field does not hide it', () => {
    const fields = [{ path: '$.email', rename: 'contact' }];
    expect(leaksOf({ map: '$uppercase(contact)' }, USER, { fields })).toEqual(['$.email']);
  });

  test('a copy leaks where the map leaves the original out', () => {
    const input = { customerName: 'Ana Lee-Smith', note: 'for Ana Lee-Smith' };
    expect(leaksOf({ map: '$' }, input)).toEqual(['$.customerName']);
    expect(leaksOf({ map: '$lowercase(note)' }, input)).toEqual(['$.note']);
  });

  test('a name that is data', () => {
    const input = { users: { 'ana@example.com': { n: 1 } } };
    expect(leaksOf({ map: 'users.*.n' }, input)).toEqual([]);
    expect(leaksOf({ map: '$uppercase($keys(users))' }, input)).toEqual(['$.users.*']);
  });

  test('in XML: attributes, text that is cut up, and an embedded document', () => {
    const xml = '<u pin="1234"><id>1</id><password>a<![CDATA[b]]>c</password><x>{"token":"t0","n":1}</x></u>';
    const policy = { fields: [{ path: '$.u.x', embedded: 'json' }] };
    const through = (map) => leaksOf({ map, to: 'json' }, xml, policy);
    expect(through('[u.id, $parse(u.x).n]')).toEqual([]);
    expect(through('u.`@pin`')).toEqual(["$.u['@pin']"]);
    expect(through('$uppercase(u.password)')).toEqual(['$.u.password']);
    expect(through('$parse(u.x).token')).toEqual(['$.u.x.token']);
  });

  test('under each and when, and in NDJSON', () => {
    const input = {
      password: 'p',
      items: [
        { kind: 'a', pin: '1' },
        { kind: 'b', token: 't' },
      ],
    };
    expect(leaksOf({ each: '$.items' }, input)).toEqual(['$.items.pin', '$.items.token']);
    expect(leaksOf({ each: '$.items', when: 'kind = "b"' }, input)).toEqual(['$.items.token']);
    expect(leaksOf({ each: '$.items', when: 'pin = "1"', map: '$parent.password' }, input)).toEqual(['$.password']);
    expect(leaksOf({ when: 'false' }, input)).toEqual([]);
    expect(leaksOf({ map: 'pin' }, '{"token":"t"}\n{"pin":"1"}\n', {}, 'ndjson')).toEqual(['$.pin']);
  });
});

describe('expressions', () => {
  const policy = (...lines) => `version: 1
fields:
  - { path: $.a, rename: b }
  - { path: $.gone, sensitivity: internal, mask: drop }
outputs:
  out:
${lines.map((line) => `    ${line}\n`).join('')}`;
  const warningsOf = (text, ...inputs) =>
    check(text, ...inputs.map((it) => sampleOf(it))).warnings.map((it) => `${it.line}:${it.column} ${it.message}`);

  test('a failure has its place and its sample, and no value', () => {
    const { errors } = check(policy('map: 1 + $number(b)'), sampleOf({ a: 'hunter2' }));
    expect(errors).toMatchObject([{ code: 'map', line: 7, column: 14, sample: 'sample', reader: 'out', causes: [] }]);
    expect(JSON.stringify(errors)).not.toContain('hunter2');
  });

  test('a path that finds nothing in any sample, and why', () => {
    const cause = ': it is in the input, but the policy renames, hides or does not select it';
    const text = policy('map: |', '  [b, a, rare,', '   typo, gone, false ? untried]');
    expect(warningsOf(text, { a: 1, gone: 1 }, { rare: 1 })).toEqual([
      `8:11 a in the "map" of out finds nothing in any sample${cause}`,
      '9:8 typo in the "map" of out finds nothing in any sample',
      `9:14 gone in the "map" of out finds nothing in any sample${cause}`,
    ]);
    expect(warningsOf(text)).toEqual([]);
  });

  test('a when that never holds', () => {
    expect(warningsOf(policy('when: a = 1'), { a: 2 }, { a: 1 }, { a: 3 })).toEqual([]);
    expect(warningsOf(policy('when: b = 1'), { a: 1 })).toEqual([
      '7:11 the "when" of out holds for no sample',
      '7:11 b in the "when" of out finds nothing in any sample: "when" sees the input, before any "rename"',
    ]);
  });

  test('an each that finds no record', () => {
    expect(warningsOf(policy('each: $.items'), { items: [1] }, { items: [] })).toEqual([]);
    expect(warningsOf(policy('each: $.items'), { items: [] })).toEqual([
      '7:11 the "each" of out finds no record in any sample',
    ]);
  });
});

test("outputs share the service's limit on the results of a message", () => {
  const sample = sampleOf({ items: Array(5001).fill(1) });
  const output = { each: '$.items', to: 'ndjson' };
  expect(check({ outputs: { a: output, b: { ...output, s3: 's3://out/b/' } } }, sample)).toMatchObject(CLEAN);
  expect(check({ outputs: { a: output, b: output } }, sample).errors).toMatchObject([{ code: 'limit', reader: 'b' }]);
});

test('a mask may name any key', () => {
  const fields = [{ path: '$.email', sensitivity: 'internal', mask: { type: 'hash', key: 2 } }];
  expect(check({ fields }, sampleOf({ email: 'ana@example.com' }))).toMatchObject(CLEAN);
});

test("a user's own mask that leaves the value in is a leak", () => {
  const masks = { tag: (text) => `<${text}>`, first: (text) => text[0] };
  const leaksUnder = (mask) => {
    const policy = resolvePolicy({ version: 1, fields: [{ path: '$.email', sensitivity: 'internal', mask }] }, masks);
    return checkSamples(policy, [sampleOf({ email: 'ana@example.com' })]).leaks.map(({ path }) => path);
  };
  expect([leaksUnder('tag'), leaksUnder('first')]).toEqual([['$.email'], []]);
});
