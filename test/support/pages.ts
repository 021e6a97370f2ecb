import { readFileSync } from 'node:fs';
import { afterAll, expect, test } from 'vitest';
import { packagePath } from '../../lib/local/package-root.ts';
import { workspace } from '../cli/program.ts';

/** As a shell would split them, for words that are bare or in single quotes. */
export const wordsOf = (command) =>
  Array.from(command.matchAll(/'([^']*)'|(\S+)/g), ([, quoted, bare]) => quoted ?? bare);

/** A page's fenced blocks, each as `[whole, language, file name, text]`. */
export const fencedBlocksOf = (page) => [
  ...readFileSync(packagePath(page), 'utf8').matchAll(/^```(\w+) ?(.*)\n([\s\S]*?)^```$/gm),
];

/** Makes a test of each `$ treeshift …` of a page, which runs among the files that the page's named blocks hold. */
export function runPage(page, env = {}) {
  const blocks = fencedBlocksOf(page);
  const user = workspace(Object.fromEntries(blocks.flatMap(([, , name, text]) => (name ? [[name, text]] : []))));
  afterAll(user.remove);
  const calls = blocks
    .flatMap(([, kind, , text]) => (kind === 'console' ? text.split(/^\$ treeshift /m).slice(1) : []))
    .map((call) => call.split(/\n(.*)/s, 2));
  expect(calls).not.toEqual([]);
  test.each(calls)('%s', async (command, printed) => {
    const { stdout, stderr } = await user.run(wordsOf(command), { env });
    expect(stdout + stderr).toBe(printed);
  });
}
