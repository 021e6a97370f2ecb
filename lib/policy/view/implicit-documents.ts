// An implicit document is JSON or XML in a string that no rule marks as `embedded`. Only hiding continues inside it,
// and it is opened only if that hides more than treating the string as plain text does.
import { Kind } from '../../tree/kind.ts';
import type { Node, ValueNode } from '../../tree/nodes.ts';
import { tableKey } from '../../tree/table-key.ts';
import { isShortCopy } from '../copies/short-numbers.ts';
import type { Finding, Scanner } from '../detect/detectors.ts';
import { createNameScanner } from '../detect/names.ts';
import { isValueSubject, type Subject } from '../paths/element-form.ts';
import { survey } from '../paths/survey.ts';
import { mayHoldDocument } from './document-start.ts';
import type { ViewState } from './effect.ts';
import type { Opened } from './embedded.ts';
import { findingsInside } from './embedded-findings.ts';
import { restrictToHiding } from './hiding-only.ts';
import { isMarkup } from './markup.ts';
import { dataNamesOf, findSensitiveNames } from './member-names.ts';
import { parseString } from './parse-string.ts';
import { exposesPlaintext, originalOf } from './reveal.ts';
import { entersStrings, type Run, withAttached } from './run.ts';

/** A parsed string, with all that a walk needs to continue inside it. */
export interface ParsedString {
  /** The string that was parsed. Under `reveal` it is the original, not the token. */
  readonly source: ValueNode;
  readonly opened: Opened;
  /** The state of `opened.root`, in which only hiding rules act. */
  readonly state: ViewState;
  readonly run: Run;
}

export interface ImplicitDocument extends ParsedString {
  /** The string is redacted whole, since masking the values inside would show something that has to be hidden. */
  readonly isSealed: boolean;
}

/** Parses `holder` if a hiding rule, a detector or `copies` can act inside it. `state` is that of `holder`. */
function enterString(run: Run, holder: ValueNode, state: ViewState): ParsedString | undefined {
  const { reveal, exempt } = state.verdict;
  if (!entersStrings(run.plan, state) || (reveal === undefined && !mayHoldDocument(holder))) return undefined;
  if (run.opened?.has(holder) || isMarkup(state, holder)) return undefined;
  const { plan, limits, nestingDepth = 0, parsedStrings } = run;
  const source = originalOf(holder, state.verdict, run.maskContext) ?? holder;
  const opened = parsedStrings?.get(holder) ?? parseString(source, limits, nestingDepth);
  if (opened === undefined) return undefined;
  parsedStrings?.set(holder, opened);
  const { scan } = plan;
  const scanUnlessExempt: Scanner | undefined =
    scan && exempt && ((value) => scan(value).filter(({ detector }) => !exempt.has(detector)));
  return {
    source,
    opened,
    state: restrictToHiding(state.inside()),
    run: {
      ...run,
      plan:
        scanUnlessExempt === undefined
          ? plan
          : { ...plan, scan: scanUnlessExempt, scanName: createNameScanner(scanUnlessExempt) },
      nestingDepth: nestingDepth + 1,
      parsedStrings: parsedStrings ?? new Map(),
    },
  };
}

/**
 * Visits every node of `tree` with its state, including the document in each string that a hiding rule or `copies` can
 * reach. Those documents are recorded in `run.parsedStrings`.
 */
export function surveyThroughStrings(
  run: Run,
  tree: Node,
  visitor: (subject: Subject, state: ViewState) => void,
  rootState: ViewState = run.plan.automaton.start,
): void {
  const prepare = run.attached && withAttached.bind(undefined, run);
  function surveyDocument(documentRun: Run, root: Subject, start: ViewState): void {
    function visit(subject: Subject, state: ViewState): boolean {
      visitor(subject, state);
      const parsed = subject.kind === Kind.String ? enterString(documentRun, subject, state) : undefined;
      if (parsed !== undefined) surveyDocument(parsed.run, parsed.opened.root, parsed.state);
      return true;
    }
    survey(run.matcher, root, start, visit, { prepare });
  }
  surveyDocument(run, tree, rootState);
}

/**
 * Decides whether the view opens `holder`, whose complete state is `state`.
 * Returns `undefined` if the string is treated as plain text.
 */
