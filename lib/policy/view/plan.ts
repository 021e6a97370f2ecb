// A policy made ready for one level and operation: only the rules that matter there, as one automaton.
import { detectorsOffIn } from '../definition/rules.ts';
import type { ResolvedPolicy } from '../definition/types.ts';
import { compileDetectors, type Scanner } from '../detect/detectors.ts';
import { createNameScanner, type NameScanner } from '../detect/names.ts';
import { Automaton, type StateFacts } from '../paths/automaton.ts';
import { compileGlob, type NameTest } from '../paths/globs.ts';
import { Position } from '../paths/positions.ts';
import {
  type Aspect,
  type Audience,
  aspectsOf,
  guardsTokens,
  hidesFrom,
  type ParsedRule,
  type RuleBody,
  routesOf,
} from './aspects.ts';
import type { cast } from './cast.ts';
import { type Conditions, type Effect, effectOf } from './effect.ts';
import { isRestrictedToHiding, selectHidingGoals } from './hiding-only.ts';

export interface Plan {
  readonly automaton: Automaton<Aspect, Effect>;
  readonly scan: Scanner | undefined;
  readonly scanName: NameScanner | undefined;
  /** Whether a detector's mask is `drop` or `null`, which alone could change what becomes of a redacted value. */
  readonly removesFound: boolean;
  /** Whether the policy could hide anything from this reader. */
  readonly hides: boolean;
  /** Whether an aspect can keep a value from this reader. */
  readonly conceals: (aspect: Aspect) => boolean;
  /** Whether a detector or `copies` can hide something where no path leads. */
  readonly searchesEverywhere: boolean;
  readonly opens: boolean;
  /** Whether something that is hidden from this reader is looked for elsewhere. */
  readonly findsCopies: boolean;
  /** The `name` of each rule that matters to this reader. */
  readonly globs: readonly NameTest[];
  readonly readsCurrencies: boolean;
  /** Replaces the conversion for a rule's `type`, which by default throws for a value that it cannot convert. */
  readonly castValue?: typeof cast;
  /** A rule without a path as a position, to be added to the state of the node that it is attached to. */
  readonly positionOf: (rule: RuleBody) => Position<Aspect>;
}

/** Whether an aspect keeps something from a reader at `level`. */
export function conceals({ covers, does, rule }: Aspect, level: number): boolean {
  return does === 'classify' || does === 'maskNames' ? hidesFrom(rule, level) : covers && does !== 'reveal';
}

/** Like `conceals`, and also true for a `reveal` rule that redacts what is no token. */
function mayHide(aspect: Aspect, level: number): boolean {
  return aspect.does === 'reveal' ? guardsTokens(aspect.rule, level) : conceals(aspect, level);
}

function judge(state: StateFacts<Aspect>, conditions: Conditions): Effect {
  if (isRestrictedToHiding(state)) {
    const goals = selectHidingGoals(state, (aspect) => mayHide(aspect, conditions.level));
    return effectOf({ ...state, goals }, { ...conditions, hidesUnclassified: false });
  }
  if (!state.goals.some(({ of }) => of.opensOnlyShown)) return effectOf(state, conditions);
  const sure = effectOf({ ...state, goals: state.goals.filter(({ of }) => !of.opensOnlyShown) }, conditions);
  return sure.mask === undefined && sure.opens === undefined ? effectOf(state, conditions) : sure;
}

/**
 * `hasAttached` says that there will be rules without paths, which no node can be known to be free of.
 * `hasOuterCopies` says that values which are hidden outside the tree are searched for in it.
 */
export function planOf(
  policy: ResolvedPolicy,
  rules: readonly ParsedRule[],
  audience: Audience,
  hasAttached: boolean,
  hasOuterCopies = false,
): Plan {
  const { level, unclassified } = audience;
  const detectors = policy.detectors.filter((detector) => detector.level > level);
  const hidesUnclassified = unclassified > level;
  const detects = detectors.length > 0;
  const routes = routesOf(rules, audience, detects);
  const opens = routes.some(({ goal }) => goal.opens);
  const findsCopies = hasOuterCopies || routes.some(({ goal }) => goal.rule.copies && conceals(goal, level));
  const exemptions = new Map(rules.map(({ rule }) => [rule, detectorsOffIn(rule, detectors)]));
  const needsEveryValue = hidesUnclassified || opens || findsCopies || hasAttached;
  const conditions = { level, hidesUnclassified, detects, exemptions, needsEveryValue };
  const positions = new WeakMap<RuleBody, Position<Aspect>>();
  const scan = detects ? compileDetectors(detectors) : undefined;
  return {
    automaton: new Automaton(routes, policy.namespaces, (state) => judge(state, conditions)),
    scan,
    scanName: scan && createNameScanner(scan),
    removesFound: detectors.some(({ mask }) => mask.type === 'drop' || mask.type === 'null'),
    hides: hidesUnclassified || detects || findsCopies || routes.some(({ goal }) => mayHide(goal, level)),
    conceals: (aspect) => mayHide(aspect, level),
    searchesEverywhere: detects || findsCopies,
    opens,
    findsCopies,
    globs: routes.flatMap(({ path, breadth }) => {
      const first = path.at(0)?.selectors[0];
      return first?.type === 'glob' ? compileGlob(first.glob, breadth.spelling) : [];
    }),
    readsCurrencies: hasAttached || rules.some(({ rule }) => rule.format?.currencyFrom !== undefined),
    positionOf(rule) {
      let position = positions.get(rule);
      if (position === undefined) {
        position = new Position();
        // It covers whatever `unclassified` is, or a policy could release what is beneath it by raising that.
        position.goals.push(...aspectsOf(rule, -1, audience, 0));
        positions.set(rule, position);
      }
      return position;
    },
  };
}
