// A policy addresses a typed value in its JSON form. One that was written for the same value's XML must still do what
// it does there, so its rules are matched against that spelling and attached to the nodes that they reach.
import { ATTRIBUTE_PREFIX } from '../../formats/mapping/json-form.ts';
import type { RulePath } from '../../policy/definition/types.ts';
import type { Engine } from '../../policy/engine.ts';
import { REDACT } from '../../policy/masks/mask.ts';
import type { Subject } from '../../policy/paths/element-form.ts';
import type { Mark } from '../../policy/paths/marks.ts';
import type { Matcher } from '../../policy/paths/matcher.ts';
import { splitName } from '../../policy/paths/names.ts';
import { survey, type Trail } from '../../policy/paths/survey.ts';
import { compileRuleFinder } from '../../policy/required.ts';
import { parseSelect } from '../../policy/select.ts';
import type { Aspect, RuleBody } from '../../policy/view/aspects.ts';
import { openEmbedded } from '../../policy/view/embedded.ts';
import type { Plan } from '../../policy/view/plan.ts';
import { createViewMatcher } from '../../policy/view/string-matcher.ts';
import { Kind } from '../../tree/kind.ts';
import type { Limits } from '../../tree/limits.ts';
import { isValue, type Node } from '../../tree/nodes.ts';
import { cached } from '../schema/rules.ts';
import type { Attached, Spelling } from './xml-spelling.ts';

type Marks = readonly Mark<Aspect>[];

const BARE = { strictCase: false, required: false };
const REDACTED: RuleBody = { ...BARE, classification: { level: Number.POSITIVE_INFINITY, mask: REDACT.definition } };

function unmarked(name: string): string {
  return name.startsWith(ATTRIBUTE_PREFIX) ? name.slice(1) : name;
}

const getRemovalRule = cached(({ access, copies, scope }: RuleBody): RuleBody => ({ ...BARE, access, copies, scope }));
const getRedactionRule = cached(({ copies, scope }: RuleBody): RuleBody => ({ ...REDACTED, copies, scope }));
const getLevelRule = cached(({ classification, copies, scope, only, trim, names, reveal }: RuleBody): RuleBody => {
  return { ...BARE, classification, copies, scope, only, trim, names, reveal };
});
/** `isByName` keeps a `reveal` that matched widely from releasing the value from an allow-list. */
const getRevealRule = cached((rule: RuleBody): RuleBody => ({ ...getLevelRule(rule), isByName: true }));
const fieldShapeOf = cached(
  ({ rename, omit, xml, xmlNull, namespace }: RuleBody): RuleBody => ({
    ...BARE,
    rename,
    omit,
    xml,
    xmlNull,
    namespace,
  }),
);
const valueShapeOf = cached(({ type, translate, format }: RuleBody): RuleBody => {
  const from = format?.currencyFrom;
  return { ...BARE, type, translate, format: format && from ? { ...format, currencyFrom: unmarked(from) } : format };
});

function hidingBy(marks: Marks, node: Node): RuleBody[] {
  return marks.flatMap(({ of: { covers, does, rule }, reach }) => {
    const mask = rule.classification?.mask.type;
    if (does === 'maskNames') return reach === 'text' ? [] : getLevelRule(rule);
    if (does !== 'raise' || mask === 'drop' || mask === 'null') {
      if (!covers || reach === 'beneath') return [];
      return (does === 'remove' ? getRemovalRule : does === 'reveal' ? getRevealRule : getLevelRule)(rule);
    }
    // An attached level would classify all beneath it, and so show its mask where an allow-list redacts.
    if (!isValue(node)) return [];
    return marks.some(({ of }) => of.does === 'hide' || of.does === 'classify')
      ? getLevelRule(rule)
      : getRedactionRule(rule);
  });
}

function showingBy(marks: Marks, node: Node, isField: boolean): RuleBody[] {
  const sorted = marks.toSorted((a, b) => a.of.order - b.of.order);
  return sorted.flatMap(({ of: { does, rule }, reach }) => {
    if (does === 'classify') return isValue(node) ? getLevelRule(rule) : [];
    if (does !== 'shape') return [];
    return [
      ...(isValue(node) ? [valueShapeOf(rule)] : []),
      ...(isField && reach === 'node' ? [fieldShapeOf(rule)] : []),
    ];
  });
}

function matcherFor(tree: Node, plan: Plan, attached: Attached, limits: Limits): Matcher {
  const opens = plan.opens || [...attached.values()].some((rules) => rules.some(({ xml }) => xml === 'inner'));
  return createViewMatcher(tree, opens ? openEmbedded(tree, { plan, attached }, limits) : undefined, limits);
}

