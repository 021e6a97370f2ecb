// Bundles the command line: `node scripts/bundle-cli.ts <output directory inside the package>`.
// Unbundled, a command spends most of its start on resolving and linking about 500 modules.
import { globSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { build, type Plugin } from 'esbuild';
import { packagePath } from '../lib/local/package-root.ts';
import { readLicences } from './licences.ts';

/** The dependencies that nearly every command loads. All others are loaded from node_modules, on first use. */
const BUNDLED_DEPENDENCIES = ['commander', 'fastest-levenshtein', 'jsonpath-rfc9535', 'yaml', 'zod'];

/** The command, each module that `modulePath` names, and those that lazy-steps.cjs requires. */
const ENTRY_POINTS = [
  'lib/cli/main.ts',
  'lib/cli/batch/thread.ts',
  'lib/local/runtime-worker.ts',
  'lib/playground/preview-worker.ts',
  'lib/map/index.ts',
  'lib/schema/index.ts',
  'functions/*.ts',
];

/** esbuild would inline a required module. As an entry point, it is not even parsed until a policy needs it. */
const requiredEntryPoints: Plugin = {
  name: 'required-entry-points',
  setup: ({ onResolve }) =>
    onResolve({ filter: /\/index\.ts$/ }, ({ kind, path }) =>
      kind === 'require-call' ? { path: path.replace(/ts$/, 'js'), external: true } : undefined,
    ),
};

export async function bundleCli(outputDirectory: string): Promise<void> {
  const { dependencies } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'));
  const { metafile } = await build({
    absWorkingDir: packagePath(),
    entryPoints: globSync(ENTRY_POINTS, { cwd: packagePath() }),
    outbase: '.',
    outdir: outputDirectory,
    // Relative paths in the source assume a file two directories below the root.
    chunkNames: 'lib/chunks/[name]-[hash]',
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node26',
    external: Object.keys(dependencies).filter((name) => !BUNDLED_DEPENDENCIES.includes(name)),
    plugins: [requiredEntryPoints],
    banner: { js: "const require = process.getBuiltinModule('module').createRequire(import.meta.url);" },
    metafile: true,
    logLevel: 'warning',
  });
  writeFileSync(join(outputDirectory, 'THIRD-PARTY-LICENSES.txt'), readLicences(metafile));
}

if (import.meta.main) await bundleCli(resolve(process.argv[2]));
