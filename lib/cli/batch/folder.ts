// A batch job on the files of a folder, in this process.

import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, realpath, stat } from 'node:fs/promises';
import { codeOf } from '../../service/failure/failure.ts';
import { addEntry, emptyTally, totalsOf } from '../../service/jobs/report.ts';
import { outputNamed } from '../convert/command.ts';
import { removeDraftsBeneath } from '../drafts.ts';
import { CliError } from '../errors.ts';
import { policyFilesOf } from '../overwrite.ts';
import { type FolderFlags, type Folders, policyOf, recipeOf } from './file-job.ts';
import { findFiles, isWithin } from './files.ts';
import { compactJournal, journalOf, readJournal } from './journal.ts';
import { printReport, startProgress } from './report.ts';
import { shareOut } from './share-out.ts';

export async function runOnFolder(folder: string, flags: FolderFlags): Promise<void> {
  const policy = await policyOf(flags);
  const startMs = performance.now();
  outputNamed(flags.as, policy);
  const recipe = recipeOf(randomUUID(), policy, flags);
  const folders = await openFolders(folder, flags);
  const journal = journalOf(folders.results, readJournal(folders.results));
  await removeDraftsBeneath(folders.results);
  const files = await findFiles(folders.source, folders.results);
  const tally = emptyTally();
  const progress = startProgress();
  await shareOut(files, { ...folders, recipe, journal }, { flags, startMs }, (entry) => {
    addEntry(tally, entry);
    progress.show(totalsOf({ ...tally, problems: [] }, files.length));
  }).finally(progress.stop);
  if (tally.written > 0) {
    // The uncompacted journal is valid, so a full disk must not cost the report.
    await compactJournal(folders.results).catch((error) => {
      process.stderr.write(`treeshift: note: the journal could not be compacted (${codeOf(error)})\n`);
    });
  }

  const facts = { source: folder, destination: flags.out, policyVersions: [policy.version] };
  printReport({ version: 1, state: 'done', ...facts, ...totalsOf(tally, files.length) }, 'file', flags.json);
}

async function openFolders(folder: string, { out, policy, plugin }: FolderFlags): Promise<Folders> {
  if (!(await stat(folder)).isDirectory()) {
    throw new CliError(`${folder} is not a folder`, { hint: 'for one file, use `treeshift convert`' });
  }
  if (existsSync(out) && !(await stat(out)).isDirectory()) throw new CliError(`${out} is not a folder`);
  await mkdir(out, { recursive: true });
  const [source, results] = await Promise.all([realpath(folder), realpath(out)]);
  if (isWithin(source, results)) throw new CliError('the source lies in --out, so the job would read its own results');
  return { source, results, policyFiles: await policyFilesOf(policy, { plugin }) };
}
