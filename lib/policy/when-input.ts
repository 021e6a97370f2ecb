// The input of `when`: the document after the rules' `trim` and `type`, unmasked and with its original names.
import { TreeshiftError } from '../tree/error.ts';
import type { Node } from '../tree/nodes.ts';
import type { ResolvedPolicy, Rule } from './definition/types.ts';
import { Engine } from './engine.ts';
import { cast } from './view/cast.ts';
import type { Plan } from './view/plan.ts';

/** Leaves a value that cannot be converted as it is. The view reports it, if an output delivers it unmasked. */
const castOrKeep: typeof cast = (value, type) => {
  try {
    return cast(value, type);
  } catch (error) {
    if (error instanceof TreeshiftError) return value;
    throw error;
  }
};

class LenientEngine extends Engine {
  override planFor(...parameters: Parameters<Engine['planFor']>): Plan {
    return { ...super.planFor(...parameters), castValue: castOrKeep };
  }
}

/** Returns `undefined` if no rule has `trim` or `type`. */
export function compileWhenInput(policy: ResolvedPolicy): ((tree: Node) => Node) | undefined {
  const rules = policy.rules
    .filter(({ trim, type }) => (trim ?? type) !== undefined)
    .map(
      ({ place, paths, strictCase, trim, type }): Rule => ({ place, paths, strictCase, trim, type, required: false }),
    );
  if (rules.length === 0) return undefined;
  const engine = new LenientEngine({ ...policy, rules, detectors: [], unclassified: 0 });
  return (tree) => engine.viewerFor(undefined, { isUnmixed: true })(tree);
}
