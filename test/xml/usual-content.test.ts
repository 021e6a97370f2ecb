// The loops for usual content read what the reader would, and leave it every fault.
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { decode, transform } from '../../lib/index.ts';
import { DOCTYPE, document } from '../pipeline/tape-cases.ts';
import { mutated, SEEDED } from '../support/arbitraries.ts';
import { scaleCount } from '../support/scale.ts';

/** With any list of attributes in the DTD, the reader does all the work itself. */
const UNUSED_LIST = '<!ATTLIST unused a CDATA #IMPLIED>';

function outcomesOf(bytes, limits) {
  const ways = [
    () => JSON.stringify(decode(bytes, { limits })),
    ...['json', 'xml'].map((to) => () => transform(bytes, { to, limits }).toString()),
  ];
  return ways.map((way) => {
    try {
      return way();
    } catch (error) {
      return { ...error, message: error.message };
    }
  });
}

test('trees, results and errors are the same with them and without', async () => {
  const xml = document.filter((text) => text.includes(DOCTYPE));
  const input = fc.oneof(xml, xml, mutated(xml)).map((given) => Buffer.from(given).toString('latin1'));
  const limits = fc.oneof(fc.constant({}), fc.record({ nodes: fc.nat(50) }), fc.record({ depth: fc.nat(4) }));
  const holds = fc.property(input, limits, (text, limit) => {
    const [plain, usual] = [UNUSED_LIST, ' '.repeat(UNUSED_LIST.length)].map((added) =>
      outcomesOf(Buffer.from(text.replace(DOCTYPE, `$&${added}`), 'latin1'), limit),
    );
    expect(usual).toEqual(plain);
  });
  await fc.assert(holds, { ...SEEDED, numRuns: scaleCount(1500) });
});

test.each([
  ['<a b="1" b="2"/>', 'an element has the same attribute twice'],
  ['<a p:b="1" q:b="2"/>', 'an element has the same attribute twice'],
  ['<a b="1"c="2"/>', 'expected white space, ">" or "/>"'],
  ['<a>1</ab>', 'an end tag does not match its start tag'],
  ['<ab><a/></a>', 'an end tag does not match its start tag'],
  ['<c xmlns:z="urn:z"><z:a/><z:a/></c><z:a/>', "an element's namespace prefix is not declared"],
])('%s is refused, also where all of its names are known', (content, message) => {
  const around = (inside) => `<r xmlns:p="urn:p" xmlns:q="urn:p"><a p:b="1"/><a q:b="1" b="" c=""/><ab/>${inside}</r>`;
  decode(around(''));
  for (let turn = 0; turn < 3; turn++) expect(() => decode(around(content))).toThrow(message);
});
