// One output on one sample, which can be rendered again with something changed, to learn what depends on that.
import type { Decoded } from '../formats/convert.ts';
import { maxBytesFor, targetsOf } from '../pipeline/readers.ts';
import { resolveRecordNames } from '../pipeline/render.ts';
import type { Target } from '../pipeline/renderer.ts';
import { resolveRouting } from '../pipeline/routing.ts';
import { type Outcome, WholeInput, type WholeSettings } from '../pipeline/whole.ts';
import type { PlacedPath } from '../policy/definition/types.ts';
import type { Engine } from '../policy/engine.ts';
import { stepsOf } from '../policy/steps.ts';
import type { Context, Output, Policy } from '../policy/types.ts';
import { TreeshiftError } from '../tree/error.ts';
import { DEFAULT_LIMITS } from '../tree/limits.ts';
import { STAND_IN_TENANT, withTokensShut } from './stand-in.ts';

export interface Sample extends Decoded {
  readonly file: string;
  /** What was decoded. The service bounds a result by its size. */
  readonly payload?: Uint8Array;
}

export interface Trial {
  readonly sample: Decoded;
  readonly settings: WholeSettings;
  readonly target: Target;
}

export function contextOf({ role, sensitivity, locale, timeZone, operation, select }: Output): Context {
  return { role, sensitivity, locale, timeZone, operation, select };
}

/** For one sample, as they share the service's limit on the results of a message. */
export function targetsFor(policy: Policy, outputs: readonly (readonly [string, Output])[]): Target[] {
  const readers = outputs.map(([name, output]) => {
    const context = { ...contextOf(output), tenant: STAND_IN_TENANT };
    return { name, output, context, joins: output.s3 !== undefined };
  });
  return targetsOf(policy, readers);
}

export function getEachPath({ policy }: Engine, outputName: string | undefined): PlacedPath | undefined {
  return outputName === undefined ? undefined : policy.steps?.get(outputName)?.each;
}

/** A path at which no stream can start has its own warning. */
function recordsFor({ codec }: Sample, policy: Policy): string[] {
  try {
    return resolveRecordNames(policy, { from: codec });
  } catch {
    return [];
  }
}

export function settingsFor(policy: Policy, sample: Sample): WholeSettings {
  const bytes = sample.payload ? maxBytesFor(sample.payload, DEFAULT_LIMITS.bytes) : DEFAULT_LIMITS.bytes;
  return {
    policy: withTokensShut(policy),
    limits: { ...DEFAULT_LIMITS, bytes },
    schemas: stepsOf(policy).schemas,
    records: recordsFor(sample, policy),
    now: Date.now(),
  };
}

/**
 * The `unrouted` error with which the service rejects `sample` if its message names no output. It renders the outputs
 * that have a destination, or all if none has. Returns `undefined` if one of them fails, which has its own error.
 */
export function findUnroutedError(policy: Policy, sample: Sample): TreeshiftError | undefined {
  const outputs = [...policy.outputs];
  const deliverable = outputs.filter(([, { queue, s3 }]) => (queue ?? s3) !== undefined);
  const targets = targetsFor(policy, deliverable.length > 0 ? deliverable : outputs).map((target) => ({
    ...target,
    isImplicit: true,
  }));
  const routing = resolveRouting(policy, targets);
  if (routing === undefined) return undefined;
  try {
    const input = new WholeInput(sample, { ...settingsFor(policy, sample), routing });
    for (const target of targets) input.render(target);
    input.checkRouted();
  } catch (error) {
    if (!(error instanceof TreeshiftError)) throw error;
    if (error.code === 'unrouted') return error;
  }
  return undefined;
}

/** The input has been let in once, so its schema only shapes it. The results count towards no limit of a message. */
export function rerun({ sample, settings, target }: Trial): Outcome | TreeshiftError {
  const schemas = settings.schemas?.map((schema) => ({ ...schema, validate: () => {} }));
  try {
    return new WholeInput(sample, { ...settings, schemas }).render({ ...target, onResult: undefined });
  } catch (error) {
    if (error instanceof TreeshiftError) return error;
    throw error;
  }
}
