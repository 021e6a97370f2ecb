// Parses a JSON or XML document in a string that no rule marks as `embedded`.
import { recordWork } from '../../tree/deadline.ts';
import { TreeshiftError } from '../../tree/error.ts';
import { DEFAULT_LIMITS, type Limits } from '../../tree/limits.ts';
import type { ValueNode } from '../../tree/nodes.ts';
import { mayHoldDocument } from './document-start.ts';
import { type Opened, parseEmbedded } from './embedded.ts';

/** Each level is parsed and scanned again, so the nesting depth multiplies the cost of a document. */
const MAX_NESTING_DEPTH = 32;

/**
 * A JSON string counts if it may hold a document itself, as after double encoding. An array's first scalar is matched
 * whole, because a failed parse is expensive and text such as `[2-9]\d[0-4]` is common.
 */
const JSON_START =
  /^(?:\{\s*"|\[\s*(?:[[{"]|(?:-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?|true|false|null)\s*(?:,|\]$))|"[ \ufeff]*[{[<\\])/;
const XML_START = /^<[^\s\d<=>/-]/;
const CLOSERS: Readonly<Record<string, string>> = { '{': '}', '[': ']', '"': '"', '<': '>' };

function detectFormat(text: string): 'json' | 'xml' | undefined {
  if (text.length < 2 || CLOSERS[text[0]] !== text.at(-1)) return undefined;
  return JSON_START.test(text) ? 'json' : XML_START.test(text) ? 'xml' : undefined;
}

/**
 * Returns the document in `value`, or `undefined` for plain text.
 * @param nestingDepth The number of strings that enclose `value`.
 * @throws `limit` if the document exceeds `limits`: treated as plain text, it would escape the rules.
 */
export function parseString(value: ValueNode, limits: Limits = DEFAULT_LIMITS, nestingDepth = 0): Opened | undefined {
  if (!mayHoldDocument(value)) return undefined;
  const text = value.text.trim();
  const format = detectFormat(text);
  if (format === undefined) return undefined;
  if (nestingDepth >= MAX_NESTING_DEPTH) throw createLimitError(`it is nested in ${MAX_NESTING_DEPTH} other strings`);
  if (nestingDepth * text.length > limits.bytes) {
    throw createLimitError(
      `its length times its nesting depth (${nestingDepth}) exceeds limits.bytes (${limits.bytes})`,
    );
  }
  recordWork(text.length);
  try {
    // Other parsers accept duplicate names and lone surrogates, so neither makes the text opaque.
    return parseEmbedded(text, format, limits, { allowDuplicateNames: true, allowInvalidUtf8: true });
  } catch (error) {
    if (!(error instanceof TreeshiftError)) throw error;
    if (error.code === 'limit') throw createLimitError(error.message);
    return undefined;
  }
}

function createLimitError(cause: string): TreeshiftError {
  return new TreeshiftError('limit', `the document in a string cannot be searched for hidden values: ${cause}`, {
    pointer: '',
  });
}
