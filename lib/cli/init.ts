import { lstatSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Command } from 'commander';
import { packagePath } from '../local/package-root.ts';
import { listRecipes, type Recipe } from '../recipes.ts';
import { CliError } from './errors.ts';
import { examples, painterFor, printable, programName } from './terminal.ts';

/** Keyed masks differ by tenant, and the recipes' pages and tokens are this one's. */
const TENANT = 'acme';

export function initCommand(): Command {
  return new Command('init')
    .summary('copy a recipe into a folder, ready to run')
    .description(
      "Copy a recipe's policy, schemas and samples into a folder, ready for `dev`. It never replaces a file.",
    )
    .argument('[recipe]', 'without one, the recipes are listed')
    .argument('[folder]', "default: the recipe's name")
    .addHelpText('after', examples('treeshift init', 'treeshift init camt053-to-json bank'))
    .action(init);
}

function init(name: string | undefined, given: string | undefined): void {
  const recipes = listRecipes();
  if (name === undefined) {
    console.log(`${listOf(recipes)}\n\nCopy one with: ${programName()} init RECIPE [FOLDER]`);
    return;
  }
  const recipe = recipes.find((each) => each.name === name);
  if (recipe === undefined)
    throw new CliError(`there is no recipe "${name}"`, { hint: `choose one:\n${listOf(recipes)}` });

  const folder = given ?? name;
  const files = copy(recipe.folder, folder);
  const [input] = files.filter((file) => file.startsWith('input.'));
  const paint = painterFor(process.stdout);
  const lines = [
    paint('bold', recipe.title),
    ...files.map((file) => `  ${printable(join(folder, file))}`),
    '',
    paint('bold', 'Start the local service and its playground:'),
    `  ${programName()} dev ${argumentFor(join(folder, 'policy.yaml'))} --tenant ${TENANT}`,
    paint('bold', 'Then, in another terminal:'),
    `  ${programName()} send ${argumentFor(join(folder, input))}`,
    '',
    `The recipe is explained in ${packagePath('docs', 'recipes', `${name}.md`)}`,
  ];
  console.log(lines.join('\n'));
}

function listOf(recipes: Recipe[]): string {
  const width = Math.max(...recipes.map(({ name }) => name.length));
  return recipes.map(({ name, title }) => `  ${name.padEnd(width)}  ${title}`).join('\n');
}

/** Returns the files' paths inside the folder. If anything is in the way of one, it writes none. */
function copy(source: string, folder: string): string[] {
  const files = readdirSync(source, { recursive: true, encoding: 'utf8' })
    .filter((file) => statSync(join(source, file)).isFile())
    .sort();
  const taken = new Set(files.flatMap((file) => obstacleTo(join(folder, file)) ?? []));
  if (taken.size > 0) {
    throw new CliError(`nothing was copied, as it would replace ${[...taken].join(', ')}`, {
      hint: 'name another folder after the recipe',
    });
  }
  for (const file of files) {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    // Not `copyFile`, which would keep the mode of a package that is installed read-only.
    writeFileSync(join(folder, file), readFileSync(join(source, file)), { flag: 'wx' });
  }
  return files;
}

/** Whatever has a new file's path, or is no folder and stands on the way to it. */
function obstacleTo(path: string, isFolder = false): string | undefined {
  const above = dirname(path) === path ? undefined : obstacleTo(dirname(path), true);
  if (above !== undefined || lstatSync(path, { throwIfNoEntry: false }) === undefined) return above;
  return isFolder && statSync(path, { throwIfNoEntry: false })?.isDirectory() ? undefined : path;
}

/** A path that starts with a dash would be taken for a flag. */
function argumentFor(path: string): string {
  return quoteShellWord(printable(path.replace(/^-/, './-')));
}

function quoteShellWord(word: string): string {
  if (/^[\w@%+=:,./-]+$/.test(word)) return word;
  return process.platform === 'win32' ? `"${word}"` : `'${word.replaceAll("'", "'\\''")}'`;
}
