// The view of an element's attributes and text. It takes the same steps as that of the element's JSON form would.

import { attributeStep, TEXT_KEY } from '../../formats/mapping/json-form.ts';
import { isTypeAttribute } from '../../formats/mapping/type-names.ts';
import { NO_ATTRIBUTES, NO_CHILDREN, NULL, withContent, withHints } from '../../tree/build.ts';
import { beneath } from '../../tree/error.ts';
import { Form } from '../../tree/form.ts';
import { isDeclaration, isMember, saysNil } from '../../tree/inspect.ts';
import { Kind } from '../../tree/kind.ts';
import {
  type Attribute,
  type Content,
  type ElementNode,
  hasChildList,
  isValue,
  type ValueNode,
} from '../../tree/nodes.ts';
import { hasAttributeMembers, layoutOf, textOf } from '../paths/element-form.ts';
import { type Selection, selectMember, UNSELECTED } from '../select.ts';
import { keepsRemark, viewChildren, viewMixed, withText } from './children.ts';
import { withoutIdleDeclarations } from './declarations.ts';
import type { ViewState } from './effect.ts';
import { isMarkup } from './markup.ts';
import { mayMaskNames, withMaskedNames } from './member-names.ts';
import { renameWithin } from './rename-elements.ts';
import { type Run, spares } from './run.ts';
import { withoutShape, withoutTextKey } from './schema-hints.ts';
import { shapeValue } from './shape.ts';
import { selectionOfText, viewValue } from './values.ts';

/** The element's view before it is shaped as a field, which is its parent's job. */
export function viewElement(
  run: Run,
  element: ElementNode,
  state: ViewState,
  selection: Selection,
  keepsNames = false,
): ElementNode | undefined {
  const { removal, sparesAll } = state.verdict;
  if (removal === 'drop') return undefined;
  if (removal === 'null') return withoutTextKey(withContent(element, NULL, NO_ATTRIBUTES));
  if (sparesAll && selection === undefined && !(run.dropsComments && element.form & Form.HasRemarks)) return element;
  if (element.hints?.isSkipped) return undefined;
  const layout = layoutOf(element);
  if (layout === 'leaf' && !hasAttributeMembers(element)) {
    const text = textOf(element) as ValueNode;
    const view = viewValue(run, text, state, selection);
    if (view === undefined) return undefined;
    const content = leafContent(run, element, text, view, selection);
    return content === element.content ? element : withContent(element, content);
  }

  if (!keepsNames && mayMaskNames(run, state, element)) return viewNamedElement(run, element, state, selection);
  const { renames } = run;
  const firstRename = renames.length;
  run.holders?.push({ subject: { kind: 'body', element }, state });
  let attributes =
    element.attributes.length === 0 ? element.attributes : viewAttributes(run, element, state, selection);
  let content: ValueNode | readonly Content[];
  if (layout === 'leaf') {
    const text = textOf(element);
    const view = text && viewText(run, text, state, selection);
    content = leafContent(run, element, text, view, selection);
    if (view !== text && attributes.some(saysNil)) attributes = attributes.filter((attribute) => !saysNil(attribute));
  } else {
    content = (layout === 'parent' ? viewChildren : viewMixed)(run, element, state, selection);
  }
  run.holders?.pop();

  let view = element;
  if (content !== element.content || attributes !== element.attributes) {
    view = withContent(element, content, attributes);
    // Without this an element that lost its content would pass for an empty string, or for null.
    if (!(view.form & Form.HasElements) && hasChildList(content) && !content.some(isData))
      view = emptied(view, layout !== 'leaf');
  }
  if (renames.length > firstRename) view = renameWithin(view, new Map(renames.splice(firstRename)), run.namespaces);
  if (attributes !== element.attributes && hidesType(run, element, state)) view = withoutShape(view);
  if (selection === undefined) return view;
  return withoutIdleDeclarations(
    view.hints?.object && !view.children.some(isData) ? withoutTextKey(view) : view,
    selection,
  );
}

