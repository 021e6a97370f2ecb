// The last step of a value's view: its mask, or else its type and locale.
import { typedValue } from '../../formats/mapping/typed-values.ts';
import { withHints } from '../../tree/build.ts';
import { Kind } from '../../tree/kind.ts';
import type { HintedNode, ValueNode } from '../../tree/nodes.ts';
import { addTraits } from '../../tree/provenance.ts';
import { Trait } from '../../tree/traits.ts';
import type { Finding } from '../detect/detectors.ts';
import { hideFindings } from '../detect/hide.ts';
import { type CompiledMask, REDACTED } from '../masks/mask.ts';
import { cast } from './cast.ts';
import { currencyOf } from './currency.ts';
import { mayHoldDocument } from './document-start.ts';
import type { ViewState } from './effect.ts';
import type { Run } from './run.ts';
import { untyped } from './schema-hints.ts';

const BOOLEAN_TEXT = /^\s*(?:true|false)\s*$/;
const BOOLEAN_INITIALS = [...Buffer.from('tf \t\r\n')];

/** `view` with the hints of the node that it replaces, except those that describe the replaced value itself. */
export function inPlaceOf(original: HintedNode, view: ValueNode): ValueNode {
  if (original.hints === undefined || view === original) return view;
  const { type, source, isFormatted, embeddedView, placeholders, ...fieldHints } = original.hints;
  return untyped(withHints(view, fieldHints));
}

export function hideOrPresent(
  run: Run,
  value: ValueNode,
  state: ViewState,
  mask: CompiledMask | undefined,
  findings: readonly Finding[] | undefined,
): ValueNode | undefined {
  let view: ValueNode | undefined;
  if (findings !== undefined && findings.length > 0) {
    view = hideFindings(value, findings, mask, run.maskContext, run.isGuessed ? 0 : state.verdict.level);
    if (view !== undefined && mask === undefined) view = markMaskedDocument(view, findings);
  } else {
    view = mask === undefined ? castAndLocalize(run, value, state) : mask.apply(value, run.maskContext);
  }
  if (view === undefined) return undefined;
  const truthTrait = view.traits & Trait.Redacted ? getTruthTrait(value, state) : 0;
  return inPlaceOf(value, truthTrait === 0 ? view : addTraits(view, truthTrait));
}

/**
 * The trait for the redaction of `value` if it has a type with a false value other than `""`, and else 0.
 * A map fails on that trait, so it must be the same for true and false, and for zero and other numbers or strings.
 */
function getTruthTrait(value: ValueNode, { verdict }: ViewState): number {
  const declaredType = verdict.type ?? value.hints?.type;
  if (declaredType !== undefined) return declaredType === Kind.String ? 0 : Trait.UnknownTruth;
  if (value.kind === Kind.Boolean) return Trait.UnknownTruth;
  return isBooleanText(value) ? Trait.UnknownTruthInXml : 0;
}

function isBooleanText(value: ValueNode): boolean {
  const { data, start } = value;
  // The first byte rules out most spans without decoding them.
  if (typeof data !== 'string' && !BOOLEAN_INITIALS.includes(data[start])) return false;
  return BOOLEAN_TEXT.test(value.text);
}

/** Tells `$parse` that the detectors have masked the document in `view`, and which placeholders they may have left. */
function markMaskedDocument(view: ValueNode, findings: readonly Finding[]): ValueNode {
  if (view.traits & Trait.Redacted || view.kind !== Kind.String || !mayHoldDocument(view)) return view;
  return withHints(view, { placeholders: new Set(findings.map(({ mask }) => (mask.constant ?? REDACTED).text)) });
}

function castAndLocalize(run: Run, value: ValueNode, state: ViewState): ValueNode {
  const { type, translate, format, isToken, reveal } = state.verdict;
  if (isToken && reveal === undefined) return value;
  const converted = type === undefined ? value : (run.plan.castValue ?? cast)(untyped(value), type);
  const typed = type === Kind.String ? addTraits(converted, Trait.TypedString) : converted;
  const { localizer } = run;
  if (localizer === undefined || typed.kind === Kind.Null) return typed;
  const translated = translate === undefined ? typed : localizer.translate(typed, translate);
  if (translated !== typed) return withHints(translated, { source: typedValue(typed) });
  if (format === undefined) return typed;
  const currency = format.currencyFrom && currencyOf(run, format.currencyFrom, state.role === 'text');
  const formatted = localizer.format(typed, format, currency);
  return formatted === typed ? typed : withHints(formatted, { source: typedValue(typed), isFormatted: true });
}
