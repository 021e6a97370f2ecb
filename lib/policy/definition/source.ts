// From an object, or YAML or JSON text, to plain data that remembers where each key stood.

import type { Document, LineCounter, Node, YAMLError } from 'yaml';
import { decodeText } from '../../formats/input/read-input.ts';
import { loadYaml } from '../libraries.ts';
import { policyError } from './error.ts';
import type { Keys, Locator, Place } from './place.ts';
import { nodeAt, pairsByKey, positionFinder } from './yaml-places.ts';

export interface PolicySource {
  readonly data: unknown;
  readonly locate: Locator;
  /** How the value that `keys` lead to is spelled, in a policy that is text. */
  readonly spellingOf: (keys: Keys) => string | undefined;
}

/** Aliases let a few lines stand for billions of values, or for a cycle. */
const MAX_VALUES = 1_000_000;
const MAX_DEPTH = 32;

const QUOTE_HINT = `put quotes round a path or text that holds any of [ ] { } , : # or starts with @, * or !`;
const YAML_PROBLEMS: Partial<Record<YAMLError['code'], [message: string, hint?: string]>> = {
  MULTIPLE_DOCS: ['a policy is one YAML document', 'remove the "---", or move the rest to a base and use "extends"'],
  NON_STRING_KEY: ['a key must be text', QUOTE_HINT],
  TAB_AS_INDENT: ['YAML is indented with spaces, not tabs'],
};

/** A copy, so that nothing the caller does to its object later can change the policy. */
function copyData(data: unknown, locate: Locator): unknown {
  let count = 0;
  const copy = (value: unknown, keys: Keys): unknown => {
    if (++count > MAX_VALUES) throw policyError(locate([]), `the policy has more than ${MAX_VALUES} values`);
    if (keys.length > MAX_DEPTH) throw policyError(locate(keys.slice(0, 2)), 'is nested too deeply, or holds itself');
    if (typeof value === 'string' && !value.isWellFormed()) throw policyError(locate(keys), 'has a lone surrogate');
    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) return Array.from(value, (item, index) => copy(item, [...keys, index]));
    if (Object.prototype.toString.call(value) !== '[object Object]') {
      throw policyError(locate(keys), 'must be plain data, as JSON could hold it');
    }
    // zod would pass over this key without a word.
    if (Object.hasOwn(value, '__proto__')) throw policyError(locate([...keys, '__proto__'], 'key'), 'cannot be a key');
    const entries = Object.entries(value).filter(([, member]) => member !== undefined);
    return Object.fromEntries(entries.map(([key, member]) => [key, copy(member, [...keys, key])]));
  };
  return copy(data, []);
}

export function sourceOfObject(definition: unknown): PolicySource {
  const locate: Locator = (keys) => ({ keys });
  return { data: copyData(definition, locate), locate, spellingOf: () => undefined };
}

function parseYaml(text: string, lineCounter: LineCounter): Document {
  // Whatever a %YAML line says, `no` stays Norwegian and a key stays as it is spelled.
  const options = { schema: 'core', merge: false, resolveKnownTags: false, stringKeys: true } as const;
  return loadYaml().parseDocument(text, { ...options, lineCounter, prettyErrors: false, uniqueKeys: false });
}

function checkAliases(document: Document, placeAt: (offset: number) => Place): void {
  const anchors = new Set<string | undefined>();
  loadYaml().visit(document, {
    Value: (_, node) => void anchors.add(node.anchor),
    Alias: (_, { source, range }) => {
      if (!anchors.has(source)) throw policyError(placeAt(range?.[0] ?? 0), 'this alias has no anchor', QUOTE_HINT);
    },
  });
}

/** In place of the library's own check, which holds each key against all the others. */
function checkKeysDiffer(document: Document, placeAt: (offset: number) => Place): void {
  loadYaml().visit(document, {
    Map(_, map) {
      const firsts = new Set(pairsByKey(map).values());
      const repeat = map.items.find((pair) => !firsts.has(pair));
      if (repeat === undefined) return;
      const place = placeAt((repeat.key as Node).range?.[0] ?? 0);
      throw policyError(place, 'this key is there twice', 'the second would replace the first: join the two');
    },
  });
}

/** JSON is read as the YAML that it is. `text` is as `textOf` gives it. */
export function sourceOfText(text: string, file?: string): PolicySource {
  const lines = new (loadYaml().LineCounter)();
  const document = parseYaml(text, lines);
  const positionOf = positionFinder(text, lines);
  const placeAt = (offset: number, keys: Keys = []): Place => ({ file, ...positionOf(offset), keys });

  const [problem] = [...document.errors, ...document.warnings];
  if (problem !== undefined) {
    const [message, hint] = YAML_PROBLEMS[problem.code] ?? [`not valid YAML: ${problem.message}`, QUOTE_HINT];
    throw policyError(placeAt(problem.pos[0]), message, hint);
  }
  if (document.contents === null) throw policyError(placeAt(0), 'the policy is empty', 'start it with "version: 1"');
  checkKeysDiffer(document, placeAt);
  checkAliases(document, placeAt);
  const locate: Locator = (keys, part = 'value') => placeAt(nodeAt(document, keys, part)?.range?.[0] ?? 0, keys);
  const spellingOf = (keys: Keys): string => {
    const [start, end] = nodeAt(document, keys, 'value')?.range ?? [];
    return text.slice(start, end);
  };
  // An alias only shares its anchor's object here. The copy counts what that comes to.
  return { data: copyData(document.toJS({ maxAliasCount: -1 }), locate), locate, spellingOf };
}

/** The text of a file as it was saved: UTF-8 or UTF-16, with a byte-order mark or without, and any line ends. */
export function textOf(content: string | Uint8Array, file?: string): string {
  try {
    const text = typeof content === 'string' ? content : decodeText(content);
    return text.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n');
  } catch {
    throw policyError({ file, keys: [] }, 'the file is neither UTF-8 nor UTF-16', 'save it as UTF-8');
  }
}
