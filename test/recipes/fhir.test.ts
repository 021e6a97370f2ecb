import { expect, test } from 'vitest';
import { failureOf } from '../support/errors.ts';
import { renderRecipe } from './support.ts';

const deidentify = (resource) => JSON.parse(renderRecipe('deidentify-fhir', JSON.stringify(resource))[0]);
const createBundle = (...entry) => ({ resourceType: 'Bundle', type: 'transaction', entry });
const CODE = { coding: [{ system: 'http://snomed.info/sct', code: '90560007' }] };
const LABELLED_CODE = { coding: [{ ...CODE.coding[0], display: 'Gout' }], text: "Mira's gout" };

const getYearsAgo = (years) => String(new Date().getUTCFullYear() - years);

test.each([
  [{ birthDate: `${getYearsAgo(89)}-01-01` }, { birthDate: getYearsAgo(89) }],
  [{ birthDate: `${getYearsAgo(90)}-12-31` }, {}],
  [{ birthDate: '1984-07' }, {}],
  [{ address: [{ postalCode: '89301-1234', district: 'White Pine' }] }, { address: [{ postalCode: '000' }] }],
  [{ subject: { reference: 'https://clinic.example/Patient/7' } }, { subject: { reference: '***' } }],
  [{ text: { div: 'Mira' }, photo: [{ data: 'AAAA' }], extension: [{ valueString: 'Quill' }] }, {}],
])('of a patient with %j, research gets %j', (fields, left) => {
  const [result] = renderRecipe('deidentify-fhir', JSON.stringify({ resourceType: 'Patient', ...fields }));
  expect(JSON.parse(result)).toEqual({ resourceType: 'Patient', ...left });
});

test('the resources of a bundle are de-identified, and still join', () => {
  const createCondition = (reference) => ({
    resource: { resourceType: 'Condition', subject: { reference, display: 'Mira' } },
  });
  const result = deidentify(
    createBundle(
      {
        fullUrl: 'urn:uuid:p-481',
        resource: { resourceType: 'Patient', id: 'p-481', name: [{ text: 'Mira' }] },
        request: { url: 'Patient/p-481' },
      },
      createCondition('urn:uuid:p-481'),
      { ...createCondition('Patient/p-481/_history/2'), fullUrl: 'https://clinic.example/Condition/1' },
    ),
  );
  const { id } = result.entry[0].resource;
  expect(id).toMatch(/^[\da-f]{32}$/);
  expect(result).toEqual({
    resourceType: 'Bundle',
    type: 'collection',
    entry: [
      { fullUrl: `urn:uuid:${id}`, resource: { resourceType: 'Patient', id } },
      { resource: { resourceType: 'Condition', subject: { reference: `urn:uuid:${id}` } } },
      { resource: { resourceType: 'Condition', subject: { reference: `Patient/${id}/_history/2` } } },
    ],
  });
});

test.each([
  [
    'Condition',
    { code: LABELLED_CODE, verificationStatus: LABELLED_CODE, onsetDateTime: '2020-03-04' },
    { code: CODE, verificationStatus: CODE, onsetDateTime: '2020' },
  ],
  [
    'Encounter',
    { type: [LABELLED_CODE], period: { start: '2020-03-04' } },
    { type: [CODE], period: { start: '2020' } },
  ],
  [
    'Procedure',
    { status: 'not-done', performedPeriod: { end: '2020-03-04' } },
    { status: 'not-done', performedPeriod: { end: '2020' } },
  ],
  ['Immunization', { vaccineCode: LABELLED_CODE, lotNumber: 'A1' }, { vaccineCode: CODE }],
  [
    'MedicationRequest',
    { doNotPerform: true, medicationCodeableConcept: LABELLED_CODE },
    { doNotPerform: true, medicationCodeableConcept: CODE },
  ],
  ['AllergyIntolerance', { type: 'allergy', code: LABELLED_CODE }, { type: 'allergy', code: CODE }],
  ['Observation', { valueRange: { low: { value: 1 } } }, { valueRange: { low: { value: 1 } } }],
  ['Observation', { valueDateTime: '2020-03-04' }, { valueDateTime: '2020' }],
  ['Observation', { valueCodeableConcept: LABELLED_CODE }, { valueCodeableConcept: CODE }],
  ['Observation', { valueString: 'Mira' }, { valueString: '***' }],
  [
    'Observation',
    { component: [{ code: LABELLED_CODE, valueQuantity: { value: 120 } }] },
    { component: [{ code: CODE, valueQuantity: { value: 120 } }] },
  ],
  [
    'Observation',
    { valueQuantity: { value: 97, code: 'a' } },
    { valueQuantity: { value: 90, comparator: '>=', code: 'a' } },
  ],
  ['Observation', { valueQuantity: { value: 89, unit: 'years' } }, { valueQuantity: { value: 89, unit: 'years' } }],
  ['Observation', { contained: [{ resourceType: 'Practitioner', gender: 'male' }] }, {}],
  ['Patient', { address: [{ state: 'BE', postalCode: '12' }] }, { address: [{ state: 'BE', postalCode: '***' }] }],
])('a %s with %j keeps %j', (resourceType, fields, expected) => {
  expect(deidentify({ resourceType, ...fields })).toEqual({ resourceType, ...expected });
});

test.each([
  [{ resourceType: 'Claim' }, /resourceType/],
  [{ id: '1' }, /resourceType/],
  [[{ resourceType: 'Patient' }], /resourceType/],
  [createBundle({ resource: { resourceType: 'Patient' } }, { resource: { resourceType: 'Claim' } }), /resourceType/],
  [createBundle({ request: { method: 'DELETE', url: 'Patient/1' } }), /has no resource/],
  [
    { resourceType: 'Condition', modifierExtension: [{ url: 'urn:example:negated', valueBoolean: true }] },
    /modifierExtension/,
  ],
])('%j is rejected with the cause', (input, cause) => {
  expect(failureOf(() => deidentify(input))).toMatchObject({ code: 'map', message: expect.stringMatching(cause) });
});
