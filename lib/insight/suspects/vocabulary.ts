// The names that suggest a sensitive field, in lower case and without separators.
import type { DetectorType } from '../../policy/definition/types.ts';

/** What a value looks like. */
export type SensitiveKind =
  | DetectorType
  | 'secret'
  | 'account'
  | 'identifier'
  | 'birth'
  | 'name'
  | 'address'
  | 'location'
  | 'health'
  | 'salary'
  | 'ethnicity'
  | 'belief'
  | 'sexuality'
  | 'biometric'
  | 'criminal';

export interface Spellings {
  /** The last words of a name: `email` stands for `customerEmail` and `customer_email` too. */
  readonly endings: readonly string[];
  /** Too short or too common to count as an ending. */
  readonly whole?: readonly string[];
  /** Names that count only inside a field with one of these endings. */
  readonly within?: readonly (readonly [parents: readonly string[], names: readonly string[]])[];
}

export const words = (text: string): string[] => text.trim().split(/\s+/);

export const PARTIES = words(`
  customer client user person people member employee owner holder cardholder contact author committer pusher sender
  recipient receiver buyer payer payee debtor creditor beneficiary applicant guest passenger student subscriber
  patient practitioner guardian individual representative party partyname billing billingdetails shipping billto shipto`);

/** The first kind that fits a name is its kind, so `ipAddress` and `emailAddress` come before `address`. */
export const VOCABULARY: readonly (readonly [SensitiveKind, Spellings])[] = [
  [
    'secret',
    {
      endings: words(`
        password passwordhash passwd pwd passphrase passcode secret token credential apikey accesskey secretkey
        privatekey signingkey authorization cookie sessionid sessionhash otp pin cvv cvv2 cvc securitycode
        cardsctycd securityanswer`),
    },
  ],
  [
    'card',
    {
      endings: words('cardnumber cardno cardnum cardnb ccnumber ccnum creditcard primaryaccountnumberid'),
      whole: ['pan'],
      within: [[words('card cc'), words('number no num')]],
    },
  ],
  ['iban', { endings: words('iban ibanid ibannumber') }],
  [
    'account',
    {
      endings: words(`
        accountnumber accountno acctnumber acctno bankaccount bban routingnumber sortcode dbtracct cdtracct`),
      within: [[words('acct financialaccount'), words('id proprietaryid')]],
    },
  ],
  ['ssn', { endings: words('ssn ssnlast4 socialsecurity socialsecuritynumber') }],
  [
    'identifier',
    {
      endings: words(`
        taxid taxnumber vatid vatnumber nationalid nationalidnumber nationalinsurancenumber idnumber passport
        passportnumber passportno driverslicense driverlicense drivinglicence licensenumber licencenumber mrn
        medicalrecordnumber nhsnumber patientid prvtid`),
      whole: words('tin nino'),
      within: [
        [['identifier'], ['value']],
        [words('patient patientrole'), ['id']],
        [['partytaxscheme'], ['companyid']],
        [['taxregistration'], ['id']],
      ],
    },
  ],
  [
    'birth',
    { endings: words('dob birthdate birthday birthtime birthdt dateofbirth birthplace placeofbirth dtandplcofbirth') },
  ],
  [
    'email',
    { endings: words('email emailaddress emailadr electronicmail emailuriuniversalcommunication'), whole: ['mail'] },
  ],
  [
    'phone',
    {
      endings: words(`
        phone phonenumber phoneno telephone telephonenumber mobilenumber cellphone fax faxnumber telefax msisdn
        phnenb mobnb faxnb telecom telephoneuniversalcommunication`),
      whole: words('tel mobile'),
    },
  ],
  ['ip', { endings: words('ip ipaddress ipaddr remoteaddr remoteaddress') }],
  [
    'name',
    {
      endings: words(`
        firstname lastname middlename givenname familyname surname forename maidenname legalname username
        accountname registrationname`).concat(PARTIES.map((party) => `${party}name`)),
      whole: words('nm fullname cardholder accountholder'),
      within: [
        [PARTIES, words('name fullname displayname')],
        [['name'], words('given family first last middle')],
        [words('patient subject practitioner requester'), ['display']],
      ],
    },
  ],
  [
    'address',
    {
      endings: words(`
        address addr addressline street streetname housenumber buildingnumber postcode postalcode postalzone zip
        zipcode pstladr adrline strtnm bldgnb pstcd`),
      within: [[words('billing shipping billto shipto delivery'), words('line1 line2 line3')]],
    },
  ],
  ['salary', { endings: words('salary salaries wage grosspay netpay') }],
  ['location', { endings: words('latitude longitude geolocation'), whole: words('lat lon lng') }],
  [
    'health',
    {
      endings: words(`
        diagnosis diagnoses diagnosiscode icd10 icd10code allergy allergies bloodtype bloodgroup medicalhistory
        medicalcondition healthcondition medication prescription symptom disease disability disabilities
        disabilitystatus pregnancy pregnancystatus hivstatus smokingstatus mentalhealth vaccination immunization
        labresult`),
      // FHIR's narrative repeats the resource as prose.
      within: [[['text'], ['div']]],
    },
  ],
  [
    'ethnicity',
    {
      endings: words(
        'race racecode racialorigin ethnicity ethnicitycode ethnicgroup ethnicgroupcode ethnicorigin caste',
      ),
    },
  ],
  [
    'belief',
    {
      endings: words(`
        religion religioncode religiousaffiliation religiousaffiliationcode religiousbelief politicalopinion
        politicalaffiliation politicalparty politicalview tradeunion unionmembership`),
    },
  ],
  ['sexuality', { endings: words('sexualorientation sexuality sexlife genderidentity') }],
  [
    'biometric',
    {
      endings: words(
        'biometric biometricdata faceprint voiceprint irisscan fingerprinttemplate genotype geneticdata dna',
      ),
    },
  ],
  ['criminal', { endings: words('criminalrecord criminalhistory conviction') }],
];

/** A name in or beneath one of these is as likely a company's or an account's, whose single words are common ones. */
export const COMPANIES = words(`
  nm party partyname legalname registrationname accountname username organization organisation company business
  merchant vendor supplier seller store shop bank`);

/** Names that end like a sensitive one, and are not. */
export const HARMLESS = words(`
  nexttoken pagetoken continuationtoken idempotencytoken totaltokens inputtokens outputtokens prompttokens
  completiontokens maxtokens webaddress`);

/** What says how to read a sensitive field, and gives nothing away: the `use` of an address, the `system` of a phone. */
export const QUALIFIERS = words(`
  use system type tp adrtp kind label rank period country countrycode countryname countryid ctry ccy currency lang
  schemeid schmenm object status qualifier nullflavor root url created expires`);

/** Beside one of these, a plain `name` is taken for a person's. */
export const PERSONAL: readonly SensitiveKind[] = ['email', 'phone', 'birth', 'ssn', 'iban', 'card', 'address'];

/** Fields that people type into, however short a sample's text is. */
export const PROSE = words(`
  note memo comment remark description message narrative summary body freetext instruction ustrd addtlinf
  addtlntryinf addtltxinf`);
