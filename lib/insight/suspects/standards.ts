// Where FHIR and C-CDA keep people's names and special categories. Their words, such as `display`, `code` and `text`,
// tell nothing elsewhere, so these paths count only in a document of that standard.
import { compileResolved } from '../../policy/compile.ts';
import { resolvePolicy } from '../../policy/definition/resolve.ts';
import { type Engine, engineOf } from '../../policy/engine.ts';
import type { Subject } from '../../policy/paths/element-form.ts';
import { Kind } from '../../tree/kind.ts';
import { type SensitiveKind, words } from './vocabulary.ts';

export interface StandardRule {
  readonly kind: SensitiveKind;
  readonly path: string;
  readonly copies?: true | 'words';
  /** A pattern for the part of the value that a draft masks. */
  readonly only?: string;
}

export interface Standard {
  /** Whether a node shows that its document is of this standard. */
  readonly isMarkedBy: (subject: Subject) => boolean;
  /** The first that covers a value gives its kind. */
  readonly rules: readonly StandardRule[];
  /** What the vocabulary finds by itself, and a draft needs even if no sample has it. */
  readonly usual: readonly StandardRule[];
  /** Whether the standard writes dates as `19840721`. */
  readonly hasCompactDates: boolean;
}

/** Each path names all its kin, so that a policy drafted from a few documents holds for others too. */
const anyOf = (names: string): string => `[${words(names).map((name) => `'${name}'`)}]`;
const person = (path: string): StandardRule => ({ kind: 'name', path, copies: 'words' });

/** FHIR's XML has each text in an attribute. The extensions beside it have URLs, whose words are no part of a name. */
const TEXT = anyOf('#text @value');
const HUMAN_NAME = `$..${anyOf('name valueHumanName')}`;
const PEOPLE = anyOf(`
  subject patient beneficiary subscriber policyHolder practitioner generalPractitioner individual actor who onBehalfOf
  author authorReference performer requester recorder asserter enterer informant informationSource source sender
  recipient receiver collector operator resultsInterpreter authenticator attester party provider prescriber assessor
  responsible responsibleParty referrer requestor owner careManager contributor member participant entity other user
  reportedReference expressedBy witness verifiedWith valueReference agent`);

function extensions(...urls: string[]): string {
  return `$..extension[?${urls.map((url) => `@.url=='http://hl7.org/fhir/${url}'`).join(' || ')}]`;
}
const core = (name: string): string => `StructureDefinition/${name}`;
const usCore = (name: string): string => `us/core/StructureDefinition/us-core-${name}`;

/** A reference keeps its resource type: `Patient/***`. */
const REFERENCE_ID = '^(?:[A-Z][A-Za-z]+/)?(?P<value>.+)';
const CLINICAL_CODE_SYSTEMS = words(`
  http://snomed.info/sct http://loinc.org http://www.nlm.nih.gov/research/umls/rxnorm http://www.ama-assn.org/go/cpt
  http://www.whocc.no/atc http://dicom.nema.org/resources/ontology/DCM http://hl7.org/fhir/sid/cvx
  http://hl7.org/fhir/sid/ndc http://hl7.org/fhir/sid/icd-9-cm http://hl7.org/fhir/sid/icd-10
  http://hl7.org/fhir/sid/icd-10-cm`);
const hasClinicalCode = CLINICAL_CODE_SYSTEMS.map((url) => `@.system=='${url}' || @.coding.system=='${url}'`);

