// Applies one policy. All that depends only on the context is worked out once, and kept.

import { invalidOption } from '../formats/check-options.ts';
import { BoundedCache } from '../tree/bounded-cache.ts';
import { NOTHING, NULL } from '../tree/build.ts';
import { TreeshiftError, withinEngineLimits } from '../tree/error.ts';
import { isNode } from '../tree/inspect.ts';
import { DEFAULT_LIMITS, type Limits } from '../tree/limits.ts';
import type { Node } from '../tree/nodes.ts';
import { ROOT } from '../tree/tape/entry.ts';
import { NodeMaker } from '../tree/tape/nodes.ts';
import type { Tape } from '../tree/tape/tape.ts';
import { checkContext, levelOf } from './context.ts';
import { policyError } from './definition/error.ts';
import { DEFAULT_LEVELS } from './definition/levels.ts';
import { classificationsOf } from './definition/masks.ts';
import type { ResolvedPolicy, Rule, RulePath } from './definition/types.ts';
import { compileLocalizers, type Localizers } from './locale/localizer.ts';
import { compileMaskContexts } from './masks/context.ts';
import { keyRingOf } from './masks/key-ring.ts';
import { type TenantKeys, tenantKeysOf } from './masks/keys.ts';
import { once } from './once.ts';
import type { Matcher } from './paths/matcher.ts';
import { parsePath } from './paths/parse.ts';
import { preparedViews } from './prepared.ts';
import { checkRequired, compileRuleFinder, type RuleFinder } from './required.ts';
import { parseSelect, type Selection, selectionOf, UNSELECTED } from './select.ts';
import type { Context, Policy } from './types.ts';
import { OPERATIONS, type ParsedRule, type RuleBody } from './view/aspects.ts';
import { compileDecodedCopies, withoutCopiesInRemarks } from './view/copies.ts';
import { selectUnanchoredRules } from './view/decoded.ts';
import { openEmbedded } from './view/embedded.ts';
import { restrictToHiding } from './view/hiding-only.ts';
import { lookAheadOf } from './view/look-ahead.ts';
import { viewNode } from './view/nodes.ts';
import { withOpaquePointer } from './view/opaque-pointer.ts';
import { conceals, type Plan, planOf } from './view/plan.ts';
import { type AttachedRules, complete, type Run } from './view/run.ts';
import { shapeNode } from './view/shape.ts';
import { createViewMatcher } from './view/string-matcher.ts';
import { viewTape } from './view/tape/view.ts';

export interface ApplyOptions {
  /** Rules without paths, which apply beside the policy's own. Their levels are indexes into the policy's. */
  readonly attached?: AttachedRules;
  /** Gathers the required paths that match, and leaves it to the caller to run `checkRequired` in the end. */
  readonly matched?: Set<RulePath>;
  /** For embedded documents. */
  readonly limits?: Limits;
  /** Promises that no map or list holds XML nodes, so that those which no rule reaches need no search for comments. */
  readonly isUnmixed?: boolean;
}

export interface Viewers {
  readonly view: (tree: Node) => Node;
  /** Holds a tree that gets no view against the required rules, if there are any. */
  readonly require?: (tree: Node) => void;
  /** For `Scope.maskDecoded`. Unset if the policy hides nothing from this reader. */
  readonly maskDecoded?: (decoded: Node) => Node;
  /** Makes the view on the tape itself, and says whether it could. There is none where it never can. */
  readonly viewTape: ((tape: Tape) => boolean) | undefined;
}

const MAX_REMEMBERED = 64;

/** Remembers `compute` for a bounded number of keys. */
function remembering<K, V>(compute: (key: K) => V): (key: K) => V {
  const known = new BoundedCache<K, V>(MAX_REMEMBERED);
  return (key) => known.obtain(key, () => compute(key));
}

export class Engine {
  readonly policy: ResolvedPolicy;
  readonly rules: readonly ParsedRule[];
  readonly localizerOf: Localizers;
  readonly #secret: string | undefined;
  /** On a tape a value may be masked twice, or out of turn, which a user's own mask could tell. */
  private readonly hasOwnMasks: boolean;
  private readonly plans: (Plan | undefined)[] = [];
  /** By the plan for the same reader. */
  private readonly decodedPlans = new Map<Plan, Plan>();
  private readonly findRequired: RuleFinder | undefined;
  private readonly keysOf: (tenant: string | undefined) => TenantKeys;
  private readonly maskContextOf: ReturnType<typeof compileMaskContexts>;
  private readonly selectionOf = remembering((select: string): Selection => selectionOf(parseSelect(select)));

