// A draft as one reader may see it: its rules get the policy's levels, and the engine does the rest.

import { didYouMean } from '../../formats/check-options.ts';
import type { XmlOptions } from '../../formats/options.ts';
import { levelOf } from '../../policy/context.ts';
import { checkMaskLevel } from '../../policy/definition/ineffective.ts';
import { DEFAULT_LEVELS } from '../../policy/definition/levels.ts';
import { isKeyed } from '../../policy/definition/masks.ts';
import { type Engine, engineOf } from '../../policy/engine.ts';
import { REDACT } from '../../policy/masks/mask.ts';
import { checkRequired } from '../../policy/required.ts';
import type { Context } from '../../policy/types.ts';
import type { RuleBody } from '../../policy/view/aspects.ts';
import { NOTHING } from '../../tree/build.ts';
import { beneath, TreeshiftError, withinEngineLimits } from '../../tree/error.ts';
import { Kind } from '../../tree/kind.ts';
import { ListNode, type Node } from '../../tree/nodes.ts';
import { hookContextOf } from '../hooks.ts';
import { shownByTree, withSafePointers } from '../pointers.ts';
import { cached, type FieldRule } from '../schema/rules.ts';
import { type Draft, graft } from './graft.ts';
import { hinted, newWriter, type Writer } from './writer.ts';
import { attachAsInXml, selectAsInXml } from './xml-rules.ts';
import { type Attached, rootNameOf, spellingsAsXml } from './xml-spelling.ts';

/** What is known of the format that a view will be written in. */
export interface Target {
  readonly isXml?: boolean;
  /** Each item of a list is a document of its own. */
  readonly isLines?: boolean;
  readonly xml?: XmlOptions;
}

type Resolve = (rule: FieldRule) => RuleBody;

/** A policy could lift a protection by ranking its level lowest, or below one that the schema means to be lower. */
function checkLevel(name: string, levels: readonly string[]): number {
  const level = levels.indexOf(name);
  if (level < 0) {
    const hint = didYouMean(name, levels);
    throw new TreeshiftError('invalid_policy', `the schema has the level "${name}", which the policy lacks`, { hint });
  }
  const lower = DEFAULT_LEVELS.slice(0, Math.max(DEFAULT_LEVELS.indexOf(name), 0));
  if (lower.length > 0 && (level === 0 || lower.some((other) => levels.indexOf(other) > level))) {
    throw new TreeshiftError('invalid_policy', `the policy's levels rank "${name}" lower than the schema means it`);
  }
  return level;
}

const resolverFor = cached(
  (levels: readonly string[]): Resolve =>
    cached(({ body, sensitivity, hasMask }: FieldRule) => {
      if (body.classification === undefined || sensitivity === undefined) return body;
      const level = checkLevel(sensitivity, levels);
      if (hasMask) checkMaskLevel(level, levels, { keys: ['field', 'mask'] });
      return { ...body, classification: { ...body.classification, level } };
    }),
);

/** Without a policy there is neither a secret for keyed masks nor a way to rank a level of its own, so those hide. */
const resolveForAnyone: Resolve = cached(({ body, sensitivity, hasMask }: FieldRule) => {
  if (body.classification === undefined) return body;
  const mask = isKeyed(body.classification.mask) ? REDACT.definition : body.classification.mask;
  return { ...body, classification: { level: sensitivity === DEFAULT_LEVELS[0] && !hasMask ? 0 : 1, mask } };
});

const withoutLevel = cached((rule: RuleBody): RuleBody => ({ ...rule, classification: undefined }));

/** A draft with its holes filled. */
interface Filled extends Draft {
  readonly writer: Writer;
}

function viewWith(resolve: Resolve, draft: Filled, engine: Engine, context: Context, target: Target): Node {
  const { tree, writer } = draft;
  const level = levelOf(engine.policy, context);
  const bodyOf = (rule: FieldRule): RuleBody => {
    const body = resolve(rule);
    return rule.isBorrowed && (body.classification?.level ?? 0) <= level ? withoutLevel(body) : body;
  };
  const attached: Attached = new Map();
  for (const [node, rules] of draft.rules) attached.set(node, rules.map(bodyOf));

  const lines = target.isLines && tree.kind === Kind.List ? tree.items : undefined;
  for (const line of lines ?? []) attached.set(line, [...(attached.get(tree) ?? []), ...(attached.get(line) ?? [])]);
  const plan = engine.planFor(level, context.operation, true);
  const { limits, isWrapped } = draft;
  const { isXml = false, xml = {} } = target;
  const isMarkup = tree.kind === Kind.Document || tree.kind === Kind.Element;
  const root = isMarkup ? undefined : rootNameOf(tree, isWrapped, xml);
  const matters =
    engine.rules.length > 0 && (plan.hides || isXml || engine.rules.some(({ rule }) => rule.required || rule.reveal));
  const matched =
    matters && !isMarkup
      ? attachAsInXml(tree, spellingsAsXml(engine, tree, root, attached, xml), attached, {
          engine,
          plan,
          limits,
          isXml,
        })
      : undefined;
  const select = isXml && root !== undefined && context.select ? selectAsInXml(context.select, root) : context.select;
  const view = engine.viewerFor(
    { ...context, select },
    {
      attached: attached.size === 0 ? undefined : attached,
      limits,
      matched: lines === undefined ? matched : undefined,
    },
  );
  if (lines === undefined) {
    const whole = view(tree);
    if (matched !== undefined) checkRequired(engine.rules, matched);
    return hinted(writer, whole, isWrapped ? { root: '' } : undefined);
  }
  const views = lines.map((line, index) => {
    try {
      return view(line);
    } catch (error) {
      throw beneath(error, index);
    }
  });
  return new ListNode(views.filter((line) => line !== NOTHING));
}

function useView<T>(
  resolve: Resolve,
  draft: Draft,
  engine: Engine,
  context: Context,
  target: Target,
  use: (view: Node) => T,
): T {
  const writer = newWriter(draft.limits, { context: hookContextOf(engine, context), isXml: target.isXml === true });
  const isComplete = draft.holes.size === 0;
  const tree = isComplete ? draft.tree : withinEngineLimits(() => graft(writer, draft.tree, undefined, draft));
  if (tree === undefined) return use(NOTHING);
  const { rules } = isComplete ? draft : writer;
  return withSafePointers(
    () => use(withinEngineLimits(() => viewWith(resolve, { ...draft, tree, rules, writer }, engine, context, target))),
    (steps) => shownByTree(tree, rules, steps),
  );
}

/** Gives a reader's view to `use`, whose failures name no protected key either. */
export function withViewOf<T>(
  draft: Draft,
  engine: Engine,
  context: Context | undefined,
  target: Target,
  use: (view: Node) => T,
): T {
  return useView(resolverFor(engine.policy.levels), draft, engine, context ?? {}, target, use);
}

/** What a reader without a context or a policy may see. */
export function publicViewOf(draft: Draft): Node {
  return useView(resolveForAnyone, draft, engineOf(undefined), {}, {}, (view) => view);
}
