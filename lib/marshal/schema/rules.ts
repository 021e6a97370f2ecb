// A field's options as rules of the policy engine.
import { invalidOption } from '../../formats/check-options.ts';
import { resolveRuleOptions } from '../../policy/definition/rules.ts';
import type { Mask } from '../../policy/definition/types.ts';
import { REDACT } from '../../policy/masks/mask.ts';
import type { RuleBody } from '../../policy/view/aspects.ts';
import { TreeshiftError } from '../../tree/error.ts';
import type { FieldOptions } from '../types.ts';

export const SHAPING_KEYS = ['xml', 'namespace', 'omit', 'xmlNull', 'translate', 'format'] as const;
export const PROTECTION_KEYS = ['sensitivity', 'mask', 'access'] as const;

/** A rule whose level is still a name: which index that is depends on the policy. */
export interface FieldRule {
  readonly body: RuleBody;
  readonly sensitivity?: string;
  /** Whether the options name a `mask`, as opposed to the default. */
  readonly hasMask?: boolean;
  /** It was written for another value. It may hide this one, but never counts as its classification. */
  readonly isBorrowed?: boolean;
}

export function ruleOf(options: FieldOptions, keys: readonly (keyof FieldOptions)[]): FieldRule | undefined {
  const given = keys.filter((key) => options[key] !== undefined);
  if (given.length === 0) return undefined;
  const sensitivity = given.includes('sensitivity') ? options.sensitivity : undefined;
  try {
    const rule = Object.fromEntries(given.map((key) => [key, options[key]]));
    const body = resolveRuleOptions(rule, sensitivity === undefined ? undefined : [sensitivity]);
    return { body, sensitivity, hasMask: given.includes('mask') };
  } catch (error) {
    throw error instanceof TreeshiftError ? invalidOption(error.message, error.hint) : error;
  }
}

export const SKIPPED: FieldRule = { body: { access: 'no-access', strictCase: false, required: false } };
export const OMIT_EMPTY: FieldRule = { body: { omit: 'empty', strictCase: false, required: false } };

/** Remembers `compute` for as long as its key lives. The engine caches by rule, so a rule must stay the same object. */
export function cached<K extends object, V>(compute: (key: K) => V): (key: K) => V {
  const known = new WeakMap<K, V>();
  return (key) => known.getOrInsertComputed(key, compute);
}

function borrowing(maskOf: (own: Mask) => Mask): (rule: FieldRule) => FieldRule {
  return cached((rule: FieldRule) => {
    const own = rule.body.classification;
    if (own === undefined) return rule;
    const classification = { ...own, mask: maskOf(own.mask) };
    return { ...rule, body: { ...rule.body, classification }, isBorrowed: true };
  });
}

export const borrowed = borrowing((mask) => mask);
/** For a value of another form, of which the rule's own mask could show the wrong part. */
export const redacting = borrowing((mask) => (mask.type === 'drop' ? mask : REDACT.definition));
/** For an object whose names are what the rule hides: no mask touches names. */
export const dropping = borrowing(() => ({ type: 'drop' }));