  constructor(policy: ResolvedPolicy, secret?: string) {
    this.policy = policy;
    this.#secret = secret;
    this.hasOwnMasks = classificationsOf(policy).some(({ mask }) => mask.type === 'own');
    const ring = secret === undefined ? undefined : keyRingOf(secret);
    this.rules = policy.rules.map((rule) => ({ rule, paths: rule.paths.map(parsePath) }));
    if (policy.records !== undefined) parsePath(policy.records);
    checkSelects(policy);
    const required = this.rules.filter(({ rule }) => rule.required);
    this.findRequired = required.length === 0 ? undefined : compileRuleFinder(policy, required);
    this.localizerOf = compileLocalizers(policy);
    this.keysOf = remembering((tenant) => tenantKeysOf(ring, tenant));
    this.maskContextOf = compileMaskContexts(policy);
  }

  /** Checks a context, and gives the function that makes its view of a tree. */
  viewerFor(context?: Context, options?: ApplyOptions): (tree: Node) => Node {
    return this.viewersFor(context, options).view;
  }

  viewersFor(context: Context = {}, options: ApplyOptions = {}): Viewers {
    checkContext(context);
    const { attached, matched, limits = DEFAULT_LIMITS, isUnmixed = false } = options;
    const { namespaces, keepComments, instructions } = this.policy;
    const level = levelOf(this.policy, context);
    const plan = this.planFor(level, context.operation, attached !== undefined);
    const localizer = this.localizerOf(context);
    const keys = this.keysOf(context.tenant);
    const selection = context.select === undefined ? undefined : this.selectionOf(context.select);
    const hasAttached = (test: (rule: RuleBody) => boolean): boolean =>
      attached !== undefined && [...attached.values()].some((rules) => rules.some(test));
    const hides = plan.hides || hasAttached((rule) => plan.positionOf(rule).goals.some((it) => conceals(it, level)));
    const opens = plan.opens || hasAttached((rule) => plan.positionOf(rule).goals.some((it) => it.opens));
    const findsCopies = plan.findsCopies || hasAttached((rule) => rule.copies !== undefined);
    // Only a stream both gathers its required rules and knows its trees to be unmixed.
    const isStream = matched !== undefined && isUnmixed;
    const lookAhead = lookAheadOf(this.policy, plan, { findsCopies, isStream });
    const dropsComments = hides && !keepComments;

    const readsCurrencies = plan.readsCurrencies && localizer !== undefined;

    const runOf = (matcher: Matcher, opened?: Run['opened']): Run => ({
      plan,
      matcher,
      namespaces,
      maskContext: this.maskContextOf(keys, matcher),
      localizer,
      attached,
      opened,
      copies: undefined,
      limits,
      parsedStrings: findsCopies ? new Map() : undefined,
      dropsComments,
      instructions,
      skipsJson: isUnmixed || !dropsComments,
      holders: readsCurrencies ? [] : undefined,
      renames: [],
    });
    const open = (tree: Node): Run['opened'] => (opens ? openEmbedded(tree, { plan, attached }, limits) : undefined);
    /** For the tree that was viewed last, which is the one that a map reads. */
    let getDecodedCopyFinder: (() => ReturnType<typeof compileDecodedCopies>) | undefined;
    const view = (tree: Node): Node => {
      const opened = open(tree);
      const matcher = createViewMatcher(tree, opened, limits);
      this.require(matcher, tree, matched);
      let run = runOf(matcher, opened);
      const copies = lookAhead?.(run, tree);
      if (copies !== undefined) {
        run = { ...run, copies };
        getDecodedCopyFinder = once(() => compileDecodedCopies(run, tree));
      }
      const result = viewRoot(run, tree, selection);
      return result === undefined ? NOTHING : withoutCopiesInRemarks(run, result);
    };
    const maskDecoded = (decoded: Node): Node => {
      const decodedPlan = this.getDecodedPlan(level, context.operation);
      let run: Run = {
        ...runOf(createViewMatcher(decoded, undefined, limits)),
        plan: decodedPlan,
        attached: undefined,
        skipsJson: false,
      };
      run = { ...run, copies: getDecodedCopyFinder?.()(run, decoded) };
      const state = complete(run, restrictToHiding(decodedPlan.automaton.start), decoded);
      // A pointer into the decoded value would be taken for one into the input.
      const result = withOpaquePointer(() => viewNode(run, decoded, state, undefined));
      return result === undefined ? NULL : withoutCopiesInRemarks(run, result);
    };
    // Each of these looks at more than one place in the tree at a time.
    const needsNodes =
      opens || readsCurrencies || (lookAhead ?? selection ?? attached ?? this.findRequired) !== undefined;
    return {
      view: (tree) => withinEngineLimits(() => view(tree)),
      require:
        this.findRequired &&
        ((tree) => withinEngineLimits(() => this.require(createViewMatcher(tree, open(tree), limits), tree, matched))),
      maskDecoded: plan.hides ? (decoded) => withinEngineLimits(() => maskDecoded(decoded)) : undefined,
      viewTape:
        needsNodes || this.hasOwnMasks
          ? undefined
          : (tape) => viewTape(runOf(createViewMatcher(() => new NodeMaker(tape).node(ROOT), undefined, limits)), tape),
    };
  }

