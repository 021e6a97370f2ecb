// Plausible stand-ins. Users store these results, so nothing about them may ever change.
import type { MaskOf } from '../definition/masks.ts';
import * as words from './fake-words.ts';
import { hmacOf, type TenantKeys } from './keys.ts';

/** Gives the next of a row of numbers, each from 0 to `count - 1`. */
type Draw = (count: number) => number;

const pick = (draw: Draw, list: readonly string[]): string => list[draw(list.length)];
const firstName = (draw: Draw): string => pick(draw, words.FIRST_NAMES);
const lastName = (draw: Draw): string => pick(draw, words.STEMS) + pick(draw, words.SURNAME_ENDINGS);
const place = (draw: Draw): string => pick(draw, words.STEMS) + pick(draw, words.PLACE_ENDINGS);

/** Each gives the stand-in, and then the parts of it that the value must not hold. */
const MAKERS: Record<MaskOf<'fake'>['as'], (draw: Draw) => readonly [string, ...string[]]> = {
  firstName: (draw) => [firstName(draw)],
  lastName: (draw) => [lastName(draw)],
  city: (draw) => [place(draw)],
  name(draw) {
    const [first, last] = [firstName(draw), lastName(draw)];
    return [`${first} ${last}`, first, last];
  },
  email(draw) {
    const [first, last] = [firstName(draw), lastName(draw)];
    return [`${first}.${last}${draw(10_000)}@${pick(draw, words.DOMAINS)}`.toLowerCase(), first, last];
  },
  phone(draw) {
    const [area, line] = [pick(draw, words.AREA_CODES), `555-0${100 + draw(100)}`];
    return [`+1-${area}-${line}`, line];
  },
  street(draw) {
    const [number, name] = [1 + draw(999), place(draw)];
    return [`${number} ${name} ${pick(draw, words.STREET_KINDS)}`, name];
  },
  company(draw) {
    const name = lastName(draw);
    return [`${name} ${pick(draw, words.TRADES)} ${pick(draw, words.COMPANY_KINDS)}`, name];
  },
};

const MAX_ATTEMPTS = 16;
const BYTES_A_DRAW = 4;

/** So that `Inés` counts as holding `Ines`. */
function essenceOf(text: string): string {
  return text
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[^a-z\d]/g, '');
}

/** Returns `''` for `''`, and `undefined` if `text` contains every candidate of `MAX_ATTEMPTS` attempts. */
export function fakeText(text: string, mask: MaskOf<'fake'>, keys: TenantKeys): string | undefined {
  if (text === '') return text;
  const essence = essenceOf(text);
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    const bytes = hmacOf(keys, mask, `${mask.as}/${attempt}/${text}`).digest();
    let drawn = 0;
    const parts = MAKERS[mask.as]((count) => bytes.readUInt32BE(BYTES_A_DRAW * drawn++) % count);
    if (!parts.some((part) => essence.includes(essenceOf(part)))) return parts[0];
  }
  return undefined;
}
