import { builtIn } from '../signature.ts';
import type { Callable, Value } from '../values/value.ts';
import { DATES } from './dates.ts';
import { DECODERS } from './decoders.ts';
import type { Definition } from './family.ts';
import { GENERAL } from './general.ts';
import { HIGHER_ORDER } from './higher-order.ts';
import { LISTS } from './lists.ts';
import { NUMBERS } from './numbers.ts';
import { OBJECTS } from './objects.ts';
import { PATTERNS } from './patterns.ts';
import { TEXTS } from './texts.ts';

const FAMILIES = {
  ...DATES,
  ...DECODERS,
  ...GENERAL,
  ...HIGHER_ORDER,
  ...LISTS,
  ...NUMBERS,
  ...OBJECTS,
  ...PATTERNS,
  ...TEXTS,
};

function createBuiltIn(name: string, { signature, body, invoke, takesNothing }: Definition): Callable {
  const call = invoke ? (...args: Value[]): Value => invoke(body as (...args: Value[]) => Value, args) : body;
  return builtIn(`$${name}`, signature, body.length, call, takesNothing);
}

export const BUILT_INS: ReadonlyMap<string, Callable> = new Map(
  Object.entries(FAMILIES).map(([name, definition]) => [name, createBuiltIn(name, definition)]),
);

const VARIES = 'the same input must give the same result';

/** JSONata's functions that are left out, and why. */
export const REFUSED: ReadonlyMap<string, string> = new Map([
  ['random', VARIES],
  ['shuffle', VARIES],
  ['eval', 'a payload must not be able to run code'],
  ['formatInteger', 'use $formatNumber'],
  ['parseInteger', 'use $number'],
]);
