// Finding the line and column of what a YAML document holds.
import type { Document, LineCounter, Node, Pair, YAMLMap } from 'yaml';
import { loadYaml } from '../libraries.ts';
import type { Keys } from './place.ts';

export interface Position {
  readonly line: number;
  readonly column: number;
}

const indexes = new WeakMap<YAMLMap, Map<unknown, Pair>>();

/** The first pair of each key. The library searches a map from its start, which is quadratic over all its keys. */
export function pairsByKey(map: YAMLMap): ReadonlyMap<unknown, Pair> {
  const { isScalar } = loadYaml();
  return indexes.getOrInsertComputed(
    map,
    () => new Map(map.items.toReversed().map((pair) => [isScalar(pair.key) ? pair.key.value : pair, pair])),
  );
}

/** The value that `keys` lead to, or its key; the nearest thing above it when it is missing. */
export function nodeAt(document: Document, keys: Keys, part: 'key' | 'value'): Node | undefined {
  const { isMap, isNode, isSeq } = loadYaml();
  let value: unknown = document.contents;
  let key: unknown;
  for (const step of keys) {
    const pair = isMap(value) ? pairsByKey(value).get(step) : undefined;
    const next = isSeq(value) && typeof step === 'number' ? value.items[step] : pair?.value;
    if (pair === undefined && next === undefined) break;
    [key, value] = [pair?.key, next];
  }
  return (part === 'key' ? [key, value] : [value, key]).find(isNode);
}

/** Columns count characters, where the library counts UTF-16 units. */
export function positionFinder(text: string, lines: LineCounter): (offset: number) => Position {
  const pairs = Array.from(text.matchAll(/[\u{10000}-\u{10ffff}]/gu), ({ index }) => index);
  return (offset) => {
    const { line, col } = lines.linePos(offset);
    const inLine = pairs.filter((at) => at < offset && at > offset - col).length;
    return { line: Math.max(line, 1), column: Math.max(col - inLine, 1) };
  };
}
