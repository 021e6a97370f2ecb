// The view of one value: hiding and detectors, then type, then locale.

import { TEXT_KEY } from '../../formats/mapping/json-form.ts';
import { NULL, stringNode, withContent, withHints } from '../../tree/build.ts';
import { rootOf } from '../../tree/inspect.ts';
import { Kind } from '../../tree/kind.ts';
import type { ValueNode } from '../../tree/nodes.ts';
import { addTraits } from '../../tree/provenance.ts';
import { Trait } from '../../tree/traits.ts';
import { type CompiledMask, combineMasks, REDACT, REDACTED } from '../masks/mask.ts';
import { survey } from '../paths/survey.ts';
import { type Selection, selectMember, selectsText } from '../select.ts';
import { withoutCopiesInRemarks } from './copies.ts';
import type { ViewState } from './effect.ts';
import { viewElement } from './elements.ts';
import { closeEmbedded, type Opened } from './embedded.ts';
import { findingsAround } from './embedded-findings.ts';
import { findImplicitDocument, type ImplicitDocument } from './implicit-documents.ts';
import { isMarkup } from './markup.ts';
import { viewNode } from './nodes.ts';
import { withOpaquePointer } from './opaque-pointer.ts';
import { hideOrPresent, inPlaceOf } from './present.ts';
import { readingOf } from './reading.ts';
import { complete, type Run } from './run.ts';

/** `undefined` means that the field is gone. `state` is complete, here and in the other `view…` functions. */
export function viewValue(run: Run, value: ValueNode, state: ViewState, selection: Selection): ValueNode | undefined {
  if (value.hints?.isSkipped) return undefined;
  const { removal, isPlain } = state.verdict;
  const opened = run.opened?.get(value);
  if (selection !== undefined && opened === undefined && !selectsText(selection)) return undefined;
  if (isMarkup(state, value)) return value;
  if (removal !== undefined) return removal === 'drop' ? undefined : inPlaceOf(value, NULL);
  if (value.kind === Kind.Null) return value;
  if (opened !== undefined) {
    const view = viewEmbedded(run, value, opened, state, selection);
    return view && inPlaceOf(value, view);
  }
  const reading = !isPlain || run.copies?.has(value) ? readingOf(run, value, state.verdict) : undefined;
  const { mask } = reading ?? state.verdict;
  const document = mask === undefined || mask.showsPart ? findImplicitDocument(run, value, state) : undefined;
  if (document !== undefined) return viewImplicitDocument(run, value, document, state);
  if (reading !== undefined) return hideOrPresent(run, reading.value, state, mask, reading.findings);
  const findings = mask?.type === 'redact' && !run.plan.removesFound ? undefined : run.plan.scan?.(value);
  return hideOrPresent(run, value, state, mask, findings);
}

/** `select` goes on inside an embedded document as paths do, without naming the text that holds it. */
export function selectionOfText(run: Run, selection: NonNullable<Selection>, text: ValueNode): Selection {
  return run.opened?.has(text) ? selection : selectMember(selection, TEXT_KEY);
}

/** Opening a text must not show the names in it to a reader from whom a rule or a detector would keep them. */
function viewEmbedded(
  run: Run,
  value: ValueNode,
  opened: Opened,
  state: ViewState,
  selection: Selection,
): ValueNode | undefined {
  const { seals, sealsUnclassified, mask = REDACT } = state.verdict;
  // Any other mask could give away a value that a rule inside hides in a stronger way.
  if (seals) return hideWhole(run, value, opened, mask.type === 'redact' || mask.type === 'zero' ? mask : REDACT);
  if (sealsUnclassified && !classifiesAny(run, opened, state.inside())) return hideWhole(run, value, opened, REDACT);
  const { run: inside, strays } = findingsAround(run, value, opened, state);
  if (strays.length > 0) {
    return hideWhole(run, value, opened, strays.map((it) => it.mask).reduce(combineMasks, REDACT));
  }
  // The names inside are a part of the text's value.
  return withOpaquePointer(() => viewOpened(inside, value, opened, state.inside(), selection));
}

function viewImplicitDocument(
  run: Run,
  holder: ValueNode,
  document: ImplicitDocument,
  state: ViewState,
): ValueNode | undefined {
  if (document.isSealed) return inPlaceOf(holder, REDACTED);
  const view = withOpaquePointer(() => viewOpened(document.run, holder, document.opened, document.state, undefined));
  if (view === undefined) return undefined;
  const text = holder.traits & Trait.CData ? addTraits(view, Trait.CData) : view;
  return hideOrPresent(run, inPlaceOf(holder, text), state, undefined, undefined);
}

function classifiesAny({ matcher }: Run, { root }: Opened, start: ViewState): boolean {
  let isFound = false;
  survey(matcher, root, start, (_, { goals }) => {
    isFound ||= goals.some(({ of }) => of.rule.baseUnclassified !== undefined && of.rule.classification !== undefined);
    return !isFound;
  });
  return isFound;
}

function hideWhole(run: Run, value: ValueNode, opened: Opened, mask: CompiledMask): ValueNode | undefined {
  if (mask.type === 'drop') return undefined;
  const view = mask.apply(value, run.maskContext);
  if (opened.format !== 'inner' || view.kind === Kind.Null) return view;
  return stringNode(closeEmbedded(opened, withContent(opened.tree, view)));
}

function viewOpened(
  run: Run,
  value: ValueNode,
  opened: Opened,
  state: ViewState,
  outer: Selection,
): ValueNode | undefined {
  const selection = outer !== undefined && selectsText(outer) ? undefined : outer;
  if (opened.format === 'inner') {
    const plain = viewElement(run, opened.tree, run.matcher.completeElement(state, opened.tree), selection);
    const view = plain && withoutCopiesInRemarks(run, plain);
    return view === opened.tree ? value : view && stringNode(closeEmbedded(opened, view));
  }
  const view = viewNode(run, opened.tree, complete(run, state, opened.tree), selection);
  if (view === undefined || rootOf(view) === undefined) return undefined;
  const embeddedView = withoutCopiesInRemarks(run, view);
  return withHints(stringNode(closeEmbedded(opened, embeddedView)), { embeddedView });
}
