// What one reader gets of each value. It reads the same plan that makes the view, and keeps the input's places.

import { TEXT_KEY } from '../formats/mapping/json-form.ts';
import { checkContext, levelOf } from '../policy/context.ts';
import type { PlacedPath } from '../policy/definition/types.ts';
import type { Finding } from '../policy/detect/detectors.ts';
import { hideFindings } from '../policy/detect/hide.ts';
import type { Engine } from '../policy/engine.ts';
import { type CompiledMask, REDACTED } from '../policy/masks/mask.ts';
import { isValueSubject, type Subject } from '../policy/paths/element-form.ts';
import { isFieldName } from '../policy/paths/globs.ts';
import { survey, type Trail } from '../policy/paths/survey.ts';
import { parseSelect, type Selection, selectionOf, selectMember, selectsText, UNSELECTED } from '../policy/select.ts';
import type { Context } from '../policy/types.ts';
import type { ViewState } from '../policy/view/effect.ts';
import type { Opened } from '../policy/view/embedded.ts';
import { findingsAround } from '../policy/view/embedded-findings.ts';
import { withJoinedTexts } from '../policy/view/joined-texts.ts';
import { isMarkup } from '../policy/view/markup.ts';
import { findSensitiveNames } from '../policy/view/member-names.ts';
import { readingOf } from '../policy/view/reading.ts';
import type { Run } from '../policy/view/run.ts';
import { stringNode } from '../tree/build.ts';
import { withinEngineLimits } from '../tree/error.ts';
import { Kind } from '../tree/kind.ts';
import type { ValueNode } from '../tree/nodes.ts';
import { tableKey } from '../tree/table-key.ts';
import type { TracedDocument } from './documents.ts';
import { createScopedRun, findViewedDocument } from './inspection.ts';

/** `partly-masked` means that detectors, `only` or `copies` masked a part of the value, and the rest shows. */
export type Visibility = 'shown' | 'partly-masked' | 'masked' | 'removed';

/** @internal */
export interface ValueView {
  readonly visibility: Visibility;
  /** Before any cast or locale. `undefined` for a value that is removed. */
  readonly view?: ValueNode;
  /** The mask of the rules. */
  readonly mask?: CompiledMask;
  /** What detectors, `only` and `copies` hide from this reader. */
  readonly hidden: readonly Finding[];
}

/** What a node hands down to those beneath it. */
interface Frame {
  readonly depth: number;
  readonly lastStep?: Trail[number];
  readonly selection: Selection;
  /** What becomes of all that is beneath, where the node is removed or hidden as a whole. */
  readonly fate?: ValueView;
  /** Set beneath a string whose document this reader's view treats as plain text, and does not hide whole. */
  readonly plainText?: PlainText;
  readonly run: Run;
  /** Whether a member's name is hidden, so that `select` cannot use it. */
  readonly hidesName?: (name: string) => boolean;
  /** The root of the document that the node holds, which has the node's own depth. */
  readonly inner?: Subject;
}

interface PlainText extends ValueView {
  /** The string before masking. */
  readonly source: string;
}

const REMOVED: ValueView = { visibility: 'removed', hidden: [] };
/** In an embedded document that is hidden as one text. */
const SEALED: ValueView = { visibility: 'masked', view: REDACTED, hidden: [] };
const ORIGINAL = stringNode('(original)');
/** Stands for the result of a keyed mask, so that no secret is needed. */
const standIn = ({ type }: CompiledMask): string => `(${type})`;

/** @internal One for each of the trace's values. `each` is that of the reader's output. */
export function valueViewsOf(
  engine: Engine,
  { trace, base }: TracedDocument,
  context: Context,
  each?: PlacedPath,
): ValueView[] {
  const { tree, opened, values } = trace;
  checkContext(context);
  const plan = engine.planFor(levelOf(engine.policy, context), context.operation);
  const selected = context.select === undefined ? undefined : selectionOf(parseSelect(context.select));
  const start = withinEngineLimits(() => createScopedRun(engine, plan, trace, { isLine: base.length > 0, each }));
  const { matcher } = start;
  const frames: Frame[] = [{ depth: 0, selection: selected, run: start, inner: tree }];
  const views: ValueView[] = [];
  const trail: Trail = [];
  let visited = 0;

  function parentOf(subject: Subject): Frame {
    // A repeated element is two steps down, so a frame that is one step up may be its sibling's.
    const isAbove = ({ depth, lastStep, inner }: Frame): boolean =>
      depth < trail.length ? lastStep === trail[depth - 1] : inner === subject;
    frames.length = frames.findLastIndex(isAbove) + 1;
    return frames[frames.length - 1];
  }

  function visit(subject: Subject, state: ViewState): boolean {
    const parent = parentOf(subject);
    const document = isValueSubject(subject) ? opened.get(subject) : undefined;
    const inner = document?.root;
    let { selection } = parent;
    const first = trail.at(parent.depth);
    if (selection && typeof first === 'string' && isFieldName(first) && parent.hidesName?.(first))
      selection = UNSELECTED;
    for (const step of trail.slice(parent.depth)) {
      if (typeof step === 'string' && !(inner && !document.isImplicit && step === TEXT_KEY))
        selection &&= selectMember(selection, step);
    }
    if (isValueSubject(subject) && selection !== undefined && selectsText(selection)) selection = undefined;
    if (values[views.length]?.ordinal === visited++) {
      const value = subject as ValueNode;
      const inText = parent.plainText && viewInPlainText(value, parent.plainText);
      views.push(parent.fate ?? inText ?? (selection ? REMOVED : valueViewOf(parent.run, value, state)));
    }
    let beneath: Descent = parent;
    if ((parent.fate ?? parent.plainText) === undefined) {
      beneath = document?.isImplicit
        ? enterImplicitDocument(parent.run, subject as ValueNode, state, selection)
        : handedDown(parent.run, subject, state, document);
    }
    const { fate, plainText, run, innerState } = beneath;
    const sensitiveNames = selection && findSensitiveNames(run, state, subject);
    const hidesName = (name: string): boolean =>
      state.verdict.namesMask !== undefined || sensitiveNames?.has(tableKey(name)) === true;
    frames.push({ depth: trail.length, lastStep: trail.at(-1), selection, fate, plainText, run, hidesName, inner });
    if (document?.isImplicit) survey(matcher, document.root, innerState ?? state.inside(), visit, { trail });
    return true;
  }

  withinEngineLimits(() => survey(matcher, tree, plan.automaton.start, visit, { trail }));
  return views;
}

