// The sample files that `check`, `explain` and `scan` read.

import { createReadStream } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { Command } from 'commander';
import { INPUT_FORMAT_NAMES } from '../../formats/codecs.ts';
import { decompressChunks, stripCompressionExtension } from '../../formats/compression.ts';
import { decodeInput } from '../../formats/convert.ts';
import type { DecodeOptions, JsonOptions, XmlOptions } from '../../formats/options.ts';
import { overlaid } from '../../formats/overlay.ts';
import type { Sample } from '../../insight/check/check.ts';
import { formatOfName } from '../../service/file-names.ts';
import { TreeshiftError } from '../../tree/error.ts';
import { DEFAULT_LIMITS, limitMessage } from '../../tree/limits.ts';
import { CliError, inFile } from '../errors.ts';

export type SampleFlags = Pick<DecodeOptions, 'from' | 'charset'> &
  Pick<JsonOptions, 'allowDuplicateNames' | 'allowInvalidUtf8'> &
  Pick<XmlOptions, 'entities' | 'repair' | 'invalidChars'>;

const SAMPLE_NAME = /^[^.].*\.(json|xml|ndjson|jsonl)$/i;

export function withSampleOptions(command: Command): Command {
  return command
    .option(
      '--from <format>',
      `${INPUT_FORMAT_NAMES.join(', ')} (default: ndjson by the file's name, else the policy's, else detected)`,
    )
    .option('--charset <name>', 'the encoding of input that does not say, such as windows-1252')
    .option('--allow-duplicate-names', 'keep JSON members that repeat a name')
    .option('--allow-invalid-utf8', 'read bad UTF-8 in JSON as U+FFFD')
    .option('--entities <set>', "xml (the default), or html to read HTML's named entities too")
    .option('--repair', 'read the characters that XML forbids by --invalid-chars')
    .option('--invalid-chars <how>', 'error (the default), replace or drop');
}

/** The flags that were given, but for `--from`, as a policy's `input`. */
export function inputOf(flags: SampleFlags): DecodeOptions {
  const { charset, allowDuplicateNames, allowInvalidUtf8, entities, repair, invalidChars } = flags;
  const given = <T extends object>(all: T): T | undefined => {
    const entries = Object.entries(all).filter(([, value]) => value !== undefined);
    return entries.length === 0 ? undefined : (Object.fromEntries(entries) as T);
  };
  const json = given({ allowDuplicateNames, allowInvalidUtf8 });
  return given({ charset, json, xml: given({ entities, repair, invalidChars }) }) ?? {};
}

/** The files named, with each folder replaced by the samples beneath it. */
export async function listSamples(paths: readonly string[]): Promise<string[]> {
  const lists = await Promise.all(
    paths.map(async (path) => (path !== '-' && (await stat(path)).isDirectory() ? samplesIn(path) : [path])),
  );
  const empty = paths.find((_, index) => lists[index].length === 0);
  if (empty !== undefined) throw new CliError(`there is no .json, .xml, .ndjson or .jsonl file in ${empty}`);
  return [...new Set(lists.flat())];
}

async function samplesIn(folder: string): Promise<string[]> {
  const files: string[] = [];
  for (const entry of await readdir(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (entry.isDirectory() && !entry.name.startsWith('.')) files.push(...(await samplesIn(path)));
    else if (SAMPLE_NAME.test(stripCompressionExtension(entry.name))) files.push(path);
  }
  return files.sort();
}

/** `-` is standard input. `defaults` are the policy's. */
export async function readSample(path: string, flags: SampleFlags, defaults?: DecodeOptions): Promise<Sample> {
  const file = path === '-' ? '<stdin>' : path;
  const chunks: Buffer[] = [];
  let bytes = 0;
  try {
    for await (const chunk of decompressChunks(path === '-' ? process.stdin : createReadStream(path))) {
      chunks.push(chunk);
      bytes += chunk.length;
      if (bytes <= DEFAULT_LIMITS.bytes) continue;
      throw new TreeshiftError('limit', limitMessage('bytes', DEFAULT_LIMITS), {
        hint: 'use a part of it as the sample',
      });
    }
    const options = overlaid(defaults, { ...inputOf(flags), from: flags.from ?? formatOfName(path) });
    const payload = Buffer.concat(chunks);
    return { file, payload, ...decodeInput(payload, options) };
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EISDIR') Object.assign(error as Error, { path });
    throw inFile(error, file);
  }
}
