// Real schemas and documents, whole and damaged, with xmllint as the judge.
import { posix } from 'node:path';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { validateXML } from 'xmllint-wasm';
import '../../lib/xsd.ts';
import { compileSchema } from '../../lib/schema/index.ts';
import { gather, isValid, refusal } from '../schema/support.ts';
import { everythingSaidBy } from '../support/errors.ts';
import { corpusFiles, readCorpus } from './corpus.ts';

const LEAF = /<([\w:]+)([^<>]*)>([^<]+)<\/\1>/g;

/** Each gives a leaf element's replacement. */
const DAMAGES = {
  removed: () => '',
  doubled: ([whole]) => whole + whole,
  overlong: ([, name, attributes]) => `<${name}${attributes}>${'S3CRET'.repeat(400)}</${name}>`,
  replaced: ([, name, attributes]) => `<${name}${attributes}>S3CRET</${name}>`,
  stripped: ([, name, , text]) => `<${name}>${text}</${name}>`,
};

test.each([
  ['iso20022/pain.001.001.03.xsd', 'iso20022/pain.001.001.03-sepa-bom.xml'],
  ['iso20022/camt.053.001.02.xsd', 'iso20022/camt.053.001.02-finnish-sample.xml'],
  ['ubl-2.1/maindoc/UBL-Invoice-2.1.xsd', 'invoice-ubl/peppol-allowance-example.xml'],
  ['ubl-2.1/maindoc/UBL-CreditNote-2.1.xsd', 'invoice-ubl/peppol-creditnote.xml'],
])('%s', async (path, document) => {
  const main = posix.join('xsd', path);
  const store = Object.fromEntries([main, ...corpusFiles('xsd', /\.xsd$/)].map((file) => [file, readCorpus(file)]));
  const files = gather(store);
  const schema = compileSchema(files, { validate: true });
  const whole = readCorpus('real', document).toString();
  expect(isValid(schema, whole)).toBe(true);

  const choices = fc.tuple(fc.constantFrom(...whole.matchAll(LEAF)), fc.constantFrom(...Object.keys(DAMAGES)));
  const damaged = (await fc.sample(choices, { seed: 15, numRuns: 150 })).map(([leaf, damage], index) => ({
    fileName: `${index}.xml`,
    contents: whole.slice(0, leaf.index) + DAMAGES[damage](leaf) + whole.slice(leaf.index + leaf[0].length),
    removed: damage === 'removed' ? leaf[1].replace(/.*:/, '') : undefined,
  }));
  const [first, ...preload] = [...files.contents].map(([file, bytes]) => ({
    fileName: posix.basename(file),
    contents: bytes.toString().replaceAll('../common/', ''),
  }));
  const { rawOutput } = await validateXML({ xml: damaged, schema: first, preload, maxMemoryPages: 4096 });
  const verdicts = new Set(rawOutput.split('\n'));

  const invalid = damaged.filter(({ contents }) => !isValid(schema, contents));
  expect(invalid.length).toBeGreaterThan(20);
  for (const each of damaged) {
    expect(verdicts).toContain(`${each.fileName} ${invalid.includes(each) ? 'fails to validate' : 'validates'}`);
  }
  for (const { contents, removed } of invalid) {
    const error = refusal(schema, contents);
    expect(everythingSaidBy(error)).not.toContain('S3CRET');
    expect(error.message).not.toMatch(/does not fit|must keep to|of its type|that the schema lists/);
    // What is said to be missing is what was taken away.
    const missing = /^`(\w+)` is missing/.exec(error.message)?.[1];
    if (missing !== undefined) expect(missing).toBe(removed);
  }
});
