import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Metafile } from 'esbuild';
import { packagePath } from '../lib/local/package-root.ts';

/** The distinct licence texts of the npm packages in a bundle that was built with the package root as its working directory. */
export function readLicences({ inputs }: Metafile): string {
  const directories = Object.keys(inputs).flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []);
  const texts = [...new Set(directories)].map((directory) => {
    const fileName = readdirSync(packagePath(directory)).find((name) => /^licen[cs]e/i.test(name));
    if (fileName === undefined) throw new Error(`${directory} has no licence file`);
    return readFileSync(packagePath(join(directory, fileName)), 'utf8');
  });
  return [...new Set(texts)].join('\n');
}