export function findImplicitDocument(run: Run, holder: ValueNode, state: ViewState): ImplicitDocument | undefined {
  const parsed = enterString(run, holder, state);
  if (parsed === undefined) return undefined;
  const { source, opened } = parsed;
  const textFindings = parsed.run.plan.scan?.(source) ?? [];
  const trimmedLength = source.text.trim().length;
  const takesWhole = ({ start, end, mask }: Finding): boolean =>
    mask.type === 'drop' || mask.type === 'null' || (end - start >= trimmedLength && !mask.showsPart);
  if (textFindings.some(takesWhole)) return undefined;

  const { hidesMore, copyCount, sensitiveNames } = inspectDocument(parsed, textFindings);
  const textCopyCount = run.copies?.get(holder)?.length ?? 0;
  if (!hidesMore && copyCount <= textCopyCount) return undefined;
  // The text has more copies than the tree if one spans several values, or is in a name that stays.
  if (copyCount < textCopyCount || state.verdict.mask !== undefined) return { ...parsed, isSealed: true };
  const inside = findingsInside(parsed.run, source, opened, parsed.state, sensitiveNames);
  return { ...parsed, run: inside.run, isSealed: inside.strays.length > 0 };
}

interface Inspection {
  /** Whether a rule hides something, or a detector needs the parsed form to find or to mask something. */
  readonly hidesMore: boolean;
  readonly copyCount: number;
  /** The member names with a finding, which the view masks. */
  readonly sensitiveNames: readonly string[];
}

function inspectDocument(parsed: ParsedString, textFindings: readonly Finding[]): Inspection {
  const { source, opened, run } = parsed;
  const inheritedAspects = new Set(parsed.state.goals.map(({ of }) => of));
  const consumeTextFinding = createFindingCounter(source.text, textFindings);
  const foundTexts = new Set(textFindings.map(({ start, end }) => tableKey(source.text.slice(start, end))));
  const sensitiveNames: string[] = [];
  let hidesMore = false;
  let copyCount = 0;

  function isMaskedByRule(value: ValueNode, { verdict, goals }: ViewState): boolean {
    const isMasked = verdict.mask !== undefined || exposesPlaintext(value, verdict);
    return isMasked && goals.some(({ of }) => !inheritedAspects.has(of) && run.plan.conceals(of));
  }

  function needsParsedForm(value: ValueNode): boolean {
    const findings = run.plan.scan?.(value) ?? [];
    // A mask in place of a JSON number needs quotes. The finding may be in the text alone, by the name before it.
    if (value.kind === Kind.Number) {
      return findings.length > 0 || foundTexts.has(tableKey(value.text)) || run.copies?.has(value) === true;
    }
    return !findings.every((finding) => consumeTextFinding(value.text, finding));
  }

  function countCopies(value: ValueNode): void {
    for (const copy of run.copies?.get(value) ?? []) {
      // The text of a JSON document is not searched for short numbers.
      if (opened.format === 'json' && isShortCopy(value.text, copy)) hidesMore = true;
      else copyCount++;
    }
  }

  function visit(subject: Subject, state: ViewState): boolean {
    const { removal, namesMask } = state.verdict;
    if (!isValueSubject(subject)) {
      const names = findSensitiveNames(run, state, subject);
      // In XML a name also stands in the end tag, and may be repeated in a comment.
      if (opened.format === 'json') for (const name of names?.keys() ?? []) sensitiveNames.push(name);
      if (subject.kind === Kind.Map) copyCount += run.copies?.get(subject)?.length ?? 0;
      const masksNames = namesMask !== undefined && dataNamesOf(subject).length > 0;
      hidesMore ||= removal !== undefined || masksNames || names !== undefined;
    } else if (!isMarkup(state, subject)) {
      countCopies(subject);
      hidesMore ||=
        removal !== undefined ||
        (subject.kind !== Kind.Null && isMaskedByRule(subject, state)) ||
        needsParsedForm(subject) ||
        findImplicitDocument(run, subject, state) !== undefined;
    }
    return true;
  }

  survey(run.matcher, opened.root, parsed.state, visit);
  return { hidesMore, copyCount, sensitiveNames };
}

/** Returns a function that pairs a finding in a value with one of `textFindings`, each at most once. */
function createFindingCounter(
  wholeText: string,
  textFindings: readonly Finding[],
): (text: string, finding: Finding) => boolean {
  const getKey = (text: string, { start, end, mask }: Finding): string => tableKey(mask.id + text.slice(start, end));
  const unpaired = Map.groupBy(textFindings, (finding) => getKey(wholeText, finding));
  return (text, finding) => unpaired.get(getKey(text, finding))?.pop() !== undefined;
}
