// Files have no metadata, so the stamps of a folder's results are lines of a file beside them.
import { appendFileSync, existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import * as z from 'zod/mini';
import { parseStored } from '../../service/intake/parse.ts';
import type { Stamp } from '../../service/jobs/item.ts';
import { writeWholeFile } from '../whole-file.ts';

const JOURNAL = '.treeshift-batch';
/** Without a secret, its hashes let a guess at a source's masked values be checked. */
const OWNER_ONLY = 0o600;

/** Stored: every later release must go on reading it. */
const lineSchema = z.object({
  version: z.literal(1),
  key: z.string(),
  /** The result's size and time, so that a stamp is not taken for that of a later file. */
  file: z.string(),
  stamp: z.object({ source: z.string(), content: z.string(), recipe: z.string(), job: z.string() }),
  /** As `Item.isMarkedComplete`. */
  isComplete: z.optional(z.boolean()),
});

export type Line = z.infer<typeof lineSchema>;

export interface Journal {
  /** As `Item.stamp`. */
  stampOf(key: string): Partial<Stamp> | undefined;
  /** Notes at once, so that a run which is cut short keeps what it did. Threads may note at the same time. */
  note(key: string, stamp: Stamp, isComplete: boolean): void;
  isComplete(key: string): boolean;
  linesOf(keys: readonly string[]): Line[];
}

const latestOf = (lines: readonly Line[]): Map<string, Line> => new Map(lines.map((line) => [line.key, line]));

export function readJournal(folder: string): Line[] {
  const path = join(folder, JOURNAL);
  const texts = existsSync(path) ? readFileSync(path, 'utf8').split('\n') : [];
  return texts.flatMap((text) => parseStored(lineSchema, text) ?? []);
}

/** `earlier` are the lines from before this job. */
export function journalOf(folder: string, earlier: readonly Line[]): Journal {
  const lines = latestOf(earlier);

  function fileOf(key: string): string | undefined {
    const info = statSync(join(folder, key), { bigint: true, throwIfNoEntry: false });
    return info && `${info.size} ${info.mtimeNs}`;
  }

  return {
    stampOf(key) {
      const file = fileOf(key);
      if (file === undefined) return undefined;
      const line = lines.get(key);
      return line?.file === file ? line.stamp : { source: line?.stamp.source };
    },
    isComplete: (key) => lines.get(key)?.isComplete === true,
    note(key, stamp, isComplete) {
      const line: Line = { version: 1, key, file: fileOf(key) ?? '', stamp, ...(isComplete && { isComplete }) };
      // The break comes first, in case the last line was cut short.
      appendFileSync(join(folder, JOURNAL), `\n${JSON.stringify(line)}`, { mode: OWNER_ONLY });
    },
    linesOf: (keys) => keys.flatMap((key) => lines.get(key) ?? []),
  };
}

/** Drops the lines that later ones have replaced. */
export async function compactJournal(folder: string): Promise<void> {
  const kept = [...latestOf(readJournal(folder)).values()].map((line) => `${JSON.stringify(line)}\n`);
  await writeWholeFile(join(folder, JOURNAL), (file) => pipeline(kept, file), { isSwept: true });
}