  private require(matcher: Matcher, tree: Node, matched: Set<RulePath> | undefined): void {
    if (this.findRequired === undefined) return;
    const found = matched ?? new Set();
    this.findRequired(matcher, tree, found);
    if (matched === undefined) checkRequired(this.rules, found);
  }

  apply(tree: Node, context?: Context, options?: ApplyOptions): Node {
    if (!isNode(tree)) throw invalidOption('a policy applies to a node of the tree', 'decode the input first');
    return this.viewerFor(context, options)(tree);
  }

  /** The same policy with one more rule. */
  extendedBy(rule: Rule): Engine {
    return new Engine({ ...this.policy, rules: [...this.policy.rules, rule] }, this.#secret);
  }

  planFor(level: number, operation: Context['operation'] = 'read', hasAttached = false): Plan {
    const slot = (level * OPERATIONS.length + OPERATIONS.indexOf(operation)) * 2 + Number(hasAttached);
    const { policy, plans } = this;
    plans[slot] ??= planOf(policy, this.rules, { level, unclassified: policy.unclassified, operation }, hasAttached);
    return plans[slot];
  }

  /** The plan for values that a map decodes. */
  private getDecodedPlan(level: number, operation: Context['operation'] = 'read'): Plan {
    const audience = { level, unclassified: this.policy.unclassified, operation };
    return this.decodedPlans.getOrInsertComputed(this.planFor(level, operation), ({ findsCopies }) =>
      planOf(this.policy, selectUnanchoredRules(this.rules), audience, false, findsCopies),
    );
  }
}

function viewRoot(run: Run, tree: Node, selection: Selection): Node | undefined {
  if (selection === UNSELECTED) return undefined;
  const state = complete(run, run.plan.automaton.start, tree);
  const view = viewNode(run, tree, state, selection);
  const { shape } = state.verdict;
  return view === undefined || shape === undefined ? view : shapeNode(view, shape, true);
}

function checkSelects({ outputs, selectPlaces }: ResolvedPolicy): void {
  for (const [name, place] of selectPlaces) {
    try {
      parseSelect(outputs.get(name)?.select ?? '');
    } catch (error) {
      throw error instanceof TreeshiftError ? policyError(place, error.message, error.hint) : error;
    }
  }
}

const engines = new WeakMap<Policy, Engine>();

/** The public face of an engine. */
export function policyOf(engine: Engine): Policy {
  const { version, levels, roles, outputs, sources, senders, records } = engine.policy;
  const apply: Policy['apply'] = (tree, context) =>
    preparedViews.get(tree)?.(engine, context) ?? engine.apply(tree, context);
  const policy = Object.freeze({ version, levels, roles, outputs, sources, senders, records: records?.text, apply });
  engines.set(policy, engine);
  return policy;
}

/** No rules, and the default levels. */
const WITHOUT_POLICY = new Engine({
  version: '',
  levels: DEFAULT_LEVELS,
  roles: new Map(),
  unclassified: 0,
  keepComments: false,
  namespaces: new Map(),
  rules: [],
  detectors: [],
  defaultLocale: undefined,
  messages: new Map(),
  records: undefined,
  outputs: new Map(),
  selectPlaces: new Map(),
  sources: [],
  senders: undefined,
});

/** The engine behind a compiled policy, or without one an engine that has no rules. */
export function engineOf(policy: Policy | undefined): Engine {
  const engine = policy === undefined ? WITHOUT_POLICY : engines.get(policy);
  if (engine === undefined) throw invalidOption('the policy must be a compiled one', 'use compilePolicy or loadPolicy');
  return engine;
}
