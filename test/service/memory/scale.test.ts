import { expect, test } from 'vitest';
import { createScale, sum } from '../../../lib/service/memory/scale.ts';

test.each([
  ['<r><a b="1" c = \'2\'/><a>text</a></r>', 5],
  ['<r>\n  <a>x = y</a>\n</r>', 2],
  ['<p>one<b/>two<i>three</i>four</p>', 6],
  ['{"a": [1, 2, {"b": 3}], "c": null}', 6],
  ['["a,b,[c", "\\",{", "\\\\", 4]', 4],
  ['"open\n[1,2,3]', 3],
  ['1 2\n3 -4', 3],
])('%j has %i nodes to count, however it is cut, and in UTF-16 no fewer', (text, nodes) => {
  const bytes = Buffer.from(text);
  for (let cut = 0; cut <= bytes.length; cut++) {
    const weigh = createScale();
    expect(sum(weigh(bytes.subarray(0, cut)), weigh(bytes.subarray(cut)))).toMatchObject({
      bytes: bytes.length,
      nodes,
    });
  }
  expect(createScale()(Buffer.from(`\ufeff${text}`, 'utf16le')).nodes).toBeGreaterThanOrEqual(nodes);
});

test.each([
  ['members', (name) => `{"${name}":1},`],
  ['elements', (name) => `<${name}>1</${name}>`],
  ['attributes', (name) => `<a ${name}="1"/>`],
])('%s weigh more where no two have the same name', (_, itemOf) => {
  const weigh = (nameOf) =>
    createScale()(Buffer.from(Array.from({ length: 1000 }, (_, n) => itemOf(nameOf(n))).join(''))).tree;
  expect(weigh((n) => `n${n}`) - weigh(() => 'n')).toBeGreaterThan(1000 * 200);
});

test('the nodes of a document in a string count, and the punctuation of prose does not', () => {
  const countNodes = (body) => createScale('implicit')(Buffer.from(JSON.stringify({ body }))).nodes;
  expect(countNodes(` [${'0,'.repeat(999)}0]`)).toBeGreaterThanOrEqual(1000);
  expect(countNodes('a, '.repeat(1000))).toBe(1);
});
