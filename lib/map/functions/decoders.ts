// Functions that decode a string. The view could not read the encoded text, so `Scope.maskDecoded` masks each result.
import { isUtf8 } from 'node:buffer';
import { decode } from '../../formats/convert.ts';
import { stringNode } from '../../tree/build.ts';
import { TreeshiftError } from '../../tree/error.ts';
import { mapValues } from '../../tree/map-values.ts';
import { type Node, Scalar } from '../../tree/nodes.ts';
import { addTraits } from '../../tree/provenance.ts';
import { Trait } from '../../tree/traits.ts';
import { failure } from '../errors.ts';
import { run, spend } from '../run.ts';
import { nodeValue } from '../values/objects.ts';
import { getSourceText } from '../values/result.ts';
import { getDocumentHints } from '../values/strings.ts';
import type { Value } from '../values/value.ts';
import type { Definition, Family } from './family.ts';
import { guardUrlConversion } from './texts.ts';

const PARSE_STEPS = 50;
const MAX_EXPANSION = 10;

function maskDecoded(decoded: Node, textLength: number): Value {
  const { scope } = run;
  if (scope.maskDecoded === undefined) return nodeValue(decoded);
  spend(PARSE_STEPS + (textLength >> 1));
  return nodeValue(scope.maskDecoded(decoded));
}

function defineDecoder(decodeText: (text: string) => string): Definition {
  function body(encoded: Value): Value {
    const text = getSourceText(encoded);
    const decoded = decodeText(text);
    // A node comes from the view or from `maskDecoded`, and masking its text again would hash a hash.
    if (decoded === text && encoded instanceof Scalar) return encoded;
    return maskDecoded(stringNode(decoded), decoded.length);
  }
  return { signature: '<t-:s>', body };
}

const JSON_START = /^\s*(?:\[\s*)?\{\s*"/;
/** A JSON string, or else the result of `redact`, `partial`, `hash` or `encrypt` without quotes. */
const STRING_OR_BARE_MASK = /"[^"\\]*(?:\\.[^"\\]*)*"?|(?<=[:,[\s])(\d*\*[\d*]*|enc_[\w-]+|(?=\d*[a-f])[\da-f]{32})/gs;

/** A mask in place of a number in URL-encoded JSON has no quotes. Without them no rule could act on the document. */
function quoteBareMasks(text: string): string {
  if (run.scope.maskDecoded === undefined || !JSON_START.test(text)) return text;
  return text.replace(STRING_OR_BARE_MASK, (match, mask) => (mask === undefined ? match : `"${mask}"`));
}

function defineUrlDecoder(name: string, decodeUrl: (text: string) => string): Definition {
  const decodeText = guardUrlConversion(name, decodeUrl);
  return defineDecoder((text) => {
    const decoded = decodeText(text);
    return decoded === text ? text : quoteBareMasks(decoded);
  });
}

function decodeBase64(text: string): string {
  let bytes: Buffer;
  try {
    bytes = Buffer.from(Uint8Array.fromBase64(text, { alphabet: /[-_]/.test(text) ? 'base64url' : 'base64' }));
  } catch {
    throw failure('$base64decode got a text that is not Base64');
  }
  return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
}

function parseDocument(source: string): Node {
  const { limits } = run;
  // What a DTD's entities can add is paid for like the text itself.
  const entityBytes = source.includes('<!DOCTYPE') ? Math.min(limits.entityBytes, MAX_EXPANSION * source.length) : 0;
  spend(PARSE_STEPS + ((source.length + entityBytes) >> 1));
  try {
    return decode(source, { limits: entityBytes === 0 ? limits : { ...limits, entityBytes } });
  } catch (error) {
    if (!(error instanceof TreeshiftError)) throw error;
    // The reader's own message, position and pointer are about the text, which is a value.
    if (error.code === 'limit') throw new TreeshiftError('limit', `$parse: ${error.message}`);
    throw failure(`$parse got a text that is not sound JSON or XML (${error.code})`);
  }
}

/** A document that was masked as part of its string is not masked again, which would hash a hash. */
function parseString(value: Value): Value {
  const { embeddedView, placeholders } = getDocumentHints(value) ?? {};
  if (embeddedView !== undefined) return nodeValue(embeddedView);
  const text = getSourceText(value);
  const document = parseDocument(text);
  if (placeholders === undefined) return maskDecoded(document, text.length);
  return nodeValue(mapValues(document, (it) => (placeholders.has(it.text) ? addTraits(it, Trait.Redacted) : it)));
}

export const DECODERS: Family = {
  base64decode: defineDecoder(decodeBase64),
  decodeUrl: defineUrlDecoder('decodeUrl', decodeURI),
  decodeUrlComponent: defineUrlDecoder('decodeUrlComponent', decodeURIComponent),
  parse: { signature: '<t-:j>', body: parseString },
};
