// The rules that apply to a value that a map decoded, whose path in the input is unknown.
import type { Path } from '../paths/syntax.ts';
import type { ParsedRule } from './aspects.ts';

/**
 * Returns the part of `path` that matches at any depth. After a prefix, only `..` with a name counts: the suffix of
 * `$.secrets..*` would hide everything.
 */
function findUnanchoredSuffix(path: Path): Path | undefined {
  const start = path.findIndex(
    ({ descends, selectors }, index) => descends && (index === 0 || selectors.every(({ type }) => type === 'name')),
  );
  return start < 0 ? undefined : path.slice(start);
}

/** Reduces `rules` to their `..` paths. A rule's `name` is such a path. */
export function selectUnanchoredRules(rules: readonly ParsedRule[]): ParsedRule[] {
  return rules.map(({ rule, paths }) => {
    const suffixes = paths.map(findUnanchoredSuffix);
    return {
      rule: { ...rule, paths: rule.paths.filter((_, index) => suffixes[index] !== undefined) },
      paths: suffixes.filter((suffix) => suffix !== undefined),
    };
  });
}
