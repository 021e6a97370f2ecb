// FF1 over the letters and digits of a value. Users store these results, so nothing about them may ever change.

import { numberNode, stringNode } from '../../tree/build.ts';
import { checkDeadline } from '../../tree/deadline.ts';
import { Kind } from '../../tree/kind.ts';
import type { ValueNode } from '../../tree/nodes.ts';
import type { MaskOf } from '../definition/masks.ts';
import { loadFf1 } from '../libraries.ts';
import { CHECKED_KINDS } from './check-digits.ts';
import type { TenantKeys } from './keys.ts';

type Direction = 'encrypt' | 'decrypt';

interface Alphabet {
  readonly chars: string;
  /** Stands for a character of it in the tweak. */
  readonly sign: string;
}

/** A character that changes, by its place among the letters and digits. */
interface Slot extends Alphabet {
  readonly at: number;
}

const DIGITS: Alphabet = { chars: '0123456789', sign: '#' };
const FIRST_DIGITS: Alphabet = { chars: '123456789', sign: '+' };
const CAPITALS: Alphabet = { chars: 'ABCDEFGHIJKLMNOPQRSTUVWXYZ', sign: '^' };
const SMALL_LETTERS: Alphabet = { chars: 'abcdefghijklmnopqrstuvwxyz', sign: '_' };
/** A character is replaced by another of the same alphabet. */
export const ALPHABETS: readonly Alphabet[] = [DIGITS, CAPITALS, SMALL_LETTERS];
const CHECK_SIGN = '=';

/** Below this, NIST SP 800-38G takes FF1 for unsafe. */
const MIN_RESULTS = 1_000_000n;
/** The time for a value grows faster than its length. */
const FITS = /^[ -~]{0,1000}$/;
const LETTER_OR_DIGIT = /[A-Za-z\d]/g;
const DECIMAL = /^-?\d+(?:\.\d+)?$/;
/** A decimal that a zero in front would make no number of JSON. */
const LONG_DECIMAL = /^-?\d\d+(?:\.\d+)?$/;

const alphabetOf = (char: string): Alphabet => (char <= '9' ? DIGITS : char <= 'Z' ? CAPITALS : SMALL_LETTERS);

/** `undefined` for a number that could not stay one. */
function slotsOf(value: ValueNode, chars: readonly string[], from: number, to: number): Slot[] | undefined {
  const slots = chars.map((char, at) => ({ ...alphabetOf(char), at })).slice(from, Math.max(to, 0));
  const isNumber = value.kind === Kind.Number;
  if (isNumber && !DECIMAL.test(value.text)) return undefined;
  if (from > 0 || !LONG_DECIMAL.test(value.text)) return slots;
  // Text is treated as a number is, so that a result still joins and opens once XML has made text of it.
  // Six digits have no results to spare for that.
  if (slots.length <= 6) return isNumber ? undefined : slots;
  return chars[0] === '0' ? slots.slice(1) : slots.with(0, { ...FIRST_DIGITS, at: 0 });
}

/** Takes a number below `size` to another, by running FF1 until the result is below `size` too. */
function permute(start: bigint, size: bigint, radix: 2 | 10, step: (numerals: number[]) => number[]): bigint {
  const { length } = (size - 1n).toString(radix);
  let numerals = Array.from(start.toString(radix).padStart(length, '0'), Number);
  for (;;) {
    checkDeadline();
    numerals = step(numerals);
    const result = BigInt((radix === 2 ? '0b' : '') + numerals.join(''));
    if (result < size) return result;
  }
}

/** `decrypt` undoes `encrypt`. `undefined` for a value that the mask does not fit. */
export function scrambleValue(
  value: ValueNode,
  mask: MaskOf<'scramble'>,
  keys: TenantKeys,
  direction: Direction,
): ValueNode | undefined {
  const { kind, text } = value;
  if (kind === Kind.Boolean || !FITS.test(text)) return undefined;
  const chars: string[] = text.match(LETTER_OR_DIGIT) ?? [];
  const checked = mask.as && CHECKED_KINDS[mask.as];
  if (checked?.form.test(chars.join('')) === false) return undefined;

  const end = chars.length - mask.keepLast;
  const checks = checked?.placesOfCheck(end) ?? [];
  const from = Math.max(mask.keepFirst, checked?.head ?? 0);
  const slots = slotsOf(value, chars, from, end)?.filter(({ at }) => !checks.includes(at)) ?? [];
  let [size, number] = [1n, 0n];
  for (const slot of slots) {
    size *= BigInt(slot.chars.length);
    number = number * BigInt(slot.chars.length) + BigInt(slot.chars.indexOf(chars[slot.at]));
  }
  if (size < MIN_RESULTS) return undefined;
  if (checked && checked.checkOf(chars, checks) !== checks.map((at) => chars[at]).join('')) return undefined;

  for (const { at, sign } of slots) chars[at] = sign;
  for (const at of checks) chars[at] = CHECK_SIGN;
  const radix = slots.every((slot) => slot.chars.length <= 10) ? 10 : 2;
  const cipher = loadFf1().FF1(radix, keys.keyFor('scramble', mask.key).export(), Buffer.from(chars.join('')));
  number = permute(number, size, radix, (numerals) => cipher[direction](numerals));

  for (const slot of slots.toReversed()) {
    chars[slot.at] = slot.chars[Number(number % BigInt(slot.chars.length))];
    number /= BigInt(slot.chars.length);
  }
  const check = checked?.checkOf(chars, checks) ?? '';
  for (const [index, at] of checks.entries()) chars[at] = check[index];
  let next = 0;
  const result = text.replace(LETTER_OR_DIGIT, () => chars[next++]);
  return kind === Kind.Number ? numberNode(result) : stringNode(result);
}
