import { expect, test } from 'vitest';
import { CLEAN, check, sampleOf } from '../tools.ts';

const CARD = '4111111111111111';
const MAIL = 'ana@example.com';
const brief = (passages) => passages.map(({ path, kind, evidence }) => `${path} ${kind} ${evidence}`);
const leaksOf = (policy, input) => brief(check(policy, sampleOf(input)).leaks);
const rule = (path, sensitivity = 'restricted', more = {}) => ({ path, sensitivity, ...more });
const detector = (type, sensitivity = 'restricted') => ({ type, sensitivity });

test.each([
  ['a telling name', {}, { a: { password: 'x' } }, ['$.a.password secret name']],
  ['a value that a detector takes', {}, { memo: `pay ${CARD}` }, ['$.memo card detector']],
  ['a card as a number', {}, `{"n":${CARD}}`, ['$.n card detector']],
  ['a name and a detector that agree, once', {}, { email: MAIL }, ['$.email email name']],
  ['an attribute', {}, '<p:a xmlns:p="urn:p" p:ssn="x"/>', ["$.a['@ssn'] ssn name"]],
  ['a rule that only shapes', { fields: [{ path: '$.pin', rename: 'x' }] }, { pin: 1 }, ['$.pin secret name']],
  [
    'a strict rule that misses a spelling',
    { fields: [rule('$.taxId', 'restricted', { case: 'strict' })] },
    { taxId: '1', tax_id: '2' },
    ['$.tax_id identifier name'],
  ],
  [
    'the item that a filter leaves',
    { fields: [rule("$.a[?@.k=='x'].pin")] },
    {
      a: [
        { k: 'x', pin: 1 },
        { k: 'y', pin: 2 },
      ],
    },
    ['$.a.pin secret name'],
  ],
  [
    'a wildcard in an allow-list',
    { unclassified: 'restricted', fields: [rule('$.a..*', 'public')] },
    { a: { pin: 1 }, pin: 2 },
    ['$.a.pin secret name'],
  ],
  [
    'a card typed into a field that the reader is cleared for',
    { roles: { r: 'internal' }, fields: [rule('$.memo', 'internal')] },
    { memo: `pay ${CARD}` },
    ['$.memo card detector'],
  ],
  [
    'what a detector leaves of a sensitive field',
    { detect: [detector('email')] },
    { address: `1 High St, ${MAIL}` },
    ['$.address address name'],
  ],
  [
    'a pattern that masks little of a card',
    { detect: [{ pattern: '^41', sensitivity: 'restricted' }] },
    { n: CARD },
    ['$.n card detector'],
  ],
  [
    'a mask that changes nothing',
    { fields: [rule('$.n', 'restricted', { mask: { type: 'bucket', size: 1 } })] },
    { n: CARD },
    ['$.n card detector'],
  ],
  [
    'a copy of a hidden value',
    { fields: [rule('$.fullName')] },
    { fullName: 'Ana Lee-Smith', memo: 'Call Ana Lee-Smith.', other: 'Ana Lee-Smithson' },
    ['$.memo name copy'],
  ],
  ['a document in a string', {}, { body: '{"a":{"password":"x"}}' }, ['$.body secret embedded']],
  [
    'a field of an opened document',
    { fields: [{ path: '$.body', embedded: 'json' }] },
    { body: '{"password":"x"}' },
    ['$.body.password secret name'],
  ],
  [
    'a card in a document that the reader is cleared for',
    { roles: { r: 'internal' }, fields: [rule('$.body', 'internal')] },
    { body: `{"pan":"${CARD}"}` },
    ['$.body card detector'],
  ],
  [
    'a copy in another case, or in a URL',
    { fields: [rule('$.fullName')] },
    { fullName: 'Zoë Quill', a: 'RE: ZOË QUILL', b: '/find?q=Zo%C3%AB%20Quill', c: '?q=zoe+quill' },
    ['$.a name copy', '$.b name copy', '$.c name copy'],
  ],
  [
    "a copy of one word that is a person's name, unless it is a short plain word",
    { fields: [rule('$.name')] },
    { name: { given: 'Will', family: 'Quill' }, a: 'it will do', b: 'ask Will', c: '/u/quill' },
    ['$.b name copy', '$.c name copy'],
  ],
  [
    'a copy across the tags of an opened document',
    { fields: [rule('$.fullName'), { path: '$.html', embedded: 'xml' }] },
    { fullName: 'Ana Lee', html: '<p>Dear Ana <b>Lee</b></p>' },
    ['$.html.p name copy', '$.html.p.b name copy'],
  ],
  [
    'a pair',
    {},
    {
      h: [
        { name: 'ssn', value: 'x' },
        { name: 'size', value: 'x' },
      ],
    },
    ['$.h.value ssn pair'],
  ],
  ['a pair in XML', {}, '<a><Attribute Name="ssn"><v>x</v></Attribute><b>x</b></a>', ['$.a.Attribute.v ssn pair']],
  [
    "FHIR's reference to a person, and its result of a test",
    {},
    { resourceType: 'Observation', performer: [{ display: 'x' }], valueBoolean: true },
    ['$.performer.display name name', '$.valueBoolean health name'],
  ],
  ['a key, which masks leave', { fields: [rule('$.to')] }, { to: { [MAIL]: 1 } }, ['$.to.* email key']],
  ['a key that XML escapes', { outputs: { o: { to: 'xml' } } }, { to: { [MAIL]: 1 } }, ['$.to.* email key']],
  ['a key with nothing beneath it', {}, { [MAIL]: [] }, ['$.* email key']],
  ['a key after an escape', {}, { [`\n${MAIL}`]: 1 }, ['$.* email key']],
  ['a kept comment', { comments: 'keep', detect: [detector('card')] }, `<a><!-- ${CARD} --></a>`, ['$ card comment']],
  ['an instruction, where nothing is hidden', {}, `<?to ${MAIL}?><a/>`, ['$ email comment']],
])('a leak: %s', (_, policy, input, expected) => {
  expect(leaksOf(policy, input)).toEqual(expected);
});