function viewNamedElement(
  run: Run,
  element: ElementNode,
  state: ViewState,
  selection: Selection,
): ElementNode | undefined {
  return withMaskedNames(run, { kind: 'body', element }, state, selection, (kept) =>
    viewElement(run, element, state, kept, true),
  );
}

/** Whether a schema has shaped the element by an `xsi:type` that this reader may not see. */
function hidesType(run: Run, { hints, attributes }: ElementNode, parent: ViewState): boolean {
  const type = hints?.isDeclared ? attributes.find(isTypeAttribute) : undefined;
  if (type === undefined) return false;
  const state = run.matcher.complete(parent.attribute(type), type.value);
  return viewValue(run, type.value, state, undefined)?.text !== type.value.text;
}

function isData(child: Content): boolean {
  return child.kind === Kind.Element || isValue(child);
}

function emptied(element: ElementNode, hadChildren: boolean): ElementNode {
  const attributes = hadChildren ? element.attributes.filter((attribute) => !saysNil(attribute)) : element.attributes;
  return withHints(withContent(element, element.content, attributes), { emptied: true });
}

function leafContent(
  run: Run,
  element: ElementNode,
  text: ValueNode | undefined,
  view: ValueNode | undefined,
  selection: Selection,
): ValueNode | readonly Content[] {
  const { content } = element;
  if (!hasChildList(content)) return view === text ? content : (view ?? NO_CHILDREN);
  const keeps = (remark: Content): boolean => keepsRemark(run, remark, selection);
  if (view === text && content.every((piece) => isValue(piece) || keeps(piece))) return content;
  return withText(content, text, view, keeps);
}

function viewAttributes(
  run: Run,
  { attributes }: ElementNode,
  parent: ViewState,
  selection: Selection,
): readonly Attribute[] {
  let views: Attribute[] | undefined;
  let count = 0;
  for (let index = 0; index < attributes.length; index++) {
    const attribute = attributes[index];
    const state = parent.attribute(attribute);
    const isSpared = (selection === undefined && spares(run, state, attribute.value)) || !isMember(attribute);
    const view = isSpared ? attribute : viewAttribute(run, attribute, state, selection);
    if (view !== attribute) views ??= attributes.slice();
    if (view === undefined) continue;
    if (views !== undefined) views[count] = view;
    count++;
  }
  return count < attributes.length ? (views as Attribute[]).slice(0, count) : (views ?? attributes);
}

function viewAttribute(
  run: Run,
  attribute: Attribute,
  reached: ViewState,
  selection: Selection,
): Attribute | undefined {
  const { name, namespace, value } = attribute;
  const kept = selection && (isDeclaration(attribute) ? undefined : selectMember(selection, attributeStep(attribute)));
  const state = run.matcher.complete(reached, value);
  try {
    const view = viewField(run, value, state, kept);
    if (view === undefined) return undefined;
    const result = view === value ? attribute : { name, namespace, value: view };
    const rename = state.verdict.shape?.rename;
    if (rename !== undefined && !isMarkup(state, value)) run.renames.push([result, rename]);
    return result;
  } catch (error) {
    throw beneath(error, attributeStep(attribute));
  }
}

function viewText(run: Run, text: ValueNode, parent: ViewState, selection: Selection): ValueNode | undefined {
  const reached = parent.text();
  if (selection === undefined && spares(run, reached, text)) return text;
  const state = run.matcher.complete(reached, text);
  const kept = selection && selectionOfText(run, selection, text);
  try {
    const view = viewField(run, text, state, kept);
    const rename = state.verdict.shape?.rename;
    if (view === undefined || rename === undefined) return view;
    const own = withHints(view, {});
    run.renames.push([own, rename]);
    return own;
  } catch (error) {
    throw beneath(error, TEXT_KEY);
  }
}

function viewField(run: Run, value: ValueNode, state: ViewState, selection: Selection): ValueNode | undefined {
  const view = selection === UNSELECTED ? undefined : viewValue(run, value, state, selection);
  const { shape } = state.verdict;
  return view === undefined || shape === undefined || isMarkup(state, value) ? view : shapeValue(view, shape);
}
