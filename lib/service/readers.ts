// Which of a policy's outputs a message is for.
import { type Reader, readerOf } from '../pipeline/readers.ts';
import type { Output, Policy } from '../policy/types.ts';
import { TreeshiftError } from '../tree/error.ts';
import { invalidMessage } from './failure/failure.ts';
import type { RequestOptions } from './intake/request.ts';

const hasDestination = ({ queue, s3 }: Output): boolean => queue !== undefined || s3 !== undefined;

function outputNamesOf({ outputs }: Policy, requested: string | undefined): string[] {
  if (requested !== undefined) return [...new Set(requested.split(',').map((name) => name.trim()))];
  const names = [...outputs].filter(([, output]) => hasDestination(output)).map(([name]) => name);
  // To acknowledge a message that goes nowhere would be to lose it.
  if (names.length === 0) throw new TreeshiftError('invalid_policy', 'the policy has no output with a queue or s3');
  return names;
}

export function readersOf(
  policy: Policy,
  { tenant, output: requested, sensitivity, select, locale }: RequestOptions,
): Reader[] {
  return outputNamesOf(policy, requested).map((name) => {
    const output = policy.outputs.get(name);
    if (output === undefined) throw invalidMessage('the message names an output that its tenant does not have');
    if (!hasDestination(output)) throw invalidMessage(`the output ${name} has no queue or s3`);
    const reader = readerOf(policy, name, output, { tenant, sensitivity, select, locale });
    return { ...reader, isImplicit: requested === undefined };
  });
}
