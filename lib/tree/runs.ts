// Finds the end of a run of bytes, four at a time. The zeros behind a source end every run.
import { stopTable } from './ascii.ts';

const ONES = 0x01010101;
const HIGH_BITS = 0x80808080 | 0;
const SPACES = 0x20202020;

/** What ends plain text, which both formats take as it is. */
const PLAIN_STOPS = stopTable('"&<>\\');

/** The place in a word of its first byte that is not zero. */
function firstByteOf(word: number): number {
  return (31 - Math.clz32(word & -word)) >> 3;
}

/** The first byte from `start` on that `PLAIN_STOPS` marks. */
export function endOfPlain(bytes: Uint8Array, view: DataView, start: number): number {
  for (let at = start; ; at += 4) {
    const word = view.getInt32(at, true);
    // Subtracting sets the high bit of a byte that was too small. `"` and `&` differ in one bit, as `<` and `>` do.
    const controls = word - SPACES;
    const quotes = ((word | 0x04040404) ^ 0x26262626) - ONES;
    const brackets = ((word | 0x02020202) ^ 0x3e3e3e3e) - ONES;
    const backslashes = (word ^ 0x5c5c5c5c) - ONES;
    const stops = (controls | quotes | brackets | backslashes | word) & HIGH_BITS;
    if (stops === 0) continue;
    return word & HIGH_BITS ? endOfWide(bytes, at) : at + firstByteOf(stops);
  }
}

/** Beyond ASCII it goes on a byte at a time. */
function endOfWide(bytes: Uint8Array, start: number): number {
  let at = start;
  while (PLAIN_STOPS[bytes[at]] === 0) at++;
  return at;
}

export function endOfSpaces(view: DataView, start: number): number {
  for (let at = start; ; at += 4) {
    const others = view.getInt32(at, true) ^ SPACES;
    if (others !== 0) return at + firstByteOf(others);
  }
}