test.each([
  ['a mask', { fields: [rule('$.email', 'restricted', { mask: 'email' })] }, { email: MAIL }],
  ['a hash, without a secret', { fields: [rule('$.email', 'restricted', { mask: 'hash' })] }, { email: MAIL }],
  ['a detector', { detect: [detector('card'), detector('phone')] }, { memo: `pay ${CARD}`, tel: 'tel:+41446681800' }],
  ['a rule for a pair', { fields: [{ name: 'ssn', sensitivity: 'restricted' }] }, { key: 'SSN', value: 'x' }],
  [
    '`copies`',
    { fields: [rule('$.fullName', 'restricted', { copies: true })] },
    { fullName: 'Ana Lee', a: 'ANA%20LEE' },
  ],
  ['`names`', { fields: [rule('$.to', 'restricted', { names: true })] }, { to: { [MAIL]: 1 } }],
  ["FHIR's words outside FHIR", {}, { performer: { display: 'x' }, code: { text: 'x' } }],
  ['an allow-list', { unclassified: 'internal' }, { pin: 1, memo: CARD }],
  ['access', { fields: [{ path: '$.pin', access: 'write-only' }] }, { pin: 1 }],
  ['select', { outputs: { o: { select: 'id' } } }, { id: 1, pin: 1, [MAIL]: 1 }],
  ['a dropped parent', { fields: [rule('$.to', 'restricted', { mask: 'drop' })] }, { to: { [MAIL]: 1 } }],
  ['a dropped comment', { fields: [rule('$.a')] }, `<a><!-- ${CARD} --></a>`],
  ['a format without comments', { outputs: { o: { to: 'json' } } }, `<a><!-- ${CARD} --></a>`],
  ['fields with nothing in them', {}, { email: null, phone: ' ', password: false, pin: '****' }],
  ['names that only sound alike', {}, { emailVerified: 'yes', nextToken: 'x', zipped: 'x', product: { name: 'Pen' } }],
])('nothing gets through %s', (_, policy, input) => {
  expect(check(policy, sampleOf(input))).toMatchObject({ leaks: [], allowed: [], errors: [] });
});

test.each([
  ['a role', { roles: { r: 'confidential' }, fields: [rule('$.email', 'confidential')] }, { email: MAIL }],
  ['a rule that releases it by name', { fields: [rule('$.version', 'public')] }, { version: '1.2.3.4' }],
  ['a public detector', { detect: [detector('ip', 'public')] }, { log: 'from 1.2.3.4' }],
  ['the highest level', { outputs: { o: { sensitivity: 'restricted' } } }, { memo: `pay ${CARD}` }],
])('a reader is cleared by %s', (_, policy, input) => {
  expect(check(policy, sampleOf(input))).toMatchObject({ leaks: [], allowed: [{ count: 1 }] });
});

test('each output is judged by its own context', () => {
  const outputs = { read: {}, create: { operation: 'create' }, narrow: { operation: 'create', select: 'id' } };
  const { leaks } = check({ fields: [{ path: '$.pin', access: 'write-only' }], outputs }, sampleOf({ id: 1, pin: 2 }));
  expect(leaks.map(({ reader }) => reader)).toEqual(['create']);
});

test('lines of NDJSON have their own root, and are counted together', () => {
  const sample = sampleOf('{"a":{"pin":1}}\n{"pin":2}\n{"pin":3}\n', 'ndjson');
  expect(check({ fields: [rule('$.a.pin')] }, sample).leaks).toMatchObject([
    { path: '$.pin', pointer: '/1/pin', count: 2 },
  ]);
});

test('a path is unmatched if no sample has it, even beside one that matches', () => {
  const policy = 'version: 1\nfields:\n  - sensitivity: internal\n    path:\n      - $.a\n      - $.b\n      - $.c\n';
  expect(check(policy, sampleOf({ a: 1 }), sampleOf({ B: {} })).unmatched).toEqual([{ path: '$.c', line: 7 }]);
  expect(check(policy).unmatched).toEqual([]);
});

