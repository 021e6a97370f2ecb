// Masks the names of an object's members, or of an element's attributes and children, for `names`, detectors and `copies`.
import { ATTRIBUTE_PREFIX, attributeStep, CONTENT_KEY, jsonNameOf, TEXT_KEY } from '../../formats/mapping/json-form.ts';
import { escapeXmlName } from '../../formats/mapping/xml-names.ts';
import { stringNode, withContent } from '../../tree/build.ts';
import { rootOf } from '../../tree/inspect.ts';
import { Kind } from '../../tree/kind.ts';
import { nameOf } from '../../tree/name.ts';
import { ElementNode, hasChildList, ListNode, MapNode, type Node } from '../../tree/nodes.ts';
import { tableKey } from '../../tree/table-key.ts';
import { REDACTION } from '../definition/masks.ts';
import { type CompiledMask, combineMasks, REDACT } from '../masks/mask.ts';
import type { Body, Subject } from '../paths/element-form.ts';
import { isFieldName } from '../paths/globs.ts';
import { type Selection, selectsText, UNSELECTED } from '../select.ts';
import type { ViewState } from './effect.ts';
import { withOpaquePointer } from './opaque-pointer.ts';
import type { Run } from './run.ts';

/** Maps a name in the JSON form to its masked form, or to `undefined` if it stays. An attribute stays one. */
type Namer = (name: string) => string | undefined;

const markOf = (name: string): string => (name.startsWith(ATTRIBUTE_PREFIX) ? ATTRIBUTE_PREFIX : '');

/** Without their `@`. */
export function dataNamesOf(subject: Subject): string[] {
  return listNames(subject)
    .filter(isFieldName)
    .map((name) => name.slice(markOf(name).length));
}

/** The masks of the names with a finding or a copy, by `tableKey` of their JSON form. */
type SensitiveNames = ReadonlyMap<string, CompiledMask>;

/** The `tableKey` of each name directly inside `node` that has a copy in it, without its `@`. */
function listCopiedNames({ copies }: Run, node: Node | undefined): Set<string> {
  return new Set(node && copies?.get(node)?.map(({ name = '' }) => tableKey(name)));
}

/** Whether a name directly inside `node` has a finding or a copy. May be true where `findSensitiveNames` finds none. */
function mayHaveSensitiveNames({ plan: { scanName }, copies }: Run, node: MapNode | ElementNode): boolean {
  if (copies?.has(node)) return true;
  if (scanName === undefined) return false;
  const { scanMember, scanXmlName } = scanName;
  if (node.kind === Kind.Map) {
    for (const name of node.names) if (scanMember(name).length > 0 || name.text === CONTENT_KEY) return true;
    return false;
  }
  for (const { name } of node.attributes) if (scanXmlName(name).length > 0) return true;
  if (!hasChildList(node.content)) return false;
  for (const child of node.content) if (child.kind === Kind.Element && scanXmlName(child.name).length > 0) return true;
  return false;
}

/** Returns `undefined` if there are none. The items of `#content` count for the object that holds it. */
export function findSensitiveNames(run: Run, state: ViewState, subject: Subject): SensitiveNames | undefined {
  if (state.role === 'content') return undefined;
  const node = subject.kind === 'body' ? subject.element : subject.kind === Kind.Map ? subject : undefined;
  if (node === undefined ? run.plan.scanName === undefined : !mayHaveSensitiveNames(run, node)) return undefined;
  const copiedNames = listCopiedNames(run, node);
  const masks = new Map<string, CompiledMask>();
  for (const name of listNames(subject)) {
    const key = tableKey(name);
    for (const { detector, mask } of run.plan.scanName?.scanStep(name) ?? []) {
      if (!state.verdict.exempt?.has(detector)) masks.set(key, combineMasks(masks.get(key), mask));
    }
    // A detector's mask covers the whole name, and so the copy in it.
    if (copiedNames.has(tableKey(name.slice(markOf(name).length)))) masks.getOrInsert(key, REDACT);
  }
  return masks.size === 0 ? undefined : masks;
}

/** The names in the JSON form of `subject`, including those of the elements in its `#content`. */
function listNames(subject: Subject): string[] {
  if (subject.kind === Kind.Map) {
    return subject.entries().flatMap(([name, value]) => (name === CONTENT_KEY ? listContentNames(value) : name));
  }
  if (subject.kind === 'body') {
    const { attributes, children } = subject.element;
    return [...attributes.map(attributeStep), ...children.filter((it) => it.kind === Kind.Element).map(jsonNameOf)];
  }
  const root = rootOf(subject);
  return root?.kind === Kind.Element ? [jsonNameOf(root)] : [];
}

function listContentNames(content: Node): string[] {
  return content.kind === Kind.List ? content.items.flatMap(listContentNames) : listNames(content);
}

