// The view of a root element and of what stands around it.

import { jsonNameOf } from '../../formats/mapping/json-form.ts';
import { NO_ATTRIBUTES, NULL, stringNode } from '../../tree/build.ts';
import { beneath, errorHere } from '../../tree/error.ts';
import { rootOf } from '../../tree/inspect.ts';
import { Kind } from '../../tree/kind.ts';
import { type DoctypeNode, type DocumentNode, ElementNode, isValue, type Node } from '../../tree/nodes.ts';
import type { Selection } from '../select.ts';
import { keepsRemark, viewChild } from './children.ts';
import type { ViewState } from './effect.ts';
import { withMaskedNames } from './member-names.ts';
import { renameWithin } from './rename-elements.ts';
import type { Run } from './run.ts';

/** For a document, or for an element that is not in another: both stand for an object with the root as its member. */
export function viewMarkup(run: Run, node: Node, state: ViewState, selection: Selection): Node | undefined {
  const { removal } = state.verdict;
  if (removal !== undefined) return removal === 'drop' ? undefined : NULL;
  if (node.kind === Kind.Element) return viewRoot(run, node, state, selection);
  if (node.kind === Kind.Document) return viewDocument(run, node, state, selection);
  return keepsRemark(run, node, selection) ? node : undefined;
}

function viewDocument(run: Run, document: DocumentNode, state: ViewState, selection: Selection): Node | undefined {
  const root = rootOf(document);
  const view = root?.kind === Kind.Element ? viewRoot(run, root, state, selection) : undefined;
  if (root?.kind !== Kind.Element || view === undefined) return undefined;
  const children: DocumentNode['children'][number][] = [];
  for (const child of document.children) {
    if (child.kind === Kind.Element) {
      if (child !== root) throw errorHere('unencodable', 'a document has only one root element');
      children.push(view);
    } else if (child.kind !== Kind.Doctype) {
      if (isValue(child) || keepsRemark(run, child, selection)) children.push(child);
    } else if (!holdsHidden(run, child, state)) {
      children.push(view.name.text === root.name.text ? child : { ...child, name: view.name.text });
    }
  }
  return view === root && children.length === document.children.length ? document : { kind: Kind.Document, children };
}

function viewRoot(run: Run, root: ElementNode, state: ViewState, selection: Selection): ElementNode | undefined {
  return withMaskedNames(run, root, state, selection, (kept) => viewRenamedRoot(run, root, state, kept));
}

function viewRenamedRoot(run: Run, root: ElementNode, state: ViewState, selection: Selection): ElementNode | undefined {
  const firstRename = run.renames.length;
  try {
    const view = viewChild(run, root, state.element(root), selection);
    if (view === undefined || run.renames.length === firstRename) return view;
    const holder = new ElementNode(view.name, view.namespace, NO_ATTRIBUTES, [view]);
    const [renamed] = renameWithin(holder, new Map(run.renames.splice(firstRename)), run.namespaces).children;
    if (renamed?.kind !== Kind.Element) throw errorHere('unencodable', 'the root element must stay an element');
    return renamed;
  } catch (error) {
    throw beneath(error, jsonNameOf(root));
  }
}

/** A DOCTYPE's ids are text that no path can name, so it goes where such text is hidden, or any is found in it. */
export function holdsHidden(run: Run, doctype: DoctypeNode, state: ViewState): boolean {
  const { publicId = '', systemId = '' } = doctype;
  if (run.copies?.has(doctype)) return true;
  return state.verdict.mask !== undefined || [publicId, systemId].some((id) => run.plan.scan?.(stringNode(id)).length);
}
