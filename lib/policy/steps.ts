// What a policy does besides the view: its schemas, and each output's `each`, `when`, `map` and `schema`, compiled.
import type { RecordStep } from '../formats/records/pieces.ts';
import type { Expression, MapFunctions } from '../map/index.ts';
import type { Schema } from '../schema/index.ts';
import { TreeshiftError } from '../tree/error.ts';
import type { Node } from '../tree/nodes.ts';
import { policyError } from './definition/error.ts';
import { placeIn } from './definition/expression-place.ts';
import type { PlacedExpression, PlacedSchema } from './definition/steps.ts';
import type { ResolvedPolicy } from './definition/types.ts';
import { recordNamesOf, recordStepsOf } from './paths/records.ts';
import { loadMaps, loadSchemas } from './step-libraries.ts';
import type { Policy } from './types.ts';
import { compileWhenInput } from './when-input.ts';

export interface OutputSteps {
  readonly each?: readonly RecordStep[];
  readonly when?: Expression;
  /** Applies the rules' `trim` and `type` to the input of `when`. */
  readonly prepareWhenInput?: (tree: Node) => Node;
  readonly map?: Expression;
  readonly schema?: Schema;
}

export interface PolicySteps {
  /** Of the input. */
  readonly schemas: readonly Schema[];
  /** For those that have any. */
  readonly outputs: ReadonlyMap<string, OutputSteps>;
  readonly functions: MapFunctions | undefined;
}

const NO_STEPS: PolicySteps = { schemas: [], outputs: new Map(), functions: undefined };
const compiled = new WeakMap<Policy, PolicySteps>();

export function stepsOf(policy: Policy | undefined): PolicySteps {
  return (policy && compiled.get(policy)) ?? NO_STEPS;
}

/** Its errors have their place in the file that holds it. One that does not compile has the code `code`. */
export function compilePlaced(
  source: PlacedExpression,
  functions: MapFunctions | undefined,
  code: 'invalid_policy' | 'invalid_option',
): Expression {
  function placing<T>(work: () => T, newCode?: typeof code): T {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof TreeshiftError) || error.line === undefined) throw error;
      const placed = policyError(placeIn(source, error.line, error.column ?? 1), error.message, error.hint);
      throw Object.assign(placed, { code: newCode ?? error.code });
    }
  }
  const expression = placing(() => loadMaps().compileExpression(source.text, { functions }), code);
  return {
    uses: expression.uses,
    paths: expression.paths,
    evaluate: (input, scope, target) => placing(() => expression.evaluate(input, scope, target)),
    test: (input, scope) => placing(() => expression.test(input, scope)),
  };
}

export function compilePlacedSchema({ files, validates, nameOf }: PlacedSchema): Schema {
  return loadSchemas().compileSchema(files, { validate: validates, nameOf });
}

/** Fixes `$context.locale`, so that a caller's locale cannot change a route. */
function bindLocale(when: Expression, locale: string | undefined): Expression {
  return { ...when, test: (input, scope) => when.test(input, { ...scope, context: { ...scope?.context, locale } }) };
}

export function attachSteps(policy: Policy, resolved: ResolvedPolicy, functions: MapFunctions | undefined): void {
  const outputs = new Map<string, OutputSteps>();
  const hasWhen = resolved.steps?.values().some(({ when }) => when !== undefined);
  const prepareWhenInput = hasWhen ? compileWhenInput(resolved) : undefined;
  for (const [name, { each, when, map, schema }] of resolved.steps ?? []) {
    outputs.set(name, {
      each: each && recordStepsOf(recordNamesOf(each), resolved),
      when: when && bindLocale(compilePlaced(when, functions, 'invalid_policy'), resolved.outputs.get(name)?.locale),
      prepareWhenInput,
      map: map && compilePlaced(map, functions, 'invalid_policy'),
      schema: schema && compilePlacedSchema(schema),
    });
  }
  compiled.set(policy, { schemas: resolved.schemas?.map(compilePlacedSchema) ?? [], outputs, functions });
}
