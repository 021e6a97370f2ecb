// Keeps the manual true: its links lead somewhere, and its short examples give what their comments say.
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, describe, expect, test } from 'vitest';
import { packagePath } from '../lib/local/package-root.ts';
import { workspace } from './cli/program.ts';
import { convert } from './support/convert.ts';
import { fencedBlocksOf, runPage, wordsOf } from './support/pages.ts';

const INDEX = 'docs/README.md';
const PAGES = [
  'README.md',
  ...readdirSync(packagePath('docs'), { recursive: true }).flatMap((file) =>
    file.endsWith('.md') ? `docs/${file}` : [],
  ),
];
const pagesNamed = (...names) => names.map((name) => `docs/${name}.md`);
const read = (page) => readFileSync(packagePath(page), 'utf8');
const blocksOf = (page, language) =>
  [...read(page).matchAll(/^```(\w+)[^\n]*\n(.*?)^```/gms)].flatMap(([, kind, code]) =>
    kind === language ? code : [],
  );

const user = workspace({ 'orders.xml': '<orders><order/></orders>' });
afterAll(user.remove);

test.each([...PAGES, 'CHANGELOG.md', 'CONTRIBUTING.md', 'SECURITY.md'])('the links of %s lead somewhere', (page) => {
  const anchorOf = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-');
  const isBroken = (link) => {
    const [file, anchor] = link.split('#');
    const target = file === '' ? page : join(dirname(page), file);
    if (!existsSync(packagePath(target))) return true;
    return (
      anchor !== undefined &&
      ![...read(target).matchAll(/^#+ (.*)/gm)].some(([, heading]) => anchorOf(heading) === anchor)
    );
  };
  const prose = read(page).replace(/```.*?```|`[^`\n]*`/gs, '');
  expect([...prose.matchAll(/\]\((?!https?:)([^)]+)\)/g)].map(([, link]) => link).filter(isBroken)).toEqual([]);
});

test('the index lists every page', () => {
  const unlisted = PAGES.filter((page) => !read(INDEX).includes(`(${relative('docs', page)})`));
  expect(unlisted).toEqual([INDEX]);
});

test.each(['README.md', ...pagesNamed('formats', 'codecs', 'streams', 'maps', 'mapping')])(
  'the examples of %s run',
  (page) => {
    const library = JSON.stringify(pathToFileURL(packagePath('lib/index.ts')));
    const expected = [];
    const printed = blocksOf(page, 'js').flatMap((code) => {
      const script = code
        .replace("'treeshift'", library)
        .replace(/^(.*\.toString\(\)); +\/\/ (.*)$/gm, (_, call, result) => {
          expected.push(result.replaceAll('\\n', '\n'));
          return `console.log(JSON.stringify(${call}));`;
        });
      const output = execFileSync(process.execPath, ['--input-type=module'], { input: script, cwd: user.folder });
      return output
        .toString()
        .split('\n')
        .slice(0, -1)
        .map((line) => JSON.parse(line));
    });
    expect(printed).toEqual(expected);
    expect(expected).not.toEqual([]);
  },
);

// The other pages with commands are run beside the tests of their subject.
describe.each([
  'README.md',
  ...pagesNamed('detectors', 'errors', 'exchange', 'keys', 'mapping', 'maps', 'masks'),
  ...pagesNamed('policy-paths', 'policy-reference', 'schemas', 'streams'),
])('the commands of %s', (page) => runPage(page, { TREESHIFT_SECRET: 'an example secret of 32 bytes ..' }));

test('the messages of docs/messages.md give their results', async () => {
  const blocks = fencedBlocksOf('docs/messages.md');
  for (const [, , name, text] of blocks) if (name) user.write(name, text);
  const { endpoint } = await user.dev('acme.yaml');
  const calls = blocksOf('docs/messages.md', 'console').map((call) => /^\$ treeshift (.*)\n([\s\S]*)/.exec(call));
  expect(calls).not.toEqual([]);
  for (const [, command, stdout] of calls)
    expect(await user.run([...wordsOf(command), '--endpoint', endpoint])).toMatchObject({ status: 0, stdout });
});

test("the mapping's table holds in both directions", () => {
  const rows = [...read('docs/mapping.md').matchAll(/^\| `(<.*)` \| `(.*)` \|$/gm)];
  expect(rows.length).toBeGreaterThan(5);
  for (const [, shown, json] of rows) {
    const xml = shown.replace(/^<\w+(?=.* xsi:)/, '$& xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"');
    expect(convert(xml, { to: 'json' })).toBe(json);
    expect(convert(json, { to: 'xml', xml: { declaration: false } })).toBe(xml);
  }
});
