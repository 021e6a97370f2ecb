// What a policy does for one reader, as lists that can be held against another policy's.
import { resolveMask } from '../../policy/definition/masks.ts';
import type { Detector, Mask, PlacedPath, ResolvedPolicy, Rule } from '../../policy/definition/types.ts';
import type { Engine } from '../../policy/engine.ts';
import type { Operation } from '../../policy/types.ts';
import { type Aspect, routesOf } from '../../policy/view/aspects.ts';
import { conceals } from '../../policy/view/plan.ts';
import { isBlank } from './masks.ts';
import { alternativesOf, type Reach } from './reach.ts';

/** One thing that a rule does, at one of its paths. */
export interface Term extends Reach {
  /** The same for terms that do the same, in either policy. */
  readonly id: string;
  readonly rule: Rule;
  readonly source: PlacedPath;
  readonly does: Aspect['does'];
  /** `undefined` where the reader gets the value as it is. */
  readonly mask: Mask | undefined;
  readonly only: string | undefined;
  readonly hides: boolean;
  /** The format of the document that the rule opens. */
  readonly opens: string | undefined;
}

export interface Terms {
  readonly policy: ResolvedPolicy;
  readonly level: number;
  readonly operation: Operation;
  readonly isAllowList: boolean;
  readonly all: readonly Term[];
  /** Of values. */
  readonly hiders: readonly Term[];
  /** What shows a value, or a part of one, that an allow-list would redact. */
  readonly releases: readonly Term[];
  readonly openers: readonly Term[];
  readonly detectors: readonly Detector[];
  readonly hidesAnything: boolean;
}

const DROP = resolveMask('drop');

/** Whether anything of a value can be told from what the reader gets. */
export const showsPart = ({ mask, only }: Term): boolean => mask === undefined || only !== undefined || !isBlank(mask);

export function termsOf({ policy, rules }: Engine, level: number, operation: Operation = 'read'): Terms {
  const { unclassified, namespaces } = policy;
  const audience = { level, unclassified, operation };
  const all = rules.flatMap(({ rule, paths }) =>
    rule.paths.flatMap((source, at) =>
      routesOf([{ rule: { ...rule, paths: [source] }, paths: [paths[at]] }], audience, false).flatMap((route) => {
        const { goal, breadth } = route;
        const { does, covers } = goal;
        const hides = conceals(goal, level);
        const mask = does === 'remove' ? DROP : hides ? rule.classification?.mask : undefined;
        const only = does === 'remove' ? undefined : rule.only;
        const opens = rule.embedded ?? (rule.xml === 'inner' ? rule.xml : undefined);
        const prefixes = [...namespaces].filter(([prefix]) => source.text.includes(`${prefix}:`));
        return alternativesOf(route.path).map((path): Term => {
          const id = JSON.stringify([path, breadth, prefixes, does, mask, only, opens, rule.copies, rule.scope]);
          return { id, rule, source, path, breadth, covers, namespaces, does, mask, only, hides, opens };
        });
      }),
    ),
  );
  const hiders = all.filter(({ hides, does }) => hides && does !== 'maskNames');
  const detectors = policy.detectors.filter((detector) => detector.level > level);
  const isAllowList = unclassified > level;
  const showsSomething = (term: Term): boolean => (term.does === 'classify' || term.does === 'hide') && showsPart(term);
  return {
    policy,
    level,
    operation,
    isAllowList,
    all,
    hiders,
    releases: isAllowList ? all.filter(showsSomething) : [],
    openers: all.filter(({ does }) => does === 'open' || does === 'openInner'),
    detectors,
    hidesAnything: isAllowList || detectors.length > 0 || all.some(({ hides }) => hides),
  };
}

/** Those of `terms` that `others` do not have as they are. */
export function without(terms: readonly Term[], others: readonly Term[]): Term[] {
  const ids = new Set(others.map(({ id }) => id));
  return terms.filter(({ id }) => !ids.has(id));
}
