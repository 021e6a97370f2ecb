// `npm run bench -- [corpus folder] [section…]`. docs/performance.md has the method.
// It is compiled first, as the package is. Once Node has loaded TypeScript, it checks every use of a typed array once more.
import { spawnSync } from 'node:child_process';
import { cpus } from 'node:os';
import { resolve } from 'node:path';
import { CONVERSIONS } from './conversions.ts';
import { policies } from './policies.ts';
import { growth, peaks, shapes, streams } from './sizes.ts';

const SECTIONS = {
  ...CONVERSIONS,
  policies,
  maps: async (corpus) => (await import('./maps.ts')).maps(corpus),
  schemas: async (corpus) => (await import('./schemas.ts')).schemas(corpus),
  validation: async (corpus) => (await import('./validation.ts')).validation(corpus),
  masks: async () => (await import('./masks.ts')).masks(),
  copies: async () => (await import('./copies.ts')).copies(),
  marshal: async () => (await import('./marshal.ts')).marshalling(),
  growth,
  peaks,
  shapes,
  streams,
  batch: async () => (await import('./batch.ts')).batch(),
  start: async () => (await import('./batch.ts')).measureStart(),
  bundle: async () => (await import('./bundle.ts')).bundle(),
  handler: async () => (await import('./handler.ts')).handler(),
};

const words = process.argv.slice(2);
const named = words.filter((word) => word in SECTIONS);
const folder = words.find((word) => !(word in SECTIONS));
const corpus = folder && resolve(process.env.INIT_CWD ?? '.', folder);

if (named.length === 1) {
  await SECTIONS[named[0]](corpus);
} else {
  console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
  // Each section has a process of its own, so that its figures do not depend on what ran before.
  for (const section of named.length > 0 ? named : Object.keys(SECTIONS)) {
    const parameters = [...process.execArgv, import.meta.filename, section, ...(corpus ? [corpus] : [])];
    if (spawnSync(process.execPath, parameters, { stdio: 'inherit' }).status !== 0) process.exitCode = 1;
  }
}
