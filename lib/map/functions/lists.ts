import { spend, spendOnList, spendOnText } from '../run.ts';
import { checkOrdered, compare, isTruthy, readOrderKey } from '../values/compare.ts';
import { spellNumber } from '../values/number.ts';
import { collect, entriesOf } from '../values/objects.ts';
import { createRedactionError, isRedacted } from '../values/redaction.ts';
import { asList, Callable, isList, isObject, type List, plain, sequence, type Value } from '../values/value.ts';
import type { Family } from './family.ts';

function append(first: Value, second: Value): Value {
  if (first === undefined || second === undefined) return first === undefined ? second : first;
  const [a, b] = [asList(first), asList(second)];
  spendOnList(a.length + b.length);
  return a.concat(b);
}

function reverse(items: List): List {
  spend(items.length);
  return items.length < 2 ? items : items.toReversed();
}

function zip(...lists: (List | undefined)[]): List {
  const length = Math.min(...lists.map((list) => list?.length ?? 0));
  spend(length * (lists.length + 4));
  return Array.from({ length }, (_, index) => lists.map((list) => list?.[index]));
}

/** A merge sort, which is stable, and needs to know only whether two items are out of order. */
function mergeSort(items: List, comesAfter: Callable): List {
  if (items.length < 2) return items;
  const middle = items.length >> 1;
  const [left, right] = [items.slice(0, middle), items.slice(middle)].map((half) => mergeSort(half, comesAfter));
  const merged: List = [];
  let [l, r] = [0, 0];
  while (l < left.length && r < right.length) {
    merged.push(isTruthy(comesAfter.call([left[l], right[r]], undefined)) ? right[r++] : left[l++]);
  }
  return merged.concat(left.slice(l), right.slice(r));
}

function sort(items: List, comesAfter: Callable | undefined): List {
  if (items.length < 2) return items;
  spend(items.length * Math.ceil(Math.log2(items.length)));
  if (comesAfter !== undefined) return mergeSort(items, comesAfter);
  // Placeholders alone are the same list in any order.
  const keys = items.map(items.every(isRedacted) ? plain : readOrderKey);
  keys.forEach(checkOrdered);
  return [...items.keys()].sort((a, b) => compare(keys[a], keys[b])).map((index) => items[index]);
}

/** A text that is the same for equal values and only for those. Functions are told apart by their place in `seen`. */
function fingerprint(given: Value, seen: Callable[]): string {
  spend(4);
  const value = plain(given);
  let text: string;
  if (typeof value === 'string') text = `"${value.length}:${value}`;
  else if (typeof value !== 'object' || value === null) text = String(value);
  else if (isList(value)) text = `[${value.map((item) => fingerprint(item, seen))}]`;
  else if (isObject(value))
    text = `{${entriesOf(value)
      .map((entry) => fingerprint(entry, seen))
      .sort()}}`;
  else if (!(value instanceof Callable)) text = spellNumber(value);
  else text = `f${seen.includes(value) ? seen.indexOf(value) : seen.push(value) - 1}`;
  spendOnText(text.length + seen.length);
  return text;
}

function distinct(value: Value): Value {
  if (!isList(value) || value.length < 2) return value;
  const prints = new Set<string>();
  const functions: Callable[] = [];
  const items = value.filter((item) => {
    const isNew = prints.size < prints.add(fingerprint(item, functions)).size;
    if (!isNew && collect(item, [], true).some(isRedacted)) throw createRedactionError('is compared by $distinct');
    return isNew;
  });
  return value.isSequence ? sequence(items) : items;
}

export const LISTS: Family = {
  count: { signature: '<a:n>', body: (items: List | undefined) => items?.length ?? 0, takesNothing: true },
  append: { signature: '<xx:a>', body: append, takesNothing: true },
  reverse: { signature: '<a:a>', body: reverse },
  zip: { signature: '<a+>', body: zip, takesNothing: true },
  sort: { signature: '<af?:a>', body: sort },
  distinct: { signature: '<x:x>', body: distinct },
};
