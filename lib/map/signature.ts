// JSONata's function signatures, such as `<s-nn?:s>`: they check arguments, and fill in the context.
// The added letter `t` is a string or any localised value, which a built-in function gets unread if it is annotated.
import { failure } from './errors.ts';
import { spend, spendOnText } from './run.ts';
import { NUMBER_HINT } from './values/compare.ts';
import { isAnnotated } from './values/strings.ts';
import {
  Callable,
  describe,
  isList,
  isLocalized,
  plain,
  type TypeName,
  typeOf,
  unwrap,
  type Value,
} from './values/value.ts';

const ALL_BUT_FUNCTIONS: readonly TypeName[] = ['string', 'number', 'boolean', 'null', 'array', 'object'];
const TYPES: Readonly<Record<string, readonly TypeName[]>> = {
  s: ['string'],
  t: ['string'],
  n: ['number'],
  b: ['boolean'],
  l: ['null'],
  a: ['array'],
  o: ['object'],
  f: ['function'],
  u: ['string', 'number', 'boolean', 'null'],
  j: ALL_BUT_FUNCTIONS,
  x: [...ALL_BUT_FUNCTIONS, 'function'],
};

/** A localised number or boolean has two types: that of its source value, and string. */
type ArgumentType = TypeName | 'localized number' | 'localized boolean';

function getArgumentType(value: Value): ArgumentType {
  const type = typeOf(value);
  if (type !== 'number' && type !== 'boolean') return type;
  return isLocalized(value) ? `localized ${type}` : type;
}

function getSourceType(type: ArgumentType): TypeName {
  return type === 'localized number' ? 'number' : type === 'localized boolean' ? 'boolean' : type;
}

interface Parameter {
  readonly types: readonly TypeName[];
  /** It takes a list, or a lone value as a list of one. */
  readonly takesList: boolean;
  readonly itemTypes: readonly TypeName[] | undefined;
  readonly isOptional: boolean;
  readonly takesContext: boolean;
  readonly repeats: boolean;
  /** It takes only leaves, which a built-in function gets already read. */
  readonly isLeaf: boolean;
  /** It, or each item of its list, has the letter `t`. */
  readonly takesAnnotated: boolean;
}

function parseSignature(signature: string): Parameter[] {
  // Of what stands in inner brackets, only the first letter matters: the type of a list's items.
  let flat = signature.slice(1, -1);
  while (/<[^<>]*>/.test(flat))
    flat = flat.replace(/<([^<>]?)[^<>]*>/, (_, item) => (item in TYPES ? `{${item}}` : ''));
  return [...flat.split(':')[0].matchAll(/(\(\w*\)|\w)(?:\{(\w)\})?([-?+]*)/g)].map(([, letters, item, marks]) => ({
    types: [...letters].flatMap((letter) => TYPES[letter] ?? []),
    takesList: letters === 'a',
    itemTypes: letters === 'a' && item !== undefined ? TYPES[item] : undefined,
    isOptional: /[-?]/.test(marks),
    takesContext: marks.includes('-'),
    repeats: marks.includes('+'),
    isLeaf: /^\(?[stnbf]+\)?$/.test(letters),
    takesAnnotated: (item ?? letters).includes('t'),
  }));
}

function accepts({ types, takesList, takesAnnotated }: Parameter, type: ArgumentType): boolean {
  if (type === 'nothing') return types.length > 1 || types[0] !== 'function';
  const sourceType = getSourceType(type);
  return takesList || types.includes(sourceType) || (takesAnnotated && type !== sourceType);
}

/** How many arguments each parameter takes: as many as it can, so that the rest still fit. */
function share(parameters: readonly Parameter[], types: readonly ArgumentType[]): number[] | undefined {
  spend(1 + types.length);
  if (parameters.length === 0) return types.length === 0 ? [] : undefined;
  const [parameter, ...others] = parameters;
  let count = 0;
  while (count < types.length && (count === 0 || parameter.repeats) && accepts(parameter, types[count])) count++;
  for (; count >= (parameter.isOptional ? 0 : 1); count--) {
    const rest = share(others, types.slice(count));
    if (rest !== undefined) return [count, ...rest];
  }
  return undefined;
}

