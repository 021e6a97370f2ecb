import { Command, InvalidArgumentError, Option } from 'commander';
import { INPUT_FORMAT_NAMES } from '../../formats/codecs.ts';
import type { InputFormatName } from '../../formats/options.ts';
import { type StackOptions, withStackOptions } from '../aws.ts';
import { CliError } from '../errors.ts';
import { type PluginFlags, pluginOption } from '../plugin.ts';
import { examples } from '../terminal.ts';

export interface ReportFlags extends StackOptions {
  json?: boolean;
  detach?: boolean;
}

export interface BatchFlags extends ReportFlags, PluginFlags {
  tenant?: string;
  as: string;
  from?: InputFormatName;
  force?: boolean;
  allowNoRecords?: boolean;
  policy?: string;
  out?: string;
  threads?: number;
}

const FOR_FOLDERS = ['policy', 'plugin', 'out', 'threads'] as const;
const FOR_S3 = ['stage', 'region', 'endpoint', 'detach'] as const;

function threadCount(text: string): number {
  if (!/^[1-9]\d{0,2}$/.test(text)) throw new InvalidArgumentError('It must be a whole number from 1 to 999.');
  return Number(text);
}

function withReportOptions(command: Command): Command {
  return withStackOptions(
    command.option('--json', 'print the whole report as JSON').option('--detach', 'do not wait for the job to end'),
  );
}

export function batchCommand(): Command {
  const status = withReportOptions(new Command('status'))
    .description('follow a job to its end, and print its report')
    .argument('<id>')
    .addHelpText('after', examples('treeshift batch status 0b9f6c1e-5d7a-4c1b-9a53-2f1d8e6b7c40 --stage prod'))
    .action(async (id: string) => (await import('./s3.ts')).showStatus(id, status.optsWithGlobals()));

  const cancel = withReportOptions(new Command('cancel'))
    .description('stop a job, and print what it did; the results that it stored stay')
    .argument('<id>')
    .addHelpText('after', examples('treeshift batch cancel 0b9f6c1e-5d7a-4c1b-9a53-2f1d8e6b7c40 --stage prod'))
    .action(async (id: string) => (await import('./s3.ts')).stopJob(id, cancel.optsWithGlobals()));

  const command = new Command('batch')
    .description('convert and mask everything under an S3 prefix, or in a folder')
    .usage('[options] <source>')
    .argument('<source>', "s3://bucket/prefix/ or one object, under the tenant's sources; or a folder")
    .option('--tenant <name>', "whose policy applies (for a folder, default: the policy file's name)")
    .option('--as <output>', "which of the policy's outputs to produce")
    .addOption(new Option('--from <format>', 'default: detected, and ndjson by name').choices(INPUT_FORMAT_NAMES))
    .option('--force', 'also write the results that are up to date')
    .option('--allow-no-records', 'accept a document in which the `records` or `each` path finds no record')
    .option('--policy <file>', 'for a folder: the rules to apply')
    .addOption(pluginOption())
    .option('-o, --out <folder>', 'for a folder: where the results go')
    .option(
      '--threads <count>',
      'for a folder: how many convert (default: one a core, if the job is long)',
      threadCount,
    );
  return withReportOptions(command)
    .addCommand(status)
    .addCommand(cancel)
    .addHelpText(
      'after',
      examples(
        'treeshift batch --tenant acme --as archive s3://acme-uploads/2026/ --stage prod',
        'treeshift batch --policy acme.yaml --as support exports/ --out masked/',
      ),
    )
    .action(run);
}

async function run(source: string, flags: BatchFlags): Promise<void> {
  const isS3 = source.startsWith('s3://');
  const stray = (isS3 ? FOR_FOLDERS : FOR_S3).find((name) => flags[name] !== undefined);
  if (stray !== undefined) {
    throw new CliError(`--${stray} is for ${isS3 ? 'a folder' : 'an s3:// source'}`, {
      hint: isS3 ? "a job on S3 takes its rules and its destination from the tenant's uploaded policy" : undefined,
    });
  }
  const needed = isS3 ? (['tenant', 'as'] as const) : (['policy', 'as', 'out'] as const);
  const missing = needed.filter((name) => !flags[name]).map((name) => `--${name}`);
  if (missing.length > 0) throw new CliError(`a job on ${isS3 ? 'S3' : 'a folder'} needs ${missing.join(' and ')}`);
  if (isS3) await (await import('./s3.ts')).runJob(source, flags as Required<BatchFlags>);
  else await (await import('./folder.ts')).runOnFolder(source, flags as Required<BatchFlags>);
}
