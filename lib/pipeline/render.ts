// From a payload in memory to what each output gets. Its results have the same shape however large it is.
import { checkKeys, didYouMean, invalidOption } from '../formats/check-options.ts';
import { codecOf, holdsDocuments } from '../formats/codecs.ts';
import { givenInput } from '../formats/input/read-input.ts';
import type { DecodeOptions, FormatName } from '../formats/options.ts';
import { checkContext } from '../policy/context.ts';
import { engineOf } from '../policy/engine.ts';
import { stepsOf } from '../policy/steps.ts';
import type { Context, Policy } from '../policy/types.ts';
import { TreeshiftError } from '../tree/error.ts';
import { DEFAULT_LIMITS } from '../tree/limits.ts';
import {
  maxBytesFor,
  type PayloadOptions,
  type Reader,
  type Rendering,
  readerOf,
  readingOptionsOf,
  renderingOf,
  targetsOf,
} from './readers.ts';
import { withPolicyInput } from './reading-options.ts';
import { renderWhole } from './render-whole.ts';
import { type Conversion, openConversion } from './stream/conversion.ts';
import { recordNames } from './stream/records-path.ts';
import { checkStreamable, findsCopies } from './stream/streamable.ts';
import { refuseWrapped } from './wrapped.ts';

export interface RenderOptions {
  policy: Policy;
  /** By name. Default: all, in the policy's order. */
  outputs?: readonly string[];
  /** Default: as the policy's `input` says, or else detected, as `xml` or `json`. */
  from?: DecodeOptions['from'];
  /** The encoding of bytes that do not say. */
  charset?: string;
  /** The tenant, and what a message may ask of an output: a lower level, fewer fields, or another locale. */
  context?: Pick<Context, 'tenant' | 'sensitivity' | 'select' | 'locale' | 'signal'>;
}

export interface RenderResult {
  /** The output's name. */
  readonly output: string;
  readonly format: FormatName;
  readonly bytes: Buffer;
}

const OPTION_KEYS: readonly (keyof RenderOptions)[] = ['policy', 'outputs', 'from', 'charset', 'context'];
const CONTEXT_KEYS: readonly string[] = ['tenant', 'sensitivity', 'select', 'locale', 'signal', 'values'];

/** The results of a policy's outputs, exactly as the service would deliver them. Empty ones are left out. */
export function render(input: Uint8Array | string, options: RenderOptions): RenderResult[] {
  checkKeys((options ?? {}) as unknown, OPTION_KEYS, 'the options');
  if (options?.policy === undefined) throw invalidOption('render needs a policy', 'use compilePolicy or loadPolicy');
  const { policy, from, charset } = options;
  const readers = readersOf(options);
  if (from !== undefined) codecOf(from);
  const reading = { from, charset, maxBytes: DEFAULT_LIMITS.bytes };
  const payload = givenInput(input, DEFAULT_LIMITS);
  refuseWrapped(payload);
  return renderPayload(payload, policy, readers, reading).flatMap(({ reader, format, parts }) =>
    parts.filter(({ bytes }) => bytes.length > 0).map(({ bytes }) => ({ output: reader.name, format, bytes })),
  );
}

function readersOf({ policy, outputs, context = {} }: RenderOptions): Reader[] {
  const known = engineOf(policy).policy.outputs;
  if (known.size === 0) throw invalidOption('the policy has no outputs', 'add one, or use transform');
  if (outputs !== undefined && !Array.isArray(outputs)) throw invalidOption('outputs must be a list of names');
  checkContext(context);
  const [foreign] =
    Object.entries(context).find(([key, value]) => value !== undefined && !CONTEXT_KEYS.includes(key)) ?? [];
  if (foreign !== undefined) {
    const hint = 'a context can give the tenant, sensitivity, select and locale';
    throw new TreeshiftError('invalid_context', `the ${foreign} is the output's to say`, { hint });
  }
  return [...new Set(outputs ?? known.keys())].map((name) => {
    const output = known.get(name);
    if (output === undefined)
      throw invalidOption('the policy has no such output', didYouMean(String(name), [...known.keys()]));
    return { ...readerOf(policy, name, output, context), isImplicit: outputs === undefined };
  });
}

/** Whether a stream declined the rules or the document, which may yet convert whole. */
export function isRefusal(error: unknown): error is TreeshiftError {
  return error instanceof TreeshiftError && error.code === 'invalid_option';
}

export function conversionFor(
  policy: Policy,
  readers: readonly Reader[],
  { from, charset, maxBytes, now, onBadLine, allowNoRecords, allowUnrouted }: PayloadOptions,
  { batchBytes, writerBytes }: { batchBytes?: number; writerBytes?: number },
): Conversion {
  const json = readingOptionsOf(readers);
  const limits = { bytes: maxBytes };
  const input = { policy, from, charset, now, onBadLine, allowNoRecords, allowUnrouted, writerBytes, json, limits };
  return openConversion(input, targetsOf(policy, readers), batchBytes);
}

/** The names of the `records` path that shapes the results: none under rules that no stream takes. */
export function resolveRecordNames(policy: Policy, reading: DecodeOptions): string[] {
  const { rules, policy: resolved } = engineOf(policy);
  const names = recordNames(reading, resolved);
  try {
    checkStreamable(rules, names, resolved.detectors);
    return names;
  } catch (error) {
    if (isRefusal(error)) return [];
    throw error;
  }
}

export function renderPayload(
  payload: Buffer | string,
  policy: Policy,
  readers: readonly Reader[],
  reading: PayloadOptions,
): Rendering[] {
  const isLines = holdsDocuments(withPolicyInput(policy, reading).from);
  if (isLines && reading.onBadLine !== undefined) return renderAsStream(payload, policy, readers, reading);
  if (isLines || policy.records === undefined) return renderWhole(payload, policy, readers, reading);
  // What a stream may refuse for its steps or `copies` is rendered whole, and has the shape that a stream would give it.
  const { schemas, outputs } = stepsOf(policy);
  const { plainReaders = [], wholeReaders = [] } = Object.groupBy(readers, ({ name, context }) =>
    schemas.length > 0 || outputs.has(name) || findsCopies(engineOf(policy), context) ? 'wholeReaders' : 'plainReaders',
  );
  const renderings = plainReaders.length === 0 ? [] : renderAsStream(payload, policy, plainReaders, reading);
  if (wholeReaders.length > 0) {
    const records = resolveRecordNames(policy, reading);
    renderings.push(...renderWhole(payload, policy, wholeReaders, reading, { records, plainReaders }));
  }
  return readers.flatMap((reader) => renderings.filter((rendering) => rendering.reader === reader));
}

function renderAsStream(
  payload: Buffer | string,
  policy: Policy,
  readers: readonly Reader[],
  reading: PayloadOptions,
): Rendering[] {
  try {
    const maxBytes = maxBytesFor(payload, reading.maxBytes);
    // In one batch, so that nothing is refused for coming too late in the document.
    const conversion = conversionFor(
      policy,
      readers,
      { ...reading, maxBytes },
      { batchBytes: Number.POSITIVE_INFINITY },
    );
    const stretches = [...conversion.convert(payload, true)];
    return readers.map((reader, at) => {
      const isRouted = conversion.isRouted(at);
      const parts = isRouted ? stretches.flatMap((stretch) => stretch[at]) : [];
      return renderingOf(reader, conversion.formatOf(at), isRouted, parts);
    });
  } catch (error) {
    if (!isRefusal(error)) throw error;
    // No stream of any size takes these rules or this format, so there is no other shape to agree with.
    return renderWhole(payload, policy, readers, reading);
  }
}
