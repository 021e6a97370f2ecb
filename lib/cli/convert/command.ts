import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { Command } from 'commander';
import { didYouMean } from '../../formats/check-options.ts';
import { codecOf, otherEncodingOf } from '../../formats/codecs.ts';
import { decompressChunks, findCompression, GZIP, stripCompressionExtension } from '../../formats/compression.ts';
import type { Codec, FormatName } from '../../formats/options.ts';
import { joined } from '../../pipeline/readers.ts';
import { renderPayload } from '../../pipeline/render.ts';
import { targetOf } from '../../pipeline/transform.ts';
import { refuseWrapped } from '../../pipeline/wrapped.ts';
import { describes } from '../../policy/definition/schema-formats.ts';
import { stepsOf } from '../../policy/steps.ts';
import type { Output, Policy } from '../../policy/types.ts';
import { formatOfName } from '../../service/file-names.ts';
import type { Plugin } from '../../service/plugin.ts';
import { TreeshiftError } from '../../tree/error.ts';
import { DEFAULT_LIMITS } from '../../tree/limits.ts';
import { CliError, inFile } from '../errors.ts';
import { convertInPlace, identityOf, refuseToReplace, refuseToReplacePolicy } from '../overwrite.ts';
import { type PluginFlags, pluginOf, pluginOption } from '../plugin.ts';
import { withProgress } from '../progress.ts';
import { examples, printable } from '../terminal.ts';
import { writeWholeFile } from '../whole-file.ts';
import { addConversionFlags, addStepFlags, type StepFlags } from './flags.ts';
import { type Chunks, note, type Run, streamed, whole, withFinalNewline } from './run.ts';
import type { readStepFlags } from './steps.ts';

interface Flags extends StepFlags, PluginFlags {
  gzip?: boolean;
  encoding?: string;
  policy?: string;
  as?: string;
  records?: string | true;
  allowNoRecords?: boolean;
}

export function convertCommand(): Command {
  const command = new Command('convert')
    .description('convert, mask and map a file, or standard input')
    .argument('[file]', 'may be compressed with gzip or zstd (default: standard input)')
    .option('-o, --out <file>', 'written whole or not at all (default: standard output)')
    .option('--gzip', 'compress the output with gzip; an --out that ends in .gz or .zst is compressed by default')
    .option('--policy <file>', 'the rules to apply')
    .addOption(pluginOption())
    .option('--as <output>', 'apply the named output (role, format, map, schema)')
    .option('--records [path]', "stream, for input of any size: the records are at the path, or at the policy's")
    .option('--allow-no-records', 'accept a document in which the `records` or `each` path finds no record');
  addStepFlags(command);
  const optionsFor = addConversionFlags(command);
  return command
    .addHelpText(
      'after',
      examples(
        'treeshift convert payment.xml --to json --indent 2',
        'treeshift convert payment.xml --policy acme.yaml --role support --locale de',
        `treeshift convert payment.xml --to json --map '{ "total": $number($text(payment.amount)) }'`,
        "treeshift convert export.xml.gz --records '$.orders.order' --to ndjson -o orders.ndjson",
      ),
    )
    .action(async (argument: string | undefined, flags: Flags) => {
      // In `--records big.json`, the file lands in the flag.
      const tookFile = argument === undefined && typeof flags.records === 'string' && !flags.records.startsWith('$');
      const named = tookFile ? (flags.records as string) : argument;
      const file = named === '-' ? undefined : named;
      refuseToReplace(flags.out, flags.plugin ?? '');
      const plugin = await pluginOf(flags);
      const policy = flags.policy === undefined ? undefined : await readPolicy(flags.policy, plugin);
      if (flags.policy !== undefined && flags.out !== undefined)
        await refuseToReplacePolicy(flags.out, flags.policy, flags);
      const options = { from: formatOfName(file ?? ''), ...optionsFor(outputNamed(flags.as, policy)), policy };
      const records = tookFile || flags.records;
      const { schemas, steps } = await stepFlagsOf(flags, plugin);
      // An output's xml options are for writing.
      const input = {
        ...options,
        xml: optionsFor().xml,
        schemas,
        records: records === true ? undefined : records,
        allowNoRecords: flags.allowNoRecords,
      };
      const target = { ...targetOf(options), name: flags.as, ...stepsOf(policy).outputs.get(flags.as ?? ''), ...steps };
      checkAgreement(input, target);
      try {
        await convert(file, { ...flags, records }, { input, target });
      } catch (error) {
        throw inFile(error, file ?? '<stdin>');
      }
    });
}

/** The libraries that read a policy take longer to load than most files take to convert. */
async function readPolicy(file: string, plugin: Plugin): Promise<Policy> {
  const { openPolicy } = await import('../../policy/load.ts');
  return openPolicy(file, { ...plugin, secret: process.env.TREESHIFT_SECRET || undefined });
}

