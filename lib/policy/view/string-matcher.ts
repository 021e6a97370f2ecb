// Matchers whose queries continue into the documents in strings, which are parsed when a query first reaches them.
import { errorHere } from '../../tree/error.ts';
import type { Limits } from '../../tree/limits.ts';
import type { Node, ValueNode } from '../../tree/nodes.ts';
import { Matcher } from '../paths/matcher.ts';
import { mayHoldDocument } from './document-start.ts';
import type { Opened } from './embedded.ts';
import { parseString } from './parse-string.ts';
import type { Run } from './run.ts';

/** The nesting depth is unknown here, so the total length of the parsed strings is bounded, in units of `limits.bytes`. */
const MAX_PARSED_LENGTH_FACTOR = 4;

/** Treats every document in a string as `embedded`. */
export function createDeepMatcher(root: Node | (() => Node), opened: Run['opened'], limits: Limits): Matcher {
  const documents = new Map<ValueNode, Opened | undefined>();
  let remainingLength = MAX_PARSED_LENGTH_FACTOR * limits.bytes;

  function parse(value: ValueNode): Opened | undefined {
    remainingLength -= value.text.length;
    if (remainingLength >= 0) return parseString(value, limits);
    throw errorHere('limit', `the documents in strings exceed ${MAX_PARSED_LENGTH_FACTOR} times limits.bytes in total`);
  }

  return new Matcher(root, {
    get: (value) =>
      opened?.get(value) ?? (mayHoldDocument(value) ? documents.getOrInsertComputed(value, parse) : undefined),
  });
}

/** A filter of a hiding rule also holds if it does inside strings. That is tested once a query has reached such a string. */
export function createViewMatcher(root: Node | (() => Node), opened: Run['opened'], limits: Limits): Matcher {
  let deepMatcher: Matcher | undefined;
  function get(value: ValueNode): Opened | undefined {
    const document = opened?.get(value);
    if (document === undefined && mayHoldDocument(value)) deepMatcher ??= createDeepMatcher(root, opened, limits);
    return document;
  }
  return new Matcher(root, { get }, () => deepMatcher);
}
