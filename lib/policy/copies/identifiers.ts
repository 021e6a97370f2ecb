// Finds an identifier whatever its separators: `DE89 3704 0044` for `DE8937040044`, and the reverse.
import type { Word } from './words.ts';

const MIN_LENGTH = 8;
/** Bounds the work for each word of a text, so that the search stays linear. */
const MAX_LENGTH = 64;

/** Returns true for text with a digit, and for a code such as `ABCD-EFGH` or `BYLADEMM`. A name is no identifier. */
function isIdentifier(text: string, words: readonly Word[]): boolean {
  return /\d/.test(text) || (!/\S\s+\S/.test(text) && (words.length > 1 || !/[^A-Z\s]/.test(text)));
}

function updateHash(hash: number, codeUnit: number): number {
  return (Math.imul(hash, 16777619) + codeUnit) & 0x3fffffff;
}

function joinKeys(words: readonly Word[]): string {
  return words.map((word) => word.key).join('');
}

/** Maps identifiers, without their separators, to entries of type `T`. */
export class IdentifierIndex<T> {
  readonly #entries = new Map<string, T>();
  /** The hashes of the keys, and of their first `MIN_LENGTH` characters. A string is built only where both match. */
  readonly #keyHashes = new Set<number>();
  readonly #prefixHashes = new Set<number>();
  #maxLength = 0;

  /** Returns the entry for `text`, whose words are `words`, or undefined if `text` is no identifier. */
  getOrInsert(text: string, words: readonly Word[], createEntry: () => T): T | undefined {
    if (text.length < MIN_LENGTH || words.length > MAX_LENGTH || !isIdentifier(text, words)) return undefined;
    const key = joinKeys(words);
    if (key.length < MIN_LENGTH || key.length > MAX_LENGTH) return undefined;
    let hash = 0;
    for (let offset = 0; offset < key.length; offset++) {
      hash = updateHash(hash, key.charCodeAt(offset));
      if (offset + 1 === MIN_LENGTH) this.#prefixHashes.add(hash);
    }
    this.#keyHashes.add(hash);
    this.#maxLength = Math.max(this.#maxLength, key.length);
    return this.#entries.getOrInsertComputed(key, createEntry);
  }

  /** Calls `onMatch` for each run of whole words that spells an identifier. */
  findMatches(words: readonly Word[], onMatch: (entry: T, firstWord: Word, lastWord: Word) => void): void {
    if (this.#entries.size === 0) return;
    for (let index = 0; index < words.length; index++) this.#findMatchesAt(words, index, onMatch);
  }

  #findMatchesAt(
    words: readonly Word[],
    firstIndex: number,
    onMatch: (entry: T, firstWord: Word, lastWord: Word) => void,
  ): void {
    const endIndex = Math.min(words.length, firstIndex + this.#maxLength);
    let hash = 0;
    let length = 0;
    for (let index = firstIndex; index < endIndex; index++) {
      const { key } = words[index];
      if (length + key.length > this.#maxLength) return;
      for (let offset = 0; offset < key.length; offset++) {
        hash = updateHash(hash, key.charCodeAt(offset));
        if (++length === MIN_LENGTH && !this.#prefixHashes.has(hash)) return;
      }
      if (length < MIN_LENGTH || !this.#keyHashes.has(hash)) continue;
      const entry = this.#entries.get(joinKeys(words.slice(firstIndex, index + 1)));
      if (entry !== undefined) onMatch(entry, words[firstIndex], words[index]);
    }
  }
}
