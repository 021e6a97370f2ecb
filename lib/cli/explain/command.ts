import { Command, InvalidArgumentError } from 'commander';
import { defaultReaders, type ExplainedValue, explainValues } from '../../insight/explain/explain.ts';
import { type Column, faultsOf } from '../../insight/faults.ts';
import { contextOf } from '../../insight/trial.ts';
import type { PlacedSteps } from '../../policy/definition/steps.ts';
import { engineOf } from '../../policy/engine.ts';
import { openPolicy } from '../../policy/load.ts';
import type { Policy } from '../../policy/types.ts';
import { faultLines } from '../check/report.ts';
import { readSample, type SampleFlags, withSampleOptions } from '../check/samples.ts';
import { outputNamed } from '../convert/command.ts';
import { inFile } from '../errors.ts';
import { type PluginFlags, pluginOf, pluginOption } from '../plugin.ts';
import { examples, painterFor, printable } from '../terminal.ts';
import { gridOf } from './grid.ts';
import { namesOf } from './names.ts';
import { rowsOf } from './rows.ts';
import { MIN_WIDTH, tableOf } from './table.ts';

interface Flags extends SampleFlags, PluginFlags {
  policy: string;
  role?: string[];
  as?: string[];
  values: boolean;
  all?: boolean;
  width?: number;
  json?: boolean;
}

const WIDTH_WHEN_PIPED = 100;

const collect = (value: string, previous: string[] = []): string[] => [...previous, value];

export function explainCommand(): Command {
  const command = new Command('explain')
    .summary('show, field by field, what a policy does to a file')
    .description('Show the level of each value, the rule that decided it, and what each role sees.')
    .argument('<file>', 'the payload, or - for standard input')
    .requiredOption('--policy <file>', 'the rules to explain')
    .addOption(pluginOption())
    .option('--role <role>', 'a column for this role; repeatable (default: every role)', collect)
    .option('--as <output>', 'a column for this output, with its `select` and `operation`; repeatable', collect)
    .option('--no-values', 'say only whether a value is shown, masked or removed')
    .option('--all', 'a row for each value, however large the file')
    .option(
      '--width <columns>',
      `the table's greatest width (default: the terminal's, or ${WIDTH_WHEN_PIPED})`,
      parseWidth,
    )
    .option('--json', 'print every field as JSON, without values');
  return withSampleOptions(command)
    .addHelpText(
      'after',
      examples(
        'treeshift explain order.json --policy shop.yaml',
        'treeshift explain order.json --policy shop.yaml --as support --no-values',
      ),
    )
    .action(explain);
}

function parseWidth(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) < MIN_WIDTH)
    throw new InvalidArgumentError(`It must be ${MIN_WIDTH} or more.`);
  return Number(text);
}

function printTable(values: readonly ExplainedValue[], readers: string[], { levels }: Policy, flags: Flags): void {
  const { rows, named } = rowsOf(values, flags.all === true);
  const width = flags.width ?? Math.max(process.stdout.columns || WIDTH_WHEN_PIPED, MIN_WIDTH);
  const paint = painterFor(process.stdout);
  const blocks = namesOf(named).map((lines) => gridOf(lines, width, paint).join('\n'));
  if (rows.length > 0 || named.length === 0)
    blocks.unshift(tableOf(rows, { readers, levels, showsValues: flags.values, width }, paint));
  process.stdout.write(`${blocks.join('\n\n')}\n`);
  if (rows.length < values.length)
    printNote('×3 marks a field that is there three times. --all gives each value a row');
}

function printNote(note: string): void {
  console.error(`${painterFor(process.stderr)('yellow', 'note:')} ${printable(note)}`);
}

function columnsOf(policy: Policy, { role: roles = [], as: outputs = [] }: Flags): Column[] {
  if (roles.length + outputs.length === 0) {
    return Object.entries(defaultReaders(policy)).map(([reader, output]) => ({ reader, output }));
  }
  return [
    ...[...new Set(roles)].map((role) => ({ reader: role, output: { role } })),
    ...[...new Set(outputs)].map((name) => ({
      reader: roles.includes(name) ? `output ${name}` : name,
      name,
      output: outputNamed(name, policy) ?? {},
    })),
  ];
}

/** What stands between the view in an output's column and its results. */
function noteOn(reader: string, { each, map }: PlacedSteps, isRouted: boolean): string | undefined {
  if (!isRouted) return `${reader} gets nothing of this file, as its "when" does not hold`;
  if (map !== undefined) return `a map follows this view, so ${reader} gets only what that makes of it`;
  return each && `${reader} gets only the records of this view, at ${each.text}`;
}

async function explain(file: string, flags: Flags): Promise<void> {
  const plugin = await pluginOf(flags);
  const policy = await openPolicy(flags.policy, plugin);
  const columns = columnsOf(policy, flags);
  const readers = Object.fromEntries(columns.map(({ reader, output }) => [reader, contextOf(output)]));
  const names = Object.keys(readers);
  const engine = engineOf(policy);
  const sample = await readSample(file, flags, engine.policy.input);
  try {
    const outputNames = new Map(columns.map(({ reader, name }) => [reader, name]));
    const values = explainValues(engine, sample, readers, { outputNames });
    const fields = values.map(({ field }) => field);
    if (flags.json) process.stdout.write(`${JSON.stringify({ version: 1, readers: names, fields }, null, 2)}\n`);
    else printTable(values, names, policy, flags);
    const paint = painterFor(process.stderr);
    const { faults, unrouted } = faultsOf(engine.policy, sample, columns, plugin.functions);
    for (const { reader, name = '' } of columns) {
      const note = noteOn(reader, engine.policy.steps?.get(name) ?? {}, !unrouted.includes(reader));
      if (note !== undefined) printNote(note);
    }
    for (const fault of faults) console.error(faultLines(fault, paint).join('\n'));
  } catch (error) {
    throw inFile(error, sample.file);
  }
}
