import { type Packed, pack, standsAt } from './packed.ts';
import type { SourceBytes } from './source.ts';
import { tableKey } from './table-key.ts';

/**
 * The name of a member, element or attribute. Names are interned, so that their encoded forms are made once.
 * Two equal names need not be the same object: compare their `text`.
 */
export class Name {
  /** As written, with its prefix. */
  declare readonly text: string;
  /** What stands before the first colon, or `''`. */
  declare readonly prefix: string;
  /** What follows the prefix. */
  declare readonly local: string;
  /** @internal Whether it has a prefix, or is `xmlns`. */
  declare readonly isNamespaced: boolean;
  /** @internal Whether it is `xmlns`, or has that prefix. */
  declare readonly isDeclaration: boolean;
  /** @internal A small integer that differs between recent names, for direct-mapped caches. */
  declare readonly serial: number;
  /** @internal Among the names for which this holds, equal ones are the same object. */
  isInterned = false;
  /** @internal The last check for duplicates that met this name. */
  stamp = 0;
  /** @internal Its number on tapes, if `tape/names.ts` still has it there. */
  id = 0;
  /** @internal Whether this is a qualified XML name, once that has been checked. */
  isQName: boolean | undefined = undefined;
  /** @internal How JSON input spelled it, if with escapes. */
  spelling: string | undefined = undefined;
  /** @internal */
  utf8: Packed | undefined = undefined;
  /** @internal Quoted, with its colon. */
  json: Packed | undefined = undefined;
  /** @internal As an end tag. */
  endTag: Packed | undefined = undefined;
  /** @internal As an attribute, from the space before it to its opening quote. */
  attribute: Packed | undefined = undefined;

  /** These are names from other documents, so no copy or print-out of this one may show them. */
  #members: readonly Name[] | undefined = undefined;

  /** @internal */
  constructor(text: string) {
    const colon = text.indexOf(':');
    this.text = text;
    this.prefix = colon > 0 ? text.slice(0, colon) : '';
    this.local = colon > 0 ? text.slice(colon + 1) : text;
    this.isNamespaced = colon > 0 || text === 'xmlns';
    this.isDeclaration = text === 'xmlns' || this.prefix === 'xmlns';
    lastSerial = (lastSerial + 1) & 0x3fffffff;
    this.serial = lastSerial;
  }

  /** @internal The names of the last object that had this name. Documents repeat themselves, so a reader tries these. */
  get lastMembers(): readonly Name[] | undefined {
    return this.#members;
  }

  /** @internal */
  set lastMembers(names: readonly Name[] | undefined) {
    this.#members = names;
  }

  toString(): string {
    return this.text;
  }

  toJSON(): string {
    return this.text;
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.text;
  }
}

// Names can be data, so what is remembered from one document to the next is bounded in count and in size.
const MAX_INTERNED = 16_384;
export const MAX_INTERNED_LENGTH = 128;
/** Of an object whose array of names is kept. */
export const MAX_REMEMBERED_MEMBERS = 128;

const interned = new Map<string, Name>();
let lastSerial = 0;

export function nameOf(text: string): Name {
  let name = interned.get(text);
  if (name !== undefined) return name;
  name = new Name(text);
  if (text.length <= MAX_INTERNED_LENGTH) {
    if (interned.size === MAX_INTERNED) forgetNames();
    interned.set(text, name);
    name.isInterned = true;
  }
  return name;
}

function forgetNames(): void {
  for (const name of interned.values()) {
    name.isInterned = false;
    name.utf8 = name.json = name.endTag = name.attribute = name.lastMembers = undefined;
  }
  interned.clear();
}

export function utf8Of(name: Name): Packed {
  return name.utf8 ?? packName(name);
}

function packName(name: Name): Packed {
  const utf8 = pack(name.text);
  if (name.isInterned) name.utf8 = utf8;
  return utf8;
}

const SLOT_BITS = 13;
const GOLDEN_RATIO = 0x9e3779b1 | 0;
const namesByHash = new Array<Name | undefined>(1 << SLOT_BITS).fill(undefined);

/** The name that a source holds from `start` to `end`; a known one is found without making a string. */
export function nameAt(bytes: SourceBytes, start: number, end: number): Name {
  const { view } = bytes;
  let hash = end - start;
  let at = start;
  for (; at + 4 <= end; at += 4) hash = Math.imul(hash ^ (hash >>> 15) ^ view.getInt32(at, true), GOLDEN_RATIO);
  const rest = view.getInt32(at, true) & ((1 << (8 * (end - at))) - 1);
  const slot = Math.imul(hash ^ (hash >>> 15) ^ rest, GOLDEN_RATIO) >>> (32 - SLOT_BITS);
  const known = namesByHash[slot];
  if (known?.isInterned) {
    const utf8 = utf8Of(known);
    if (utf8.length === end - start && standsAt(utf8, view, start)) return known;
  }
  const name = nameOf(bytes.toString('utf8', start, end));
  if (name.isInterned) namesByHash[slot] = name;
  return name;
}

let lastStamp = 0;

/** A number that no name is stamped with yet. */
export function newStamp(): number {
  if (lastStamp === 0x3fffffff) {
    forgetNames();
    lastStamp = 0;
  }
  return ++lastStamp;
}

/** The index of the first name that repeats an earlier one, or -1. */
export function indexOfDuplicate(names: readonly Name[]): number {
  const stamp = newStamp();
  for (let index = 0; index < names.length; index++) {
    const name = names[index];
    if (!name.isInterned) return indexOfDuplicateText(names.map(({ text }) => tableKey(text)));
    if (name.stamp === stamp) return index;
    name.stamp = stamp;
  }
  return -1;
}

function indexOfDuplicateText(texts: readonly string[]): number {
  const seen = new Set<string>();
  return texts.findIndex((text) => seen.size === seen.add(text).size);
}

const CACHE_SLOTS = 1024;

/** Remembers `compute` for the names that were met most recently. */
export function cacheByName<T>(compute: (name: Name) => T): (name: Name) => T {
  const names = new Array<Name | undefined>(CACHE_SLOTS).fill(undefined);
  const results = new Array<T>(CACHE_SLOTS);
  return (name) => {
    const slot = name.serial & (CACHE_SLOTS - 1);
    if (names[slot] === name) return results[slot];
    const result = compute(name);
    if (name.text.length <= MAX_INTERNED_LENGTH) {
      names[slot] = name;
      results[slot] = result;
    }
    return result;
  };
}
