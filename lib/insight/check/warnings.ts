// What a valid policy says that cannot be what its author meant.

import type { Place, ResolvedPolicy, Rule } from '../../policy/definition/types.ts';
import { recordNamesOf } from '../../policy/paths/records.ts';
import { SHAPING } from '../../policy/view/aspects.ts';
import { TreeshiftError } from '../../tree/error.ts';
import { idleKeysAtPath, idleKeysOfRule } from './idle-rules.ts';
import { doubtsAboutPath, doubtsAboutPattern, doubtsAboutTyping, needsExactPath } from './path-warnings.ts';

export interface Warning {
  readonly message: string;
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
}

/** The keys of which only the last rule's counts. */
const SINGLE_KEYS: readonly (keyof Rule)[] = ['embedded', ...SHAPING];

const warning = ({ file, line }: Place, message: string): Warning => ({ message, file, line });
const warnings = (place: Place, messages: readonly string[]): Warning[] => messages.map((it) => warning(place, it));

/** To override a base is deliberate, so only rules of one file are held against each other. */
function overrides({ rules }: ResolvedPolicy): Warning[] {
  const said = new Map<string, Rule>();
  return rules.flatMap((rule) =>
    rule.paths.flatMap(({ text, place }) =>
      SINGLE_KEYS.filter((key) => rule[key] !== undefined).flatMap((key) => {
        const topic = JSON.stringify([place.file, text, key]);
        const earlier = said.get(topic);
        said.set(topic, rule);
        if (earlier === undefined || JSON.stringify(earlier[key]) === JSON.stringify(rule[key])) return [];
        return warning(place, `this replaces the "${key}" that an earlier rule gives ${text}`);
      }),
    ),
  );
}

function unfitRecords({ records }: ResolvedPolicy): Warning[] {
  if (records === undefined) return [];
  try {
    recordNamesOf(records);
    return warnings(records.place, [...doubtsAboutPath(records), ...doubtsAboutTyping(records)]);
  } catch (error) {
    if (!(error instanceof TreeshiftError)) throw error;
    return [warning(records.place, `no stream can start: ${error.message}`)];
  }
}

function doubtfulRules(policy: ResolvedPolicy): Warning[] {
  return policy.rules.flatMap((rule) => [
    ...warnings(rule.place, idleKeysOfRule(rule, policy)),
    ...rule.paths.flatMap((path) =>
      warnings(path.place, [
        ...idleKeysAtPath(rule, path),
        ...doubtsAboutPath(path),
        ...(needsExactPath(rule, policy) ? doubtsAboutTyping(path) : []),
      ]),
    ),
  ]);
}

function doubtfulPatterns({ detectors }: ResolvedPolicy): Warning[] {
  return detectors.flatMap((it) => (it.type === 'pattern' ? warnings(it.place, doubtsAboutPattern(it.pattern)) : []));
}

/** Where a policy shows more than its base. */
export function notesOf({ widenings = [] }: ResolvedPolicy): Warning[] {
  return widenings.map(({ place, message }) => warning(place, message));
}

export function warningsOf(policy: ResolvedPolicy): Warning[] {
  return [overrides, doubtfulRules, doubtfulPatterns, unfitRecords].flatMap((find) => find(policy));
}
