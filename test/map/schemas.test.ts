import { describe, expect, test } from 'vitest';
import '../../lib/xsd.ts';
import { render } from '../../lib/index.ts';
import { compileResolved } from '../../lib/policy/compile.ts';
import { resolvePolicySync } from '../../lib/policy/definition/resolve.ts';
import { xsd } from '../schema/support.ts';
import { attr, el, root, seq } from '../schema/xsd/support.ts';

const FILES = {
  'r.json': JSON.stringify({
    properties: { r: { properties: { n: { type: 'number' }, l: { type: 'array', items: { type: 'integer' } } } } },
  }),
  'r.xsd': xsd(root(seq(el('n', 'xs:decimal') + el('s') + el('l', 'xs:int')) + attr('a', 'xs:double'))),
};

function renderOutput(input, output) {
  const fields = [{ path: ['$.r.n', '$.r.s', '$.r.l', '$.r["@a"]'], format: { type: 'number' } }];
  const definition = { version: 1, fields, outputs: { o: { locale: 'de', ...output } } };
  const files = { ...FILES, 'p.yaml': JSON.stringify(definition) };
  const policy = compileResolved(resolvePolicySync('p.yaml', (file) => files[file], String));
  return render(input, { policy })[0].bytes.toString();
}

describe.each(['{"r":{"@a":4000,"n":1234,"s":2000,"l":3000}}', '<r a="4000"><n>1234</n><s>2000</s><l>3000</l></r>'])(
  'a schema that asks for a number gets the source value of %s',
  (input) => {
    const maps = [undefined, '$', '{"r": r.{"@a": `@a`, "n": $text(n), "s": s, "l": $string(l)}}'];

    test.each(maps)('in JSON, with the map %s', (map) => {
      expect(renderOutput(input, { map, schema: 'r.json' })).toBe(
        '{"r":{"@a":"4.000","n":1234,"s":"2.000","l":[3000]}}',
      );
    });

    test.each(maps)('in XML, with the map %s', (map) => {
      expect(renderOutput(input, { map, schema: 'r.xsd', xml: { declaration: false } })).toBe(
        '<r a="4000"><n>1234</n><s>2.000</s><l>3000</l></r>',
      );
    });
  },
);

test('an XSD orders the children of an indented element that a map passes on', () => {
  const input = '<x>\n <l>3</l>\n <n>1</n>\n <s>2</s>\n</x>';
  expect(renderOutput(input, { map: '{"r": x}', schema: 'r.xsd', xml: { declaration: false } })).toBe(
    '<r>\n <n>1</n>\n <s>2</s>\n <l>3</l>\n</r>',
  );
});
