import { ElementNode } from '../../tree/nodes.ts';
import { spend } from '../run.ts';
import { collect, entriesOf, fieldReader, getNamedMembers, membersOf, objectOf } from '../values/objects.ts';
import { createRedactionError, redactedKeys, rejectRedacted } from '../values/redaction.ts';
import { readSourceString } from '../values/strings.ts';
import {
  asList,
  isList,
  isObject,
  type List,
  Members,
  type ObjectValue,
  sequence,
  type Value,
} from '../values/value.ts';
import type { Family } from './family.ts';

const LOOKUP_STEPS = 8;

/** A deep copy, whose objects are added to `made`. */
export function copyOf(value: Value, made: Set<Members>): Value {
  spend(2);
  if (isList(value)) return value.map((item) => copyOf(item, made));
  if (!isObject(value)) return value;
  const { names, values, origin } = getNamedMembers(value);
  const copy = new Members(names, copyOf(values, made) as List);
  copy.origin = value instanceof ElementNode ? value : origin;
  made.add(copy);
  return copy;
}

function keys(value: Value): List {
  const objects = collect(value, [], false).filter(isObject);
  return sequence([...new Set(objects.flatMap((object) => membersOf(object).names.map(({ text }) => text)))]);
}

function lookup(value: Value, key: Value): Value {
  spend(LOOKUP_STEPS);
  if (key === undefined) return undefined;
  const found = fieldReader(readSourceString(key), true)(value);
  if (asList(found).length === 0) rejectRedacted(key, 'is a lookup key');
  return found;
}

function spread(value: Value): Value {
  if (!isList(value) && !isObject(value)) return value;
  const parts = collect(value, [], false).flatMap((item): Value[] =>
    isObject(item) ? entriesOf(item).map((entry) => objectOf([entry])) : [item],
  );
  return isList(value) && value.length > 0 ? parts : sequence(parts);
}

function mergeObjects(objects: ObjectValue[]): Members {
  const merged = new Map<string, Value>();
  for (const object of objects) {
    const placeholders = redactedKeys.get(object);
    for (const [key, value] of entriesOf(object)) {
      if (placeholders?.has(key) && merged.has(key)) throw createRedactionError('is a repeated key in $merge');
      merged.set(key, value);
    }
  }
  return objectOf(merged);
}

export const OBJECTS: Family = {
  keys: { signature: '<x-:a<s>>', body: keys },
  lookup: { signature: '<x-t:x>', body: lookup },
  spread: { signature: '<x-:a<o>>', body: spread },
  merge: { signature: '<a<o>:o>', body: mergeObjects },
  // No value is ever changed, so each is its own copy.
  clone: { signature: '<(oa)-:o>', body: (value: Value) => value },
};