/** Distinct names get distinct results, none of which equals one of `names` that `getMask` leaves unmasked. */
function createNamer(names: readonly string[], getMask: (name: string) => CompiledMask | undefined, run: Run): Namer {
  const usedNames = new Set(names.filter((name) => getMask(name) === undefined).map(tableKey));
  const maskedNames = new Map<string, string>();
  let lastNumber = 0;

  function maskName(name: string, mask: CompiledMask): string {
    const mark = markOf(name);
    // A key does not tell halves of surrogate pairs apart.
    const isKeyed = (mask.type === 'hash' || mask.type === 'encrypt') && name.isWellFormed();
    let masked = isKeyed ? mark + mask.apply(stringNode(name.slice(mark.length)), run.maskContext).text : undefined;
    if (masked !== undefined && !usedNames.has(tableKey(masked))) lastNumber++;
    while (masked === undefined || usedNames.has(tableKey(masked))) masked = `${mark}${REDACTION}${++lastNumber}`;
    usedNames.add(tableKey(masked));
    return masked;
  }

  return (name) => {
    const mask = isFieldName(name) ? getMask(name) : undefined;
    return mask && maskedNames.getOrInsertComputed(tableKey(name), () => maskName(name, mask));
  };
}

function maskMembers({ names, values, hints }: MapNode, namer: Namer): MapNode {
  const masked = names.map((name) => nameOf(namer(name.text) ?? name.text));
  const maskContent = (content: Node): Node => {
    if (content.kind === Kind.List) return new ListNode(content.items.map(maskContent), content.hints);
    return content.kind === Kind.Map ? maskMembers(content, namer) : content;
  };
  return new MapNode(
    masked,
    values.map((it, at) => (names[at].text === CONTENT_KEY ? maskContent(it) : it)),
    hints,
  );
}

function maskTag(element: ElementNode, namer: Namer): ElementNode {
  const { namespace, attributes, content, hints } = element;
  const masked = namer(jsonNameOf(element));
  if (masked === undefined) return element;
  return new ElementNode(nameOf(escapeXmlName(masked)), namespace, attributes, content, hints);
}

function maskWithin(element: ElementNode, namer: Namer): ElementNode {
  const attributes = element.attributes.map((attribute) => {
    const masked = namer(attributeStep(attribute));
    if (masked === undefined) return attribute;
    return { name: nameOf(escapeXmlName(masked.slice(1))), namespace: '', value: attribute.value };
  });
  const { content } = element;
  if (!hasChildList(content)) return withContent(element, content, attributes);
  return withContent(
    element,
    content.map((it) => (it.kind === Kind.Element ? maskTag(it, namer) : it)),
    attributes,
  );
}

const ONLY_TEXT: Selection = new Map([[TEXT_KEY, undefined]]);

/** Selecting by a hidden name would tell whether that name is present, so such a selection matches nothing. */
function restrictSelection(run: Run, { verdict }: ViewState, node: Node, selection: NonNullable<Selection>): Selection {
  if (verdict.namesMask !== undefined) return selectsText(selection) ? ONLY_TEXT : UNSELECTED;
  const copiedNames = listCopiedNames(run, node);
  const isHidden = (step: string): boolean =>
    copiedNames.has(tableKey(step.slice(markOf(step).length))) ||
    run.plan.scanName?.scanStep(step).some(({ detector }) => !verdict.exempt?.has(detector)) === true;
  return new Map(selection.entries().filter(([step]) => !isHidden(step)));
}

/** Whether the names inside `node` need `withMaskedNames`. */
export function mayMaskNames(run: Run, state: ViewState, node: MapNode | ElementNode): boolean {
  return state.verdict.holdsNames || mayHaveSensitiveNames(run, node);
}

/**
 * Calls `view` and masks the names in its result: all of them under a `names` rule, else those with a finding or a copy.
 * If `subject` is an element and not its body, that element's own name is masked.
 */
export function withMaskedNames<T extends MapNode | ElementNode>(
  run: Run,
  subject: MapNode | Body | ElementNode,
  state: ViewState,
  selection: Selection,
  view: (selection: Selection) => T | undefined,
): T | undefined {
  const { holdsNames, namesMask } = state.verdict;
  const sensitiveNames = namesMask === undefined ? findSensitiveNames(run, state, subject) : undefined;
  if (!holdsNames && sensitiveNames === undefined) return view(selection);
  const plain: MapNode | ElementNode | undefined = withOpaquePointer(() =>
    view(selection && restrictSelection(run, state, subject.kind === 'body' ? subject.element : subject, selection)),
  );
  if (plain === undefined || (namesMask ?? sensitiveNames) === undefined) return plain as T | undefined;
  const isRoot = subject.kind === Kind.Element;
  const names = listNames(plain.kind === Kind.Map || isRoot ? plain : { kind: 'body', element: plain });
  const namer = createNamer(names, (name) => namesMask ?? sensitiveNames?.get(tableKey(name)), run);
  return (plain.kind === Kind.Map ? maskMembers(plain, namer) : (isRoot ? maskTag : maskWithin)(plain, namer)) as T;
}
