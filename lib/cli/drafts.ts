// A result is written under another name until it is whole. A process that is killed leaves that draft behind.
import { randomBytes } from 'node:crypto';
import { readdir, rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { printable } from './terminal.ts';

const DRAFT = /^\.(?<stem>.+)\.(?<pid>\d+)-[0-9a-f]{12}\.tmp$/s;

/** Through UTF-8, as a file's name goes, in case the cut divides a character. */
const stemOf = (target: string): string => basename(target).slice(0, 64).toWellFormed();

export function draftPathOf(target: string): string {
  return join(dirname(target), `.${stemOf(target)}.${process.pid}-${randomBytes(6).toString('hex')}.tmp`);
}

/** In a container, every run may have the same id, so a draft with ours is an earlier run's. */
function isAnotherRun(pid: number): boolean {
  try {
    return pid > 0 && pid !== process.pid && process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** With `stem`, only that file's. Without, all, also in the folders beneath; but none through a link. */
async function removeDrafts(folder: string, stem?: string): Promise<void> {
  for (const entry of await readdir(folder, { withFileTypes: true }).catch(() => [])) {
    const path = join(folder, entry.name);
    if (stem === undefined && entry.isDirectory() && !entry.name.startsWith('.')) await removeDrafts(path);
    const draft = entry.isFile() ? DRAFT.exec(entry.name)?.groups : undefined;
    if (draft === undefined || (stem ?? draft.stem) !== draft.stem || isAnotherRun(Number(draft.pid))) continue;
    await rm(path, { force: true }).catch(() => {
      process.stderr.write(`treeshift: note: ${printable(path)} is an earlier run's draft, and cannot be removed\n`);
    });
  }
}

/** Call it before this process has a draft of `target`. */
export function removeDraftsOf(target: string): Promise<void> {
  return removeDrafts(dirname(target), stemOf(target));
}

/** Call it before this process has a draft there. */
export function removeDraftsBeneath(folder: string): Promise<void> {
  return removeDrafts(folder);
}
