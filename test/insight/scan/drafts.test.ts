// What a reader gets under a drafted policy: no other occurrence of a hidden id, no clinical code, and usable dates.
import { expect, test } from 'vitest';
import { compilePolicy, transform } from '../../../lib/index.ts';
import { CLEAN, check, sampleOf, scan } from '../tools.ts';

/** Returns the support role's view of `input`, under the policy that is drafted from `sample`. */
function renderDraftView(input, sample = input) {
  const draft = scan(sampleOf(sample));
  expect(check(draft, sampleOf(input))).toMatchObject(CLEAN);
  const text = typeof input === 'string' ? input : JSON.stringify(input);
  return transform(text, { policy: compilePolicy(draft), context: { role: 'support' } }).toString();
}

const FHIR_SAMPLE = { resourceType: 'Basic' };
const createBundle = (...entry) => ({ resourceType: 'Bundle', type: 'collection', entry });

test('a reference keeps its resource type and loses its id', () => {
  const input = createBundle(
    { resource: { resourceType: 'Patient', id: 'p-481', identifier: [{ value: 'p-481' }] } },
    { resource: { resourceType: 'Encounter', status: 'finished', subject: { reference: 'Patient/p-481' } } },
  );
  expect(JSON.parse(renderDraftView(input))).toEqual(
    createBundle(
      { resource: { resourceType: 'Patient', id: '***', identifier: [{ value: '***' }] } },
      { resource: { resourceType: 'Encounter', status: 'finished', subject: { reference: 'Patient/***' } } },
    ),
  );
});

test.each([
  { resourceType: 'Immunization', patient: { reference: 'Patient/p-481' } },
  { resourceType: 'Provenance', target: [{ reference: 'https://clinic.example/Patient/p-481/_history/2' }] },
  { resourceType: 'Observation', subject: { reference: 'Patient?identifier=urn:mrn|p-481' } },
  { resourceType: 'RelatedPerson', id: 'p-481' },
  { resourceType: 'Patient', id: 'p-481', meta: { source: 'import of p-481' } },
  { resourceType: 'Media', content: { contentType: 'image/png', url: 'https://clinic.example/p-481.png' } },
  createBundle({ fullUrl: 'urn:uuid:p-481', request: { url: 'Patient/p-481', ifNoneExist: 'identifier=p-481' } }),
  { resourceType: 'Bundle', link: [{ relation: 'self', url: 'https://clinic.example/Encounter?patient=p-481' }] },
  '<Patient xmlns="http://hl7.org/fhir"><id value="p-481"/><link><other><reference value="Patient/p-481"/></other></link></Patient>',
])('a draft from any FHIR sample hides the id in %j', (input) => {
  expect(renderDraftView(input, FHIR_SAMPLE)).not.toContain('481');
  expect(renderDraftView(input)).not.toContain('481');
});

test('a contained patient with the id "patient" keeps its resource type', () => {
  expect(renderDraftView({ resourceType: 'Patient', id: 'patient' })).toBe('{"resourceType":"Patient","id":"***"}');
});

test.each([
  { patientId: 'p-481', link: 'Patient/p-481' },
  { patient: { id: 'p-481' }, link: 'Patient/p-481' },
  { accountNumber: '0048100', link: '/accounts/0048100' },
  { fields: [{ name: 'passport', value: 'X481' }], link: '/scans/X481.png' },
  '<ClinicalDocument xmlns="urn:hl7-org:v3"><title>for A481</title><patientRole><id extension="A481"/></patientRole></ClinicalDocument>',
])('a draft hides the copies of the identifier in %j', (input) => {
  expect(renderDraftView(input)).not.toContain('481');
});

test('a code beside an account number is not searched for', () => {
  const input = '<r><DbtrAcct><Id>4810</Id><Ccy>EUR</Ccy></DbtrAcct><Amt Ccy="EUR">1</Amt></r>';
  expect(renderDraftView(input)).toContain('<Amt Ccy="EUR">1</Amt>');
});

const CONCEPT = { coding: [{ system: 'urn:example:local', code: 'gout', display: 'Gout' }], text: 'Gout clinic' };
const SNOMED_CODING = { system: 'http://snomed.info/sct', code: '90560007', display: 'Gout' };

test.each([
  { resourceType: 'Encounter', type: [CONCEPT] },
  { resourceType: 'Encounter', type: [{ text: 'Gout clinic' }], serviceType: CONCEPT },
  createBundle({ resource: { resourceType: 'DocumentReference', type: CONCEPT, category: [CONCEPT] } }),
  { resourceType: 'Appointment', specialty: [CONCEPT], appointmentType: CONCEPT },
  { resourceType: 'Basic', unforeseen: { coding: [SNOMED_CODING], text: 'Gout' }, modality: SNOMED_CODING },
  '<Encounter xmlns="http://hl7.org/fhir"><type><coding><display value="Gout"/></coding></type></Encounter>',
])('a draft from any FHIR sample hides the clinical codes in %j', (input) => {
  expect(renderDraftView(input, FHIR_SAMPLE)).not.toMatch(/gout|90560007/i);
});

test('the type of an identifier stays', () => {
  const input = { resourceType: 'Patient', identifier: [{ type: { text: 'Passport' }, value: 'X4810' }] };
  expect(JSON.parse(renderDraftView(input)).identifier).toEqual([{ type: { text: 'Passport' }, value: '***' }]);
});

test('a compact date of birth keeps its year', () => {
  const createDocument = (body) => `<ClinicalDocument xmlns="urn:hl7-org:v3">${body}</ClinicalDocument>`;
  const input = createDocument('<birthTime value="19840721"/>');
  for (const sample of [input, createDocument('')]) expect(renderDraftView(input, sample)).toContain('"19840101"');
  expect(renderDraftView({ dob: '19840721', birthDate: '1984-07-21' })).toBe(
    '{"dob":"19840101","birthDate":"1984-01-01"}',
  );
});