interface Descent extends Pick<Frame, 'run' | 'fate' | 'plainText'> {
  /** The state of an implicit document's root. */
  readonly innerState?: ViewState;
}

function enterImplicitDocument(run: Run, holder: ValueNode, state: ViewState, selection: Selection): Descent {
  // `select` does not continue inside an implicit document.
  if (selection !== undefined) return { run, fate: REMOVED };
  const document = findViewedDocument(run, holder, state);
  if (document?.isSealed) return { run, fate: SEALED };
  if (document !== undefined) return { run: document.run, innerState: document.state };
  const view = valueViewOf(run, holder, state);
  if (view.visibility === 'masked' || view.visibility === 'removed') return { run, fate: { ...view, hidden: [] } };
  return { run, plainText: { ...view, source: state.verdict.trims ? holder.text.trim() : holder.text } };
}

/** The view of a value inside a string that is masked as plain text. A text that remains anywhere counts as shown. */
function viewInPlainText(value: ValueNode, { source, view, hidden: findings }: PlainText): ValueView {
  const { text } = value;
  const isHidden = (part: string): boolean => !view?.text.includes(part);
  const hidden = findings.flatMap((finding) => {
    const part = source.slice(finding.start, finding.end);
    if (part.includes(text)) return isHidden(text) ? { ...finding, start: 0, end: text.length } : [];
    if (!text.includes(part) || !isHidden(part)) return [];
    const matches = [...text.matchAll(new RegExp(RegExp.escape(part), 'g'))];
    return matches.map(({ index }) => ({ ...finding, start: index, end: index + part.length }));
  });
  if (hidden.length === 0) return { visibility: 'shown', view: value, hidden };
  hidden.sort((a, b) => a.start - b.start);
  const isWhole = hidden.some(({ start, end }) => end - start === text.length);
  const masked = hideFindings(value, hidden, undefined, standIn, 0);
  return { visibility: isWhole ? 'masked' : 'partly-masked', view: masked, hidden };
}

function handedDown(run: Run, subject: Subject, state: ViewState, document?: Opened): Descent {
  if (state.verdict.removal !== undefined) return { run, fate: REMOVED };
  if (subject.kind === Kind.List && state.role === 'content') return { run: withJoinedTexts(run, subject.items) };
  if (document === undefined) return { run };
  if (state.verdict.seals) return { run, fate: SEALED };
  const { run: inside, strays } = findingsAround(run, subject as ValueNode, document, state);
  if (strays.length === 0) return { run: inside };
  return { run, fate: strays.some(({ mask }) => mask.type === 'drop') ? REMOVED : SEALED };
}

function valueViewOf(run: Run, given: ValueNode, state: ViewState): ValueView {
  const { removal, level, isToken, reveal } = state.verdict;
  const shown: ValueView = { visibility: 'shown', view: given, hidden: [] };
  if (isMarkup(state, given)) return shown;
  if (removal === 'drop') return REMOVED;
  if (given.kind === Kind.Null) return shown;
  const { value, mask, findings: hidden } = readingOf(run, given, state.verdict);
  if (mask === undefined && hidden.length === 0) {
    if (reveal !== undefined) return { ...shown, view: ORIGINAL };
    return { visibility: isToken ? 'masked' : 'shown', view: value, hidden };
  }
  const view = hideFindings(value, hidden, mask, standIn, run.isGuessed ? 0 : level);
  if (view === undefined) return REMOVED;
  const isWhole =
    mask !== undefined || view.kind === Kind.Null || hidden.some(({ start, end }) => end - start === value.text.length);
  return { visibility: isWhole ? 'masked' : 'partly-masked', view, mask, hidden };
}
