import { checkKeys, codecOptionsOf, invalidOption } from '../../formats/check-options.ts';
import { type Decoded, decodeInput } from '../../formats/convert.ts';
import type { DecodeOptions } from '../../formats/options.ts';
import { withPolicyInput } from '../../pipeline/reading-options.ts';
import { checkContext, levelOf } from '../../policy/context.ts';
import type { DetectorType, Place } from '../../policy/definition/types.ts';
import { type Engine, engineOf } from '../../policy/engine.ts';
import type { Context, Policy } from '../../policy/types.ts';
import type { Limits } from '../../tree/limits.ts';
import type { ValueNode } from '../../tree/nodes.ts';
import { tracesOf } from '../documents.ts';
import { pointerTo, type Steps, withoutDetected } from '../places.ts';
import type { TracedValue } from '../trace.ts';
import { getEachPath } from '../trial.ts';
import { type ValueView, type Visibility, valueViewsOf } from '../visibility.ts';

export interface ExplainOptions extends DecodeOptions {
  policy: Policy;
  /** Who reads, by names of your choice. Default: each role, or each level if the policy has no roles. */
  readers?: Readonly<Record<string, Context>>;
}

/** A policy given as an object has no lines, and one given as text no file. */
interface PolicyLine {
  readonly file?: string;
  readonly line?: number;
}

export interface ExplainedField {
  /** RFC 6901, into the JSON form of the input. A name in which a built-in detector finds something is `*`. */
  readonly pointer: string;
  /** The level that the rules give the whole value. */
  readonly level: string;
  /** The rule that decided the level, or `null` for an unclassified value. */
  readonly rule: (PolicyLine & { readonly path: string }) | null;
  /** The rules that remove it in some operations. */
  readonly access: readonly (PolicyLine & { readonly access: string })[];
  /** The policy's detectors that find something in it. */
  readonly detectors: readonly (PolicyLine & { readonly type: DetectorType | 'pattern'; readonly level: string })[];
  readonly readers: Readonly<Record<string, Visibility>>;
}

export interface Explanation {
  readonly readers: readonly string[];
  /** One for each value, in the order of the input. */
  readonly fields: readonly ExplainedField[];
}

/** @internal A field with the values that the library keeps to itself. */
export interface ExplainedValue {
  readonly field: ExplainedField;
  /** Those of its pointer. */
  readonly steps: Steps;
  readonly value: ValueNode;
  readonly views: readonly ValueView[];
}

const OPTION_KEYS: readonly (keyof ExplainOptions)[] = [
  'policy',
  'readers',
  'from',
  'charset',
  'json',
  'xml',
  'limits',
];

/** Says for each value of a document how a policy classifies it and who sees it. The result holds no value. */
export function explain(input: Uint8Array | string, options: ExplainOptions): Explanation {
  checkKeys((options ?? {}) as unknown, OPTION_KEYS, 'the options');
  if (options?.policy === undefined) throw invalidOption('explain needs a policy', 'use compilePolicy or loadPolicy');
  const { policy, readers: given, ...decoding } = options;
  const engine = engineOf(policy);
  const readers = given ?? defaultReaders(policy);
  if (typeof readers !== 'object' || Array.isArray(readers)) throw invalidOption('readers must be contexts by name');
  for (const context of Object.values(readers)) {
    checkContext(context);
    levelOf(policy, context);
  }
  const values = explainValues(engine, decodeInput(input, withPolicyInput(policy, decoding)), readers, {
    limits: codecOptionsOf(decoding).limits,
  });
  return { readers: Object.keys(readers), fields: values.map(({ field }) => field) };
}

export function defaultReaders({ roles, levels }: Policy): Record<string, Context> {
  if (roles.size > 0) return Object.fromEntries([...roles.keys()].map((role) => [role, { role }]));
  return Object.fromEntries(levels.map((sensitivity) => [sensitivity, { sensitivity }]));
}

function lineOf({ file, line }: Place): PolicyLine {
  return { ...(file !== undefined && { file }), ...(line !== undefined && { line }) };
}

function reasonsOf({ policy: { levels } }: Engine, traced: TracedValue): Omit<ExplainedField, 'pointer' | 'readers'> {
  const [path] = traced.decidingPaths;
  const detectors = new Set(traced.findings.map(({ detector }) => detector));
  return {
    level: levels[traced.level],
    rule: path === undefined ? null : { path: path.text, ...lineOf(path.place) },
    access: traced.rules.flatMap(({ access = 'read-write', place }) =>
      access === 'read-write' ? [] : { access, ...lineOf(place) },
    ),
    detectors: [...detectors].map(({ type, level, place }) => ({ type, level: levels[level], ...lineOf(place) })),
  };
}

/** @internal `outputNames` has the output that a reader stands for, if any. */
export function explainValues(
  engine: Engine,
  decoded: Decoded,
  readers: Readonly<Record<string, Context>>,
  { limits, outputNames }: { limits?: Limits; outputNames?: ReadonlyMap<string, string | undefined> } = {},
): ExplainedValue[] {
  const names = Object.keys(readers);
  return [...tracesOf(engine, decoded, limits)].flatMap((document) => {
    const { base, trace } = document;
    const columns = names.map((name) =>
      valueViewsOf(engine, document, readers[name], getEachPath(engine, outputNames?.get(name))),
    );
    return trace.values.map((traced, index) => {
      const views = columns.map((column) => column[index]);
      const steps = withoutDetected([...base, ...traced.steps]);
      const field = {
        pointer: pointerTo(steps),
        ...reasonsOf(engine, traced),
        readers: Object.fromEntries(names.map((name, at) => [name, views[at].visibility])),
      };
      return { field, steps, value: traced.value, views };
    });
  });
}