test('what an output fails on is an error, and no report has a value or a name that is data', () => {
  const policy = { fields: [{ path: '$..n', type: 'number' }], outputs: { all: {}, some: { select: 'users' } } };
  const result = check(
    policy,
    sampleOf({ to: { [MAIL]: { n: 'hunter2' } }, users: { 'Ana Lee': { pin: 'hunter2' } } }),
  );
  expect(result.errors).toMatchObject([{ code: 'type', reader: 'all', pointer: '/to/*/n' }]);
  expect(result.leaks).toMatchObject([{ reader: 'some', path: '$.users.*.pin' }, { path: '$.users.*' }]);
  expect(JSON.stringify(result)).not.toMatch(/ana|hunter/i);
});

test.each([
  [{ fields: ['x', 'y', 'y'].map((rename) => ({ path: '$.a', rename })) }, 'replaces the "rename"'],
  [{ records: '$..a' }, 'no stream can start'],
])('it warns once of %j', (policy, text) => {
  expect(check(policy).warnings).toMatchObject([{ message: expect.stringContaining(text) }]);
});

test('a raised `unclassified` clears nobody, as a rule does', () => {
  const policy = { unclassified: 'internal', roles: { support: 'internal' } };
  expect(leaksOf(policy, { password: 'x', id: 1 })).toEqual(['$.password secret name']);
  expect(leaksOf({ ...policy, fields: [rule('$.*', 'internal')] }, { password: 'x' })).toEqual([]);
});

test.each(['Ana Lee', 'cus_9s6XKzkNRiz8i3', '1984-07-21', MAIL])("an error's pointer leaves out %s", (name) => {
  const { errors } = check({ fields: [{ path: '$..n', type: 'number' }] }, sampleOf({ by: [{ [name]: { n: 'x' } }] }));
  expect(errors).toMatchObject([{ code: 'type', pointer: '/by/0/*/n' }]);
});

test("it finds a patient's name deep in a narrative that a rule opens", () => {
  const div = '<div><table><tbody><tr><td>Peter <b>CHALMERS</b></td></tr></tbody></table></div>';
  const patient = { resourceType: 'Patient', text: { div }, name: [{ family: 'Chalmers' }] };
  const copiesUnder = (more) =>
    leaksOf({ fields: [{ path: '$.text.div', embedded: 'xml' }, rule('$.name', 'restricted', more)] }, patient).filter(
      (it) => it.endsWith('copy'),
    );
  expect(copiesUnder({})).toEqual(['$.text.div.div.table.tbody.tr.td.b name copy']);
  expect(copiesUnder({ copies: true })).toEqual([]);
});

test('it lists the free text that each reader gets', () => {
  const outputs = { all: {}, mapped: { map: '{ "a": $uppercase(log[0]) }' }, top: { sensitivity: 'restricted' } };
  const policy = { fields: [rule('$.hidden')], detect: [detector('card')], outputs };
  const prose = 'she rang about her knee';
  const input = {
    id: 'A 17',
    memo: 'knee',
    log: [prose, `${prose} ${CARD}`],
    hidden: prose,
    ja: '膝が痛いと電話がありました',
  };
  const { unread, leaks } = check(policy, sampleOf(input));
  expect(leaks).toEqual([]);
  expect(unread.map(({ reader, path, count }) => `${reader} ${path} ${count}`)).toEqual([
    'all $.memo 1',
    'all $.log 2',
    'all $.ja 1',
    'mapped $.log 2',
  ]);
});

test.each([
  'encrypt',
  'scramble',
  { type: 'hash', key: '2' },
  { type: 'fake', as: 'name' },
  { type: 'shift', days: 9, by: '$.id', key: '3' },
])('the mask %j needs no secret', (mask) => {
  const result = check({ fields: [rule('$.dob', 'restricted', { mask })] }, sampleOf({ id: 1, dob: '1984-07-21' }));
  expect(result).toMatchObject(CLEAN);
});

test('a token that only the real secret opens fails no check', () => {
  const reveal = rule('$.ssn', 'confidential', { mask: 'encrypt', reveal: true, type: 'number' });
  const policy = { roles: { billing: 'confidential', support: 'internal' }, fields: [reveal] };
  const sample = sampleOf({ ssn: 'enc_1_bq2c8W_Qbk9dP4XJ_1GnynpmYYs' });
  expect(check(policy, sample)).toMatchObject({ ...CLEAN, allowed: [{ reader: 'billing', path: '$.ssn' }] });
  const { errors } = check({ ...policy, fields: [reveal, { path: '$.ssn', type: 'number' }] }, sample);
  expect(errors[0]).toMatchObject({ code: 'type', hint: expect.stringContaining('stay shut') });
});

test('it warns where `records` finds nothing in any sample', () => {
  const policy = 'version: 1\nrecords: $.orders.order\n';
  const [other, fitting] = ['<orders><item/></orders>', '<orders><order/></orders>'].map((it) => sampleOf(it));
  expect(check(policy, other).warnings).toEqual([{ message: '"records" finds no record in any sample', line: 2 }]);
  expect(check(policy, fitting, other).warnings).toEqual([]);
  expect(check(policy, sampleOf('{}\n', 'ndjson')).warnings).toEqual([]);
});
