// Each short cut that is there for speed gives what the long way gives.
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { advance, START } from '../../lib/formats/input/position.ts';
import { decode, Kind } from '../../lib/index.ts';
import { ByteWriter } from '../../lib/tree/byte-writer.ts';
import { formOf } from '../../lib/tree/form.ts';
import { pack, standsAt } from '../../lib/tree/packed.ts';
import { sourceOf } from '../../lib/tree/source.ts';
import { jsonDocument, SEEDED, xmlDocument } from '../support/arbitraries.ts';
import { convert } from '../support/convert.ts';

const holds = (...parts) => fc.assert(fc.property(...parts), SEEDED);
const unicode = fc.string({ unit: 'binary', maxLength: 12 }).filter((text) => !text.includes('\0'));

test('packed text is written and recognised exactly', async () => {
  await holds(unicode, unicode, (text, other) => {
    const out = new ByteWriter();
    out.packed(pack(text));
    expect(out.finish().toString()).toBe(text);
    for (const source of [text + other, other, text.slice(0, -1).toWellFormed()]) {
      expect(standsAt(pack(text), sourceOf(source).bytes.view, 0)).toBe(source.startsWith(text));
    }
  });
});

test('the memory behind a result holds nothing else, however large it is', () => {
  for (const size of [3, 5_000_003]) {
    const { bytes } = sourceOf(`${'a'.repeat(size)}bHIDDEN`);
    const out = new ByteWriter();
    out.span(bytes, 0, size);
    out.span(bytes, size, size + 1);
    const result = out.finish();
    expect(result.length).toBe(size + 1);
    expect(Buffer.from(result.buffer).includes('HID')).toBe(false);
  }
});

test('the reader notes the form that a look at the element gives', async () => {
  const check = (element) => {
    expect(element.form).toBe(formOf(element.attributes, element.content, undefined));
    for (const child of element.children) if (child.kind === Kind.Element) check(child);
  };
  await holds(xmlDocument, (text) => check(decode(text).children[0]));
});

test('compact JSON is spaced JSON without the spaces', async () => {
  await holds(jsonDocument, (text) => {
    const spaced = convert(text, { json: { spaceAfterColon: true } });
    expect(convert(text)).toBe(spaced.replace(/("(?:\\.|[^"\\])*")(?:(:) )?/gs, '$1$2'));
  });
});

test('lines are counted as splitting counts them', async () => {
  await holds(fc.string({ unit: fc.constantFrom('\n', '\r', '\v', '\t', 'a', 'Ŋ'), maxLength: 40 }), (text) => {
    const lines = text.split(/\r\n|\r|\n/);
    const bytes = Buffer.from(text);
    expect(advance(START, bytes, 0, bytes.length)).toEqual({ line: lines.length, column: lines.at(-1).length + 1 });
  });
});
