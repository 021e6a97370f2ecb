// Opens the documents that values hold, before anything else, so that every path and filter sees inside them.
import { decode, encode } from '../../formats/convert.ts';
import type { JsonOptions } from '../../formats/options.ts';
import { writeXmlFragment } from '../../formats/write-xml.ts';
import { NO_ATTRIBUTES } from '../../tree/build.ts';
import { TreeshiftError } from '../../tree/error.ts';
import { declaredPrefix, isDeclaration } from '../../tree/inspect.ts';
import { Kind } from '../../tree/kind.ts';
import type { Limits } from '../../tree/limits.ts';
import { nameOf } from '../../tree/name.ts';
import { XSI_NAMESPACE } from '../../tree/namespaces.ts';
import { ElementNode, type Node, type ValueNode } from '../../tree/nodes.ts';
import { formatPointer } from '../../tree/pointer.ts';
import { isBlank } from '../../tree/traits.ts';
import { readXmlFragment } from '../../xml/fragment.ts';
import { NamespaceScope } from '../../xml/namespace-scope.ts';
import type { State } from '../paths/automaton.ts';
import { type Subject, subjectOf } from '../paths/element-form.ts';
import { Matcher } from '../paths/matcher.ts';
import { isDeclarationKey } from '../paths/names.ts';
import { survey, type Trail } from '../paths/survey.ts';
import type { Aspect } from './aspects.ts';
import type { Effect } from './effect.ts';
import { type Run, withAttached } from './run.ts';

export type Opened = { readonly root: Subject } & (
  | { readonly format: 'json' | 'xml'; readonly tree: Node; readonly hasDeclaration: boolean }
  /** The markup is the content of `tree`, whose own name means nothing. */
  | { readonly format: 'inner'; readonly tree: ElementNode }
);

/** Each embedded document has its own allowance for entities, so many small ones must not get a large one each. */
const MAX_EXPANSION = 10;
const ENCODED_AGAIN = /^\s*(?:\{\s*"|\[\s*[{["]|"[{["])/;

export function openEmbedded(tree: Node, run: Pick<Run, 'plan' | 'attached'>, limits: Limits): Map<ValueNode, Opened> {
  const opened = new Map<ValueNode, Opened>();
  const roots = new Set<Subject>();
  const trail: Trail = [];
  const scopeAt = namespaceTracker();
  /** The way to the last node beneath which names are not for errors: one that is removed or has `names`, or an opened text. */
  let barrier: Trail | undefined;
  const barrierAbove = (): Trail | undefined =>
    barrier?.every((step, at) => step === trail[at]) ? barrier : undefined;

  function visit(subject: Subject, state: State<Aspect, Effect>): boolean {
    const { opens, removal, holdsNames } = state.verdict;
    if (removal !== undefined || holdsNames) barrier = barrierAbove() ?? [...trail];
    const scope = scopeAt(subject, trail.length);
    if (subject.kind !== Kind.String) return !state.isDead || run.attached !== undefined;
    if (state.role === 'markup' || state.role === 'nil' || isBlank(subject)) return false;
    const format = roots.has(subject) ? (ENCODED_AGAIN.test(subject.text) ? 'json' : undefined) : opens;
    if (format === undefined || isSealed(state)) return false;
    barrier = barrierAbove() ?? [...trail];
    try {
      const document = open(subject.text, format, scope, limits);
      opened.set(subject, document);
      // A string that is all of a JSON document is opened once more if it is JSON itself, and otherwise is just text.
      if (document.root.kind === Kind.String && format !== 'json') return false;
      roots.add(document.root);
    } catch (error) {
      throw error instanceof TreeshiftError ? unreadable(error, format, barrier) : error;
    }
    return true;
  }

  const prepare = run.attached && withAttached.bind(undefined, run);
  survey(new Matcher(tree, opened), tree, run.plan.automaton.start, visit, { trail, prepare });
  return opened;
}

/** What an attached rule hides stays shut to a policy: opening it would show the names inside. */
function isSealed({ goals }: State<Aspect, Effect>): boolean {
  const attached = goals.filter(({ of }) => of.order < 0);
  return attached.some(({ of }) => of.does === 'hide') && !attached.some(({ of }) => of.opens);
}

function limitExpansion(limits: Limits, text: string): Limits {
  return { ...limits, entityBytes: Math.min(limits.entityBytes, text.length * MAX_EXPANSION) };
}

function open(text: string, format: Opened['format'], scope: NamespaceScope, limits: Limits): Opened {
  if (format !== 'inner') return parseEmbedded(text, format, limits);
  const children = readXmlFragment(text, limitExpansion(limits, text), scope);
  const tree = new ElementNode(nameOf(format), '', NO_ATTRIBUTES, children);
  return { format, tree, root: subjectOf(tree) };
}

export function parseEmbedded(text: string, format: 'json' | 'xml', limits: Limits, json?: JsonOptions): Opened {
  const tree = decode(text, { from: format, limits: limitExpansion(limits, text), json });
  return { format, tree, root: tree, hasDeclaration: /^\s*<\?xml\s/.test(text) };
}

/** The cause's own place is left out: it would pass for one in the outer document. */
function unreadable({ code, message }: TreeshiftError, format: Opened['format'], trail: Trail): TreeshiftError {
  const pointer = formatPointer(trail);
  if (format === 'inner' && code !== 'limit') {
    return new TreeshiftError('unencodable', `inner XML is not well formed: ${message}`, { pointer });
  }
  return new TreeshiftError(code, `the embedded ${format === 'json' ? 'JSON' : 'XML'} cannot be read: ${message}`, {
    pointer,
  });
}

/** Follows a survey, and gives the namespaces that are declared around each node: inner XML may use them. */
function namespaceTracker(): (subject: Subject, depth: number) => NamespaceScope {
  const scope = new NamespaceScope();
  const open: { depth: number; mark: number }[] = [];
  scope.bind('xsi', XSI_NAMESPACE);
  return (subject, depth) => {
    for (let last = open.at(-1); last !== undefined && last.depth >= depth; last = open.at(-1)) {
      scope.restore(last.mark);
      open.pop();
    }
    const { mark } = scope;
    if (subject.kind === 'body') {
      for (const it of subject.element.attributes) if (isDeclaration(it)) scope.bind(declaredPrefix(it), it.value.text);
    } else if (subject.kind === Kind.Map) {
      subject.names.forEach(({ text, prefix, local }, index) => {
        const uri = subject.values[index];
        if (uri.kind === Kind.String && isDeclarationKey(text)) scope.bind(prefix === '' ? '' : local, uri.text);
      });
    }
    if (scope.mark !== mark) open.push({ depth, mark });
    return scope;
  };
}

/** The view of an opened document as text again. */
export function closeEmbedded(opened: Opened, view: Node): string {
  if (opened.format === 'inner') return writeXmlFragment((view as ElementNode).children);
  const { format, hasDeclaration } = opened;
  return encode(view, {
    to: format,
    json: { allowDuplicateNames: true },
    xml: { declaration: hasDeclaration },
  }).toString();
}
