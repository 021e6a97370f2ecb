import { findPackageJSON } from 'node:module';
import { dirname, extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const thisFile = fileURLToPath(import.meta.url);
/** The checkout, or the directory of a build. */
const codeRoot = join(dirname(thisFile), '..', '..');
const packageRoot = dirname(findPackageJSON(import.meta.url) as string);

/** A file that ships beside the code, such as `serverless.yml` or `events/order.json`. */
export function packagePath(...steps: string[]): string {
  return join(packageRoot, ...steps);
}

/** A module named without its extension, such as `functions/transform`: its source, or what was built from it. */
export function modulePath(name: string): string {
  return join(codeRoot, name + extname(thisFile));
}
