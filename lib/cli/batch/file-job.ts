// What a job on a folder does with its files, in whichever thread.
import { createHash } from 'node:crypto';
import { createReadStream, existsSync, mkdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, extname, join, relative } from 'node:path';
import { pipeline } from 'node:stream/promises';
import pMap from 'p-map';
import { openPolicy } from '../../policy/load.ts';
import type { Policy } from '../../policy/types.ts';
import { sha256 } from '../../service/delivery/destination.ts';
import { codeOf } from '../../service/failure/failure.ts';
import { type Item, type Recipe, reasonOf, runItem } from '../../service/jobs/item.ts';
import { jobReaderOf } from '../../service/jobs/permit.ts';
import type { Entry, Reason } from '../../service/jobs/stored.ts';
import { createRenderThrottle } from '../../service/render-throttle.ts';
import type { Chunks } from '../../service/stream/content.ts';
import { TreeshiftError } from '../../tree/error.ts';
import { DEFAULT_LIMITS } from '../../tree/limits.ts';
import { identityOf } from '../overwrite.ts';
import { pluginOf } from '../plugin.ts';
import { writeWholeFile } from '../whole-file.ts';
import type { BatchFlags } from './command.ts';
import { type Found, isWithin } from './files.ts';
import type { Journal } from './journal.ts';

export type FolderFlags = Required<Omit<BatchFlags, 'threads'>> & Pick<BatchFlags, 'threads'>;

export interface Folders {
  readonly source: string;
  readonly results: string;
  readonly policyFiles: ReadonlySet<string>;
}

export interface FileJob extends Folders {
  readonly recipe: Recipe;
  readonly journal: Journal;
}

const FILES_AT_ONCE = 8;
/** A larger file is read twice, for its hash and to be converted, so that it need not be held. */
const READ_ONCE_BYTES = 4 * 1024 * 1024;
/** These are faults of the call or the policy, which every other file would meet too. */
const FATAL_CODES = ['invalid_context', 'invalid_policy', 'invalid_option'];

const STORAGE_ERRORS: Readonly<Record<string, string>> = {
  ENOSPC: 'no space left on device',
  EDQUOT: 'disk quota exceeded',
  EFBIG: 'file size limit exceeded',
};

const secret = process.env.TREESHIFT_SECRET || undefined;

export async function policyOf({ policy, plugin }: FolderFlags): Promise<Policy> {
  return openPolicy(policy, { ...(await pluginOf({ plugin })), secret });
}

export function recipeOf(job: string, policy: Policy, flags: FolderFlags): Recipe {
  const { tenant = basename(flags.policy, extname(flags.policy)), as, from, force, allowNoRecords } = flags;
  const reader = jobReaderOf(policy, tenant, as);
  return {
    job,
    policy,
    reader,
    from,
    force,
    allowNoRecords,
    maxBytes: DEFAULT_LIMITS.bytes,
    secret,
    throttle: createRenderThrottle(),
  };
}

export async function convertFiles(
  files: readonly Found[],
  job: FileJob,
  onEntry: (entry: Entry) => void,
): Promise<void> {
  const convert = async (file: Found): Promise<void> =>
    onEntry(await runItem(file.key, () => openFileItem(file, job), job.recipe, failureOf));
  await pMap(files, convert, { concurrency: FILES_AT_ONCE });
}

function failureOf(error: unknown): Reason | undefined {
  if (error instanceof TreeshiftError) return FATAL_CODES.includes(error.code) ? undefined : reasonOf(error);
  const { syscall } = Object(error) as NodeJS.ErrnoException;
  if (syscall === undefined) return reasonOf(error);
  const code = codeOf(error);
  const cause = code in STORAGE_ERRORS ? `: ${STORAGE_ERRORS[code]}` : '';
  return { code, message: `the system call ${syscall} failed${cause}` };
}

/** Short calls are synchronous: handing one to libuv's threads costs more than the call. */
async function openFileItem({ key, error }: Found, job: FileJob): Promise<Item> {
  const { source, results, journal, policyFiles } = job;
  if (error !== undefined) throw error;
  const [path, target] = [join(source, key), join(results, key)];
  // A pipe or a device might never end.
  const info = statSync(path);
  if (!info.isFile()) throw new TreeshiftError('forbidden', 'it is not a plain file');
  checkInside(target, results);
  if (policyFiles.has(identityOf(target) ?? '')) {
    throw new TreeshiftError('forbidden', 'its result would replace part of the policy');
  }
  const whole = info.size <= READ_ONCE_BYTES ? readFileSync(path) : undefined;
  async function* read(): Chunks {
    yield* whole === undefined ? createReadStream(path) : [whole];
  }
  const hash = createHash('sha256');
  for await (const chunk of read()) hash.update(chunk);
  const content = hash.digest('hex');
  return {
    key,
    // Relative, so that the two folders can be moved together.
    source: sha256(relative(results, path)),
    stamp: journal.stampOf(key),
    content: () => content,
    read,
    isMarkedComplete: () => journal.isComplete(key),
    markComplete: (stamp) => journal.note(key, stamp, true),
    async write(chunks, _format, stamp, isComplete) {
      mkdirSync(dirname(target), { recursive: true });
      await writeWholeFile(target, (file) => pipeline(chunks, file), { isSwept: true });
      journal.note(key, stamp, isComplete());
    },
  };
}

/** A link among the results could lead a write anywhere, even to its own source. */
function checkInside(target: string, results: string): void {
  let existing = target;
  while (!existsSync(existing)) existing = dirname(existing);
  if (realpathSync.native(existing) === existing && isWithin(existing, results)) return;
  throw new TreeshiftError('forbidden', 'its result would be written through a link');
}
