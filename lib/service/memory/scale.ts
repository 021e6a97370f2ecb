// What a text will take once it is a tree, told from its punctuation before any node is made. Size alone does not say:
// a megabyte may be one node or half a million. The figures are fitted to `node test/bench/memory.ts`.

export interface Weight {
  readonly bytes: number;
  readonly nodes: number;
  /** The bytes of the tree, with a view of it and its form in another format. */
  readonly tree: number;
}

export const WEIGHTLESS: Weight = { bytes: 0, nodes: 0, tree: 0 };

export const sum = (a: Weight, b: Weight): Weight => ({
  bytes: a.bytes + b.bytes,
  nodes: a.nodes + b.nodes,
  tree: a.tree + b.tree,
});

const TREE_BYTES = { markup: 290, value: 105, member: 80, container: 90, name: 220 };
const { markup, value, member, container } = TREE_BYTES;

const [LESS, GREATER, SLASH, EQUALS, QUOTE, APOSTROPHE, BACKSLASH, COMMA, COLON, BRACE, BRACKET, NEWLINE, SPACE, NINE] =
  Buffer.from('<>/="\'\\,:{[\n 9');

export type Scale = (chunk: Uint8Array) => Weight;

/**
 * Weighs the chunks of one text in turn. In UTF-16 it may count too much. With `embeds`, its texts may be documents.
 * With `'implicit'`, that is assumed from the first chunk in which a text starts like one.
 */
export function createScale(embeds: boolean | 'implicit' = false): Scale {
  const weigh = outerScale();
  if (!embeds) return weigh;
  const findDocumentStart = createDocumentStartFinder();
  let hasDocuments = embeds === true;
  return (chunk) => {
    hasDocuments ||= findDocumentStart(chunk);
    if (!hasDocuments) return weigh(chunk);
    const [outer, all] = [weigh(chunk), weighMarks(chunk)];
    return all.tree > outer.tree ? all : outer;
  };
}

/** By two bytes: the start of a string or element text that opens a document, of `&lt;`, and the end of `CDATA[`. */
const IS_DOCUMENT_START = new Uint8Array(0x10000);
for (const pair of ['"{', '"[', '"<', "'{", "'[", '>{', '>[', '&l', 'A[']) {
  IS_DOCUMENT_START[Buffer.from(pair).readUint16BE()] = 1;
}

/** Returns a function that tests consecutive chunks, ignoring white space. */
function createDocumentStartFinder(): (chunk: Uint8Array) => boolean {
  let lastPair = 0;
  return (chunk) => {
    let pair = lastPair;
    for (let offset = 0; offset < chunk.length; offset++) {
      if (chunk[offset] <= SPACE) continue;
      pair = ((pair << 8) | chunk[offset]) & 0xffff;
      if (IS_DOCUMENT_START[pair] === 1) return true;
    }
    lastPair = pair;
    return false;
  };
}

/** What each mark may stand for inside a text, where tags come in pairs and an escape may hide any of them. */
const MARKS = { ',': value, ':': member, '{[': value + container, '<': (2 * markup) / 3, '=': markup, '&\\': value };
const BYTES_OF_MARK = Uint16Array.from(
  { length: 256 },
  (_, byte) => Object.entries(MARKS).find(([marks]) => marks.includes(String.fromCharCode(byte)))?.[1] ?? 0,
);

function weighMarks(chunk: Uint8Array): Weight {
  let tree = 0;
  for (let at = 0; at < chunk.length; at++) tree += BYTES_OF_MARK[chunk[at]];
  return { bytes: chunk.length, nodes: Math.ceil(tree / value), tree };
}

function outerScale(): Scale {
  let weigh: Scale | undefined;
  return (chunk) => {
    // Past blank space and any byte-order mark.
    const first = weigh ?? chunk.find((byte) => byte > SPACE && byte < 0x80);
    if (first !== undefined) weigh ??= first === LESS ? xmlScale() : jsonScale();
    return weigh?.(chunk) ?? { ...WEIGHTLESS, bytes: chunk.length };
  };
}

const KNOWN_NAMES = 4096;
const hashed = (hash: number, byte: number): number => (Math.imul(hash, 31) + byte) | 0;

/** By its hash, what a name adds: nothing if it has come lately, as readers then use it again. */
function nameScale(): (hash: number) => number {
  const known = new Int32Array(KNOWN_NAMES);
  return (hash) => {
    const slot = hash & (KNOWN_NAMES - 1);
    if (known[slot] === hash) return 0;
    known[slot] = hash;
    return TREE_BYTES.name;
  };
}

/** Counts start tags, attributes, and texts that are not all that their element holds. */
function xmlScale(): Scale {
  let last = GREATER;
  let followsElement = false;
  let followsText = false;
  let isInTagName = false;
  let word = 0;
  const weighName = nameScale();
  return (chunk) => {
    let [nodes, names] = [0, 0];
    let previous = last;
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at];
      if (byte === 0) continue;
      if (byte <= SPACE || byte === LESS || byte === GREATER || byte === SLASH || byte === EQUALS) {
        if (isInTagName || byte === EQUALS) names += weighName(word);
        isInTagName = byte === LESS;
        word = 0;
      } else word = hashed(word, byte);
      if (byte <= SPACE) continue;
      if (previous === LESS) {
        const isEndTag = byte === SLASH;
        if (!isEndTag) nodes++;
        if (followsText && (followsElement || !isEndTag)) nodes++;
        followsElement = isEndTag;
      } else if (byte === LESS) followsText = previous !== GREATER;
      else if (previous === EQUALS && (byte === QUOTE || byte === APOSTROPHE)) nodes++;
      else if (previous === SLASH && byte === GREATER) followsElement = true;
      previous = byte;
    }
    last = previous;
    return { bytes: chunk.length, nodes, tree: nodes * markup + names };
  };
}

/** Counts what stands before a value, outside strings. */
function jsonScale(): Scale {
  let isInString = false;
  let isEscaped = false;
  let isWide = false;
  let isAfterBlank = false;
  let previous = 0;
  let word = 0;
  const weighName = nameScale();
  return (chunk) => {
    // Half of a character of UTF-16 can look like a quote.
    isWide ||= chunk.includes(0);
    let [nodes, members, containers, names] = [0, 0, 0, 0];
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at];
      if (!isInString && byte === COLON) names += weighName(word);
      word = !isInString && (byte === COMMA || byte === BRACE) ? 0 : hashed(word, byte);
      if (isInString) {
        // A string that a bad line of NDJSON leaves open ends with that line.
        if (byte === NEWLINE || (byte === QUOTE && !isEscaped)) isInString = false;
        isEscaped = byte === BACKSLASH && !isEscaped;
        continue;
      }
      if (byte === QUOTE) isInString = !isWide;
      else if (byte === COLON) members++;
      else if (byte === BRACE || byte === BRACKET) containers++;
      else if (byte === COMMA) nodes++;
      // In a sequence of documents, blank space is all that parts two numbers.
      else if (byte > SPACE && byte <= NINE && isAfterBlank && previous !== COMMA && previous !== COLON) nodes++;
      if (byte > 0) isAfterBlank = byte <= SPACE;
      if (byte > SPACE) previous = byte;
    }
    const tree = (nodes + containers) * value + members * member + containers * container + names;
    return { bytes: chunk.length, nodes: nodes + containers, tree };
  };
}
