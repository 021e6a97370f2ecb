// What in a policy makes an output invalid, or its map fail. Neither a validator nor a map knows of rules, so all that
// hides is switched off, and then on again one by one: what breaks the output is tried with other masks.
import { levelOf } from '../../policy/context.ts';
import { type MaskDefinition, resolveMask } from '../../policy/definition/masks.ts';
import type { Detector, Mask, Place, ResolvedPolicy, Rule } from '../../policy/definition/types.ts';
import { Engine, engineOf, policyOf } from '../../policy/engine.ts';
import { TreeshiftError } from '../../tree/error.ts';
import { standInSecret } from '../stand-in.ts';
import { rerun, type Trial } from '../trial.ts';

export interface Cause {
  readonly type: 'rule' | 'detector' | 'allow-list' | 'select';
  /** A rule's paths, or a detector's type. */
  readonly subject?: string;
  readonly file?: string;
  readonly line?: number;
  /** How the output fails because of it. */
  readonly message: string;
  /** Masks under which it does not, as a policy writes them. */
  readonly masks: readonly MaskDefinition[];
}

interface Hider extends Pick<Cause, 'type' | 'subject'> {
  readonly source: Rule | Detector | 'allow-list' | 'select';
  readonly place?: Place;
  readonly mask?: Mask;
  readonly removes?: boolean;
}

/** How a policy is to differ: each hider is off, or has another mask. */
type Changes = ReadonlyMap<Hider['source'], Mask | 'off'>;

const MAX_SUGGESTIONS = 3;
/** Those that leave the most usable data come first. Of a row, only the first that fits is offered. */
const CANDIDATES: readonly (readonly MaskDefinition[])[] = [
  [{ type: 'shift', days: 180 }],
  ['date', { type: 'date', compact: true }],
  [{ type: 'scramble', as: 'iban' }, { type: 'scramble', as: 'card' }, 'scramble'],
  (['name', 'firstName', 'email', 'phone'] as const).map((as) => ({ type: 'fake', as })),
  ['zero', { type: 'redact', with: '0' }],
  ['drop', 'null'],
  [
    { type: 'truncate', keep: 2, pad: '0' },
    { type: 'truncate', keep: 2, pad: 'X' },
    { type: 'truncate', keep: 1 },
  ],
  [{ type: 'bucket', size: 100 }],
  ['hash', 'email', 'ip'],
];
/** A mask redacts what it does not fit, so where `***` is valid, all of those would seem to fit. */
const CANDIDATES_BESIDE_REDACT: readonly (readonly MaskDefinition[])[] = [['redact'], ['drop', 'null']];

function hidersOf(policy: ResolvedPolicy, rules: readonly Rule[], { name, context = {} }: Trial['target']): Hider[] {
  const level = levelOf(policy, context);
  const ofRules = rules.flatMap((rule): Hider | [] => {
    const { classification, access = 'read-write', paths, place } = rule;
    const mask = classification && classification.level > level ? classification.mask : undefined;
    if (mask === undefined && access === 'read-write') return [];
    const removes = access !== 'read-write' || mask?.type === 'drop';
    return { type: 'rule', subject: paths.map(({ text }) => text).join(', '), source: rule, place, mask, removes };
  });
  const ofDetectors = policy.detectors
    .filter((detector) => detector.level > level)
    .map((source): Hider => {
      const { type: subject, place, mask } = source;
      return { type: 'detector', subject, source, place, mask, removes: mask.type === 'drop' };
    });
  const select: Hider = { type: 'select', source: 'select', place: policy.selectPlaces.get(name ?? ''), removes: true };
  return [
    ...ofRules,
    ...ofDetectors,
    ...(context.select === undefined ? [] : [select]),
    ...(policy.unclassified > level ? [{ type: 'allow-list', source: 'allow-list' } as const] : []),
  ];
}

/** What a rule that is off had covered is released, or an allow-list would be blamed for it. */
function released({ paths, place, strictCase }: Rule): Rule {
  const beneath = paths.map((path) => ({ ...path, text: `${path.text.trimEnd()}..*` }));
  const classification = { level: 0, mask: resolveMask() };
  return { paths: [...paths, ...beneath], place, strictCase, required: false, classification };
}

function changed(policy: ResolvedPolicy, changes: Changes): ResolvedPolicy {
  const isOpen = changes.has('allow-list');
  const rules = policy.rules.flatMap((given): Rule | Rule[] => {
    const mask = changes.get(given);
    const rule = isOpen ? { ...given, baseUnclassified: undefined } : given;
    if (mask === 'off') return [{ ...rule, classification: undefined, access: undefined }, released(rule)];
    return mask && rule.classification ? { ...rule, classification: { ...rule.classification, mask } } : rule;
  });
  const detectors = policy.detectors.flatMap((detector) => {
    const mask = changes.get(detector) ?? detector.mask;
    return mask === 'off' ? [] : { ...detector, mask };
  });
  return { ...policy, rules, detectors, unclassified: isOpen ? 0 : policy.unclassified };
}

/** `rules` are those that match in the sample. It finds no cause for an output that fails with nothing hidden too. */
export function causesOf({ sample, settings, target }: Trial, rules: readonly Rule[]): Cause[] {
  const resolved = engineOf(settings.policy).policy;
  const secret = standInSecret(resolved);

  function failureWith(changes: Changes): TreeshiftError | undefined {
    const policy = policyOf(new Engine(changed(resolved, changes), secret));
    const context = changes.has('select') ? { ...target.context, select: undefined } : target.context;
    const outcome = rerun({ sample, settings: { ...settings, policy }, target: { ...target, context } });
    return outcome instanceof TreeshiftError ? outcome : undefined;
  }

  const hiders = hidersOf(resolved, rules, target);
  // A schema may forbid a field, and so need the rule that removes it.
  const keepers = hiders.filter(({ removes }) => !removes);
  const starts = [hiders, keepers, ...hiders.filter(({ removes }) => removes).map((one) => [...keepers, one])];
  const changes = starts
    .map((off) => new Map<Hider['source'], Mask | 'off'>(off.map(({ source }) => [source, 'off'])))
    .find((start) => failureWith(start) === undefined);
  if (changes === undefined) return [];

  return hiders.flatMap(({ type, subject, source, place, mask }) => {
    const failure = changes.delete(source) ? failureWith(changes) : undefined;
    if (failure === undefined) return [];
    const masks = mask === undefined ? [] : suggest((other) => !failureWith(changes.set(source, resolveMask(other))));
    changes.set(source, masks.length === 0 ? 'off' : resolveMask(masks[0]));
    return { type, subject, file: place?.file, line: place?.line, message: failure.message, masks };
  });
}

function suggest(fits: (mask: MaskDefinition) => boolean): MaskDefinition[] {
  const masks: MaskDefinition[] = [];
  for (const row of fits('redact') ? CANDIDATES_BESIDE_REDACT : CANDIDATES) {
    const mask = masks.length < MAX_SUGGESTIONS ? row.find(fits) : undefined;
    if (mask !== undefined) masks.push(mask);
  }
  return masks;
}
