import { checkKeys, codecOptionsOf, invalidOption } from '../formats/check-options.ts';
import { codecToWrite, holdsDocuments } from '../formats/codecs.ts';
import { type Decoded, withInput } from '../formats/convert.ts';
import type { DecodeOptions, EncodeOptions } from '../formats/options.ts';
import { lineOfRecord } from '../formats/records/line-numbers.ts';
import type { Expression } from '../map/index.ts';
import { checkContext } from '../policy/context.ts';
import { forReaders } from '../policy/pointers.ts';
import { compilePlaced, type PolicySteps, stepsOf } from '../policy/steps.ts';
import type { Context, Policy } from '../policy/types.ts';
import { BoundedCache } from '../tree/bounded-cache.ts';
import { TreeshiftError } from '../tree/error.ts';
import { DEFAULT_LIMITS } from '../tree/limits.ts';
import { parsePointer } from '../tree/pointer.ts';
import { takesTape } from './from-tape.ts';
import { withPolicyInput } from './reading-options.ts';
import type { Target } from './renderer.ts';
import { resolveRouting } from './routing.ts';
import { type Outcome, pointsIntoResult, WholeInput, type WholeSettings } from './whole.ts';

export interface TransformOptions extends DecodeOptions, Omit<EncodeOptions, 'to'> {
  /** Default: the format of the input, and for a sequence `ndjson`. */
  to?: EncodeOptions['to'];
  policy?: Policy;
  context?: Context;
  /** JSONata, which makes the result from the view. */
  map?: string;
}

export const TRANSFORM_KEYS: readonly (keyof TransformOptions)[] = [
  'from',
  'to',
  'policy',
  'context',
  'map',
  'json',
  'xml',
  'charset',
  'limits',
];

const MAX_REMEMBERED_MAPS = 64;
/** By policy, as each has functions of its own. */
const compiledMaps = new WeakMap<PolicySteps, BoundedCache<string, Expression>>();

/** What a call's options ask for, as an output. A bad call is reported as that, whatever the input is like. */
export function targetOf({ to, policy, context, map, json, xml }: TransformOptions): Target {
  if (to !== undefined) codecToWrite(to);
  if (context !== undefined) checkContext(context);
  if (map === undefined) return { to, context, json, xml };
  if (typeof map !== 'string') throw invalidOption('map must be the text of an expression');
  const steps = stepsOf(policy);
  const known = compiledMaps.getOrInsertComputed(
    steps,
    () => new BoundedCache<string, Expression>(MAX_REMEMBERED_MAPS),
  );
  const compile = (): Expression =>
    compilePlaced({ text: map, place: { keys: ['map'] } }, steps.functions, 'invalid_option');
  return { to, context, json, xml, map: known.obtain(map, compile) };
}

/** Decodes, applies a policy for a context and any map, and encodes. */
export function transform(input: Uint8Array | string, options: TransformOptions = {}): Buffer {
  checkKeys(options as unknown, TRANSFORM_KEYS, 'the options');
  return convertWhole(input, options, targetOf(options)).parts[0].bytes;
}

/** One input to one output, with no regard to the policy's `records`. */
export function convertWhole(
  input: Uint8Array | string,
  options: DecodeOptions & Partial<Pick<WholeSettings, 'policy' | 'schemas' | 'allowNoRecords'>>,
  target: Target,
): Outcome {
  const { from, policy, schemas, json, xml, charset, limits, allowNoRecords } = options;
  const reading = withPolicyInput(policy, { from, charset, json, xml, limits });
  let decoded: Decoded | undefined;
  try {
    return withInput(input, reading, takesTape(target), (read) => {
      decoded = read;
      const document = new WholeInput(read, {
        policy,
        schemas,
        limits: limits ? codecOptionsOf({ limits }).limits : DEFAULT_LIMITS,
        allowNoRecords,
        routing: resolveRouting(policy, [target]),
      });
      const outcome = document.render(target);
      document.checkRouted();
      return outcome;
    });
  } catch (error) {
    if (
      decoded !== undefined &&
      holdsDocuments(decoded.codec) &&
      error instanceof TreeshiftError &&
      error.pointer &&
      !pointsIntoResult.has(error)
    ) {
      error.line ??= lineOfRecord(
        input,
        decoded.codec,
        Number(parsePointer(error.pointer)[0]),
        codecOptionsOf(reading),
      );
    }
    throw forReaders(error, policy, [target]);
  }
}
