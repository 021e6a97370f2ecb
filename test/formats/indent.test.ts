import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { transform } from '../../lib/index.ts';

const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom('', 'x', '&', null, 1),
    fc.array(tie('value'), { maxLength: 3 }),
    fc.dictionary(fc.constantFrom('a', 'b', 'c'), tie('value')),
  ),
}));

test('every element is indented by its depth, also when it is empty', async () => {
  await fc.assert(
    fc.property(value, fc.boolean(), fc.constantFrom('UTF-8', 'US-ASCII'), (data, selfClose, encoding) => {
      const xml = { declaration: false, root: 'r', indent: 2, selfClose, encoding };
      const output = transform(JSON.stringify(data), { to: 'xml', xml }).toString();
      let depth = 0;
      for (const line of output.split('\n')) {
        if (/^ *<\//.test(line)) depth--;
        expect(line.indexOf('<')).toBe(2 * depth);
        if (!/<\/|\/>/.test(line)) depth++;
      }
      expect(transform(output, { xml }).toString()).toBe(output);
    }),
    { seed: 25, numRuns: 300 },
  );
});
