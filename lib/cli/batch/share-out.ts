// Who converts which files. The main thread begins alone, and hands over to a pool if the job turns out to be long.
import { availableParallelism, totalmem } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { findCompression } from '../../formats/compression.ts';
import type { Entry } from '../../service/jobs/stored.ts';
import { DEFAULT_LIMITS } from '../../tree/limits.ts';
import { identityOf } from '../overwrite.ts';
import { convertFiles, type FileJob, type FolderFlags } from './file-job.ts';
import type { Found } from './files.ts';
import { type Pool, startPool } from './pool.ts';

interface Options {
  readonly flags: FolderFlags;
  /** How long this process took to load its code and the policy, as each thread will. */
  readonly startMs: number;
}

/** Opening, syncing and renaming cost about as much as converting this many bytes. */
const FILE_WEIGHT = 64 * 1024;
/** Large enough to make up for the messages, and small enough for threads to end together. */
const GROUP_WEIGHT = 4 * 1024 * 1024;
const CHECK_MS = 250;
/** A thread also has to warm up, so threads pay only if they save this many times what it takes to start one. */
const WORTHWHILE_STARTS = 4;
/** What a thread may need: for its code, and for each byte of a file that it holds whole. */
const THREAD_BYTES = 128 * 1024 * 1024;
const BYTES_FOR_A_BYTE = 16;

const weightOf = (files: readonly Found[]): number => files.reduce((sum, { size = 0 }) => sum + size + FILE_WEIGHT, 0);

function groupsOf(files: readonly Found[]): Found[][] {
  const groups: Found[][] = [];
  let weight = Number.POSITIVE_INFINITY;
  for (const file of files) {
    weight += weightOf([file]);
    if (weight <= GROUP_WEIGHT) groups[groups.length - 1].push(file);
    else {
      groups.push([file]);
      weight = weightOf([file]);
    }
  }
  return groups;
}

/** One for each core, as far as half of the memory goes. */
function threadsFor(largest: number): number {
  const need = THREAD_BYTES + BYTES_FOR_A_BYTE * Math.min(largest, DEFAULT_LIMITS.bytes);
  const memory = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
  return Math.min(availableParallelism(), Math.floor(memory / 2 / need));
}

/** Gives `onEntry` exactly one entry for each file. */
export async function shareOut(
  files: readonly Found[],
  job: FileJob,
  { flags, startMs }: Options,
  onEntry: (entry: Entry) => void,
): Promise<void> {
  // An error would lose its code on the way to a thread.
  await convertFiles(
    files.filter(({ error }) => error !== undefined),
    job,
    onEntry,
  );
  const groups = groupsOf(files.filter(({ error }) => error === undefined));
  const largest = files.reduce((most, { size = 0 }) => Math.max(most, size), 0);
  // V8 counts buffers against the heap's room to grow. With a heap this small, it would spend a core on collecting.
  if (largest <= GROUP_WEIGHT) setFlagsFromString('--heap-growing-percent=400');
  // With a second group, a thread has work while the first one's results go to the disk. It takes memory too.
  const groupsAtOnce = largest <= GROUP_WEIGHT && !files.some(({ key }) => findCompression(key)) ? 2 : 1;
  // Each thread reads the policy, and a pipe can be read only once.
  const most = identityOf(flags.policy) === undefined ? 1 : (flags.threads ?? threadsFor(largest));
  const [began, cpuBefore, total] = [performance.now(), process.cpuUsage(), weightOf(files)];
  let taken = 0;
  let pool: Pool | undefined;

  function startThreads(): void {
    const threads = Math.min(most, groups.length);
    if (threads > 1) pool ??= startPool({ threads, groupsAtOnce }, groups, job, flags, onEntry);
  }

  async function convertHere(until: () => unknown): Promise<void> {
    while (groups.length > 0 && !until()) {
      const [group] = groups.splice(0, 1);
      taken += weightOf(group);
      await convertFiles(group, job, onEntry);
      // Files that are up to date never wait for anything, and would keep timers and signals from their turn.
      await setImmediate();
    }
  }

  if (flags.threads !== undefined) startThreads();
  const timer = setInterval(() => {
    // The file system and the collector use other cores already, so threads can win only the time that cores were idle.
    const { user, system } = process.cpuUsage(cpuBefore);
    const idleMs = performance.now() - began - (user + system) / 1000 / most;
    if ((idleMs * (total - taken)) / taken > WORTHWHILE_STARTS * startMs) startThreads();
  }, CHECK_MS);
  try {
    // Once there are threads this one only hands out groups, so that none of them waits for it.
    if (pool === undefined) await convertHere(() => pool?.isReady());
    clearInterval(timer);
    if (groups.length > 0 || pool?.isReady()) await pool?.ended;
  } finally {
    clearInterval(timer);
    await pool?.stop();
  }
  // What a failed thread had is done again here, where a fault of the call or the policy is thrown as itself.
  const isLeft = groups.length > 0;
  await convertHere(() => false);
  if (isLeft) process.stderr.write('treeshift: note: a thread failed, and its files were converted again\n');
}
