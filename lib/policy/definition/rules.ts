// Rules, from how they are written to what they mean.

import { XMLNS_NAMESPACE } from '../../tree/namespaces.ts';
import { tryFormat } from '../locale/formats.ts';
import { checkShape } from './check-shape.ts';
import { checkAt, policyError } from './error.ts';
import { checkMaskLevel, checkRulePath } from './ineffective.ts';
import { DEFAULT_LEVELS, levelOf } from './levels.ts';
import { type Classification, resolveMask } from './masks.ts';
import type { Locator, Place } from './place.ts';
import { checkRuleKeys } from './rule-keys.ts';
import { ruleOptionsSchema } from './schema.ts';
import { sourceOfObject } from './source.ts';
import type { Detector, Format, FormatDefinition, Rule, RuleDefinition, RuleOptions, RulePath } from './types.ts';

function classify(
  { sensitivity, mask }: Pick<RuleDefinition, 'sensitivity' | 'mask'>,
  levels: readonly string[],
  locate: Locator,
): Classification | undefined {
  if (sensitivity !== undefined) {
    return { level: levelOf(sensitivity, levels, locate(['sensitivity'])), mask: resolveMask(mask) };
  }
  if (mask === undefined) return undefined;
  const hint = `say from whom it hides, as in "sensitivity: ${levels.at(-1)}"`;
  throw policyError(locate(['mask'], 'key'), 'a mask needs a sensitivity', hint);
}

function resolveFormat(definition: FormatDefinition, place: Place): Format {
  const { type, currencyFrom, ...options } = definition as Omit<Format, 'options'> & Format['options'];
  if (type === 'currency' && (currencyFrom === undefined) === (options.currency === undefined)) {
    throw policyError(
      place,
      'takes either "currency" or "currencyFrom"',
      "as in currency: EUR, or currencyFrom: '@ccy'",
    );
  }
  const format = { type, currencyFrom, options };
  checkAt(place, () => tryFormat(format));
  return format;
}

function resolveOptions(rule: Omit<RuleDefinition, 'path'>, levels: readonly string[], locate: Locator): RuleOptions {
  const { access, embedded, translate, format, list, object, type, xml, namespace, xmlNull } = rule;
  if (namespace === XMLNS_NAMESPACE) throw policyError(locate(['namespace']), 'is reserved for declarations');
  const classification = classify(rule, levels, locate);
  checkRuleKeys(rule, classification, locate);
  return {
    place: locate([]),
    classification,
    access,
    strictCase: rule.case === 'strict',
    required: rule.required === true,
    reveal: rule.reveal || undefined,
    only: rule.only,
    copies: rule.copies || undefined,
    scope: rule.scope === 'record' ? 'record' : undefined,
    names: rule.names || undefined,
    detect: rule.detect === false ? false : undefined,
    trim: rule.trim,
    embedded,
    translate: translate === true ? '' : translate ? `${translate}.` : undefined,
    format: format && resolveFormat(format, locate(['format'])),
    list,
    object,
    ordered: rule.ordered,
    type,
    rename: rule.rename?.split('>'),
    xml,
    namespace,
    omit: rule.omit === null ? 'null' : rule.omit,
    xmlNull,
  };
}

/** Checks and resolves the keys of one rule that has no `path`. What is wrong with them is `invalid_policy`. */
export function resolveRuleOptions(options: unknown, levels: readonly string[] = DEFAULT_LEVELS): RuleOptions {
  const source = sourceOfObject(options);
  return resolveOptions(checkShape(ruleOptionsSchema, source), levels, source.locate);
}

function pathsOf({ path, name }: RuleDefinition, locate: Locator): RulePath[] {
  if (path !== undefined && name !== undefined) throw policyError(locate([]), 'takes either "path" or "name"');
  const given = path ?? name;
  if (given === undefined) throw policyError(locate(['path']), 'is missing');
  const key = path === undefined ? 'name' : 'path';
  return [given].flat().map((text, index) => {
    const place = locate(typeof given === 'string' ? [key] : [key, index]);
    if (key === 'path') return { text, place };
    if (/^\$[.[]/.test(text)) throw policyError(place, 'is a path, and no name', 'write it under "path"');
    return { text: `$..[${JSON.stringify(text)}]`, place, glob: text };
  });
}

export function resolveRule(rule: RuleDefinition, levels: readonly string[], locate: Locator): Rule {
  const paths = pathsOf(rule, locate);
  for (const path of paths) checkRulePath(path);
  const options = resolveOptions(rule, levels, locate);
  // With `reveal`, the mask names the tokens' format, and the lowest level opens them for every reader.
  if (options.classification !== undefined && rule.mask !== undefined && !rule.reveal) {
    checkMaskLevel(options.classification.level, levels, locate(['mask'], 'key'));
  }
  return { ...options, paths, isByName: rule.name === undefined ? undefined : true };
}

/** The detectors that a rule's `detect: false` keeps away. */
export function detectorsOffIn({ detect, place }: Rule, detectors: readonly Detector[]): Detector[] {
  return detect === false ? detectors.filter((detector) => detector.place.file === place.file) : [];
}