interface Hits {
  readonly marks: Map<Node, Marks>;
  /** By the value that holds a document: where in it, and by which rule, something is hidden. */
  readonly inside: Map<Node, Set<string>>;
}

/** Like `collectHits`, and `inside` also covers the documents in strings that no rule opens. */
function findHits(tree: Node, plan: Plan, matcher: Matcher): Hits {
  const hits = collectHits(tree, plan, matcher);
  const deepMatcher = plan.hides ? matcher.getDeepMatcher?.() : undefined;
  if (deepMatcher === undefined) return hits;
  const { inside } = collectHits(tree, plan, deepMatcher, { skipsInherited: true });
  return { marks: hits.marks, inside: new Map([...inside, ...hits.inside]) };
}

/** With `skipsInherited`, a rule that hides a whole string does not count for the document inside it. */
function collectHits(tree: Node, plan: Plan, matcher: Matcher, { skipsInherited = false } = {}): Hits {
  const holdsDocument = (subject: Subject): boolean =>
    subject.kind === Kind.String && matcher.embedded?.get(subject) !== undefined;
  const hits: Hits = { marks: new Map(), inside: new Map() };
  const trail: Trail = [];
  let holder: { readonly value: Node; readonly depth: number; readonly goals: Marks; isEntered: boolean } | undefined;
  survey(
    matcher,
    tree,
    plan.automaton.start,
    (subject, { goals, isDead }) => {
      // The root of an embedded document comes next, at the depth of the value that holds it.
      if (holder?.isEntered && trail.length <= holder.depth) holder = undefined;
      if (holder === undefined) {
        if (goals.length > 0) hits.marks.set(subject as Node, goals);
        if (!isDead && holdsDocument(subject))
          holder = { value: subject as Node, depth: trail.length, goals, isEntered: false };
        return !isDead;
      }
      holder.isEntered = trail.length > holder.depth || !holdsDocument(subject);
      const found = hits.inside.get(holder.value) ?? new Set();
      for (const { of } of goals) {
        if (!plan.conceals(of) || (skipsInherited && holder.goals.some((mark) => mark.of === of && of.covers)))
          continue;
        found.add(JSON.stringify([of.order, trail.slice(holder.depth)]));
      }
      hits.inside.set(holder.value, found);
      return true;
    },
    { trail },
  );
  return hits;
}

const requiredFinderOf = cached(({ policy, rules }: Engine) => {
  const required = rules.filter(({ rule }) => rule.required);
  return required.length === 0 ? undefined : compileRuleFinder(policy, required);
});

interface Call {
  readonly engine: Engine;
  readonly plan: Plan;
  readonly limits: Limits;
  /** Only then does a rule release or shape by the XML spelling: `$.*.name` means something else in JSON. */
  readonly isXml: boolean;
}

/** Adds to `attached` what the policy would do to the tree's XML, and gives the required paths that match there. */
export function attachAsInXml(
  tree: Node,
  spellings: readonly Spelling[],
  attached: Attached,
  call: Call,
): Set<RulePath> {
  const { engine, plan, limits, isXml } = call;
  const matched = new Set<RulePath>();
  const added: [Node, readonly RuleBody[]][] = [];
  let seenInJson: Hits['inside'] | undefined;
  for (const [index, { document, originals, unnamed, attached: own }] of spellings.entries()) {
    const matcher = matcherFor(document, plan, own, limits);
    requiredFinderOf(engine)?.(matcher, document, matched);
    const { marks, inside } = findHits(document, plan, matcher);
    const shows = isXml && (index > 0 || spellings.length === 1);
    for (const [node, found] of marks) {
      const shown = shows ? showingBy(found, node, !unnamed.has(node)) : [];
      added.push([originals.get(node) ?? node, [...hidingBy(found, node), ...shown]]);
    }
    // No rule can be attached inside an embedded document, so there the whole text goes.
    for (const [value, found] of inside) {
      seenInJson ??= findHits(tree, plan, matcherFor(tree, plan, attached, limits)).inside;
      if ([...found].some((it) => !seenInJson?.get(value)?.has(it))) added.push([value, [REDACTED]]);
    }
  }
  for (const [node, rules] of added)
    if (rules.length > 0) attached.set(node, [...(attached.get(node) ?? []), ...rules]);
  return matched;
}

/** `select`, and its paths that start with the root element once more as the JSON form spells them. */
export function selectAsInXml(select: string, root: string): string {
  const beneathRoot = parseSelect(select).flatMap(([first, ...rest]) =>
    first === root || first === splitName(root).local ? [rest.map(unmarked).join('/') || '*'] : [],
  );
  return [select, ...beneathRoot].join();
}
