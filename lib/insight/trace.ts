// Which rules and detectors meet each value of a document, whoever reads: the facts behind explaining a policy.

import { detectorsOffIn } from '../policy/definition/rules.ts';
import type { PlacedPath, Rule } from '../policy/definition/types.ts';
import { compileDetectors, type Finding, type Scanner } from '../policy/detect/detectors.ts';
import { createNameScanner, type NameScanner } from '../policy/detect/names.ts';
import type { Engine } from '../policy/engine.ts';
import { Automaton, type State } from '../policy/paths/automaton.ts';
import { isValueSubject, type Subject } from '../policy/paths/element-form.ts';
import { isFieldName } from '../policy/paths/globs.ts';
import { type Goal, RELEASE, type Route } from '../policy/paths/positions.ts';
import { survey, type Trail } from '../policy/paths/survey.ts';
import { breadthOf, isHiding, raises } from '../policy/view/aspects.ts';
import { mayHoldDocument } from '../policy/view/document-start.ts';
import { openEmbedded } from '../policy/view/embedded.ts';
import { isMarkup } from '../policy/view/markup.ts';
import { createViewMatcher } from '../policy/view/string-matcher.ts';
import { withinEngineLimits } from '../tree/error.ts';
import { Kind } from '../tree/kind.ts';
import { DEFAULT_LIMITS, type Limits } from '../tree/limits.ts';
import type { Node, ValueNode } from '../tree/nodes.ts';
import { findImplicitDocuments, type InspectedTree, selectDocuments } from './inspection.ts';

interface Judgement {
  /** The rules that act on the value or cover it, in the policy's order. */
  readonly rules: readonly Rule[];
  /** The first of them with the highest sensitivity; `undefined` for an unclassified value. */
  readonly decidedBy: Rule | undefined;
  /** The paths by which `decidedBy` came here. */
  readonly decidingPaths: readonly PlacedPath[];
  /** An index into `levels`. What a detector finds has that detector's level as well. */
  readonly level: number;
  /** The rules with `detect: false` that match it exactly. */
  readonly exempting: readonly Rule[];
}

export interface TracedValue extends Judgement {
  /** The steps of its pointer, which go on inside an embedded document. A name that `names` or a `pattern` masks is `*`. */
  readonly steps: Readonly<Trail>;
  readonly value: ValueNode;
  readonly findings: readonly Finding[];
  /** How many nodes come before it in a survey that goes everywhere. */
  readonly ordinal: number;
}

export interface Trace extends InspectedTree {
  readonly values: readonly TracedValue[];
  /** The steps to where there are names but no values: empty objects and lists, and markup. */
  readonly blanks: readonly Readonly<Trail>[];
  readonly unmatched: readonly Rule[];
  readonly matchedPaths: ReadonlySet<PlacedPath>;
}

interface RuleGoal extends Goal {
  readonly rule: Rule;
  readonly source: PlacedPath;
  readonly order: number;
  readonly classifies: boolean;
  /** It can raise a level, but not release a value from `unclassified`. */
  readonly raises: boolean;
  readonly isExact: boolean;
}

function routesOf({ rules, policy: { unclassified } }: Engine): Route<RuleGoal>[] {
  return rules.flatMap(({ rule, paths }, order) => {
    const level = rule.names ? undefined : rule.classification?.level;
    const isAbove = level !== undefined && level > unclassified;
    const covers = isHiding(rule, unclassified);
    const widest = {
      rule,
      order,
      covers,
      opens: !covers && rule.embedded !== undefined,
      classifies: isAbove,
      raises: level !== undefined && raises(rule, unclassified),
      isExact: false,
    };
    const exact = {
      rule,
      order,
      covers: false,
      opens: false,
      classifies: level !== undefined && !rule.isByName,
      raises: false,
      isExact: true,
    };
    return paths.flatMap((path, at): Route<RuleGoal>[] => [
      { path, breadth: breadthOf(rule, unclassified), goal: { ...widest, source: rule.paths[at] } },
      { path, breadth: RELEASE, goal: { ...exact, source: rule.paths[at] } },
    ]);
  });
}

function judge(goals: readonly RuleGoal[], unclassified: number): Judgement {
  const inOrder = goals.toSorted((a, b) => a.order - b.order);
  const levelOf = ({ rule }: RuleGoal): number => rule.classification?.level ?? unclassified;
  const isClassified = inOrder.some(({ classifies }) => classifies);
  const counts = (goal: RuleGoal): boolean =>
    goal.classifies || (goal.raises && (isClassified || levelOf(goal) === unclassified));
  const [highest] = inOrder.filter(counts).sort((a, b) => levelOf(b) - levelOf(a));
  const rules = [...new Set(inOrder.map(({ rule }) => rule))];
  const deciding = inOrder.filter((goal) => counts(goal) && goal.rule === highest.rule);
  return {
    rules,
    decidedBy: highest?.rule,
    decidingPaths: [...new Set(deciding.map(({ source }) => source))],
    exempting: inOrder.filter(({ rule, isExact }) => isExact && rule.detect === false).map(({ rule }) => rule),
    level: highest === undefined ? unclassified : levelOf(highest),
  };
}

