// The view of maps and lists. What nothing touches is shared with the input, and costs no allocation.

import { TEXT_KEY } from '../../formats/mapping/json-form.ts';
import { NULL } from '../../tree/build.ts';
import { beneath } from '../../tree/error.ts';
import { Kind } from '../../tree/kind.ts';
import type { Name } from '../../tree/name.ts';
import { isValue, ListNode, MapNode, type Node } from '../../tree/nodes.ts';
import { contentSteps } from '../paths/content.ts';
import { isDeclarationKey } from '../paths/names.ts';
import { type Selection, selectMember, UNSELECTED } from '../select.ts';
import { withoutIdleDeclarations } from './declarations.ts';
import { viewMarkup } from './documents.ts';
import type { ViewState } from './effect.ts';
import { withJoinedTexts } from './joined-texts.ts';
import { isMarkup } from './markup.ts';
import { mayMaskNames, withMaskedNames } from './member-names.ts';
import { inPlaceOf } from './present.ts';
import { itemRenames, renameMembers } from './rename-members.ts';
import { complete, type Run, spares } from './run.ts';
import { shapeNode } from './shape.ts';
import { selectionOfText, viewValue } from './values.ts';

/** The node's view before it is shaped as a field, which is its parent's job. */
export function viewNode(run: Run, node: Node, state: ViewState, selection: Selection): Node | undefined {
  if (node.kind !== Kind.Map && node.kind !== Kind.List) {
    return isValue(node) ? viewValue(run, node, state, selection) : viewMarkup(run, node, state, selection);
  }
  const { removal, sparesAll } = state.verdict;
  if (removal !== undefined) return removal === 'drop' ? undefined : inPlaceOf(node, NULL);
  if (sparesAll && selection === undefined && run.skipsJson) return node;
  if (node.hints?.isSkipped) return undefined;
  if (node.kind === Kind.List) return viewList(run, node, state, selection);
  return mayMaskNames(run, state, node)
    ? viewNamedMap(run, node, state, selection)
    : viewMap(run, node, state, selection);
}

function viewNamedMap(run: Run, map: MapNode, state: ViewState, selection: Selection): MapNode | undefined {
  return withMaskedNames(run, map, state, selection, (kept) => viewMap(run, map, state, kept));
}

function viewMap(run: Run, map: MapNode, parent: ViewState, selection: Selection): MapNode {
  const { names, values } = map;
  let views: (Node | undefined)[] | undefined;
  let renames: Map<number, readonly string[] | undefined> | undefined;
  let index = 0;
  run.holders?.push({ subject: map, state: parent });
  try {
    for (; index < names.length; index++) {
      const value = values[index];
      const reached = parent.member(names[index]);
      if (selection === undefined && isValue(value) && spares(run, reached, value)) continue;
      const kept = selection && selectionOfMember(run, selection, names[index], value);
      const state = complete(run, reached, value);
      let view = kept === UNSELECTED ? undefined : viewNode(run, value, state, kept);
      const { shape } = state.verdict;
      if (view !== undefined && shape !== undefined && !isMarkup(state, value)) {
        view = shapeNode(view, shape, true);
        if (shape.rename !== undefined) renames = (renames ?? new Map()).set(index, shape.rename);
      }
      if (view === value) continue;
      views ??= values.slice();
      views[index] = view;
      if (view?.kind === Kind.List && itemRenames.has(view)) renames = (renames ?? new Map()).set(index, shape?.rename);
    }
  } catch (error) {
    throw beneath(error, names[index].text);
  }
  run.holders?.pop();
  if (views === undefined && renames === undefined && selection === undefined) return map;
  const view = renames === undefined ? withViews(map, views ?? values) : renameMembers(map, views ?? values, renames);
  return selection === undefined ? view : withoutIdleDeclarations(view, selection);
}

function selectionOfMember(run: Run, selection: NonNullable<Selection>, { text }: Name, value: Node): Selection {
  if (value.kind !== Kind.String) return selectMember(selection, text);
  if (text === TEXT_KEY) return selectionOfText(run, selection, value);
  return isDeclarationKey(text) ? undefined : selectMember(selection, text);
}

function withViews({ names, hints }: MapNode, views: readonly (Node | undefined)[]): MapNode {
  if (!views.includes(undefined)) return new MapNode(names, views as readonly Node[], hints);
  const keptNames = names.filter((_, index) => views[index] !== undefined);
  const keptViews = views.filter((view) => view !== undefined);
  return new MapNode(keptNames, keptViews, hints);
}

function viewList(outer: Run, list: ListNode, parent: ViewState, selection: Selection): ListNode {
  const { items } = list;
  const isContent = parent.role === 'content';
  const run = isContent ? withJoinedTexts(outer, items) : outer;
  const steps = isContent ? contentSteps(parent, items) : parent;
  let views: Node[] | undefined;
  let renames: (readonly string[] | undefined)[] | undefined;
  let index = 0;
  try {
    for (; index < items.length; index++) {
      const item = items[index];
      const reached = steps.item(index, items.length);
      let view: Node | undefined = item;
      if (selection !== undefined || !isValue(item) || !spares(run, reached, item)) {
        const state = complete(run, reached, item);
        const { shape } = state.verdict;
        view = viewNode(run, item, state, selection);
        if (view !== undefined && shape !== undefined) view = shapeNode(view, shape, false);
        // An item of mixed content stands for one element, and goes when that does.
        if (view !== item && isContent && view?.kind === Kind.Map && view.names.length === 0) view = undefined;
        if (view !== undefined && shape?.rename !== undefined) {
          views ??= items.slice(0, index);
          renames ??= [];
          renames[views.length] = shape.rename;
        }
      }
      if (view !== item) views ??= items.slice(0, index);
      if (view !== undefined) views?.push(view);
    }
  } catch (error) {
    throw beneath(error, index);
  }
  if (views === undefined) return list;
  const view = new ListNode(views, list.hints);
  if (renames !== undefined) itemRenames.set(view, renames);
  return view;
}
