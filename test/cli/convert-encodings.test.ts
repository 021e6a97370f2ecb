import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { workspace } from './program.ts';

const DECLARATION = '<?xml version="1.0" encoding="UTF-16"?>';
const COUNT = 3000;
const user = workspace({
  'a.xml': `<?xml version="1.0" encoding="UTF-8"?><r>${'<n>é</n>'.repeat(COUNT)}</r>`,
  'a.json': '{"n":"é"}',
  'p.yaml': 'version: 1\noutputs: { each: { each: $.r.n, xml: { encoding: UTF-16 } } }',
});
afterAll(user.remove);
const run = (command) => user.run(command.split(' '));

test.each([
  ['--encoding utf-16', `${DECLARATION}<r>${'<n>é</n>'.repeat(COUNT)}</r>\n`],
  ['--policy p.yaml --as each', `${DECLARATION}<n>é</n>\n`.repeat(COUNT)],
  ['--policy p.yaml --as each --records', `${DECLARATION}<n>é</n>\n`.repeat(COUNT)],
])('UTF-16 has one mark, and its own newlines: %s', async (flags, text) => {
  expect(await run(`convert a.xml -o out.xml ${flags}`)).toEqual({ status: 0, stdout: '', stderr: '' });
  expect(readFileSync(join(user.folder, 'out.xml')).equals(Buffer.from(`\ufeff${text}`, 'utf16le'))).toBe(true);
});

test.each([
  ['a.json --to xml --charset iso-8859-1', 1, '--encoding'],
  ['a.xml --charset iso-8859-1', 0, 'say --encoding'],
  ['a.json --charset koi8-r', 1, '--encoding'],
  ['a.json --encoding iso-8859-1', 0, 'json is always UTF-8'],
  ['a.xml -o a.xml --encoding utf-16 --doctype r.dtd --select r/none', 1, 'the result is empty'],
])('convert %s says what went wrong', async (flags, status, said) => {
  expect(await run(`convert ${flags}`)).toMatchObject({ status, stderr: expect.stringContaining(said) });
});

test('scan writes down that its samples are a sequence', async () => {
  const { stdout } = await user.run(['scan', '-', '--from', 'json-seq'], { input: '{"email":"a@example.com"}{}' });
  expect(stdout).toContain('input: { from: json-seq }');
});
