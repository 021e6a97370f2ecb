import { Scalar } from '../../tree/nodes.ts';
import { getSourceValue } from '../../tree/provenance.ts';
import { failure, overLimit } from '../errors.ts';
import { spend } from '../run.ts';
import {
  add,
  compareNumbers,
  divide,
  floor,
  fromDecimal,
  MAX_DIGITS,
  type Numeric,
  negate,
  parseNumber,
  power,
  round,
  squareRoot,
  toDecimal,
  toDouble,
} from '../values/number.ts';
import { entriesOf } from '../values/objects.ts';
import { type List, type ObjectValue, plain, typeOf, type Value } from '../values/value.ts';
import type { Family } from './family.ts';
import { DEFAULT_SYMBOLS, formatNumber, type Symbols } from './number-picture.ts';

const MAX_SYMBOL_LENGTH = 16;
const DECIMAL = /^-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?$/;
const OTHER_BASE = /^0(?:x[\da-f]+|o[0-7]+|b[01]+)$/i;

function toNumber(value: Value): Numeric {
  const given = plain(value);
  if (typeOf(given) === 'number') return given as Numeric;
  if (typeof given !== 'string') return Number(given);
  if (DECIMAL.test(given)) {
    const number = parseNumber(given);
    return typeof number === 'number' ? number : fromDecimal(number);
  }
  if (!OTHER_BASE.test(given)) throw failure('$number got a text that is not a number');
  if (given.length > MAX_DIGITS) throw overLimit(`$number got a text of more than ${MAX_DIGITS} digits`);
  return parseNumber(String(BigInt(given)));
}

function sum(numbers: List): Numeric {
  spend(numbers.length);
  let total: Numeric = 0;
  for (const number of numbers) total = add(total, plain(number) as Numeric);
  return total;
}

/** The item's source value itself, which so keeps its spelling. */
function extreme(numbers: List, sign: number): Value {
  const read = numbers.map(plain) as Numeric[];
  let best = 0;
  for (let at = 1; at < read.length; at++) if (compareNumbers(read[at], read[best]) === sign) best = at;
  const item = numbers[best];
  return item instanceof Scalar ? getSourceValue(item) : item;
}

function roundTo(number: Numeric, places: Numeric | undefined): Numeric {
  const count = toDouble(places ?? 0);
  if (!Number.isInteger(count)) throw failure('$round needs a whole number of places');
  return round(number, count);
}

function formatBase(number: Numeric, radix: Numeric | undefined): string {
  const base = toDouble(round(radix ?? 10, 0));
  if (base < 2 || base > 36) throw failure('$formatBase needs a base from 2 to 36');
  return BigInt(toDecimal(round(number, 0)).toFixed()).toString(base);
}

function symbolsOf(options: ObjectValue | undefined): Symbols {
  if (options === undefined) return DEFAULT_SYMBOLS;
  const given = entriesOf(options).filter(([key]) => Object.hasOwn(DEFAULT_SYMBOLS, key));
  const symbols = given.map(([key, value]) => [key, plain(value)]);
  if (symbols.some(([, symbol]) => typeof symbol !== 'string' || symbol === '' || symbol.length > MAX_SYMBOL_LENGTH)) {
    throw failure(`each option of $formatNumber is a text of 1 to ${MAX_SYMBOL_LENGTH} characters`);
  }
  return { ...DEFAULT_SYMBOLS, ...Object.fromEntries(symbols) };
}

function formatWith(number: Numeric, picture: string | undefined, options: ObjectValue | undefined): string {
  return formatNumber(number, picture ?? '', symbolsOf(options));
}

export const NUMBERS: Family = {
  formatNumber: { signature: '<n-so?:s>', body: formatWith },
  number: { signature: '<(nsb)-:n>', body: toNumber },
  abs: { signature: '<n-:n>', body: (number: Numeric) => (compareNumbers(number, 0) < 0 ? negate(number) : number) },
  floor: { signature: '<n-:n>', body: floor },
  ceil: { signature: '<n-:n>', body: (number: Numeric) => negate(floor(negate(number))) },
  round: { signature: '<n-n?:n>', body: roundTo },
  sqrt: { signature: '<n-:n>', body: squareRoot },
  power: {
    signature: '<n-n:n>',
    body: (base: Numeric, exponent: Numeric | undefined) =>
      exponent === undefined ? undefined : power(base, exponent),
  },
  formatBase: { signature: '<n-n?:s>', body: formatBase },
  sum: { signature: '<a<n>:n>', body: sum },
  average: {
    signature: '<a<n>:n>',
    body: (numbers: List) => (numbers.length > 0 ? divide(sum(numbers), numbers.length) : undefined),
  },
  max: { signature: '<a<n>:n>', body: (numbers: List) => extreme(numbers, 1) },
  min: { signature: '<a<n>:n>', body: (numbers: List) => extreme(numbers, -1) },
};
