import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { compilePolicy, transform } from '../../../lib/index.ts';
import { jsonDocumentOf, jsonText, SEEDED, xmlDocument } from '../../support/arbitraries.ts';
import { scaleCount } from '../../support/scale.ts';
import { CLEAN, check, sampleOf, scan, scanAllowList } from '../tools.ts';

const pathsOf = (...inputs) => (parse(scan(...inputs.map((it) => sampleOf(it)))).fields ?? []).map(({ path }) => path);
const supportGets = (policy, input) =>
  transform(input, { policy: compilePolicy(policy), context: { role: 'support' }, to: 'json' }).toString();
const nested = (path) => path.split('.').reduceRight((value, name) => ({ [name]: value }), 'x');

test.each(
  `password apiKey client_secret x-api-key sessionToken cvc cardNumber card.number IBAN routing_number DbtrAcct
  PayeeFinancialAccount.ID SSN tax_id customer_tax_ids identifier.value PrvtId firstName FIRST_NAME Nm PartyName
  name.family customer.name billing_details.name account_holder_name dob birthDate BirthDt receipt_email e_mail
  ElectronicMail EmailAdr telecom PhneNb phoneNumbers address_line1 addresses PstlAdr StreetName postalCode latitude
  browser_ip sourceIPAddress diagnosis text.div shipTo.line1 cc.number annualSalary
  medications race ethnicGroupCode religion trade_union sexualOrientation biometricData criminalRecord`.split(/\s+/),
)('%s is found by its name', (path) => {
  expect(pathsOf(nested(path))).toEqual([path.includes('-') ? `$..['${path}']` : `$..${path}`]);
});

test.each(
  'name product.name SchmeNm emailVerified address_zip_check ship skip company total_tokens id owner poem.line1'.split(
    ' ',
  ),
)('%s is left alone', (path) => expect(pathsOf(nested(path))).toEqual([]));

test.each([
  ['a name beside personal details', { name: 'Ana', email: 'x', item: { name: 'Pen' } }, ['$.name', '$..email']],
  ['a party that holds a name', { to: { recipient: 'Ana Lee', owner: 'u17' } }, ['$.to.recipient']],
  ['one rule for all spellings', { taxId: 1, a: { tax_id: 2 } }, ['$..taxId']],
  ['one rule for all that is in an address', { address: { street: 'x', zip: 1 } }, ['$..address']],
  ['prefixes and attributes', '<p:a xmlns:p="urn:p" p:pin="1"><p:ssn>x</p:ssn></p:a>', ['$..pin', '$..ssn']],
  ['quotes and dots', { 'it\'s "my" pin': 1, 'a.b\\ssn': 1 }, [`$..['it\\'s "my" pin']`, "$..['a.b\\\\ssn']"]],
  ['ids as names', { by: { 4711: { name: 'Ana', dob: 'x' } } }, ['$.by.*.name', '$..dob']],
  ['a table', { by: { ana: { name: 'A', dob: 1 }, bo: { name: 'B', dob: 2 } } }, ['$.by.*.name', '$..dob']],
  ['addresses as names', { seen: { 'ana@example.com': 3 } }, ['$.seen']],
  ['a copy', { taxId: 'X1234567', log: [{ line: 'by x1234567' }] }, ['$..taxId', '$.log.line']],
  ['a document in a string', { body: '<a><pin>1</pin></a>' }, ['$.body']],
])('it copes with %s', (_, input, paths) => {
  expect(pathsOf(input)).toEqual(paths);
  expect(check(scan(sampleOf(input)), sampleOf(input))).toMatchObject(CLEAN);
});

