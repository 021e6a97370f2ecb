// The XML names that tapes know by number. Their bytes lie close together in memory that never moves, so a name is
// compared or copied without a look at any object.
import { type Name, nameOf } from '../name.ts';

export const NAME_BITS = 13;
export const MAX_NAMES = 1 << NAME_BITS;
const MAX_NAMESPACES = 1024;
export const MAX_NAME_BYTES = 255;
/** The number of no name. */
export const UNKNOWN = 0;

const MAYBE_ESCAPE = /_x(?:[\dA-F]{4})?_/;

const POOL_BYTES = 512 * 1024;
// The same bytes twice, as little-endian words: to be compared, and to be copied. See `Packed` about doubles.
const WORDS = new Int32Array(POOL_BYTES / 4);
const DOUBLES = new Float64Array(POOL_BYTES / 8);
const scratch = Buffer.alloc(MAX_NAME_BYTES + 8);
/** Where each name starts in the pool, times 256, plus its length. */
const SPELLINGS = new Int32Array(MAX_NAMES);
const PREFIXES = new Uint16Array(MAX_NAMES);
const SPECIAL = new Uint8Array(MAX_NAMES);

/** What the numbers stand for. It only grows, until another takes its place. */
export interface Numbering {
  readonly names: Name[];
  readonly namespaces: string[];
}

let current: Numbering = { names: [nameOf('')], namespaces: [''] };
const namespaceIds = new Map<string, number>();
let used = 0;

function isUsable({ names, namespaces }: Numbering): boolean {
  const hasRoom = names.length < MAX_NAMES - 1 && namespaces.length < MAX_NAMESPACES && used < POOL_BYTES - 1024;
  // Once names have been forgotten, a new one could be the twin of one that is here.
  return hasRoom && names[UNKNOWN].isInterned;
}

/** For a new tape. */
export function usableNumbering(): Numbering {
  if (!isUsable(current)) {
    current = { names: [nameOf('')], namespaces: [''] };
    namespaceIds.clear();
    used = 0;
    SPELLINGS.fill(0);
  }
  return current;
}

export function isCurrent(numbering: Numbering): boolean {
  return numbering === current;
}

/** For a qualified name. One that JSON may spell differently gets no number. */
export function idOf(name: Name): number {
  return knownIdOf(name) || newId(name);
}

export function knownIdOf(name: Name): number {
  return current.names[name.id] === name ? name.id : UNKNOWN;
}

function newId(name: Name): number {
  const { text } = name;
  if (!isUsable(current) || MAYBE_ESCAPE.test(text) || Buffer.byteLength(text) > MAX_NAME_BYTES) return UNKNOWN;
  const prefix = name.prefix === '' ? UNKNOWN : idOf(nameOf(name.prefix));
  if (!name.isInterned || (prefix === UNKNOWN && name.prefix !== '')) return UNKNOWN;
  const length = scratch.fill(0).write(text);
  for (let at = 0; at < length; at += 4) WORDS[(used + at) / 4] = scratch.readInt32LE(at);
  for (let at = 0; at < length; at += 8) DOUBLES[(used + at) / 8] = scratch.readDoubleLE(at);
  name.id = current.names.push(name) - 1;
  SPELLINGS[name.id] = (used << 8) | length;
  PREFIXES[name.id] = prefix;
  SPECIAL[name.id] = Number(name.isDeclaration || (name.isNamespaced && name.local === 'nil'));
  used += (length + 7) & ~7;
  return name.id;
}

/** For any namespace but the empty one. */
export function idOfNamespace(uri: string): number {
  let id = namespaceIds.get(uri);
  if (id === undefined && isUsable(current)) {
    id = current.namespaces.push(uri) - 1;
    namespaceIds.set(uri, id);
  }
  return id ?? UNKNOWN;
}

/** The number of a name's prefix, which is `UNKNOWN` if it has none. */
export function prefixOf(id: number): number {
  return PREFIXES[id];
}

/** Whether an attribute with this name declares a namespace, or may say that its element is nil. */
export function isSpecial(id: number): boolean {
  return SPECIAL[id] !== 0;
}

export function lengthOf(id: number): number {
  return SPELLINGS[id] & 255;
}

/** Where the name ends, if a source holds it at `start`; or else 0. */
export function endOfName(id: number, view: DataView, start: number): number {
  const spelling = SPELLINGS[id];
  let word = spelling >> 10;
  let left = spelling & 255;
  let at = start;
  for (; left > 4; left -= 4, at += 4) if (view.getInt32(at, true) !== WORDS[word++]) return 0;
  // The shift drops the bytes that follow the name.
  return left > 0 && (view.getInt32(at, true) ^ WORDS[word]) << (32 - 8 * left) === 0 ? at + left : 0;
}

/** Writes at `start`, and up to seven zeros too far. Returns the true end. */
export function putName(view: DataView, start: number, id: number): number {
  const spelling = SPELLINGS[id];
  const end = start + (spelling & 255);
  for (let at = start, word = spelling >> 11; at < end; at += 8) view.setFloat64(at, DOUBLES[word++], true);
  return end;
}
