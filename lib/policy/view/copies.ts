// `copies`: which texts are hidden from this reader, and what becomes of the comments that repeat them.
import { commentNode, withContent } from '../../tree/build.ts';
import { Form } from '../../tree/form.ts';
import { Kind } from '../../tree/kind.ts';
import { type Content, ListNode, MapNode, type Node, type ValueNode } from '../../tree/nodes.ts';
import { compileCopyFinder, isLongEnough, type Original } from '../copies/phrases.ts';
import { type Copies, createDecodedSearch, mayBeData, type Searched, searchWhole } from '../copies/search.ts';
import { REDACTION } from '../definition/masks.ts';
import type { Subject } from '../paths/element-form.ts';
import type { ViewState } from './effect.ts';
import { restrictToHiding } from './hiding-only.ts';
import { surveyThroughStrings } from './implicit-documents.ts';
import { isMarkup } from './markup.ts';
import { dataNamesOf } from './member-names.ts';
import { partsToMask } from './only.ts';
import { originalOf } from './reveal.ts';
import type { Run } from './run.ts';

export function findCopies(run: Run, tree: Node, records?: ReadonlySet<Node>, search = searchWhole): Copies {
  return search({ ...collectOriginals(run, tree), records });
}

/**
 * Returns a function that finds the copies in a value that a map decoded from `tree`. Such a value belongs to no
 * record, so it is searched for all that is hidden in `tree` and in the value itself.
 */
export function compileDecodedCopies(run: Run, tree: Node): (decodedRun: Run, decoded: Node) => Copies {
  const { originals } = collectOriginals(run, tree);
  const search = createDecodedSearch(compileCopyFinder([...originals.values()].flat()));
  return (decodedRun, decoded) =>
    search(collectOriginals(decodedRun, decoded, restrictToHiding(decodedRun.plan.automaton.start)));
}

function collectOriginals(run: Run, tree: Node, rootState?: ViewState): Searched {
  const originals = new Map<Node, Original[]>();
  const names = new Map<Node, string[]>();
  const revealed = new Map<Node, ValueNode>();

  function note(node: Node, texts: readonly string[], how: true | 'words', maskId = ''): void {
    const found = texts.filter(isLongEnough).map((text) => ({ text, byWords: how === 'words', maskId }));
    if (found.length > 0) originals.set(node, found);
  }

  function visit(subject: Subject, state: ViewState): void {
    const { copies, copiesOfNames, reveal, mask, only, trims } = state.verdict;
    if (copiesOfNames !== undefined) {
      note(subject.kind === 'body' ? subject.element : subject, dataNamesOf(subject), copiesOfNames);
    }
    if (subject.kind === 'body' || (subject.kind === Kind.Map && state.role !== 'content')) {
      const candidates = dataNamesOf(subject).filter(mayBeData);
      if (candidates.length > 0) names.set(subject.kind === 'body' ? subject.element : subject, candidates);
    }
    const isText = subject.kind === Kind.String || subject.kind === Kind.Number;
    if (isText && (copies ?? reveal) && !run.opened?.has(subject) && !isMarkup(state, subject)) {
      const value = originalOf(subject, state.verdict, run.maskContext) ?? subject;
      if (value !== subject) revealed.set(subject, value);
      const text = trims ? value.text.trim() : value.text;
      const parts = copies && only && partsToMask(text, only)?.map(({ start, end }) => text.slice(start, end));
      if (copies !== undefined) note(subject, parts ?? [text], copies, (only?.[0].mask ?? mask)?.id);
    }
  }

  surveyThroughStrings(run, tree, visit, rootState);
  return { tree, originals, names, revealed, opened: run.opened, parsedStrings: run.parsedStrings, records: undefined };
}

/** A view with the copies in its comments and instructions redacted. */
export function withoutCopiesInRemarks<T extends Node>({ copies }: Run, view: T): T {
  if (copies === undefined || copies.size === 0) return view;

  function cleanAll<N extends Node>(nodes: readonly N[]): readonly N[] {
    const cleaned = nodes.map(clean) as N[];
    return cleaned.every((node, at) => node === nodes[at]) ? nodes : cleaned;
  }

  function clean(node: Node): Node {
    if (node.kind === Kind.Comment || node.kind === Kind.ProcessingInstruction) {
      const found = copies?.get(node);
      if (found === undefined) return node;
      const { text: whole } = node;
      const kept = [...found, undefined].map((copy, at) => whole.slice(found[at - 1]?.end ?? 0, copy?.start));
      return node.kind === Kind.Comment ? commentNode(kept.join(REDACTION)) : { ...node, text: kept.join(REDACTION) };
    }
    if (node.kind === Kind.Map || node.kind === Kind.List) {
      const before = node.kind === Kind.Map ? node.values : node.items;
      const after = cleanAll(before);
      if (after === before) return node;
      return node.kind === Kind.Map ? new MapNode(node.names, after, node.hints) : new ListNode(after, node.hints);
    }
    if (node.kind === Kind.Document) return { kind: Kind.Document, children: cleanAll(node.children) };
    if (node.kind !== Kind.Element || !(node.form & Form.HasRemarks)) return node;
    return withContent(node, cleanAll<Content>(node.children));
  }

  return clean(view) as T;
}
