// What the rules that stand on a node do to it, worked out once for each state of the automaton.

import type { Hints } from '../../tree/hints.ts';
import type { ValueNode } from '../../tree/nodes.ts';
import type { Detector, Format, Omission } from '../definition/types.ts';
import { type CompiledMask, combineMasks, REDACT } from '../masks/mask.ts';
import type { State, StateFacts } from '../paths/automaton.ts';
import type { Mark, Reach } from '../paths/marks.ts';
import { type Aspect, guardsTokens, hidesFrom, type RuleBody } from './aspects.ts';
import { type PartMask, partMaskOf } from './only.ts';

export interface Shape {
  readonly omit: Omission | undefined;
  /** `false` overrules a schema, as it does for `object`. */
  readonly list: boolean | undefined;
  readonly object: boolean | undefined;
  readonly rename: readonly string[] | undefined;
  /** How the node is written in XML, and `ordered`. */
  readonly hints: Hints | undefined;
}

export interface Effect {
  /** A value here is certain to stay as it is. */
  readonly sparesValue: boolean;
  /** It is, unless a detector finds something in it. */
  readonly sparesUnfound: boolean;
  /** All that is here and beneath is certain to stay, comments aside. */
  readonly sparesAll: boolean;
  /** What becomes of the node as a whole. */
  readonly removal: 'drop' | 'null' | undefined;
  /** What hides a value here. */
  readonly mask: CompiledMask | undefined;
  /** What any value here but null becomes, if that does not depend on the value. */
  readonly redaction: ValueNode | undefined;
  /** What takes the place of `mask` in a value in which each of these finds something. */
  readonly only: readonly PartMask[] | undefined;
  /** Whether a value here is a token. */
  readonly isToken: boolean;
  /** What opens it, if this reader may. */
  readonly reveal: PartMask | undefined;
  /** The `reveal` rules with the mask `encrypt` that are above this reader, who may get only tokens here. */
  readonly tokenGuards: readonly PartMask[];
  readonly trims: boolean;
  /** The detectors that leave a value here alone. */
  readonly exempt: ReadonlySet<Detector> | undefined;
  /** Whether `mask` and the detectors are all that there is to hiding a value here, copies aside. */
  readonly isPlain: boolean;
  /** How a value here, or the names here, are looked for elsewhere. */
  readonly copies: RuleBody['copies'];
  readonly copiesOfNames: RuleBody['copies'];
  /** Whether the names of the members are data, whoever reads. */
  readonly holdsNames: boolean;
  readonly namesMask: CompiledMask | undefined;
  /** The highest level of the rules behind `mask`, but for those that came by a guess. */
  readonly level: number;
  /** A document in a text here is hidden as a whole, since a rule hides the text that does not open it. */
  readonly seals: boolean;
  /** A base's allow-list hid it whole, so it stays so unless the policy that opens it also classifies a value in it. */
  readonly sealsUnclassified: boolean;
  readonly opens: 'json' | 'xml' | 'inner' | undefined;
  readonly opensByGuess: boolean;
  readonly type: RuleBody['type'];
  readonly translate: string | undefined;
  readonly format: Format | undefined;
  readonly shape: Shape | undefined;
}

export type ViewState = State<Aspect, Effect>;

export interface Conditions {
  /** The reader's level. */
  readonly level: number;
  readonly hidesUnclassified: boolean;
  readonly detects: boolean;
  /** By the rules that say `detect: false`. */
  readonly exemptions: ReadonlyMap<RuleBody, readonly Detector[]>;
  /** Whether a value can change though no path leads to it and nothing is found in it. */
  readonly needsEveryValue: boolean;
}

const AS_FIELD: readonly Reach[] = ['node', 'repeat'];
const AS_FIELD_OR_ITEM: readonly Reach[] = [...AS_FIELD, 'item', 'bare'];

/** What the last rule says that has `key`, among those that came by one of `reaches`. */
function lastOf<K extends keyof RuleBody>(
  marks: readonly Mark<Aspect>[],
  key: K,
  reaches?: readonly Reach[],
): RuleBody[K] | undefined {
  return marks.findLast(({ of, reach }) => of.rule[key] !== undefined && (reaches?.includes(reach) ?? true))?.of.rule[
    key
  ];
}

