import type { RecordStep } from '../../formats/records/pieces.ts';
import { nameOf } from '../../tree/name.ts';
import { type Keywords, partsOf, type Rule, type Rules } from './rule.ts';

/** `rules` with every subschema that may apply to the same value or, since names go through lists, to its items. */
function expandRules(rules: readonly (Rule | undefined)[], targets: Rules['targets']): Keywords[] {
  const expanded = new Set(rules);
  // The iterator also visits what is added during the loop.
  for (const rule of expanded) {
    if (typeof rule !== 'object') continue;
    const { anyOf = [], oneOf = [], prefixItems = [], items } = rule;
    for (const part of [...partsOf(rule, targets), ...anyOf, ...oneOf, ...prefixItems, items, rule.then, rule.else]) {
      expanded.add(part);
    }
  }
  return [...expanded].filter((rule) => typeof rule === 'object');
}

/** Whether each step is in the `properties` of the one before it. A pattern or `additionalProperties` does not count. */
export function declaresPath({ root, targets }: Rules, steps: readonly RecordStep[]): boolean {
  let candidates: Rule[] = [root];
  return steps.every((step) => {
    candidates = expandRules(candidates, targets)
      .flatMap(({ properties = {} }) => Object.entries(properties))
      .flatMap(([name, rule]) => (rule !== false && step.matches(nameOf(name), undefined) ? [rule] : []));
    return candidates.length > 0;
  });
}