/** Inside an implicit document a rule can only raise the level of the string that holds it. */
function judgeInsideString(state: State<RuleGoal, Judgement>, holder: Judgement, unclassified: number): Judgement {
  const { verdict, goals } = state;
  const hidingGoals = goals.flatMap(({ of }) => (of.covers ? { ...of, classifies: of.classifies || of.raises } : []));
  const hiding = judge(hidingGoals, 0);
  // A rule at the lowest level has no effect on the view, but still answers a false alarm of `check`.
  const isUndecided = holder.decidedBy === undefined && verdict.level === 0 && unclassified === 0;
  const deciding = hiding.level > holder.level ? hiding : isUndecided ? verdict : holder;
  return { ...deciding, rules: verdict.rules, exempting: holder.exempting };
}

function isEmpty(subject: Subject): boolean {
  return subject.kind === Kind.Map
    ? subject.names.length === 0
    : subject.kind === Kind.List && subject.items.length === 0;
}

interface Tools {
  readonly automaton: Automaton<RuleGoal, Judgement>;
  readonly scan: Scanner;
  /** Of the `pattern` detectors. What the built-in ones find in a name is a suspect, and is replaced later. */
  readonly patternScanner: NameScanner;
}

/** Kept, as each line of NDJSON is traced by itself. */
const tools = new WeakMap<Engine, Tools>();

function toolsOf(engine: Engine): Tools {
  const { namespaces, unclassified, detectors } = engine.policy;
  const made = tools.get(engine) ?? {
    automaton: new Automaton(routesOf(engine), namespaces, ({ goals }) =>
      judge(
        goals.map(({ of }) => of),
        unclassified,
      ),
    ),
    scan: compileDetectors(detectors),
    patternScanner: createNameScanner(compileDetectors(detectors.filter(({ type }) => type === 'pattern'))),
  };
  tools.set(engine, made);
  return made;
}

/** For one document: trace each line of NDJSON by itself. */
export function traceOf(engine: Engine, tree: Node, limits: Limits = DEFAULT_LIMITS): Trace {
  const opened = withinEngineLimits(() => openEmbedded(tree, { plan: engine.planFor(0), attached: undefined }, limits));
  const trace = traceOpened(engine, tree, opened, limits);
  if (!trace.values.some(({ value }) => mayHoldDocument(value))) return trace;
  const implicit = withinEngineLimits(() => findImplicitDocuments(engine, trace));
  return implicit.size === 0 ? trace : traceOpened(engine, tree, new Map([...opened, ...implicit]), limits);
}

/** Traces of one tree with the same `opened` agree in their ordinals. */
export function traceOpened(engine: Engine, tree: Node, opened: Trace['opened'], limits = DEFAULT_LIMITS): Trace {
  const { detectors, rules, unclassified } = engine.policy;
  const { automaton, scan, patternScanner } = toolsOf(engine);
  const matcher = createViewMatcher(tree, selectDocuments({ tree, opened, limits }, false), limits);
  const values: TracedValue[] = [];
  const blanks: Trail[] = [];
  const matchedPaths = new Set<PlacedPath>();
  const trail: Trail = [];
  let visited = 0;
  /** The depths of the nodes on the way whose members' names are data. */
  const namedDepths: number[] = [];
  const holdsNames = ({ goals }: State<RuleGoal, Judgement>, { kind }: Subject): boolean =>
    kind !== Kind.List && goals.some(({ of }) => of.rule.names);
  const isData = (step: Trail[number], depth: number): boolean =>
    typeof step === 'string' &&
    isFieldName(step) &&
    (namedDepths.includes(depth) || patternScanner.scanStep(step).length > 0);
  const stepsHere = (): Trail => trail.map((step, depth) => (isData(step, depth) ? '*' : step));
  return withinEngineLimits(() => {
    const visit = (subject: Subject, state: State<RuleGoal, Judgement>, holder?: Judgement): boolean => {
      const ordinal = visited++;
      const judgement = holder === undefined ? state.verdict : judgeInsideString(state, holder, unclassified);
      const document = isValueSubject(subject) ? opened.get(subject) : undefined;
      for (const { of } of state.goals) {
        const { names, classification } = of.rule;
        if (holder === undefined || of.covers || names || classification !== undefined) matchedPaths.add(of.source);
      }
      if (isValueSubject(subject) ? isMarkup(state, subject) : isEmpty(subject)) {
        blanks.push(stepsHere());
      } else if (isValueSubject(subject) && document === undefined) {
        const off = judgement.exempting.flatMap((rule) => detectorsOffIn(rule, detectors));
        const findings = scan(subject).filter(({ detector }) => !off.includes(detector));
        values.push({ ...judgement, steps: stepsHere(), value: subject, findings, ordinal });
      }
      if (holdsNames(state, subject)) namedDepths.push(trail.length);
      if (document?.isImplicit) {
        survey(matcher, document.root, state.inside(), (node, inner) => visit(node, inner, judgement), {
          trail,
          leave,
        });
      }
      return true;
    };
    const leave = (subject: Subject, state: State<RuleGoal, Judgement>): void => {
      if (holdsNames(state, subject)) namedDepths.pop();
    };
    survey(matcher, tree, automaton.start, visit, { trail, leave });
    const unmatched = rules.filter(({ paths }) => !paths.some((path) => matchedPaths.has(path)));
    return { tree, opened, limits, values, blanks, unmatched, matchedPaths };
  });
}
