import { readFileSync } from 'node:fs';
import { afterAll, expect, test } from 'vitest';
import { packagePath } from '../../lib/local/package-root.ts';
import { workspace } from './program.ts';

const POLICY = `version: 1
fields:
  - { path: $..email, sensitivity: internal, mask: hash }
  - { path: $..pasword, sensitivity: internal }
outputs: { support: { queue: q } }
`;
const user = workspace({
  'p.yaml': POLICY,
  'bad.yaml': 'version: 1\nfields: [{ path: email }]\n',
  'idle.yaml': 'version: 1\ndetect: [{ type: card, sensitivity: public, mask: partial }]\n',
  'star.yaml': `version: 1\nfields:\n  - { path: "$..['card*']", sensitivity: internal }\n`,
  'escaped.yaml': `version: 1\nfields:\n  - { path: '$..["card\\u002a"]', sensitivity: internal }\n`,
  'names.yaml': 'version: 1\nfields:\n  - { name: ["*token", "e*l", pin], sensitivity: internal }\n',
  'star.json': '{"card*":1}',
  'lines.yaml': 'version: 1\noutputs: { o: { to: ndjson, json: { indent: 2 } } }\n',
  'twice.yaml':
    "version: 1\noutputs: { a: { s3: 's3://out/x/' }, b: { s3: 's3://out/x' }, c: { s3: 's3://out/xy/' } }\n",
  'good/a.json': '{"email":"ana@example.com"}',
  'good/deep/b.ndjson': '{"id":1}\n{"id":2}\n',
  'good/notes.txt': 'no sample',
  'leaky.xml': '<u><password>hunter2</password></u>',
  'broken.json': '{"ana@example.com":{"a":}}',
});
afterAll(user.remove);

test('the examples of the manual are what the commands print', async () => {
  const page = readFileSync(packagePath('docs/policy-tools.md'), 'utf8');
  user.write('order.json', /```json\n(.*?)```/s.exec(page)[1]);
  user.write('shop.yaml', /```yaml\n(.*?)```/s.exec(page)[1]);
  for (const [, name, text] of page.matchAll(/`([\w.]+)`:\n\n```(?:json|yaml)\n(.*?)```/gs)) {
    if (name !== 'shop.yaml') user.write(name, text);
  }
  const examples = [...page.matchAll(/```console\n\$ treeshift (.*?)\n(.*?)```/gs)];
  expect(examples).toHaveLength(4);
  for (const [, command, stdout] of examples) expect(await user.run(command.split(' '))).toMatchObject({ stdout });
});

test.each([
  [['p.yaml'], 0, 'p.yaml is valid'],
  [['p.yaml', 'good'], 0, 'p.yaml passed on 2 samples: 0 leaks, 1 unmatched path; no free text goes out'],
  [['p.yaml', 'good', '--strict'], 1, 'p.yaml:4: $..pasword matches nothing'],
  [['p.yaml', 'leaky.xml'], 1, 'leaky.xml: $.u.password is named like a password'],
  [['p.yaml', 'broken.json', 'good'], 1, 'broken.json:1:25:'],
  [['names.yaml', '--strict'], 0, 'names.yaml is valid'],
  [['names.yaml', 'good', '--strict'], 0, 'names.yaml passed'],
  [['names.yaml', 'star.json', '--strict'], 1, 'names.yaml:3: name: *token, e*l, pin matches nothing'],
  [['idle.yaml'], 2, 'detect[0].mask: a mask never applies at the lowest level'],
  [['star.yaml'], 2, 'the * in the quoted name "card*" is not a wildcard'],
  [['escaped.yaml', 'star.json', '--strict'], 0, 'escaped.yaml passed'],
  [['escaped.yaml', '--strict'], 0, 'escaped.yaml is valid'],
  [['lines.yaml'], 2, 'outputs.o.json: ndjson has one document a line'],
  [['twice.yaml'], 0, 'twice.yaml: the outputs a and b share s3://out/x/'],
  [['twice.yaml', '--strict'], 1, 'with 1 warning'],
  [['bad.yaml'], 2, 'bad.yaml:2:18:'],
  [['p.yaml', 'missing.json'], 2, 'missing.json: no such file'],
  [['p.yaml', 'good', '--from', 'jsn'], 2, 'json'],
])('check %s exits with %i, without a secret or a value', async (args, expected, text) => {
  const { status, stdout, stderr } = await user.run(['check', ...args]);
  expect({ status, said: stdout + stderr }).toEqual({ status: expected, said: expect.stringContaining(text) });
  expect(stdout + stderr).not.toMatch(/hunter2|ana@/);
});

test('--json is the documented format', async () => {
  const { status, stdout } = await user.run(['check', 'p.yaml', 'leaky.xml', '-', '--json'], { input: '{"email":1}' });
  expect(status).toBe(1);
  expect(JSON.parse(stdout)).toEqual({
    version: 1,
    ok: false,
    notes: [],
    policy: 'p.yaml',
    samples: ['leaky.xml', '-'],
    readers: [{ name: 'support', type: 'output', level: 'public' }],
    leaks: [
      {
        reader: 'support',
        file: 'leaky.xml',
        path: '$.u.password',
        pointer: '/u/password',
        kind: 'secret',
        evidence: 'name',
        count: 1,
      },
    ],
    allowed: [],
    unread: [],
    unmatched: [{ path: '$..pasword', file: 'p.yaml', line: 4 }],
    warnings: [],
    errors: [],
  });
});

test('--json reports a bad policy too', async () => {
  const { status, stdout } = await user.run(['check', 'bad.yaml', '--json']);
  expect(status).toBe(2);
  expect(JSON.parse(stdout)).toMatchObject({
    ok: false,
    errors: [{ code: 'invalid_policy', file: 'bad.yaml', line: 2 }],
  });
});

test('many fields of one kind do not bury another leak', async () => {
  const fields = Array.from({ length: 25 }, (_, at) => [`f${at}Salary`, at]);
  user.write('many.json', JSON.stringify({ ...Object.fromEntries(fields), password: 'hunter2' }));
  user.write('two.yaml', 'version: 1\nroles: { low: public, high: restricted }\n');
  const { stdout } = await user.run(['check', 'two.yaml', 'many.json']);
  expect(stdout.match(/Salary is named/g)).toHaveLength(10);
  expect(stdout).toContain('\n    and 15 more of this kind, which --json lists\n  many.json: $.password is named');
  expect(stdout).toMatch(/cleared for .*f9Salary, and 16 more, which --json lists\n.*\n.*26 leaks/);
});
