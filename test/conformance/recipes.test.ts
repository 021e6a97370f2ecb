// The recipes ship with subsets of official schemas. Here they meet the official ones, and real documents.
import { appendFileSync, cpSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { validateXML } from 'xmllint-wasm';
import { loadPolicy, render } from '../../lib/index.ts';
import { packagePath } from '../../lib/local/package-root.ts';
import '../../lib/xsd.ts';
import { workspace } from '../cli/program.ts';
import { corpusFiles, corpusPath, readCorpus } from './corpus.ts';

/** A copy of a recipe, with a file or folder of the corpus put in. */
function copyWith(recipe, official, place) {
  const { folder, remove } = workspace();
  onTestFinished(remove);
  cpSync(packagePath('recipes', recipe), folder, { recursive: true });
  cpSync(corpusPath(official), join(folder, place), { recursive: true });
  return folder;
}

const resultsOf = (policy, input) => render(input, { policy: loadPolicy(policy) }).map(({ bytes }) => String(bytes));

test.each([
  ['json-to-pain001', 'xsd/iso20022/pain.001.001.03.xsd', 'pain.001.001.03.xsd', 'xsd/iso20022', /pain\.001/],
  ['order-to-ubl-invoice', 'xsd/ubl-2.1', 'xsd', 'xsd/ubl-2.1', /UBL-Invoice/],
])('%s gives the same with the official schema, and is valid by it', async (recipe, official, place, root, main) => {
  const input = readFileSync(packagePath('recipes', recipe, 'input.json'));
  const [result] = resultsOf(packagePath('recipes', recipe, 'policy.yaml'), input);
  expect(resultsOf(join(copyWith(recipe, official, place), 'policy.yaml'), input)).toEqual([result]);

  const files = corpusFiles(root, /\.xsd$/).map((file) => ({
    fileName: basename(file),
    // The validator's files are all in one folder.
    contents: readCorpus(file).toString().replaceAll('schemaLocation="../common/', 'schemaLocation="'),
  }));
  const schema = files.find(({ fileName }) => main.test(fileName));
  const isValid = async (xml) =>
    (await validateXML({ xml, schema, preload: files.filter((it) => it !== schema) })).valid;
  expect(await isValid(result)).toBe(true);
  expect(await isValid(result.replace(/ (Ccy|currencyID)="EUR"/, ''))).toBe(false);
});

test("camt053-to-json gives the same under the official schema, for its sample and for a bank's", () => {
  const xsd = 'camt.053.001.02.xsd';
  const plain = packagePath('recipes/camt053-to-json/policy.yaml');
  const validating = join(copyWith('camt053-to-json', `xsd/iso20022/${xsd}`, xsd), 'policy.yaml');
  appendFileSync(validating, `schema: ${xsd}\n`);
  const statements = [
    packagePath('recipes/camt053-to-json/input.xml'),
    corpusPath('real/iso20022/camt.053.001.02-finnish-sample.xml'),
  ];
  for (const statement of statements.map((file) => readFileSync(file, 'utf8'))) {
    const results = resultsOf(plain, statement);
    expect(results).toHaveLength(statement.match(/<Ntry>/g).length);
    expect(resultsOf(validating, statement)).toEqual(results);
  }
});

test("camt053-to-json keeps every structured reference of a bank's statement", () => {
  const statement = readCorpus('real/iso20022/camt.053.001.02-finnish-sample.xml').toString();
  const expected = [...statement.replace(/<!--.*?-->/gs, '').matchAll(/<Ref>(.*?)<\/Ref>/g)].map(([, text]) => text);
  const entries = resultsOf(packagePath('recipes/camt053-to-json/policy.yaml'), statement).map((it) => JSON.parse(it));
  expect(expected).not.toEqual([]);
  expect(entries.flatMap(({ payments }) => payments).flatMap(({ references = [] }) => references)).toEqual(expected);
});

test('camt053-to-json gives the same for its version 08 sample under the official schema', () => {
  const xsd = 'camt.053.001.08.xsd';
  const validating = join(copyWith('camt053-to-json', `xsd/iso20022/${xsd}`, xsd), 'policy.yaml');
  appendFileSync(validating, `schema: ${xsd}\n`);
  const statement = readFileSync(packagePath('recipes/camt053-to-json/version08.xml'));
  const results = resultsOf(packagePath('recipes/camt053-to-json/policy.yaml'), statement);
  expect(results).toHaveLength(2);
  expect(resultsOf(validating, statement)).toEqual(results);
});
