// Intl passes over an option that it does not know, so a misspelt one has to be caught here.
import * as z from 'zod/mini';
import { MAX_FRACTION_DIGITS } from '../locale/formats.ts';

const ROUNDING_MODES = ['ceil', 'floor', 'expand', 'trunc'] as const;
const HALF_ROUNDING_MODES = ['halfCeil', 'halfFloor', 'halfExpand', 'halfTrunc', 'halfEven'] as const;

function format<const Type extends string, Shape extends z.core.$ZodShape>(types: Type[], options: Shape) {
  return z.strictObject({ type: z.literal(types), ...z.partial(z.object(options)).shape });
}

export function formatSchema() {
  const digits = z.int();
  const fractionDigits = digits.check(z.maximum(MAX_FRACTION_DIGITS, `must be at most ${MAX_FRACTION_DIGITS}`));
  const name = z.string();
  const width = z.enum(['narrow', 'short', 'long']);
  const numeric = z.enum(['numeric', '2-digit']);
  const style = z.enum(['full', 'long', 'medium', 'short']);

  const numberOptions = {
    minimumIntegerDigits: digits,
    minimumFractionDigits: fractionDigits,
    maximumFractionDigits: fractionDigits,
    minimumSignificantDigits: digits,
    maximumSignificantDigits: digits,
    roundingIncrement: z.literal([1, 2, 5, 10, 20, 25, 50, 100, 200, 250, 500, 1000, 2000, 2500, 5000]),
    roundingMode: z.enum([...ROUNDING_MODES, ...HALF_ROUNDING_MODES]),
    roundingPriority: z.enum(['auto', 'morePrecision', 'lessPrecision']),
    trailingZeroDisplay: z.enum(['auto', 'stripIfInteger']),
    notation: z.enum(['standard', 'scientific', 'engineering', 'compact']),
    compactDisplay: z.enum(['short', 'long']),
    signDisplay: z.enum(['auto', 'always', 'exceptZero', 'negative', 'never']),
    useGrouping: z.union([z.boolean(), z.enum(['always', 'auto', 'min2'])]),
    numberingSystem: name,
  };

  const currencyOptions = {
    currency: name,
    currencyFrom: name.check(z.regex(/^@?[^@]/, 'must name an attribute or a sibling')),
    currencyDisplay: z.enum(['code', 'symbol', 'narrowSymbol', 'name']),
    currencySign: z.enum(['standard', 'accounting']),
  };

  const dateOptions = {
    dateStyle: style,
    timeStyle: style,
    weekday: width,
    era: width,
    year: numeric,
    month: z.enum(['numeric', '2-digit', 'narrow', 'short', 'long']),
    day: numeric,
    dayPeriod: width,
    hour: numeric,
    minute: numeric,
    second: numeric,
    fractionalSecondDigits: z.literal([1, 2, 3]),
    timeZoneName: z.enum(['short', 'long', 'shortOffset', 'longOffset', 'shortGeneric', 'longGeneric']),
    timeZone: name,
    hour12: z.boolean(),
    hourCycle: z.enum(['h11', 'h12', 'h23', 'h24']),
    calendar: name,
    numberingSystem: name,
  };

  return z.discriminatedUnion('type', [
    format(['number'], { ...numberOptions, unit: name, unitDisplay: width }),
    format(['percent'], numberOptions),
    format(['currency'], { ...numberOptions, ...currencyOptions }),
    format(['date', 'datetime'], dateOptions),
  ]);
}
