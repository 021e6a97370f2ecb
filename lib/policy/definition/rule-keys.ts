// Which keys of a rule make sense together.
import { compilePattern } from '../detect/pattern.ts';
import { valueGroupOf } from '../detect/pattern-source.ts';
import { isPreservedByScramble } from '../masks/scramble-pattern.ts';
import { checkAt, policyError } from './error.ts';
import { checkPatternDelimiters } from './ineffective.ts';
import type { Classification } from './masks.ts';
import type { Locator } from './place.ts';
import type { RuleDefinition } from './types.ts';

type Keys = Omit<RuleDefinition, 'path'>;

/** All else matches exactly, or opens a text. */
const BESIDE_NAME: readonly string[] = [
  ...['name', 'sensitivity', 'mask', 'access', 'case', 'required'],
  ...['reveal', 'only', 'copies', 'scope', 'names', 'trim'],
];

const CLASHES: readonly (readonly [keyof Keys, keyof Keys, string])[] = [
  ['names', 'only', 'a name is masked whole'],
  ['names', 'reveal', 'only values are revealed'],
  ['copies', 'reveal', 'a token hides no text that could be looked for'],
];

export function checkRuleKeys(rule: Keys, classification: Classification | undefined, locate: Locator): void {
  const refuse = (key: string, problem: string, hint?: string): never => {
    throw policyError(locate([key], 'key'), problem, hint);
  };
  const masks = (classification?.level ?? 0) > 0;
  const removes = (rule.access ?? 'read-write') !== 'read-write';
  const HINT = 'give the rule a "sensitivity" above the lowest level';
  for (const key of ['name', 'copies'] as const) {
    if (rule[key] && !masks && !removes) refuse(key, 'is only for a rule that hides', HINT);
  }
  for (const key of ['only', 'names'] as const)
    if (rule[key] && !masks) refuse(key, 'is only for a rule that masks', HINT);
  if (rule.scope !== undefined && !rule.copies) {
    refuse('scope', 'has no effect without "copies"', 'add "copies: true", or remove "scope"');
  }
  for (const [key, other, cause] of CLASHES) {
    if (rule[key] && rule[other]) refuse(key, `cannot stand beside "${other}": ${cause}`);
  }
  for (const [key, value] of rule.name === undefined ? [] : Object.entries(rule)) {
    if (value !== undefined && !BESIDE_NAME.includes(key)) refuse(key, 'needs a "path": "name" is only for hiding');
  }

  const mask = classification?.mask;
  const type = mask?.type;
  if (rule.reveal && type !== 'encrypt' && type !== 'scramble') {
    refuse('reveal', 'needs a "sensitivity" and the mask that made the value: encrypt or scramble');
  }
  const { only } = rule;
  if (only === undefined) return;
  if (type === 'drop' || type === 'null')
    refuse('only', `cannot stand beside the mask ${type}, which takes the whole field`);
  checkPatternDelimiters(only, locate(['only']));
  checkAt(locate(['only']), () => compilePattern(only));
  if (valueGroupOf(only)?.isRepeated) {
    refuse('only', 'would mask only the last match of a repeated group', 'repeat inside the group');
  }
  if (rule.reveal && mask?.type === 'scramble' && !isPreservedByScramble(only, mask)) {
    refuse(
      'only',
      'may not match the scrambled part, so "reveal" could return a wrong value',
      String.raw`match that part with \d, [A-Z] and [a-z] only, as in \d{8} instead of 4\d{7}, or use the mask encrypt`,
    );
  }
}
