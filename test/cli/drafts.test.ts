import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test, vi } from 'vitest';
import { packagePath } from '../../lib/local/package-root.ts';
import { workspace } from './program.ts';

const user = workspace({ 'acme.yaml': 'version: 1\noutputs: { all: { to: json } }\n', 'in/a.json': '[1]' });
afterAll(user.remove);
const namesIn = (folder) => readdirSync(join(user.folder, folder)).sort();
const modeOf = (...path) => statSync(join(user.folder, ...path)).mode & 0o777;
const batch = (out) => user.run(['batch', 'in', '--policy', 'acme.yaml', '--as', 'all', '--out', out]);

/** A run that has begun its result, and waits for more input until it is killed. */
async function startWriting(folder) {
  user.write(`${folder}/other`, '');
  const args = ['convert', '--from', 'ndjson', '--records', '-o', `${folder}/a.json`];
  const child = spawn(process.execPath, [packagePath('lib/cli/main.ts'), ...args], { cwd: user.folder });
  await new Promise((resolve) => child.stdin.write('{"ssn":1}\n'.repeat(10_000), resolve));
  await vi.waitFor(() => expect(statSync(join(user.folder, folder, namesIn(folder)[0])).size).not.toBe(0), 60_000);
  return { draft: namesIn(folder)[0], kill: () => child.kill('SIGKILL') && once(child, 'close') };
}

test('a draft is private, stays while its run lives, and goes with the next run after that', async () => {
  const { draft, kill } = await startWriting('one');
  const convert = () => user.run(['convert', 'in/a.json', '-o', 'one/a.json']);
  try {
    expect(modeOf('one', draft)).toBe(0o600);
    await convert();
    expect(namesIn('one')).toEqual([draft, 'a.json', 'other']);
  } finally {
    await kill();
  }
  user.write('one/.b.json.0-0123456789ab.tmp', "another file's");
  await convert();
  expect(namesIn('one')).toEqual(['.b.json.0-0123456789ab.tmp', 'a.json', 'other']);
  expect(modeOf('one/a.json')).toBe(modeOf('one/other'));
});

test('a batch removes the drafts beneath --out, also of sources that are gone, and nothing else', async () => {
  await (await startWriting('out/2026')).kill();
  for (const name of ['out/.gone.xml.0-0123456789ab.tmp', 'out/.notes.tmp', 'beside/.a.0-0123456789ab.tmp']) {
    user.write(name, '');
  }
  symlinkSync('../beside', join(user.folder, 'out/link'));
  expect((await batch('out')).status).toBe(0);
  expect(namesIn('out')).toEqual(['.notes.tmp', '.treeshift-batch', '2026', 'a.json', 'link']);
  expect([namesIn('out/2026'), namesIn('beside')]).toEqual([['other'], ['.a.0-0123456789ab.tmp']]);
});
