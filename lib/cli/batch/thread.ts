// One thread of a job on a folder. It compiles the policy for itself, as code cannot be sent.
import { workerData } from 'piscina';
import type { Recipe } from '../../service/jobs/item.ts';
import type { Entry } from '../../service/jobs/stored.ts';
import { convertFiles, type FolderFlags, type Folders, policyOf, recipeOf } from './file-job.ts';
import type { Found } from './files.ts';
import { journalOf, type Line } from './journal.ts';

export interface Setup {
  readonly flags: FolderFlags;
  readonly folders: Folders;
  readonly job: string;
  /** Of the policy that the job began with. */
  readonly version: string;
}

export interface Task {
  readonly files: readonly Found[];
  /** What the journal says of them. */
  readonly lines: readonly Line[];
}

const { flags, folders, job, version } = workerData as Setup;
let prepared: Promise<Recipe> | undefined;

export default async function convertGroup({ files, lines }: Task): Promise<Entry[]> {
  prepared ??= policyOf(flags).then((policy) => recipeOf(job, policy, flags));
  const recipe = await prepared;
  if (recipe.policy.version !== version) throw new Error('the policy has changed since the job began');
  const entries: Entry[] = [];
  const journal = journalOf(folders.results, lines);
  await convertFiles(files, { ...folders, recipe, journal }, (entry) => entries.push(entry));
  return entries;
}