export function effectOf({ goals, role, isDead, isComplete }: StateFacts<Aspect>, conditions: Conditions): Effect {
  const marks = goals.toSorted((a, b) => a.of.order - b.of.order);
  const doing = (...deeds: Aspect['does'][]): Mark<Aspect>[] => marks.filter(({ of }) => deeds.includes(of.does));
  const shaping = doing('shape');
  const classifying = doing('hide', 'raise', 'classify');
  const mask = maskOf(classifying, conditions);
  const openers = doing('open', 'openInner').map(({ of }) => of.rule);
  const wholeMask = mask?.type === 'drop' || mask?.type === 'null' ? mask.type : undefined;
  const sparesUnfound = isComplete && goals.length === 0 && !conditions.needsEveryValue;
  const sparesValue = sparesUnfound && !conditions.detects;
  const rulesOf = (some: readonly Mark<Aspect>[]): RuleBody[] => [...new Set(some.map(({ of }) => of.rule))];
  const isForReader = (rule: RuleBody): boolean => hidesFrom(rule, conditions.level);
  const masking = rulesOf(classifying).filter(isForReader);
  const naming = role === 'content' ? [] : rulesOf(doing('maskNames'));
  const revealing = rulesOf(doing('reveal'));
  const exempt = rulesOf(doing('exempt')).flatMap((rule) => conditions.exemptions.get(rule) ?? []);
  const isShown = !isRedactedAsUnclassified(classifying, conditions) && masking.every((rule) => rule.only);
  const only = isShown && masking.length > 0 ? masking.map(partMaskOf) : undefined;
  // The blank space at the ends of a piece of mixed content stands between words.
  const trims = role !== 'content' && lastOf(doing('shape', 'hide', 'raise', 'reveal'), 'trim') === true;
  const isPlain = only === undefined && revealing.length + exempt.length === 0 && !trims;
  const removal = doing('remove').length > 0 ? 'drop' : wholeMask;
  const isValue = role === 'field' || role === 'attribute' || role === 'text';
  return {
    sparesValue,
    sparesUnfound,
    sparesAll: sparesValue && isDead,
    removal,
    mask,
    redaction:
      isComplete && isValue && isPlain && removal === undefined && shaping.length === 0 ? mask?.constant : undefined,
    only,
    isToken: revealing.length > 0,
    reveal: revealOf(revealing, conditions),
    tokenGuards: revealing.filter((rule) => guardsTokens(rule, conditions.level)).map(partMaskOf),
    trims,
    exempt: exempt.length === 0 ? undefined : new Set(exempt),
    isPlain,
    copies: copiesOf([...masking, ...rulesOf(doing('remove'))]),
    copiesOfNames: copiesOf(naming.filter(isForReader)),
    holdsNames: naming.length > 0,
    namesMask: naming
      .filter(isForReader)
      .map((rule) => partMaskOf(rule).mask)
      .reduce<CompiledMask | undefined>(combineMasks, undefined),
    level: Math.max(0, ...classifying.map(({ of }) => (of.isGuess ? 0 : (of.rule.classification?.level ?? 0)))),
    seals: doing('hide', 'raise').some(({ of }) => !openers.includes(of.rule)),
    sealsUnclassified:
      mask !== undefined && openers.every((it) => !it.classification && (it.baseUnclassified ?? 0) > conditions.level),
    opens: lastOf(doing('open'), 'embedded') ?? (doing('openInner').length > 0 ? 'inner' : undefined),
    opensByGuess: doing('open', 'openInner').every(({ of }) => of.isGuess),
    type: lastOf(shaping, 'type'),
    translate: lastOf(shaping, 'translate'),
    format: lastOf(shaping, 'format'),
    shape: role === 'content' ? undefined : shapeOf(shaping, role === 'field'),
  };
}

function isRedactedAsUnclassified(marks: readonly Mark<Aspect>[], { hidesUnclassified }: Conditions): boolean {
  return hidesUnclassified && marks.every(({ of }) => of.does === 'raise');
}

/** For the whole of a value, which a rule with `only` redacts. */
function maskOf(marks: readonly Mark<Aspect>[], conditions: Conditions): CompiledMask | undefined {
  let mask = isRedactedAsUnclassified(marks, conditions) ? REDACT : undefined;
  for (const { rule } of marks.map(({ of }) => of)) {
    if (hidesFrom(rule, conditions.level)) mask = combineMasks(mask, rule.only ? REDACT : partMaskOf(rule).mask);
  }
  return mask;
}

/** The reader must be cleared by every rule, so that no policy can lower the level that its base gave. */
function revealOf(rules: readonly RuleBody[], { level }: Conditions): PartMask | undefined {
  const last = rules.at(-1);
  return last && rules.every((rule) => (rule.classification?.level ?? 0) <= level) ? partMaskOf(last) : undefined;
}

function copiesOf(rules: readonly RuleBody[]): RuleBody['copies'] {
  return rules.some(({ copies }) => copies === 'words') ? 'words' : rules.find(({ copies }) => copies)?.copies;
}

/** Attributes and text cannot be lists or objects. */
function shapeOf(marks: readonly Mark<Aspect>[], isField: boolean): Shape | undefined {
  const hints = (['xml', 'namespace', 'xmlNull', 'ordered'] as const)
    .map((key) => [key, lastOf(marks, key, AS_FIELD_OR_ITEM)])
    .filter(([, hint]) => hint !== undefined);
  const shape: Shape = {
    omit: lastOf(marks, 'omit', [...AS_FIELD, 'bare']),
    list: isField ? lastOf(marks, 'list', AS_FIELD) : undefined,
    object: isField ? lastOf(marks, 'object', AS_FIELD_OR_ITEM) : undefined,
    rename: lastOf(marks, 'rename', AS_FIELD),
    hints: hints.length === 0 ? undefined : Object.fromEntries(hints),
  };
  return Object.values(shape).some((part) => part !== undefined) ? shape : undefined;
}
