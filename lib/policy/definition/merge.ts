// One file of a policy, laid over what it extends.
import { codecOptionsOf } from '../../formats/check-options.ts';
import { overlaid } from '../../formats/overlay.ts';
import { isNcName } from '../../xml/chars.ts';
import { resolveDetector } from './detectors.ts';
import { checkAt, policyError } from './error.ts';
import { DEFAULT_LEVELS, levelOf } from './levels.ts';
import { resolveMessages, resolveTag } from './messages.ts';
import { checkOutput } from './outputs.ts';
import { type Locator, within } from './place.ts';
import { resolveRule } from './rules.ts';
import type { Place, PolicyDefinition, ResolvedPolicy, Rule } from './types.ts';
import { wideningsOf } from './widenings.ts';

/** A definition whose shape has been checked. */
export interface Layer {
  readonly definition: PolicyDefinition;
  readonly locate: Locator;
}

export type Merged = Omit<ResolvedPolicy, 'version'>;

function mergeLevels({ definition: { levels }, locate }: Layer, base?: Merged): readonly string[] {
  if (levels === undefined) return base?.levels ?? DEFAULT_LEVELS;
  const repeated = levels.findIndex((level, index) => levels.indexOf(level) < index);
  if (repeated >= 0) throw policyError(locate(['levels', repeated]), 'this level is there twice');
  if (base !== undefined && JSON.stringify(levels) !== JSON.stringify(base.levels)) {
    throw policyError(locate(['levels']), "cannot differ from the base's", `those are ${base.levels.join(', ')}`);
  }
  return Object.freeze(levels);
}

function mergeRoles({ definition, locate }: Layer, levels: readonly string[], base?: Merged): Merged['roles'] {
  const roles = new Map(base?.roles);
  for (const [role, level] of Object.entries(definition.roles ?? {})) {
    const place = locate(['roles', role]);
    const inherited = roles.get(role) ?? level;
    if (levelOf(level, levels, place) > levels.indexOf(inherited)) {
      throw policyError(place, `cannot be raised above the base's "${inherited}"`, 'add a role of another name');
    }
    roles.set(role, level);
  }
  return roles;
}

function mergeUnclassified({ definition, locate }: Layer, levels: readonly string[], base?: Merged): number {
  const inherited = base?.unclassified ?? 0;
  if (definition.unclassified === undefined) return inherited;
  const place = locate(['unclassified']);
  const level = levelOf(definition.unclassified, levels, place);
  if (level < inherited) throw policyError(place, `cannot be lowered below the base's "${levels[inherited]}"`);
  return level;
}

function inheritedRules(base: Merged | undefined, unclassified: number): readonly Rule[] {
  if (base === undefined || base.unclassified === unclassified) return base?.rules ?? [];
  return base.rules.map((rule) => ({ ...rule, ownUnclassified: rule.ownUnclassified ?? base.unclassified }));
}

const PREFIX_OF_STEP = /[[,]\s*['"]@?([^:'"]+):/g;

function usesPrefix({ paths }: Rule, prefix: string): boolean {
  return paths.some(({ text }) => [...text.matchAll(PREFIX_OF_STEP)].some(([, used]) => used === prefix));
}

function mergeNamespaces({ definition, locate }: Layer, base?: Merged): Merged['namespaces'] {
  const namespaces = new Map(base?.namespaces);
  for (const [prefix, uri] of Object.entries(definition.namespaces ?? {})) {
    const place = locate(['namespaces', prefix], 'key');
    if (!isNcName(prefix)) throw policyError(place, 'is not an XML prefix');
    // The base's rules would stop matching what they were written to hide.
    if ((namespaces.get(prefix) ?? uri) !== uri) {
      throw policyError(place, 'stands for another namespace in the base', 'choose another prefix');
    }
    if (!namespaces.has(prefix) && base?.rules.some((rule) => usesPrefix(rule, prefix))) {
      throw policyError(place, 'would narrow a path of the base, which does not declare it', 'choose another prefix');
    }
    namespaces.set(prefix, uri);
  }
  return namespaces;
}

function mergeInput({ definition: { input }, locate }: Layer, base?: Merged): Merged['input'] {
  if (input === undefined) return base?.input;
  for (const key of ['charset', 'xml'] as const)
    checkAt(locate(['input', key]), () => codecOptionsOf({ [key]: input[key] }));
  return overlaid(base?.input, input);
}

function mergeInstructions({ definition: { instructions }, locate }: Layer, base?: Merged): Merged['instructions'] {
  const bad = instructions?.findIndex((target) => !isNcName(target) || target.toLowerCase() === 'xml') ?? -1;
  if (bad < 0) return instructions ?? base?.instructions;
  throw policyError(
    locate(['instructions', bad]),
    'is not the target of a processing instruction',
    'for <?OFX …?>, say OFX',
  );
}

export function mergeLayer(layer: Layer, base?: Merged): Merged {
  const { definition, locate } = layer;
  const { fields = [], detect = [], comments, defaultLocale, records } = definition;
  const levels = mergeLevels(layer, base);
  const roles = mergeRoles(layer, levels, base);
  const rules = fields.map((rule, index) => resolveRule(rule, levels, within(locate, 'fields', index)));
  const detectors = detect.map((each, index) => resolveDetector(each, levels, within(locate, 'detect', index)));

  const outputs = new Map(Object.entries(definition.outputs ?? {}));
  const selectPlaces = new Map<string, Place>();
  for (const [name, output] of outputs) {
    checkOutput(output, { levels, roles }, within(locate, 'outputs', name));
    if (output.select !== undefined) selectPlaces.set(name, locate(['outputs', name, 'select']));
  }
  const unclassified = mergeUnclassified(layer, levels, base);
  return {
    levels,
    roles,
    unclassified,
    keepComments: comments === undefined ? (base?.keepComments ?? false) : comments === 'keep',
    instructions: mergeInstructions(layer, base),
    input: mergeInput(layer, base),
    namespaces: mergeNamespaces(layer, base),
    rules: [
      ...inheritedRules(base, unclassified),
      ...rules.map((rule) => (base?.unclassified ? { ...rule, baseUnclassified: base.unclassified } : rule)),
    ],
    detectors: [...(base?.detectors ?? []), ...detectors],
    defaultLocale: defaultLocale ? resolveTag(defaultLocale, locate(['defaultLocale'])) : base?.defaultLocale,
    messages: resolveMessages(definition.messages, base?.messages, within(locate, 'messages')),
    records: records ? { text: records, place: locate(['records']) } : base?.records,
    // Inherited with `records`. `unmatched` is not, because `outputs` are not.
    allowNoRecords: (definition.allowNoRecords ?? base?.allowNoRecords) || undefined,
    unmatched: definition.unmatched === 'discard' ? 'discard' : undefined,
    outputs,
    selectPlaces,
    sources: definition.sources ?? [],
    senders: definition.senders,
    widenings: base && [...(base.widenings ?? []), ...wideningsOf(definition, rules, base, locate)],
  };
}