async function stepFlagsOf(flags: StepFlags, plugin: Plugin): ReturnType<typeof readStepFlags> {
  if ((flags.map ?? flags.mapFile ?? flags.schema ?? flags.outSchema) === undefined) return { steps: {} };
  return (await import('./steps.ts')).readStepFlags(flags, plugin);
}

function checkAgreement({ records }: Run['input'], { each, schema, to }: Run['target']): void {
  if (each !== undefined && records !== undefined) {
    throw new CliError('the output has its own path of records, in `each`', { hint: 'say --records without a path' });
  }
  if (schema === undefined || to === undefined || describes(schema.kind, String(to))) return;
  throw new CliError(`the result's schema cannot describe the format ${to}`, { hint: 'leave out --to' });
}

export function outputNamed(name: string | undefined, policy: Policy | undefined): Output | undefined {
  if (name === undefined) return undefined;
  if (policy === undefined) throw new CliError('--as names an output of a policy, so it needs --policy');
  const output = policy.outputs.get(name);
  if (output !== undefined) return output;
  const hint = policy.outputs.size === 0 ? 'it has no `outputs`' : didYouMean(name, [...policy.outputs.keys()]);
  throw new CliError(`the policy has no output "${name}"`, { hint });
}

async function convert(file: string | undefined, flags: Flags, job: Omit<Run, 'onFormat'>): Promise<void> {
  const { out, gzip, records } = flags;
  if (file === undefined && process.stdin.isTTY)
    throw new CliError('name a file, or pipe one in', { hint: 'see --help' });
  const info = file === undefined ? undefined : await stat(file);
  if (info?.isDirectory()) throw Object.assign(new Error(), { code: 'EISDIR', path: file });
  const showsProgress = records !== undefined && process.stderr.isTTY && (out !== undefined || !process.stdout.isTTY);

  let format: string | undefined;
  const run: Run = {
    ...job,
    onFormat(name) {
      format = name;
    },
  };
  async function* read(): Chunks {
    const raw = file === undefined ? process.stdin : createReadStream(file);
    yield* decompressChunks(showsProgress ? withProgress(raw, info?.size || undefined) : raw);
  }
  const converted = (input: Chunks): Chunks =>
    records === undefined
      ? whole(input, run, (payload, result) => noteOtherShape(payload, result, run))
      : streamed(input, run, info?.isFile() ? read : undefined);
  const replaced = out === undefined || out === '-' ? undefined : identityOf(out);
  const isInPlace = replaced !== undefined && replaced === identityOf(file ?? '/dev/stdin');
  const result = withFinalNewline(isInPlace ? convertInPlace(read(), converted) : converted(read()), run.target);
  const compression = gzip === true ? GZIP : findCompression(out ?? '');
  const write = (target: Writable): Promise<void> => {
    const settings = { end: target !== process.stdout };
    return compression
      ? pipeline(result, compression.createCompressor(), target, settings)
      : pipeline(result, target, settings);
  };
  await (out === undefined || out === '-' ? write(process.stdout) : writeWholeFile(out, write));
  if (format === undefined) return;
  if (out !== undefined) noteMisleadingName(out, codecOf(format as FormatName));
  if (otherEncodingOf(format, { encoding: flags.encoding }) !== otherEncodingOf('xml', { encoding: flags.encoding })) {
    note(`--encoding is for XML: ${format} is always UTF-8`);
  }
}

/** `to` defaults to `from`, whatever the file is called. */
function noteMisleadingName(out: string, { name, extension }: Codec): void {
  const promised = formatOfName(out) ?? /\.(json|xml)$/i.exec(stripCompressionExtension(out))?.[1].toLowerCase();
  if (promised === undefined || promised === extension) return;
  note(`${printable(out)} holds ${name}; for ${promised}, say --to ${promised}`);
}

/** The service refuses an envelope as a payload, and cuts a payload at its policy's `records`. Neither is done here. */
function noteOtherShape(payload: Buffer, result: Buffer, { input, target }: Run): void {
  const { policy, from, charset, allowNoRecords } = input;
  const { name, to, json, xml, context = {} } = target;
  if (policy === undefined || name === undefined) return;
  const steps = stepsOf(policy).outputs.get(name);
  // With a map or a schema from a flag, this is no result of the service's to begin with.
  if (input.schemas !== undefined || target.map !== steps?.map || target.schema !== steps?.schema) return;
  const reader = { name, output: { to: to as FormatName, json, xml }, context, joins: true };
  const reading = { from, charset, allowNoRecords, maxBytes: Math.max(payload.length, DEFAULT_LIMITS.bytes) };
  const cause = `its policy has \`records\`: add --records to get the same`;
  try {
    refuseWrapped(payload);
    if (policy.records === undefined || target.each !== undefined) return;
    const [{ parts }] = renderPayload(payload, policy, [reader], reading);
    if (!joined(parts).equals(result)) note(`the service would deliver another shape, as ${cause}`);
  } catch (error) {
    if (!(error instanceof TreeshiftError)) throw error;
    note(`the service would reject this input: ${printable(error.message)}`);
  }
}
