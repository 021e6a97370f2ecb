import { Command } from 'commander';
import { overlaid } from '../../formats/overlay.ts';
import { type CheckResult, checkSamples, type Sample } from '../../insight/check/check.ts';
import { type Fault, faultOf } from '../../insight/faults.ts';
import { readingOptionsOf } from '../../pipeline/readers.ts';
import { importStepsFor } from '../../policy/compile.ts';
import { resolvePolicyFile } from '../../policy/load.ts';
import { TreeshiftError } from '../../tree/error.ts';
import { EXIT_FAILED, EXIT_USAGE } from '../errors.ts';
import { type PluginFlags, pluginOf, pluginOption } from '../plugin.ts';
import { examples } from '../terminal.ts';
import { outputWarningsOf } from './outputs.ts';
import { reportOf } from './report.ts';
import { listSamples, readSample, type SampleFlags, withSampleOptions } from './samples.ts';

interface Flags extends SampleFlags, PluginFlags {
  json?: boolean;
  strict?: boolean;
}

export function checkCommand(): Command {
  const command = new Command('check')
    .summary('validate a policy, and find what it would let through')
    .description(
      'Validate a policy. With samples, also list the rules that match nothing, and where a sensitive-looking ' +
        'value would reach an output. No value is printed, and no secret is needed.\n' +
        'Exit status: 0 passed; 1 a leak, or a sample that fails; 2 a bad policy or call.',
    )
    .argument('<policy>', 'the policy file')
    .argument('[samples...]', 'files, folders, or - for standard input')
    .addOption(pluginOption())
    .option('--strict', 'also fail on free text that no rule classifies, a warning, or a path that matches nothing')
    .option('--json', 'print the result as JSON');
  return withSampleOptions(command)
    .addHelpText(
      'after',
      examples('treeshift check shop.yaml order.json', 'treeshift check shop.yaml samples/ --strict --json'),
    )
    .action(check);
}

async function check(policy: string, paths: string[], flags: Flags): Promise<void> {
  const files = await listSamples(paths);
  let result: CheckResult;
  try {
    result = await resultOf(policy, files, flags);
    const { leaks, errors, unmatched, warnings, unread } = result;
    const strictFindings = [unmatched, warnings, unread.filter(({ accepted }) => !accepted)];
    const fails = [leaks, errors, ...(flags.strict ? strictFindings : [])].some(({ length }) => length > 0);
    // Set before anything is printed, so that a closed pipe cannot turn a failure into a pass.
    process.exitCode = fails ? EXIT_FAILED : 0;
  } catch (error) {
    if (!flags.json || !(error instanceof TreeshiftError) || error.code !== 'invalid_policy') throw error;
    result = {
      readers: [],
      leaks: [],
      allowed: [],
      unread: [],
      unmatched: [],
      warnings: [],
      notes: [],
      errors: [faultOf(error, policy)],
    };
    process.exitCode = EXIT_USAGE;
  }
  const ok = process.exitCode === 0;
  const run = { ok, policy, samples: files, ...result };
  process.stdout.write(
    `${flags.json ? JSON.stringify({ version: 1, ...run }, null, 2) : reportOf(run, process.stdout)}\n`,
  );
}

async function resultOf(policy: string, files: readonly string[], flags: Flags): Promise<CheckResult> {
  const { masks, functions } = await pluginOf(flags);
  const resolved = resolvePolicyFile(policy, masks);
  await importStepsFor(resolved);
  const readers = [...resolved.outputs.values()].map((output) => ({ output }));
  const json = readers.length === 0 ? undefined : readingOptionsOf(readers);
  const samples: Sample[] = [];
  const unreadable: Fault[] = [];
  for (const file of files) {
    try {
      samples.push(await readSample(file, flags, overlaid(resolved.input, { json })));
    } catch (error) {
      if (error instanceof TreeshiftError && error.code === 'invalid_option') throw error;
      unreadable.push(faultOf(error));
    }
  }
  const result = checkSamples(resolved, samples, functions);
  const warnings = outputWarningsOf(resolved.outputs).map((message) => ({ message, file: policy }));
  return {
    ...result,
    warnings: [...result.warnings, ...warnings],
    errors: [...unreadable, ...result.errors],
  };
}
