// The view of an element's children: other elements, and the text and comments between them.
import { CONTENT_KEY, childSteps, jsonNameOf } from '../../formats/mapping/json-form.ts';
import { NO_CHILDREN, NULL, withContent } from '../../tree/build.ts';
import { beneath } from '../../tree/error.ts';
import { Form } from '../../tree/form.ts';
import { Kind } from '../../tree/kind.ts';
import { type Content, type ElementNode, hasChildList, isValue, type Node, type ValueNode } from '../../tree/nodes.ts';
import { contentSteps } from '../paths/content.ts';
import { listOf, partsOf, type Rank, ranksOf } from '../paths/element-form.ts';
import { ranked } from '../paths/survey.ts';
import { type Selection, selectMember, UNSELECTED } from '../select.ts';
import type { ViewState } from './effect.ts';
import { viewElement } from './elements.ts';
import { mayMaskNames } from './member-names.ts';
import { type Run, spares } from './run.ts';
import { shapeElement } from './shape.ts';
import { viewValue } from './values.ts';

const { Element: ELEMENT } = Kind;

/** Comments have no names, so `select` keeps only those inside what it keeps whole. */
function keepsComments(run: Run, selection: Selection): boolean {
  return !run.dropsComments && selection === undefined;
}

/** For a comment or a processing instruction. */
export function keepsRemark(run: Run, remark: Node, selection: Selection): boolean {
  const isListed = remark.kind === Kind.ProcessingInstruction && run.instructions?.includes(remark.target) === true;
  return isListed || keepsComments(run, selection);
}

/** `pieces`, which hold no element, with `view` in place of their `text`. */
export function withText(
  pieces: readonly Content[],
  text: ValueNode | undefined,
  view: ValueNode | undefined,
  keeps: (remark: Content) => boolean,
): Content[] {
  const rest = pieces.filter((piece) => (isValue(piece) ? view === text : keeps(piece)));
  return view === text || view === undefined ? rest : [view, ...rest];
}

/** A child element as a field of its parent, whose `selection` this is. A new name is left in `run.renames`. */
export function viewChild(
  run: Run,
  child: ElementNode,
  reached: ViewState,
  selection: Selection,
): ElementNode | undefined {
  const kept = selection && selectMember(selection, jsonNameOf(child));
  if (kept === UNSELECTED) return undefined;
  const state = run.matcher.completeElement(reached, child);
  const { shape } = state.verdict;
  const view = viewElement(run, child, state, kept);
  if (view === undefined || shape === undefined) return view;
  const shaped = shapeElement(view, shape);
  if (shaped === undefined || shape.rename === undefined) return shaped;
  // A node of its own, since the new name is looked up by it.
  const own = withContent(shaped, shaped.content);
  run.renames.push([own, shape.rename]);
  return own;
}

/** For an element that no rule is about, as most are: paths only pass through it. */
function viewPassed(run: Run, element: ElementNode, state: ViewState): ElementNode | undefined {
  const { attributes, content, form } = element;
  if (form & Form.HasElements || mayMaskNames(run, state, element)) return viewElement(run, element, state, undefined);
  let isSpared = hasChildList(content) ? content.length === 0 : spares(run, state.text(), content);
  for (let index = 0; isSpared && index < attributes.length; index++) {
    isSpared = spares(run, state.attribute(attributes[index]), attributes[index].value);
  }
  return isSpared ? element : viewElement(run, element, state, undefined);
}

/** For an element that holds elements and no text. */
export function viewChildren(
  run: Run,
  element: ElementNode,
  parent: ViewState,
  selection: Selection,
): readonly Content[] {
  const children = element.content as readonly Content[];
  const dropsRemarks = (element.form & Form.HasRemarks) !== 0 && !keepsComments(run, selection);
  // A copy of the children, of which the first `count` are done.
  let views: Content[] | undefined;
  let count = 0;
  let ranks: readonly (Rank | undefined)[] | undefined;
  let index = 0;
  try {
    for (; index < children.length; index++) {
      const child = children[index];
      let view: Content | undefined = child;
      if (child.kind === ELEMENT) {
        let state = parent.element(child);
        if (state.tellsRepeats) {
          ranks ??= ranksOf(children);
          state = ranked(state, ranks[index]);
        }
        const { attributes, content } = child;
        if (selection !== undefined || !state.verdict.sparesUnfound) view = viewChild(run, child, state, selection);
        else if (attributes.length > 0 || hasChildList(content)) view = viewPassed(run, child, state);
        else if (!spares(run, state, content)) view = viewElement(run, child, state, undefined);
      } else if (dropsRemarks && !isValue(child) && !keepsRemark(run, child, selection)) {
        view = undefined;
      }
      if (view !== child || count < index) {
        views ??= children.slice();
        if (view !== undefined) views[count] = view;
        else count -= child.kind === ELEMENT && count > 0 && isIndentation(views[count - 1]) ? 2 : 1;
      }
      count++;
    }
  } catch (error) {
    throw beneath(error, ...childSteps(element, index));
  }
  if (views === undefined || count === children.length) return views ?? children;
  const kept = views.slice(0, count);
  // Blank space would become the text of an element that has no children left.
  return kept.some(({ kind }) => kind === ELEMENT) ? kept : kept.filter((view) => !isValue(view));
}

function isIndentation(blank: Content): boolean {
  return blank.kind === Kind.String && blank.text.includes('\n');
}

/** For an element that holds both elements and text, which paths see as the list `#content`. */
export function viewMixed(
  run: Run,
  element: ElementNode,
  parent: ViewState,
  selection: Selection,
): ValueNode | readonly Content[] {
  const { children } = element;
  const parts = partsOf(children);
  const reached = parent.content();
  const list = reached.isComplete ? reached : run.matcher.complete(reached, listOf(parts));
  if (list.verdict.removal !== undefined) return list.verdict.removal === 'drop' ? NO_CHILDREN : NULL;
  const steps = contentSteps(list, listOf(parts).items);
  const kept = selection && selectMember(selection, CONTENT_KEY);
  const keeps = (remark: Content): boolean => keepsRemark(run, remark, kept);
  const views: Content[] = [];
  const keep = (pieces: readonly Content[]): void => {
    for (const piece of pieces) views.push(piece);
  };
  let done = 0;
  for (let index = 0; index < parts.length; index++) {
    const { node, start, end } = parts[index];
    keep(withText(children.slice(done, start), undefined, undefined, keeps));
    done = end;
    const state = run.matcher.complete(steps.item(index, parts.length), node);
    try {
      if (node.kind !== Kind.Element) {
        keep(withText(children.slice(start, end), node, viewValue(run, node, state, kept), keeps));
      } else if (state.verdict.removal === undefined) {
        const view = viewChild(run, node, state.element(node), kept);
        if (view !== undefined) views.push(view);
      }
    } catch (error) {
      throw beneath(error, ...childSteps(element, start));
    }
  }
  keep(withText(children.slice(done), undefined, undefined, keeps));
  return views.length === children.length && views.every((view, index) => view === children[index]) ? children : views;
}
