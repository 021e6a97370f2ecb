import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { workspace } from './program.ts';

const user = workspace({
  'in/a.json': '{"total":0,"id":1,"note":"x"}',
  'p.yaml': `version: 1
outputs:
  split: { each: $.orders }
  narrow: { select: 'total,id' }
  mapped: { map: missing }`,
});
afterAll(user.remove);
const convertAs = (name, ...flags) => user.run(['convert', 'in/a.json', '--policy', 'p.yaml', '--as', name, ...flags]);

test.each([[[]], [['--records']]])(
  'convert %j needs --allow-no-records for a document without records',
  async (flags) => {
    expect(await convertAs('split', ...flags)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('finds no record'),
    });
    expect(await convertAs('split', '--allow-no-records', ...flags)).toMatchObject({ status: 0, stdout: '' });
  },
);

test('so does batch', async () => {
  const command = ['batch', 'in', '--policy', 'p.yaml', '--as', 'split', '--out', 'out'];
  expect(await user.run(command)).toMatchObject({ status: 1, stdout: expect.stringContaining('1 failed') });
  expect((await user.run([...command, '--allow-no-records'])).status).toBe(0);
  expect(readFileSync(join(user.folder, 'out/a.json'), 'utf8')).toBe('');
});

test("--select intersects with the output's own, and is refused for a map", async () => {
  expect((await convertAs('narrow', '--select', 'id,note')).stdout).toBe('{"id":1}\n');
  expect(await convertAs('mapped', '--select', 'id')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('has a `map`'),
  });
});

test("an output's map that gives nothing is an error", async () => {
  expect(await convertAs('mapped')).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining('gives nothing'),
  });
});
