import { afterAll, expect, test } from 'vitest';
import { workspace } from './program.ts';

const user = workspace();
afterAll(user.remove);

test('the demo shows each input beside what its readers received, and a rejection', async () => {
  const { status, stdout, stderr } = await user.run(['demo']);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  const rows = stdout.split('\n').map((line) => line.split('│'));
  const [inputs, results] = [0, 1].map((side) => rows.map((row) => row[side] ?? '').join('\n'));
  for (const hidden of ['Erika Mustermann', '4111111111111111', 'jean@example.com', 'correct horse', 'Nora Keller']) {
    expect(inputs).toContain(hidden);
    expect(results).not.toContain(hidden);
  }
  for (const shown of ['→ support', '→ ledger', '→ analytics', 'Gebucht', 'Expédiée', '<id>9007199254740993</id>']) {
    expect(results).toContain(shown);
  }
  const entries = [...results.matchAll(/→ (\w+) .*when.*\n.*\n.*"account": "\*+2957",\n.*"amount": "(.*)"/g)];
  expect(entries.map(([, output, amount]) => `${output} ${amount}`).sort()).toEqual([
    'credits 1200.50 CHF',
    'credits 15.00 EUR',
    'debits 80.10 CHF',
  ]);
  expect(results).toMatch(/→ rejected +syntax, at byte \d+\n.*\w/);
  const batch = stdout.slice(stdout.indexOf('5. '));
  expect(batch).toContain('3 objects: 2 written, 0 up to date, 1 failed, 1 bad line left out');
  expect(batch).toContain('3 objects: 0 written, 1 up to date, 1 failed, 1 still incomplete');
  expect(batch).toMatch(/2026\/march.xml:\d+:\d+: syntax/);
  expect(batch).toContain('{"@id":"1001","email":"a***@example.com","total":"19.90"}');
  expect(stdout).not.toContain('\x1b');
});

test('every command has help with an example', async () => {
  const { stdout } = await user.run(['--help']);
  const commands = [
    ...stdout
      .split('Commands:')[1]
      .split('\n\n')[0]
      .matchAll(/^ {2}(?!help)(\w+)/gm),
  ].map(([, name]) => name);
  expect(commands).toEqual(expect.arrayContaining(['convert', 'demo', 'dev', 'send', 'upload', 'redrive']));
  for (const name of commands) {
    const help = await user.run([name, '--help']);
    expect(help.status).toBe(0);
    expect(help.stdout).toMatch(new RegExp(`Examples?:\\n.*treeshift ${name}`));
  }
});
