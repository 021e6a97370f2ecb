// A program that was written against the release keeps working: additions pass here, and removals fail.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { afterAll, expect, test } from 'vitest';
import * as treeshift from '../../lib/index.ts';
import { workspace } from '../cli/program.ts';
import { released } from './fixtures.ts';

const { entries, files, constants, builders, commands, errorCodes } = released('surface');
const inPackage = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const manifest = JSON.parse(readFileSync(inPackage('package.json'), 'utf8'));
const sourceOf = (built) => inPackage(built.replace(/^(\.\/)?dist\/(?:cli\/)?(.*)\.(js|d\.ts)$/, '$2.ts'));
const user = workspace();
afterAll(user.remove);

test.each(Object.keys(entries))('the entry point %s has its values', async (entry) => {
  const exported = Object.entries(await import(sourceOf(manifest.exports[entry].default)));
  expect(Object.fromEntries(exported.map(([name, value]) => [name, typeof value]))).toMatchObject(
    entries[entry].values,
  );
});

test('the package has its files and its command', () => {
  const paths = [...files.map((file) => inPackage(manifest.exports[file])), sourceOf(manifest.bin.treeshift)];
  expect(paths.filter((path) => !existsSync(path))).toEqual([]);
});

test('the constants keep their values, and `nodes` its builders', () => {
  expect({ ...treeshift }).toMatchObject(constants);
  expect(Object.keys(treeshift.nodes)).toEqual(expect.arrayContaining(builders));
});

test('a program that uses every type and error code compiles', () => {
  const from = (entry) => JSON.stringify(sourceOf(manifest.exports[entry].types));
  const program = [
    ...Object.entries(entries).map(([entry, { types }]) => `export type { ${types} } from ${from(entry)};`),
    `export const codes: import(${from('.')}).ErrorCode[] = ${JSON.stringify(errorCodes)};`,
  ];
  const compilerOptions = {
    typeRoots: [inPackage('node_modules/@types')],
    rewriteRelativeImportExtensions: false,
    allowImportingTsExtensions: true,
  };
  user.write('program.mts', program.join('\n'));
  user.write(
    'tsconfig.json',
    JSON.stringify({ extends: inPackage('tsconfig.json'), compilerOptions, include: ['*.mts'] }),
  );
  const { status, stdout } = spawnSync(process.execPath, [
    inPackage('node_modules/typescript/bin/tsc'),
    '-p',
    user.folder,
  ]);
  expect({ status, stdout: stdout.toString() }).toEqual({ status: 0, stdout: '' });
});

/** Each spelling, with `<` if it needs a value and `[` if it may have one. */
function spellingsOf(flags) {
  return flags.flatMap((flag) => flag.match(/(?<![\w<[-])--?[\w-]+/g).map((name) => name + (/[<[]/.exec(flag) ?? '')));
}

test.each(Object.keys(commands))('`treeshift %s` has its flags', async (command) => {
  const words = command.split(' ').filter(Boolean);
  const { stdout } = await user.run([...words, '--help']);
  expect(stdout).toMatch(new RegExp(`^${['Usage: treeshift', ...words].join(' ')}[ |]`));
  const offered = spellingsOf(stdout.match(/(?<=^ {2})(-\w, )?--[\w-]+( [<[]\S+)?/gm));
  expect(spellingsOf(commands[command]).filter((flag) => !offered.includes(flag))).toEqual([]);
});