test.each([
  [
    "the words of a person's name, but not those of a company's",
    { fullName: 'Ana Quill', Nm: 'The Mill', memo: 'Ms QUILL of the mill has the keys' },
    { fullName: '***', Nm: '***', memo: 'Ms *** of *** has the keys' },
  ],
  ['a secret in a URL', { db: 'postgres://app:hunter2@db/x' }, { db: 'postgres://app:***@db/x' }],
  [
    'pairs',
    [
      { name: 'X-Api-Key', value: 'a' },
      { key: "Ana's SSN", value: 'b' },
      { name: 'Accept', value: 'c' },
    ],
    [{ name: 'X-Api-Key' }, { key: "Ana's SSN", value: '***' }, { name: 'Accept', value: 'c' }],
  ],
  [
    'names that are data',
    { seen: { 'ana@example.com': 3 }, byCustomer: { 'Ana Lee': 1, 'Bo Ek': 2 }, sums: { 'Net Total': 3 } },
    { seen: { '***1': 3 }, byCustomer: { '***1': 1, '***2': 2 }, sums: { 'Net Total': 3 } },
  ],
])('its policy hides %s', (_, input, expected) => {
  const policy = scan(sampleOf(input));
  expect(JSON.parse(supportGets(policy, JSON.stringify(input)))).toEqual(expected);
  expect(check(policy, sampleOf(input))).toMatchObject(CLEAN);
  expect(policy).not.toMatch(/ana\b|hunter/i);
});

const FHIR = { resourceType: 'Basic' };
const CDA = '<ClinicalDocument xmlns="urn:hl7-org:v3"/>';
const fhir = (members) => JSON.stringify({ ...FHIR, title: 'for Quill', ...members });
const fhirXml = (body) => `<Basic xmlns="http://hl7.org/fhir"><title value="for Quill"/>${body}</Basic>`;
const cda = (body) => CDA.replace('/>', `><title>for Quill</title>${body}</ClinicalDocument>`);
const extension = (name, valueString) => ({ extension: [{ url: `http://hl7.org/fhir/${name}`, valueString }] });

test.each([
  [FHIR, fhir({ entry: [{ resource: { name: [{ text: 'Mira Quill' }] } }] })],
  [FHIR, fhir({ name: { _family: extension('StructureDefinition/humanname-own-name', 'Quill') } })],
  [FHIR, fhir({ participant: [{ individual: { display: 'Dr Mira Quill' } }], reasonCode: [{ text: 'gout' }] })],
  [FHIR, fhir({ unforeseen: { reference: 'Patient/1', display: 'Quill' }, code: { coding: [{ display: 'gout' }] } })],
  [FHIR, fhir({ name: 'Mira Quill', relationship: { text: 'aunt' }, note: [{ text: 'gout' }] })],
  [FHIR, fhir({ note: [{ authorString: 'Mira Quill' }], content: { contentType: 'text/plain', data: 'gout' } })],
  [FHIR, fhir(extension('StructureDefinition/patient-mothersMaidenName', 'Mira Quill'))],
  [FHIR, fhirXml('<name><family value="Quill"/></name><text><div><p>gout</p></div></text>')],
  [FHIR, fhirXml('<performer><actor><display value="Mira Quill"/></actor></performer>')],
  [CDA, cda('<assignedPerson><name>Mira Quill</name></assignedPerson><raceCode displayName="gout"/>')],
  [CDA, cda('<patient><name>Ms <given>Mira</given> Quill</name></patient><section><text>gout</text></section>')],
  [CDA, cda('<section><entry><x><name><family>Quill</family></name></x><value displayName="gout"/></entry></section>')],
])('the policy for the standard of %j holds for %s', (sample, input) => {
  for (const policy of [scan(sampleOf(sample)), scan(sampleOf(input))]) {
    expect(supportGets(policy, input)).toContain('for ***');
    expect(supportGets(policy, input)).not.toMatch(/mira|quill|gout/i);
    expect(check(policy, sampleOf(input))).toMatchObject(CLEAN);
  }
});