const FHIR: Standard = {
  hasCompactDates: false,
  isMarkedBy: (it) =>
    it.kind === 'body'
      ? it.element.namespace === 'http://hl7.org/fhir'
      : it.kind === Kind.Map && it.get('resourceType')?.kind === Kind.String,
  rules: [
    person(`${HUMAN_NAME}${anyOf('text family given prefix suffix')}${TEXT}`),
    person(`${HUMAN_NAME}..valueString${TEXT}`),
    person(`$..${anyOf('contact author editor reviewer endorser contributor agent')}.name${TEXT}`),
    person(`$..[?@.relationship].name${TEXT}`),
    person(`$..authorString${TEXT}`),
    person(`${extensions(core('patient-mothersMaidenName'))}.valueString${TEXT}`),
    person(`$..${PEOPLE}.display${TEXT}`),
    // Any other reference can be to a person too. A coding has a `code` or a `system`.
    { kind: 'name', path: `$..[?!@.code && !@.system].display${TEXT}`, copies: true },
    { kind: 'identifier', path: '$..subscriberId', copies: true },
    // A contained patient often has the id `patient`, whose copies would include the resource type.
    { kind: 'identifier', path: `$..[?@.resourceType=='Patient' && @.id!='patient'].id`, copies: true },
    { kind: 'identifier', path: `$..${anyOf('subject patient beneficiary')}.reference`, only: REFERENCE_ID },
    { kind: 'birth', path: extensions(core('patient-birthPlace'), core('patient-birthTime')) },
    { kind: 'ethnicity', path: extensions(usCore('race'), usCore('ethnicity'), usCore('tribal-affiliation')) },
    { kind: 'ethnicity', path: extensions(core('patient-nationality')) },
    { kind: 'belief', path: extensions(core('patient-religion'), core('patient-congregation')) },
    {
      kind: 'sexuality',
      path: extensions(usCore('birthsex'), usCore('genderIdentity'), core('patient-genderIdentity')),
    },
    { kind: 'health', path: '$..text.div' },
    { kind: 'health', path: `$..code${anyOf('coding text concept')}` },
    // The `type` of an encounter, a document or a device. That of an identifier is no health data.
    { kind: 'health', path: `$..[?!@.system && !@.value].type${anyOf('coding text concept')}` },
    {
      kind: 'health',
      path: `$..${anyOf(`
        category serviceType serviceCategory specialty appointmentType method route site procedureCode usedCode
        followUp orderDetail statusReason dataAbsentReason targetDisease substance manifestation addresses
        diagnosisCodeableConcept itemCodeableConcept productCodeableConcept outcomeCode dietPreference
        dischargeDisposition practiceSetting facilityType event`)}${anyOf('coding text concept')}`,
    },
    { kind: 'health', path: `$..[?${hasClinicalCode.join(' || ')}]` },
    {
      kind: 'health',
      path: `$..${anyOf(`
        valueQuantity valueCodeableConcept valueCoding valueString valueInteger valueDecimal valueBoolean valueRange
        valueRatio valueSampledData interpretation referenceRange bodySite severity stage evidence reaction reason
        reasonCode diagnosis condition conclusion conclusionCode complication outcome finding vaccineCode
        protocolApplied medication medicationCodeableConcept ingredient dosage dosageInstruction productOrService
        procedureCodeableConcept hospitalization note comment description answer payload`)}`,
    },
    // An attachment is base64, which nothing can search.
    { kind: 'health', path: '$..[?@.contentType].data' },
  ],
  usual: [
    { kind: 'identifier', path: '$..identifier.value', copies: true },
    // Any resource can be a person, and `urn:uuid:…` does not say of which type it is.
    { kind: 'identifier', path: `$..${anyOf('id fullUrl')}` },
    { kind: 'identifier', path: '$..reference', only: REFERENCE_ID },
    { kind: 'identifier', path: `$..${anyOf('request response link')}${anyOf('url ifNoneExist location')}` },
    { kind: 'identifier', path: '$..[?@.contentType].url' },
    { kind: 'birth', path: '$..birthDate' },
    { kind: 'phone', path: '$..telecom' },
    { kind: 'address', path: '$..address' },
  ],
};

const CDA: Standard = {
  hasCompactDates: true,
  isMarkedBy: (it) =>
    it.kind === 'body'
      ? it.element.namespace === 'urn:hl7-org:v3'
      : it.kind === Kind.Map && it.get('ClinicalDocument') !== undefined,
  rules: [
    person(`$..name${anyOf('given family')}${TEXT}`),
    person(
      `$..${anyOf(`
        patient subject assignedPerson associatedPerson guardianPerson relatedPerson maintainingPerson
        informationRecipient playingEntity`)}.name`,
    ),
    {
      kind: 'identifier',
      path: `$..${anyOf('patientRole patient guardian associatedEntity')}.id.extension`,
      copies: true,
    },
    // Even the template of an entry tells what it is about.
    { kind: 'health', path: `$..${anyOf('section nonXMLBody')}${anyOf('text entry')}` },
    {
      kind: 'health',
      path: `$..${anyOf('encompassingEncounter serviceEvent order')}${anyOf('code dischargeDispositionCode')}`,
    },
  ],
  usual: [
    { kind: 'ethnicity', path: '$..raceCode' },
    { kind: 'ethnicity', path: '$..ethnicGroupCode' },
    { kind: 'belief', path: '$..religiousAffiliationCode' },
    { kind: 'birth', path: '$..birthTime' },
    { kind: 'phone', path: '$..telecom' },
    { kind: 'address', path: '$..addr' },
  ],
};

export const STANDARDS: readonly Standard[] = [FHIR, CDA];

export const draftOf = ({ rules, usual }: Standard): StandardRule[] => [...rules, ...usual];

const engines = new Map<Standard, Engine>();

/** A policy with the standard's rules, in their order. */
export function engineFor(standard: Standard): Engine {
  const fields = standard.rules.map(({ path }) => ({ path, sensitivity: 'restricted' }));
  return engines.getOrInsertComputed(standard, () => engineOf(compileResolved(resolvePolicy({ version: 1, fields }))));
}