function wanted({ types, takesList, itemTypes }: Parameter): string {
  if (takesList)
    return itemTypes === undefined ? 'a list' : `a list in which each item is ${itemTypes.map(describe).join(' or ')}`;
  return types.length >= ALL_BUT_FUNCTIONS.length ? 'any value' : types.map(describe).join(' or ');
}

function mismatch(name: string, parameters: readonly Parameter[], types: readonly ArgumentType[]): Error {
  const takes = parameters.map(
    (it) => wanted(it) + (it.repeats ? ', …' : it.isOptional && !it.takesContext ? ' (optional)' : ''),
  );
  const got = types.map(getSourceType).map(describe).join(', ') || 'no argument';
  const needsCast = parameters.some(
    (it, at) => it.isLeaf && !accepts(it, types[at]) && /string|object/.test(types[at]),
  );
  return failure(
    `${name} takes ${takes.join(', ') || 'no argument'}; it got ${got}`,
    undefined,
    needsCast ? NUMBER_HINT : undefined,
  );
}

/** Gives what checks a call's arguments, and returns them in the order of the parameters. */
export function argumentFitter(
  name: string,
  signature: string,
  readsLeaves = false,
): (args: Value[], context: Value) => Value[] {
  const parameters = parseSignature(signature);
  // A call mostly has the types of the one before it.
  let lastTypes: readonly ArgumentType[] = [];
  let counts: readonly number[] | undefined;

  function fit(parameter: Parameter, value: Value): Value {
    if (parameter.isLeaf && readsLeaves) {
      if (typeof value === 'string') spendOnText(value.length);
      return parameter.takesAnnotated && isAnnotated(value) ? value : plain(value);
    }
    if (!parameter.takesList || value === undefined) return value;
    const items = isList(value) ? value : [value];
    const { itemTypes } = parameter;
    if (itemTypes === undefined) return items;
    spend(items.length);
    for (const item of items) {
      const type = typeOf(item);
      if (itemTypes.includes(type) || (parameter.takesAnnotated && isLocalized(item))) continue;
      const hint = /string|object/.test(type) ? NUMBER_HINT : undefined;
      throw failure(`${name} takes ${wanted(parameter)}; it got one with ${describe(type)}`, undefined, hint);
    }
    return items;
  }

  return (args, context) => {
    let isSame = counts !== undefined && args.length === lastTypes.length;
    for (let at = 0; isSame && at < args.length; at++) isSame = getArgumentType(args[at]) === lastTypes[at];
    if (!isSame) {
      const types = args.map(getArgumentType);
      counts = share(parameters, types);
      lastTypes = types;
    }
    if (counts === undefined) throw mismatch(name, parameters, lastTypes);
    const fitted: Value[] = [];
    for (let index = 0, at = 0; index < parameters.length; index++) {
      const parameter = parameters[index];
      for (let count = counts[index]; count > 0; count--) fitted.push(fit(parameter, args[at++]));
      if (counts[index] > 0) continue;
      const value = parameter.takesContext ? unwrap(context) : undefined;
      if (value !== undefined && !accepts(parameter, getArgumentType(value)))
        throw mismatch(name, parameters, [typeOf(value), ...lastTypes]);
      fitted.push(fit(parameter, value));
    }
    return fitted;
  };
}

/** The signature says what the arguments are. Texts, numbers and booleans arrive read, and lone values as lists. */
export type Implementation = (...args: never[]) => Value;

/** Unless `takesNothing` is set, the result is nothing when the first argument is. */
export function builtIn(
  name: string,
  signature: string,
  arity: number,
  body: Implementation,
  takesNothing = false,
): Callable {
  const fit = argumentFitter(name, signature, true);
  return new Callable(arity, (args, context) => {
    const fitted = fit(args, context);
    return fitted[0] === undefined && !takesNothing ? undefined : body(...(fitted as never[]));
  });
}