test('an allow-list hides everything, until its lines are uncommented', () => {
  const input = JSON.stringify({
    id: 7,
    ok: true,
    email: 'ana@example.com',
    by: { 20240101: 1 },
    fullName: 'Ana Lee',
    memo: 'for Ana',
  });
  const policy = scanAllowList(sampleOf(input));
  const hidden = { id: '***', ok: '***', email: '***', by: { '***1': '***' }, fullName: '***', memo: '***' };
  expect(JSON.parse(supportGets(policy, input))).toEqual(hidden);
  expect(policy).toContain('# - { path: $.memo, sensitivity: internal } # free text');
  const released = JSON.parse(supportGets(policy.replaceAll('# - { path', '- { path'), input));
  expect(released).toEqual({ ...hidden, id: 7, ok: true, by: { '***1': 1 }, memo: 'for ***' });
});

test('an element that repeats in any sample is a list in all', () => {
  const [one, two] = ['<r><i><n>1</n></i><p>a<b/>b<b/></p></r>', '<r><i><n>1</n><n>2</n></i><i/></r>'];
  expect(pathsOf(one, two)).toEqual(['$.r.i.n', '$.r.i']);
  expect(JSON.parse(supportGets(scan(sampleOf(one), sampleOf(two)), one)).r.i).toEqual([{ n: ['1'] }]);
});

test('the eager detectors are on only where they found something', () => {
  const typesOf = (input) => parse(scan(sampleOf(input))).detect.map(({ type }) => type);
  expect(typesOf({})).toEqual(['card', 'iban', 'email', 'ssn', 'jwt', 'secret']);
  expect(typesOf({ log: 'from 203.0.113.7' })).toEqual(['card', 'iban', 'email', 'ip', 'ssn', 'jwt', 'secret']);
});

const DETECTABLE = ['ana.lee@example.com', '4111111111111111', 'NL91ABNA0417164300', '203.0.113.77', '+41446681800'];
const TELLING = [
  'password',
  'e-mail',
  'p:IBAN',
  '@ssn',
  'address',
  'name',
  'customer',
  'dob',
  "o'k.pin",
  'text',
  'div',
];
const planted = fc.tuple(jsonText, fc.constantFrom(...DETECTABLE)).map(([text, value]) => `${text} ${value}`);

test('what it writes for JSON passes check, hides what was planted, and has none of it', async () => {
  const name = fc.oneof(
    { arbitrary: fc.constantFrom(...TELLING, '#text', '#content', '', '*', '$', '20240101'), weight: 6 },
    { arbitrary: jsonText, weight: 3 },
    fc.constantFrom(...DETECTABLE),
  );
  const text = fc.oneof(jsonText, planted, fc.constantFrom('Ana Lee-Smith', '{"pin":"hunter2"}', ...DETECTABLE));
  const documents = fc.array(jsonDocumentOf(name, text), { minLength: 1, maxLength: 3 });
  const property = fc.property(documents, (inputs) => {
    const samples = inputs.map((input) => sampleOf(input));
    const policy = scan(...samples);
    expect(check(policy, ...samples)).toMatchObject(CLEAN);
    const written = policy + inputs.map((input) => supportGets(policy, input)).join();
    for (const value of [...DETECTABLE, 'hunter2']) expect(written).not.toContain(value);
    const allowList = scanAllowList(...samples);
    expect(check(allowList, ...samples)).toMatchObject(CLEAN);
    expect(policy + allowList).not.toMatch(/Lee-Smith|20240101/);
  });
  await fc.assert(property, { ...SEEDED, numRuns: scaleCount(SEEDED.numRuns) });
});

test('what it writes for XML passes check', async () => {
  const property = fc.property(xmlDocument, fc.constantFrom(...DETECTABLE), (document, value) => {
    const input = document
      .replace(/(<\/?)b\b/g, '$1Nm')
      .replace(/(<\/?p):a\b/g, '$1:phone')
      .replaceAll(' a="', ' pin="')
      .replace(/<c> -->/g, `${value} -->`)
      .replaceAll('&apos;', ` ${value} `);
    const policy = scan(sampleOf(input));
    expect(check(policy, sampleOf(input))).toMatchObject(CLEAN);
    expect(policy).not.toContain(value);
  });
  await fc.assert(property, { ...SEEDED, numRuns: scaleCount(SEEDED.numRuns) });
});
