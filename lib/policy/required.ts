// `required: true`: finds which paths of the required rules match a document.
import { TreeshiftError } from '../tree/error.ts';
import type { Node } from '../tree/nodes.ts';
import type { ResolvedPolicy, RulePath } from './definition/types.ts';
import { Automaton } from './paths/automaton.ts';
import type { Matcher } from './paths/matcher.ts';
import { survey } from './paths/survey.ts';
import { typoIn } from './paths/typos.ts';
import { breadthOf, isHiding, type ParsedRule } from './view/aspects.ts';

/** Adds to `matched` the rules' paths that match anything in `tree`, and stops once all have matched. */
export type RuleFinder = (matcher: Matcher, tree: Node, matched: Set<RulePath>) => void;

/** The paths of rules that hide also match in the documents that strings hold. */
export function compileRuleFinder(policy: ResolvedPolicy, rules: readonly ParsedRule[]): RuleFinder {
  const findPaths = compilePathFinder(policy, rules);
  const hidingRules = rules.filter(({ rule }) => rule.names || (isHiding(rule, policy.unclassified) && !rule.reveal));
  const hidingPaths = hidingRules.flatMap(({ rule }) => rule.paths);
  const findHidingPaths = compilePathFinder(policy, hidingRules);
  return (matcher, tree, matched) => {
    findPaths(matcher, tree, matched);
    const deepMatcher = matcher.getDeepMatcher?.();
    if (deepMatcher === undefined || hidingPaths.every((path) => matched.has(path))) return;
    const matchedInStrings = new Set<RulePath>();
    findHidingPaths(deepMatcher, tree, matchedInStrings);
    for (const path of matchedInStrings) matched.add(path);
  };
}

function compilePathFinder({ unclassified, namespaces }: ResolvedPolicy, rules: readonly ParsedRule[]): RuleFinder {
  const routes = rules.flatMap(({ rule, paths }) =>
    paths.map((path, index) => ({
      path,
      goal: { source: rule.paths[index], covers: isHiding(rule, unclassified), opens: false },
      breadth: breadthOf(rule, unclassified),
    })),
  );
  const automaton = new Automaton(routes, namespaces, ({ goals }) =>
    goals.flatMap(({ of, reach }) => (reach === 'beneath' ? [] : of.source)),
  );
  return (matcher, tree, matched) => {
    survey(matcher, tree, automaton.start, (_, { verdict, isDead }) => {
      for (const path of verdict) matched.add(path);
      return !isDead && matched.size < routes.length;
    });
  };
}

/** Throws `missing_field` for the first path of a required rule that is not in `matched`. */
export function checkRequired(rules: readonly ParsedRule[], matched: ReadonlySet<RulePath>): void {
  const missing = rules.flatMap(({ rule }) => (rule.required ? rule.paths : [])).find((path) => !matched.has(path));
  if (missing === undefined) return;
  const { text, glob, place } = missing;
  const location = place.line === undefined ? '' : ` (line ${place.line} of ${place.file ?? 'the policy'})`;
  const subject = glob === undefined ? `path ${text}` : `name ${JSON.stringify(glob)}`;
  const typo = typoIn(text);
  throw new TreeshiftError('missing_field', `nothing matches the required ${subject}${location}`, {
    hint:
      typo === undefined
        ? 'check the spelling of the path, and whether the document is wrapped in something else'
        : `in the path, ${typo}`,
  });
}
