import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { type BuildOptions, build, type Plugin } from 'esbuild';
import { zipSync } from 'fflate';
import { packagePath } from '../lib/local/package-root.ts';
import { readServiceFile } from '../lib/local/service-file.ts';
import { bundlePlugin, NAMING_THE_PLUGIN } from './bundle-plugin.ts';
import { oneChunk } from './one-chunk.ts';
import { slimSdk } from './slim-sdk.ts';

/** A fixed date, so that the same code gives the same zip and an unchanged function is not deployed again. */
const MODIFIED = new Date(2000, 0, 1);

/** Those of the lazy.cts files. Each is a file of its own, which is not even parsed until a policy needs it. */
const LAZY_LIBRARIES = [
  '@exodus/bytes/encoding.js',
  '@noble/ciphers/aes.js',
  '@noble/ciphers/ff1.js',
  'entities/decode',
  'ipaddr.js',
  'libphonenumber-js/max',
  're2js',
  'yaml',
];

/** A function imports maps and schemas. Were they also required, they would be part of every cold start. */
const importedSteps: Plugin = {
  name: 'imported-steps',
  setup: ({ onLoad }) => onLoad({ filter: /lazy-steps\.cjs$/ }, () => ({ contents: 'module.exports = {};' })),
};

/** For the CommonJS that remains. */
const REQUIRE = {
  js: "import { createRequire as __createRequire } from 'node:module'; const require = __createRequire(import.meta.url);",
};

const SHARED: BuildOptions & { write: false } = {
  absWorkingDir: packagePath(),
  write: false,
  bundle: true,
  minify: true,
  target: 'node26',
  // ES modules can be tree-shaken, and CommonJS cannot.
  mainFields: ['module', 'main'],
  logLevel: 'warning',
};

/** Writes the zip of each function of serverless.yml to where that file says, under `serviceFolder`. */
export async function bundleFunctions(serviceFolder: string, stage: string): Promise<void> {
  const { functions, params } = readServiceFile(serviceFolder, stage, {});
  const plugin = params.plugin ? resolve(serviceFolder, String(params.plugin)) : undefined;
  for (const entry of Object.values(functions)) {
    const zip = join(serviceFolder, entry.package.artifact);
    mkdirSync(dirname(zip), { recursive: true });
    writeFileSync(
      zip,
      zipSync(await bundleHandler(entry.handler, plugin), { mtime: MODIFIED, os: 3, attrs: 0o644 << 16 }),
    );
  }
}

/** The files of one function, by their paths in its zip. */
export async function bundleHandler(handler: string, plugin?: string): Promise<Record<string, Uint8Array>> {
  const [module, exportName] = handler.split('.');
  const outdir = packagePath('.build');
  const ofPlugin = plugin === undefined ? {} : await bundlePlugin(plugin, { ...SHARED, banner: REQUIRE });
  const entry = `${plugin === undefined ? '' : NAMING_THE_PLUGIN}export { ${exportName} } from './${module}.ts';`;
  const second = module === 'functions/transform' ? packagePath('lib/service/handler.ts') : undefined;
  const own = await build({
    ...SHARED,
    // Naming the export makes a misspelt handler fail here: the Serverless CLI would deploy it.
    stdin: { contents: entry, resolveDir: packagePath() },
    entryNames: module,
    outdir,
    outExtension: { '.js': '.mjs' },
    plugins: [oneChunk(packagePath(`${module}.ts`), second), slimSdk, importedSteps],
    external: LAZY_LIBRARIES,
    // What a function loads only on demand stays out of its cold start.
    splitting: true,
    format: 'esm',
    platform: 'node',
    banner: REQUIRE,
    metafile: true,
  });
  const imported = Object.values(own.metafile.outputs).flatMap(({ imports }) => imports.map(({ path }) => path));
  const libraries = await build({
    ...SHARED,
    entryPoints: LAZY_LIBRARIES.filter((name) => imported.includes(name)).map((name) => ({
      in: name,
      out: `node_modules/${name}/index`,
    })),
    outdir,
    format: 'cjs',
    platform: 'neutral',
  });
  const files = Object.fromEntries(
    [...own.outputFiles, ...libraries.outputFiles].map(({ path, contents }) => [
      relative(outdir, path).replaceAll(sep, '/'),
      contents,
    ]),
  );
  return { ...files, ...ofPlugin };
}
