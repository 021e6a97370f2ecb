// Prints the parts of CodeMirror that the playground uses as one file, or writes them to the file that is named, so that
// the package depends on none of them.
import { writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { packagePath } from '../lib/local/package-root.ts';
import { readLicences } from './licences.ts';

const { outputFiles, metafile } = await build({
  absWorkingDir: packagePath(),
  entryPoints: ['lib/playground/codemirror.js'],
  bundle: true,
  format: 'esm',
  minify: true,
  metafile: true,
  write: false,
});
const bundle = `${outputFiles[0].text}\n/*! CodeMirror, Lezer and their dependencies:\n\n${readLicences(metafile)}*/\n`;

const [file] = process.argv.slice(2);
if (file === undefined) process.stdout.write(bundle);
else writeFileSync(file, bundle);
