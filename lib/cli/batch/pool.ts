// The threads of a job on a folder, as the main thread sees them.
import type { Piscina } from 'piscina';
import { modulePath } from '../../local/package-root.ts';
import type { Entry } from '../../service/jobs/stored.ts';
import { removeDraftsBeneath } from '../drafts.ts';
import { beforeSignalEnds } from '../whole-file.ts';
import type { FileJob, FolderFlags } from './file-job.ts';
import type { Found } from './files.ts';
import type { Setup, Task } from './thread.ts';

export interface Pool {
  /** Whether a thread has begun to take groups. */
  isReady(): boolean;
  /** Settles when no thread has a group, or will take one. It never fails. */
  readonly ended: Promise<unknown>;
  /** Ends the threads, and removes the drafts of any that did not finish. */
  stop(): Promise<void>;
}

/** Each thread takes from `groups` until there is none. One that fails leaves its group there at the end. */
export function startPool(
  { threads, groupsAtOnce }: { readonly threads: number; readonly groupsAtOnce: number },
  groups: Found[][],
  { recipe, journal, ...folders }: FileJob,
  flags: FolderFlags,
  onEntry: (entry: Entry) => void,
): Pool {
  const workerData: Setup = { flags, folders, job: recipe.job, version: recipe.policy.version };
  const unfinished = new Set<Found[]>();
  let isReady = false;
  let stopping: Promise<void> | undefined;

  const started = import('piscina').then(({ Piscina }) =>
    new Piscina<Task, Entry[]>({
      filename: modulePath('lib/cli/batch/thread'),
      minThreads: threads,
      maxThreads: threads,
      concurrentTasksPerWorker: groupsAtOnce,
      workerData,
      // A thread that blocks between tasks would hold back what a plugin prints.
      atomics: 'disabled',
      // A thread that fails between tasks has lost nothing.
    }).on('error', () => {}),
  );

  async function feed(pool: Piscina<Task, Entry[]>): Promise<void> {
    // The first task is empty, so that no file waits for a thread to load.
    await pool.run({ files: [], lines: [] });
    isReady = true;
    while (groups.length > 0 && stopping === undefined) {
      const [files] = groups.splice(0, 1);
      unfinished.add(files);
      const entries = await pool.run({ files, lines: journal.linesOf(files.map(({ key }) => key)) });
      unfinished.delete(files);
      for (const entry of entries) onEntry(entry);
    }
  }

  async function end(): Promise<void> {
    await started.then(
      (pool) => pool.destroy(),
      () => {},
    );
    if (unfinished.size > 0) await removeDraftsBeneath(folders.results);
    groups.push(...unfinished);
    release();
  }

  const stop = (): Promise<void> => (stopping ??= end());
  // Signals reach only this thread, which does not know the others' drafts.
  const release = beforeSignalEnds(stop);
  const ended = Promise.allSettled(Array.from({ length: threads * groupsAtOnce }, () => started.then(feed)));
  return { isReady: () => isReady, ended, stop };
}
