import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { compilePolicy, render } from '../../../lib/index.ts';
import { packagePath } from '../../../lib/local/package-root.ts';
import { compileResolved } from '../../../lib/policy/compile.ts';
import { resolvePolicySync } from '../../../lib/policy/definition/resolve.ts';
import { failureOf } from './failure.ts';

function load(text, files = {}) {
  const all = { 'acme.yaml': `version: 1\n${text}`, ...files };
  return compileResolved(resolvePolicySync('acme.yaml', (file) => all[file], String));
}
const withOutput = (keys, files) => load(`outputs:\n  out:\n    ${keys}`, files);

test.each([
  ['map: a & $nope(1)', 4, 14],
  [`map: '"it''s" & $nope(1)'`, 4, 21],
  ['when: "\\"é😀\\" &\\n $nope(1)"', 4, 23],
  ['map: |\n      {\n        "a": 1,\n        "b": $nope(1)\n      }', 7, 14],
  ['map: >-  # a comment\n      a &\n      $nope(1)', 6, 7],
])('a bad expression has its place in the policy: %j', (keys, line, column) => {
  expect(failureOf(() => withOutput(keys))).toMatchObject({ code: 'invalid_policy', file: 'acme.yaml', line, column });
});

test('or in its own file, or else in its own text', () => {
  const map = '{\n  "b": $nope(1)\n}';
  const inFile = failureOf(() => withOutput('map: { file: maps/a.jsonata }', { 'maps/a.jsonata': `\ufeff${map}` }));
  expect(inFile).toMatchObject({ code: 'invalid_policy', file: 'maps/a.jsonata', line: 2, column: 8 });
  const inObject = failureOf(() => compilePolicy({ version: 1, outputs: { out: { map } } }));
  expect(inObject).toMatchObject({ line: 2, column: 8, message: expect.stringMatching(/^outputs\.out\.map: /) });
});

test('so has one that fails on a payload', () => {
  const policy = withOutput('map: |\n      1 +\n        $number(a)');
  expect(failureOf(() => render('{"a":"x"}', { policy }))).toMatchObject({ code: 'map', file: 'acme.yaml', line: 6 });
});

const JSON_SCHEMA = { 'a.json': '{"type":"object"}' };

test.each([
  ['each: $..e', 'can only have the names'],
  ['each: $.e\n    s3: s3://bucket/\n    to: json', 'needs "to: ndjson"'],
  ['map: { file: ../a.jsonata }', 'leaves the policy store'],
  ['map: { file: /etc/passwd }', 'must be a relative path'],
  ['when: { file: a.jsonata }', 'no such file: a.jsonata'],
  ['map: { name: first }', 'unknown key "name"'],
  ['schema: b.json', 'no such file: b.json'],
  ['schema: a.json\n    to: xml', 'a JSON Schema cannot describe the format xml'],
])('%j is refused', (keys, message) => {
  const failure = failureOf(() => withOutput(keys, JSON_SCHEMA));
  expect(failure).toMatchObject({ code: 'invalid_policy', message: expect.stringContaining(message) });
});

test('a policy that names a file must be one', () => {
  for (const keys of [{ schema: 'a.xsd' }, { outputs: { out: { map: { file: 'a.jsonata' } } } }]) {
    expect(failureOf(() => compilePolicy({ version: 1, ...keys })).hint).toContain('loadPolicy');
  }
});

test('the version covers what maps and schemas say, and not what their files are called', () => {
  const ofMap = (name, text) => withOutput(`map: { file: ${name} }`, { [name]: text }).version;
  expect(ofMap('a', 'x')).toBe(ofMap('b', 'x'));
  expect(ofMap('a', 'x')).toBe(withOutput('map: x').version);
  expect(ofMap('a', 'x')).not.toBe(ofMap('a', 'y'));
  const ofSchema = (keys, part) => load(keys, { 'a.json': '{"$ref":"part.json"}', 'part.json': part }).version;
  const versions = [
    ofSchema('schema: a.json', '{}'),
    ofSchema('schema: a.json', '{"type":"object"}'),
    ofSchema('schema: { file: a.json, validate: false }', '{}'),
    ofSchema('outputs: { out: { schema: a.json } }', '{}'),
    ofSchema('outputs: { out: { schema: a.json } }', '{"type":"object"}'),
  ];
  expect(new Set(versions).size).toBe(versions.length);
});

test("a base's schema is inherited, from the base's own folder", () => {
  const policy = load('extends: base/b.yaml\noutputs: { out: {} }', {
    'base/b.yaml': 'version: 1\nschema: a.json',
    'base/a.json': '{"type":"object"}',
  });
  expect(failureOf(() => render('[]', { policy })).code).toBe('schema');
});

test('a policy loads the code of maps and schemas only if it has any', () => {
  const script = `
    import { registerHooks } from 'node:module';
    const seen = new Set();
    registerHooks({ load: (url, context, next) => (seen.add(/\\/(map|schema(?=\\/index)|jsonata|ajv|libxml2-wasm)\\//.exec(url)?.[1]), next(url, context)) });
    const { compilePolicy, render } = await import('./lib/index.ts');
    for (const out of [{ each: '$' }, { map: 'a' }]) {
      render('[{"a":1}]', { policy: compilePolicy({ version: 1, outputs: { out } }) });
      console.log([...seen].filter(Boolean).sort().join());
    }`;
  const tree = packagePath().replace(/\/$/, '');
  const input = script.replace('.exec(url)', `.exec(url.replace(${JSON.stringify(tree)}, ''))`);
  const printed = execFileSync(process.execPath, ['--input-type=module'], { input, cwd: tree });
  expect(printed.toString()).toBe('\njsonata,map\n');
});
