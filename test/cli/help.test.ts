// What every command has in common.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { devNull } from 'node:os';
import { afterAll, describe, expect, inject, test } from 'vitest';
import { workspace } from './program.ts';

const MAIN = inject('cliPath');
const ESCAPE = '\x1b[';
const user = workspace({ 'p.yaml': 'version: 1\n', 'a.json': '{"pin":1}' });
afterAll(user.remove);

const overview = (await user.run(['--help'])).stdout;
const listed = /^Commands:\n(.*?)\n\n/ms.exec(overview)[1].matchAll(/^ {2}([\w-]+)/gm);
const COMMANDS = [...listed].map(([, name]) => name).filter((name) => name !== 'help');

test('the overview lists the commands', () => {
  expect(COMMANDS).toEqual(expect.arrayContaining(['convert', 'scan', 'check', 'explain', 'dev', 'send']));
});

test.each(COMMANDS)('%s has --help with an example, whose flags exist', async (name) => {
  const { status, stdout, stderr } = await user.run([name, '--help']);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  const [options, examples = ''] = stdout.split(/^Examples?:$/m);
  expect(examples).toContain(`treeshift ${name}`);
  const own = examples.match(new RegExp(`treeshift ${name}[^|\\n]*`, 'g')).join(' ');
  expect((own.match(/(?<= )--?[a-z][\w-]*/g) ?? []).filter((flag) => !options.includes(flag))).toEqual([]);
});

const COLOURFUL = ['check p.yaml a.json', 'explain a.json --policy p.yaml', 'convert missing.json'];

test.each(COLOURFUL)('%s has no colour in a pipe', async (command) => {
  const { stdout, stderr } = await user.run(command.split(' '), { env: { TERM: 'xterm-256color' } });
  expect(stdout + stderr).toMatch(/\w/);
  expect(stdout + stderr).not.toContain(ESCAPE);
});

// util-linux's `script` gives a command a terminal.
describe.runIf(spawnSync('script', ['--version']).stdout?.includes('util-linux'))('on a terminal', () => {
  function printed(command, env) {
    const line = `"$NODE" "$MAIN" ${command}`;
    const settings = { PATH: process.env.PATH, TERM: 'xterm-256color', NODE: process.execPath, MAIN, ...env };
    return spawnSync('script', ['-qc', line, devNull], { cwd: user.folder, env: settings }).stdout.toString();
  }

  test.each(COLOURFUL)('%s has colour, unless NO_COLOR is set', (command) => {
    expect(printed(command)).toContain(ESCAPE);
    const plain = printed(command, { NO_COLOR: '1' });
    expect(plain).toMatch(/json|pin/);
    expect(plain).not.toContain(ESCAPE);
  });
});

test.each([
  ['--help', 0],
  ['convert a.json', 0],
  ['scan a.json', 0],
  ['explain a.json --policy p.yaml', 0],
  ['check p.yaml a.json', 1],
])('%s is quiet when its pipe is closed, and exits with %i', async (command, expected) => {
  const child = spawn(process.execPath, [MAIN, ...command.split(' ')], { cwd: user.folder, env: {} });
  child.stdout.destroy();
  const [[status], stderr] = await Promise.all([once(child, 'close'), child.stderr.toArray()]);
  expect({ status, stderr: stderr.join('') }).toEqual({ status: expected, stderr: '' });
});
