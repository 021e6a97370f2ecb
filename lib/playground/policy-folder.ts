// The schemas and maps in the policy folder that no saved policy names yet. The folder can be a home directory, and a
// map shows what it holds, so nothing else there is read.
import { readFileSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { MAX_FILE_BYTES } from '../service/tenants/policy-file.ts';

export const FOLDER_HINT =
  'a draft can name what a saved policy names, and the .xsd files, .jsonata files and JSON Schemas with "$schema" in its folder';

export function readFromFolder(folder: string, name: string): Buffer | undefined {
  if (!/\.(xsd|jsonata|json)$/i.test(name) || name.split('/').some((step) => step.startsWith('.'))) return undefined;
  try {
    const path = join(realpathSync(folder), name);
    const stats = statSync(path);
    // A link could lead anywhere.
    if (realpathSync(path) !== path || !stats.isFile() || stats.size > MAX_FILE_BYTES) return undefined;
    const bytes = readFileSync(path);
    return /\.json$/i.test(name) && !/"\$schema"\s*:\s*"https?:\/\/json-schema\.org\//.test(bytes.toString())
      ? undefined
      : bytes;
  } catch {
    return undefined;
  }
}
