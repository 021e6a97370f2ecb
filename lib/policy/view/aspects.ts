// One rule can match in two ways at once: widely for what it hides or opens, and exactly for all else that it does.
import type { Access, Rule } from '../definition/types.ts';
import { type Breadth, EXACT, type Goal, RELEASE, type Route } from '../paths/positions.ts';
import type { Path } from '../paths/syntax.ts';
import { mendPath, typoIn } from '../paths/typos.ts';
import type { Operation } from '../types.ts';

/** What a rule does, wherever it applies. */
export type RuleBody = Omit<Rule, 'paths' | 'place'>;

export interface ParsedRule {
  readonly rule: Rule;
  readonly paths: readonly Path[];
}

export interface Aspect extends Goal {
  readonly rule: RuleBody;
  /** Later rules win where two shape one node. */
  readonly order: number;
  /** `raise` hides as `hide` does, but leaves a value unclassified: it adds to what `unclassified` does. */
  readonly does:
    | 'remove'
    | 'hide'
    | 'raise'
    | 'classify'
    | 'reveal'
    | 'maskNames'
    | 'exempt'
    | 'open'
    | 'openInner'
    | 'shape';
  /** It came by a guess, and so must not undo what detectors hide. */
  readonly isGuess?: boolean;
  /** It opens only a text that the reader would otherwise get as it is. */
  readonly opensOnlyShown?: boolean;
}

/** All that decides which rules matter. */
export interface Audience {
  /** The reader's level and the policy's `unclassified`, as indexes into `levels`. */
  readonly level: number;
  readonly unclassified: number;
  readonly operation: Operation;
}

const OPERATIONS_OF: Readonly<Record<Access, readonly Operation[]>> = {
  'read-write': ['read', 'created', 'create', 'update'],
  'read-only': ['read', 'created'],
  'read-on-create': ['created'],
  'write-only': ['create', 'update'],
  'create-only': ['read', 'created', 'create'],
  'no-access': [],
};

export const OPERATIONS = OPERATIONS_OF['read-write'];

export function permits(access: Access | undefined, operation: Operation): boolean {
  return access === undefined || OPERATIONS_OF[access].includes(operation);
}

export const SHAPING: readonly (keyof RuleBody)[] = [
  'trim',
  'translate',
  'format',
  'list',
  'object',
  'ordered',
  'type',
  'rename',
  'xml',
  'namespace',
  'omit',
  'xmlNull',
];

/**
 * The aspects of a rule that matter to an audience. A sensitivity hides all beneath it if it is above `coversAbove`.
 */
export function aspectsOf(rule: RuleBody, order: number, audience: Audience, coversAbove: number): Aspect[] {
  const { level, unclassified, operation } = audience;
  const own = rule.classification?.level;
  const deeds: Aspect['does'][] = [];
  if (!permits(rule.access, operation)) deeds.push('remove');
  if (own === undefined) {
    // It classifies nothing.
  } else if (rule.names) {
    deeds.push('maskNames');
  } else if (rule.reveal) {
    deeds.push('reveal');
    if (unclassified > level && !rule.isByName) deeds.push('classify');
  } else {
    if (own > coversAbove && own > level) deeds.push('hide');
    else if (own > level && raises(rule, unclassified)) deeds.push('raise');
    if (own <= unclassified && unclassified > level && !rule.isByName) deeds.push('classify');
  }
  if (rule.detect === false) deeds.push('exempt');
  if (rule.embedded !== undefined) deeds.push('open');
  else if (rule.xml === 'inner') deeds.push('openInner');
  if (SHAPING.some((key) => rule[key] !== undefined)) deeds.push('shape');
  return deeds.map((does) => ({
    rule,
    order,
    does,
    covers: does === 'remove' || does === 'hide' || does === 'raise' || does === 'reveal',
    opens: does === 'open' || does === 'openInner',
  }));
}

/** Whether a rule is above the lowest level and not above `unclassified`. It releases exactly, and hides widely. */
export function raises({ classification }: RuleBody, unclassified: number): boolean {
  const level = classification?.level ?? 0;
  return level > 0 && level <= unclassified;
}

/** Whether a rule's mask is for a reader at `level`. That of `reveal` has been applied already. */
export function hidesFrom({ classification, reveal }: RuleBody, level: number): boolean {
  return !reveal && (classification?.level ?? 0) > level;
}

/** Whether a `reveal` rule redacts, for a reader at `level`, each value that is not an `encrypt` token. */
export function guardsTokens({ classification, reveal }: RuleBody, level: number): boolean {
  return reveal === true && classification?.mask.type === 'encrypt' && classification.level > level;
}

function wide({ strictCase }: RuleBody): Breadth {
  return { spelling: strictCase ? 'exact' : 'loose', isWide: true };
}

function getAspectBreadth({ covers, does, rule }: Aspect): Breadth {
  if (covers || does === 'open' || does === 'maskNames') return wide(rule);
  return does === 'classify' || does === 'exempt' ? RELEASE : EXACT;
}

/**
 * What an aspect does to a node that it matches only by a guess: by a loose spelling, or with a typo mended. A guess
 * never shows more, and in an allow-list a `partial` mask, or the names in an opened text, would be more. So would a
 * hash, or an opened text, in the place of a detector's mask.
 */
function guessed(aspect: Aspect, { level, unclassified }: Audience, detects: boolean): Aspect | undefined {
  const { does, rule } = aspect;
  const guess: Aspect = { ...aspect, isGuess: true };
  if (does === 'exempt' || does === 'classify') return undefined;
  if (unclassified > level && does === 'hide') return { ...guess, does: 'raise' };
  if (unclassified > level && aspect.opens) return { ...guess, opensOnlyShown: true };
  const hashes = (does === 'hide' || does === 'raise') && rule.classification?.mask.type === 'hash';
  return detects && !rule.isByName && (hashes || aspect.opens) ? guess : aspect;
}

/** `detects` says whether any detector hides from the audience. */
export function routesOf(rules: readonly ParsedRule[], audience: Audience, detects: boolean): Route<Aspect>[] {
  return rules.flatMap(({ rule, paths }, order) => {
    const mended = paths.filter((_, at) => typoIn(rule.paths[at].text) !== undefined).map(mendPath);
    return aspectsOf(rule, order, audience, audience.unclassified).flatMap((goal) => {
      const breadth = getAspectBreadth(goal);
      const guess = guessed(goal, audience, detects);
      const isSplit = guess !== goal && breadth.spelling === 'loose';
      const sure: Breadth = isSplit ? { ...breadth, spelling: 'folded' } : breadth;
      const routes = paths.map((path) => ({ path, goal, breadth: sure }));
      if (guess === undefined) return routes;
      return [...routes, ...[...(isSplit ? paths : []), ...mended].map((path) => ({ path, goal: guess, breadth }))];
    });
  });
}

/** Whether a rule hides or reveals values, and so covers all that is beneath its path. */
export function isHiding(rule: RuleBody, unclassified: number): boolean {
  const { access = 'read-write', classification } = rule;
  if (access !== 'read-write' || rule.reveal) return true;
  return !rule.names && ((classification?.level ?? 0) > unclassified || raises(rule, unclassified));
}

/** The widest way in which a rule matches, whoever reads. */
export function breadthOf(rule: RuleBody, unclassified: number): Breadth {
  return isHiding(rule, unclassified) || rule.names || rule.embedded !== undefined ? wide(rule) : EXACT;
}
