// Reading the tree as values, and the members of all three kinds of object.
import { rootOf } from '../../tree/inspect.ts';
import { Kind } from '../../tree/kind.ts';
import { indexOfDuplicate, type Name, nameOf } from '../../tree/name.ts';
import { ElementNode, isValue, ListNode, MapNode, type Node, Scalar } from '../../tree/nodes.ts';
import { checkListLength, spend } from '../run.ts';
import { elementField, elementMembers, findByLocalName, namedElement, withoutOrdering } from './elements.ts';
import { isList, isObject, type List, Members, type ObjectValue, sequence, type Value } from './value.ts';

/** Lists and objects longer than this are looked through once, and not at each use. */
const LONG = 64;
const longLists = new WeakMap<ListNode, List>();
const longIndexes = new WeakMap<readonly Name[], Map<string, number>>();

export function nodeValue(node: Node): Value {
  if (node instanceof Scalar) return isValue(node) ? node : undefined;
  if (node instanceof MapNode) return node;
  if (node instanceof ListNode) return node.items.length > LONG ? longListValue(node) : listValue(node);
  const root = rootOf(node);
  return root?.kind === Kind.Element ? namedElement(root) : undefined;
}

function listValue({ items }: ListNode): List {
  spend(items.length);
  for (let index = 0; index < items.length; index++) {
    const item = items[index];
    if (!(item instanceof MapNode || isValue(item))) return items.map(nodeValue);
  }
  return items as unknown as List;
}

function longListValue(node: ListNode): List {
  const known = longLists.get(node);
  if (known !== undefined) return known;
  const list = listValue(node);
  // Values that are read from elements depend on the evaluation.
  if (!node.items.some((item) => item.kind === Kind.Element || item.kind === Kind.Document)) longLists.set(node, list);
  return list;
}

/** Of a name that comes twice, the last one counts. */
function indexOfName(names: readonly Name[], key: string): number {
  if (names.length > LONG) {
    const index = longIndexes.getOrInsertComputed(names, () => new Map(names.map(({ text }, at) => [text, at])));
    return index.get(key) ?? -1;
  }
  let at = names.length - 1;
  while (at >= 0 && names[at].text !== key) at--;
  return at;
}

/** What reads the member `key` of an object, or of all the objects in a list. See `elementField` for XML. */
export function fieldReader(key: string, prefersUnprefixed = false): (value: Value) => Value {
  let readElement: ((element: ElementNode) => Value) | undefined;
  // Objects of one shape share their array of names.
  let lastNames: readonly Name[] | undefined;
  let lastIndex = -1;

  function indexIn(names: readonly Name[]): number {
    if (names === lastNames) return lastIndex;
    if (names.length > LONG) return indexOfName(names, key);
    lastNames = names;
    lastIndex = indexOfName(names, key);
    return lastIndex;
  }

  function read(value: Value): Value {
    if (value instanceof MapNode) {
      const index = indexIn(value.names);
      return index < 0 ? undefined : nodeValue(value.values[index]);
    }
    if (value instanceof ElementNode) {
      readElement ??= elementField(key, prefersUnprefixed);
      return readElement(value);
    }
    if (value instanceof Members) {
      const index = indexIn(value.names);
      return index < 0 ? value.origin && findByLocalName(value, key) : value.values[index];
    }
    if (!isList(value)) return undefined;
    spend(value.length);
    const found: List = [];
    for (const item of value) append(found, read(item));
    return sequence(found);
  }

  return read;
}

/** Adds a value, or the items of a list, to a list of the caller's own. */
export function append(list: List, value: Value): void {
  if (isList(value)) {
    spend(value.length);
    checkListLength(list.length + value.length);
    for (let index = 0; index < value.length; index++) list.push(value[index]);
  } else if (value !== undefined) {
    list.push(value);
  }
}

export function membersOf(object: ObjectValue): Members {
  if (object instanceof ElementNode) return elementMembers(object);
  spend(object.names.length);
  if (object instanceof Members) return object;
  const values = object.values.map(nodeValue);
  if (indexOfDuplicate(object.names) < 0) return new Members(object.names, values);
  return objectOf(new Map(object.names.map(({ text }, index) => [text, values[index]])));
}

/** The members as paths address them: the children of an `ordered` element by name, and not in `#content`. */
export function getNamedMembers(object: ObjectValue): Members {
  return membersOf(object instanceof ElementNode ? withoutOrdering(object) : object);
}

export function entriesOf(object: ObjectValue): [key: string, value: Value][] {
  const { names, values } = membersOf(object);
  return names.map(({ text }, index) => [text, values[index]]);
}

const MEMBER_STEPS = 4;

/** The keys must differ. A member that is nothing is left out. */
export function objectOf(entries: Iterable<readonly [key: string, value: Value]>): Members {
  const names: Name[] = [];
  const values: Value[] = [];
  for (const [key, value] of entries) {
    spend(MEMBER_STEPS + (key.length >> 4));
    if (value === undefined) continue;
    names.push(nameOf(key));
    values.push(value);
  }
  return new Members(names, values);
}

/** Adds what a value holds once every list in it is opened. With `isDeep`, also all that lies beneath each. */
export function collect(value: Value, found: List, isDeep: boolean): List {
  spend(1);
  if (isList(value)) {
    for (const item of value) collect(item, found, isDeep);
  } else if (value !== undefined) {
    checkListLength(found.push(value));
    if (isDeep && isObject(value)) collect(getNamedMembers(value).values, found, true);
  }
  return found;
}
