// The engine's decisions about one document, without making a view of it.
import { withoutRecordsPath } from '../pipeline/records-shape.ts';
import type { PlacedPath } from '../policy/definition/types.ts';
import type { Engine } from '../policy/engine.ts';
import { NO_CONTEXT } from '../policy/masks/context.ts';
import { recordNamesOf } from '../policy/paths/records.ts';
import { OPERATIONS } from '../policy/view/aspects.ts';
import { findCopies } from '../policy/view/copies.ts';
import type { ViewState } from '../policy/view/effect.ts';
import type { Opened } from '../policy/view/embedded.ts';
import {
  findImplicitDocument,
  type ImplicitDocument,
  surveyThroughStrings,
} from '../policy/view/implicit-documents.ts';
import { lookAheadOf } from '../policy/view/look-ahead.ts';
import type { Plan } from '../policy/view/plan.ts';
import { readingOf } from '../policy/view/reading.ts';
import type { Run } from '../policy/view/run.ts';
import { createViewMatcher } from '../policy/view/string-matcher.ts';
import { Kind } from '../tree/kind.ts';
import type { Limits } from '../tree/limits.ts';
import type { Node, ValueNode } from '../tree/nodes.ts';

/** A document in a string. It is implicit if no rule marks the string as `embedded`. */
export type InnerDocument = Opened & { readonly isImplicit?: true };

export interface InspectedTree {
  readonly tree: Node;
  readonly opened: ReadonlyMap<ValueNode, InnerDocument>;
  readonly limits: Limits;
}

/** What divides a document into the records of `scope: record`, in place of the policy's `records`. */
export interface RecordScope {
  /** The document is a line of NDJSON or an item of a sequence. */
  readonly isLine: boolean;
  readonly each?: PlacedPath;
}

export function selectDocuments({ opened }: InspectedTree, isImplicit: boolean): Map<ValueNode, Opened> {
  return new Map(opened.entries().filter(([, document]) => (document.isImplicit ?? false) === isImplicit));
}

/** The part of a run that searches need. It has no keys, so it cannot apply masks. */
function createRun(plan: Plan, inspected: InspectedTree): Run {
  const { tree, limits } = inspected;
  const opened: Run['opened'] = selectDocuments(inspected, false);
  const matcher = createViewMatcher(tree, opened, limits);
  return {
    plan,
    matcher,
    opened,
    limits,
    parsedStrings: selectDocuments(inspected, true),
    maskContext: NO_CONTEXT,
  } as Run;
}

/** A run with the copies that the view for `plan` hides. */
export function createScopedRun(engine: Engine, plan: Plan, inspected: InspectedTree, scope: RecordScope): Run {
  const { isLine, each } = scope;
  const isUndivided = isLine && (each === undefined || recordNamesOf(each).length === 0);
  const policy = isUndivided ? withoutRecordsPath(engine).policy : { ...engine.policy, ...(each && { records: each }) };
  const run = createRun(plan, inspected);
  const lookAhead = lookAheadOf(policy, plan, { findsCopies: plan.findsCopies, isStream: false });
  return { ...run, copies: lookAhead?.(run, inspected.tree) };
}

/** The implicit document in `holder`, if the view opens it. The view does not open a string that it hides whole. */
export function findViewedDocument(run: Run, holder: ValueNode, state: ViewState): ImplicitDocument | undefined {
  if (holder.kind !== Kind.String || state.verdict.removal !== undefined) return undefined;
  const document = findImplicitDocument(run, holder, state);
  const mask = document && readingOf(run, holder, state.verdict).mask;
  return mask === undefined || mask.showsPart ? document : undefined;
}

/** The implicit documents that the view of at least one reader opens. */
export function findImplicitDocuments(engine: Engine, inspected: InspectedTree): Map<ValueNode, InnerDocument> {
  const { levels, rules } = engine.policy;
  const operations = rules.some(({ access }) => access !== undefined) ? OPERATIONS : [undefined];
  const plans = levels.flatMap((_, level) => operations.map((operation) => engine.planFor(level, operation)));
  const documents = new Map<ValueNode, InnerDocument>();
  // Shared, so that a nested string is the same node for every plan.
  const parsedStrings = new Map<ValueNode, Opened>();
  for (const plan of plans.filter(({ hides }) => hides)) {
    const baseRun = { ...createRun(plan, inspected), parsedStrings };
    const run = plan.findsCopies ? { ...baseRun, copies: findCopies(baseRun, inspected.tree) } : baseRun;
    surveyThroughStrings(run, inspected.tree, (subject, state) => {
      if (subject.kind !== Kind.String || documents.has(subject)) return;
      const document = findViewedDocument(run, subject, state);
      if (document !== undefined) documents.set(subject, { ...document.opened, isImplicit: true });
    });
  }
  return documents;
}
