// Writes policy.schema.json, with which editors complete and check policies: `node scripts/policy-schema.ts`.
import { writeFileSync } from 'node:fs';
import * as z from 'zod/mini';
import { BUILT_IN_MASKS } from '../lib/policy/definition/masks.ts';
import { OWN_MASK_NAME } from '../lib/policy/definition/own-masks.ts';
import { policySchema } from '../lib/policy/definition/schema.ts';
import type { DetectorDefinition, PolicyDefinition, RuleDefinition } from '../lib/policy/definition/types.ts';
import type { Output } from '../lib/policy/types.ts';

type JsonSchema = z.core.JSONSchema.JSONSchema;
type Descriptions<T> = Record<keyof T, string>;

// The descriptions are here and not in the zod schema, so that no function's bundle carries them.
const POLICY: Descriptions<PolicyDefinition> = {
  $schema: 'Where an editor finds this schema.',
  version: 'The version of the policy format.',
  extends: 'A base policy, by a relative path that stays inside the policy store.',
  levels: 'Sensitivity levels, lowest first. Default: public, internal, confidential, restricted.',
  roles: 'The highest level that each role may see.',
  unclassified: 'The level of what no rule classifies. Raise it for an allow-list.',
  comments: 'Whether a reader from whom something could be hidden gets XML comments. Default: drop.',
  instructions: 'The targets of the XML processing instructions that reach every reader, such as OFX.',
  input: "How the tenant's payloads are read: their format and encoding, and what is put up with.",
  namespaces: 'The URI of each prefix that paths use.',
  fields: 'Rules, each for the fields that its path matches.',
  detect: 'Detectors, which hide what they find in any value.',
  defaultLocale: "The locale to use when the reader's has no answer.",
  messages: 'Translations, by locale and then by key.',
  records: 'The path at which a large document is cut into records.',
  allowNoRecords: 'Accept a document in which the records or each path finds no record. Default: false.',
  unmatched: 'What happens to a document or record that no output takes. Default: reject.',
  schema: 'An XSD or JSON Schema that the input must be valid against, and that gives XML its lists and types.',
  outputs: 'Named readers, each with a format and a destination.',
  sources: "The S3 prefixes that this tenant's pointers and batch jobs may read.",
  senders: 'The IAM ids that may send as this tenant. Default: anyone who may send to the queue.',
};

const SENSITIVITY = 'A level. Readers below it get the mask.';
const MASK = 'What a hidden value becomes. Default: redact.';

const RULE: Descriptions<RuleDefinition> = {
  path: 'A JSONPath, or a list of them.',
  name: 'In place of path, for a rule that hides: a name at any depth or in a name and value pair. * is any text.',
  sensitivity: SENSITIVITY,
  mask: MASK,
  access: 'The operations in which the field is there.',
  case: 'With strict, a rule that hides needs the exact spelling of names.',
  required: 'Fail when any of the paths matches nothing.',
  reveal: 'The value arrives under this reversible mask, and readers at the sensitivity get the original.',
  only: "The mask acts on what this pattern finds, and the rest shows. In RE2's syntax.",
  copies: 'Also redact the hidden text wherever else it stands. With words, each of its words.',
  scope: 'Where copies are searched for: the whole document, or only the same record. Default: document.',
  ordered: "In JSON, write the element's children as #content, which keeps their order.",
  names: "Mask the names of the object's members, and not their values.",
  detect: "With false, this file's detectors leave the field alone.",
  trim: 'Take the blank space from both ends of a text.',
  embedded: 'The text holds a document, and paths go on inside it.',
  translate: 'Look the value up in messages. A name looks up <name>.<value>.',
  format: "Write a number, an amount or a date in the reader's locale.",
  list: 'In JSON, always a list.',
  object: 'In JSON, always an object with #text.',
  type: 'Cast the value, keeping every digit.',
  rename: 'A new name. a>b>c nests.',
  xml: 'How the field is written in XML.',
  namespace: "The field's namespace in XML.",
  omit: 'Leave out null; also what is empty; also 0 and false.',
  xmlNull: "How this field's null is written in XML.",
};

const DETECTOR: Descriptions<DetectorDefinition> = {
  type: 'A built-in detector.',
  pattern: "A regular expression in RE2's syntax.",
  group: "Whether only the pattern's (?P<value>…) is masked. Default: where the rest of a match can hold no data.",
  regions: 'For phone: the countries whose national numbers are found as well, such as ES.',
  except: 'Findings that may show.',
  sensitivity: SENSITIVITY,
  mask: MASK,
};

const OUTPUT: Descriptions<Output> = {
  to: "The format. Default: the input's.",
  json: 'Options for writing JSON.',
  xml: 'Options for writing XML, and for its JSON form.',
  role: "The reader's role.",
  sensitivity: "The reader's level. With a role, the lower of the two counts.",
  locale: 'A BCP 47 tag or an Accept-Language list.',
  timeZone: 'An IANA time zone. Default: UTC.',
  operation: 'What "access" is held against. Default: read.',
  select: 'The fields to keep, as in order/id,order/customer/*.',
  each: 'The path of the records, each of which gives a result of its own.',
  when: 'JSONata that must hold of the input for there to be a result.',
  map: 'JSONata that makes the result from the masked view.',
  schema: 'An XSD or JSON Schema that the result is fitted to, and must be valid against.',
  queue: "An SQS queue's name or URL.",
  s3: 'Where results are written, as s3://bucket/prefix/.',
};

function describe(schema: unknown, descriptions: Record<string, string>, more: object): void {
  const { properties = {} } = Object.assign(schema as JsonSchema, more);
  for (const [key, description] of Object.entries(descriptions)) {
    properties[key] = { description, ...(properties[key] as JsonSchema) };
  }
}

/** A user's own masks are given in code, so an editor must take any name that is not built in, with any options. */
function allowOwnMasks(owner: unknown): void {
  const name: JsonSchema = { type: 'string', pattern: OWN_MASK_NAME.source, not: { enum: [...BUILT_IN_MASKS] } };
  const { mask } = (owner as JsonSchema).properties as Record<string, JsonSchema>;
  mask.anyOf = [...(mask.anyOf ?? []), name, { type: 'object', properties: { type: name }, required: ['type'] }];
}

export function policyJsonSchema(): JsonSchema {
  const schema = z.toJSONSchema(policySchema, { target: 'draft-7', io: 'input' });
  const { fields, detect, outputs } = schema.properties as Record<string, JsonSchema>;
  describe(fields.items, RULE, {
    oneOf: [{ required: ['path'] }, { required: ['name'] }],
    dependencies: { mask: ['sensitivity'], only: ['sensitivity'] },
  });
  describe(detect.items, DETECTOR, { oneOf: [{ required: ['type'] }, { required: ['pattern'] }] });
  for (const { items } of [fields, detect]) allowOwnMasks(items);
  describe(outputs.additionalProperties, OUTPUT, { not: { required: ['queue', 's3'] } });
  describe(schema, POLICY, { title: 'treeshift policy' });
  return schema;
}

if (import.meta.main) {
  writeFileSync(new URL('../policy.schema.json', import.meta.url), `${JSON.stringify(policyJsonSchema(), null, 2)}\n`);
}
