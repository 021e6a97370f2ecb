// The text of a starter policy.

import { stringify } from 'yaml';
import type { DecodeOptions } from '../../formats/options.ts';
import type { DetectorType } from '../../policy/definition/types.ts';
import { DETECTOR_TYPES } from '../suspects/detect-all.ts';
import { KINDS } from '../suspects/kinds.ts';
import type { SensitiveKind } from '../suspects/vocabulary.ts';
import type { Proposal, ScanResult } from './scan.ts';

export interface StarterOptions {
  /** Hide everything, and list the fields to release as comments. */
  readonly allowList?: boolean;
  /** How the samples were read, which the service has to be told too. */
  readonly input?: DecodeOptions;
}

/** These also take version numbers and references, so they are switched on only where the samples call for them. */
const EAGER_DETECTORS: readonly DetectorType[] = ['ip', 'phone'];
const FLOW = { collectionStyle: 'flow', lineWidth: 0 } as const;
const MAX_PLACES = 3;
const MAX_QUEUE_TENANT = 48;

const OTHER_EVIDENCE: readonly (readonly [Proposal['evidence'], comment: string])[] = [
  ['copy', 'Repeats the value of a sensitive field.'],
  ['embedded', 'Holds a document with sensitive fields. To mask only those, replace this with rules for their names.'],
  ['key', 'Has data in the names of its members, which become ***1, ***2 and so on.'],
];

/** JSON's quoting is YAML's too. */
function quoted(path: string): string {
  return /^\$[\w$.*]*$/.test(path) ? path : JSON.stringify(path);
}

/** In an allow-list, a lower level or a mask that shows a part would release the value. */
function hidingOf(kind: SensitiveKind, { allowList }: StarterOptions, mask: string = KINDS[kind].mask): string {
  const isPlain = mask === 'redact' || (allowList && mask !== 'drop');
  return `sensitivity: ${allowList ? 'restricted' : KINDS[kind].sensitivity}${isPlain ? '' : `, mask: ${mask}`}`;
}

function ruleOf(
  { key, subject, kind, evidence, copies, only }: Proposal,
  result: ScanResult,
  options: StarterOptions,
): string {
  const isCompactDate = KINDS[kind].mask === 'date' && result.hasCompactDates;
  const mask = isCompactDate ? '{ type: date, compact: true }' : KINDS[kind].mask;
  const isNamed = !OTHER_EVIDENCE.some(([other]) => other === evidence);
  return [
    `${key}: ${quoted(subject)}`,
    hidingOf(kind, options, isNamed ? mask : 'redact'),
    // In an allow-list, `only` would release the rest of the value.
    ...(only === undefined || options.allowList ? [] : [`only: ${JSON.stringify(only)}`]),
    ...(copies === undefined ? [] : [`copies: ${copies}`]),
    ...(evidence === 'key' ? ['names: true'] : []),
  ].join(', ');
}

function section(comment: string, rules: readonly string[]): string[] {
  return rules.length === 0 ? [] : [`  # ${comment}`, ...rules.map((rule) => `  - { ${rule} }`)];
}

function rulesOf(result: ScanResult, options: StarterOptions): string[] {
  const { proposals, lists, keyedByData } = result;
  // An allow-list hides no name by itself.
  const hasRule = new Set(proposals.flatMap(({ evidence, subject }) => (evidence === 'key' ? subject : [])));
  const keyed = (options.allowList ? keyedByData : [])
    .filter((path) => !hasRule.has(path))
    .map((subject): Proposal => ({ key: 'path', subject, kind: 'identifier', evidence: 'key' }));
  const rules = (evidence: Proposal['evidence'], kind?: string): string[] =>
    [...proposals, ...keyed]
      .filter((it) => it.evidence === evidence && it.kind === (kind ?? it.kind))
      .map((it) => ruleOf(it, result, options));
  const repeats = lists.map((path) => `path: ${quoted(path)}, list: true`);
  return [
    ...Object.entries(KINDS).flatMap(([kind, { label }]) => [
      ...section(`Named like ${label}.`, rules('name', kind)),
      ...section(`The value of a pair that is named like ${label}.`, rules('pair', kind)),
      ...section(`Where FHIR or C-CDA has ${label}.`, rules('standard', kind)),
    ]),
    ...OTHER_EVIDENCE.flatMap(([evidence, comment]) => section(comment, rules(evidence))),
    ...section('Repeats: a list in JSON, even when there is only one.', repeats),
  ];
}

function releasesOf({ fields }: ScanResult): string[] {
  const lines = [...fields].map(
    ([path, isFreeText]) => `  # - { path: ${quoted(path)}, sensitivity: internal }${isFreeText ? ' # free text' : ''}`,
  );
  return ['  # Uncomment each field that support may see. Free text can hold anything.', ...lines];
}

function fieldsOf(result: ScanResult, options: StarterOptions): string[] {
  const rules = rulesOf(result, options);
  if (options.allowList) {
    const heading = rules.length > 0 ? 'fields:' : '# fields: # Uncomment this line with the first field.';
    return [heading, ...rules, ...releasesOf(result)];
  }
  if (rules.length > 0) return ['fields:', ...rules];
  return [
    '# No name in the samples looks sensitive. Add rules like this:',
    '# fields:',
    '#   - { path: $..salary, sensitivity: confidential }',
  ];
}

function detectorsOf({ detected }: ScanResult, options: StarterOptions): string[] {
  return DETECTOR_TYPES.flatMap((type: DetectorType & SensitiveKind) => {
    // `drop` would take the whole text around a secret.
    const rule = `- { type: ${type}, ${hidingOf(type, options, type === 'secret' ? 'redact' : undefined)} }`;
    const places = [...(detected.get(type) ?? [])];
    if (places.length === 0) return EAGER_DETECTORS.includes(type) ? `  # ${rule}` : `  ${rule}`;
    const more = places.length > MAX_PLACES ? `, and ${places.length - MAX_PLACES} more` : '';
    return `  ${rule} # found in ${places.slice(0, MAX_PLACES).join(', ')}${more}`;
  });
}

/** `tenant` goes into the name of the queue. */
export function starterPolicy(result: ScanResult, tenant: string, options: StarterOptions = {}): string {
  const input = { ...(result.sequence && { from: result.sequence }), ...options.input };
  return [
    '# A starter policy, written by `treeshift scan`. It knows only what the samples showed, so read it through.',
    `# To release a field, ${options.allowList ? 'uncomment its line' : 'lower its sensitivity'}. \`treeshift explain\` shows what each role then sees.`,
    'version: 1',
    ...(Object.keys(input).length === 0 ? [] : [`input: ${stringify(input, FLOW).trim()}`]),
    '',
    '# The highest level that each role sees, of public, internal, confidential and restricted.',
    'roles:',
    '  support: internal',
    '  billing: confidential',
    '',
    ...(options.allowList
      ? ['# An allow-list: every field that no rule releases is hidden.', 'unclassified: restricted']
      : ['# To hide every field that no rule releases, draft an allow-list with `treeshift scan --allow-list`.']),
    '',
    ...fieldsOf(result, options),
    '',
    '# These search every value, whatever its name, and mask the part that they find.',
    'detect:',
    ...detectorsOf(result, options),
    '',
    '# Each message is delivered once for every output.',
    'outputs:',
    '  support:',
    '    role: support',
    ...(result.isAllNdjson ? ['    to: ndjson'] : ['    to: json', '    json: { indent: 2 }']),
    `    queue: treeshift-dev-out-${tenant.slice(0, MAX_QUEUE_TENANT)}-support`,
    '',
  ].join('\n');
}
