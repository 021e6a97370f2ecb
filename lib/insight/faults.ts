// Why a reader gets nothing of a sample, in words that hold none of its values.
import type { MapFunctions } from '../map/index.ts';
import { WholeInput } from '../pipeline/whole.ts';
import { compileResolved } from '../policy/compile.ts';
import type { ResolvedPolicy } from '../policy/definition/types.ts';
import type { Output } from '../policy/types.ts';
import { TreeshiftError } from '../tree/error.ts';
import { parsePointer } from '../tree/pointer.ts';
import type { Cause } from './check/causes.ts';
import { pointerTo } from './places.ts';
import { standInSecret } from './stand-in.ts';
import { withoutDataNames } from './suspects/data-names.ts';
import { findUnroutedError, type Sample, settingsFor, targetsFor } from './trial.ts';

export type Fault = Pick<TreeshiftError, 'code' | 'message' | 'file' | 'line' | 'column' | 'pointer' | 'hint'> & {
  readonly reader?: string;
  /** Where `file` is a part of the policy. */
  readonly sample?: string;
  readonly causes?: readonly Cause[];
};

export function faultOf(error: unknown, file?: string, reader?: string): Fault {
  if (!(error instanceof TreeshiftError)) throw error;
  const { code, message, line, column, hint } = error;
  const pointer = error.pointer && pointerTo(withoutDataNames(parsePointer(error.pointer)));
  const isInPolicy = reader !== undefined && (error.file !== undefined || code === 'map');
  const sample = isInPolicy ? file : undefined;
  return {
    code,
    message,
    file: isInPolicy ? error.file : (error.file ?? file),
    line,
    column,
    pointer,
    reader,
    sample,
    hint,
  };
}

/** A column of `explain`. */
export interface Column {
  readonly reader: string;
  /** An output's name, if it stands for one. */
  readonly name?: string;
  readonly output: Output;
}

/** The schema's refusal, a `required` path that is missing, a cast or a map that fails, and the like. */
export function faultsOf(
  resolved: ResolvedPolicy,
  sample: Sample,
  columns: readonly Column[],
  functions?: MapFunctions,
): { faults: Fault[]; unrouted: string[] } {
  const policy = compileResolved(resolved, { secret: standInSecret(resolved), functions });
  const faults: Fault[] = [];
  const unrouted: string[] = [];
  let input: WholeInput;
  try {
    input = new WholeInput(sample, settingsFor(policy, sample));
  } catch (error) {
    return { faults: [faultOf(error, sample.file)], unrouted };
  }
  for (const { reader, name = '', output } of columns) {
    const [target] = targetsFor(policy, [[name, output]]);
    try {
      if (!resolved.outputs.has(name)) input.present({ context: target.context });
      else if (!input.render(target).isRouted) unrouted.push(reader);
    } catch (error) {
      faults.push(faultOf(error, sample.file, reader));
    }
  }
  const unroutedError = columns.some(({ name }) => name !== undefined) && findUnroutedError(policy, sample);
  if (unroutedError) faults.push(faultOf(unroutedError, sample.file));
  return { faults, unrouted };
}
