import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { afterAll, expect, test } from 'vitest';
import { workspace } from './program.ts';

const FILES = {
  'a.json': '{"a":1}',
  'acme.yaml': 'version: 1\nextends: base/all.json\noutputs: { all: { to: ndjson } }\n',
  'base/all.json': '{"version":1}',
  'in/all.json': '{"a":1}',
  'none.xml': '<orders><day>1</day><sum>0</sum></orders>',
  'own.json': '{ "a": 1 }',
  'deep.json': '[{"r":{"o":1}},{"r":{"o":2}}]',
  'empty.json': '{ }',
  'shop.yaml': 'version: 1\nrecords: $.orders.purchase\noutputs: { all: { to: ndjson } }\n',
  'shop/wrong.xml': '<orders><created/><order/><order/></orders>',
  'shop/none.xml': '<orders count="0"/>',
};
const user = workspace(FILES);
symlinkSync('base/all.json', join(user.folder, 'link'));
afterAll(user.remove);
const run = (line) => user.run(line.split(' '));
const read = (name) => readFileSync(join(user.folder, name));

test.each([
  ['convert a.json --policy acme.yaml -o ./acme.yaml', 'acme.yaml', 2, 'part of the policy'],
  ['convert a.json --policy acme.yaml -o link', 'base/all.json', 2, 'part of the policy'],
  ['batch in --policy acme.yaml --as all -o base', 'base/all.json', 1, 'part of the policy'],
  [
    'convert none.xml --records $.orders.order --allow-no-records --to ndjson -o none.xml',
    'none.xml',
    1,
    'the result is empty',
  ],
  ['convert none.xml --select orders/x -o none.xml', 'none.xml', 1, 'the result is empty'],
  ['convert deep.json --select r/nope -o deep.json', 'deep.json', 1, 'the result is empty'],
  ['convert a.json --select b --gzip -o a.json', 'a.json', 1, 'the result is empty'],
])('%s leaves the file as it is', async (line, file, status, message) => {
  const result = await run(line);
  expect(result.stdout + result.stderr).toContain(message);
  expect([result.status, read(file).toString()]).toEqual([status, FILES[file]]);
});

test.each([
  ['own.json', '{"a":1}\n'],
  ['empty.json', '{}\n'],
])('%s is converted in place', async (file, result) => {
  await run(`convert ${file} -o ${file}`);
  expect(read(file).toString()).toBe(result);
});

test('a name that ends in .GZ is compressed', async () => {
  await run('convert a.json -o A.JSON.GZ');
  expect(gunzipSync(read('A.JSON.GZ')).toString()).toBe('{"a":1}\n');
});

test('a batch fails the file whose records the path misses, and writes the one that has none', async () => {
  const report = JSON.parse((await run('batch shop --policy shop.yaml --as all -o out --json')).stdout);
  expect(report).toMatchObject({ written: 1, problems: [{ key: 'wrong.xml', reason: { code: 'missing_field' } }] });
});
