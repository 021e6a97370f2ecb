import { isUtf8 } from 'node:buffer';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { TreeshiftError } from '../../lib/index.ts';
import {
  jsonDocument,
  jsonDocumentOf,
  jsonText,
  mutated,
  SEEDED,
  xmlDocument,
  xmlText,
} from '../support/arbitraries.ts';
import { convert } from '../support/convert.ts';
import { exactly } from '../support/json.ts';
import { scaleCount } from '../support/scale.ts';
import { eventsOf } from '../support/xml.ts';

function assertProperty(arbitrary, check, numRuns = SEEDED.numRuns) {
  const property = fc.property(arbitrary, (value) => void check(value));
  return fc.assert(property, { ...SEEDED, numRuns: scaleCount(numRuns) });
}

/** The result, or the code of a `TreeshiftError`. Any other error fails the test. */
function outcomeOf(run) {
  try {
    return { result: run() };
  } catch (error) {
    if (error instanceof TreeshiftError) return { code: error.code };
    throw error;
  }
}

test('JSON to JSON keeps every name, digit and order, under every layout', async () => {
  const layouts = [{}, { indent: 2, prefix: '\t' }, { escapeHtml: true, escapeJs: true }, { preserveEscapes: true }];
  await assertProperty(jsonDocument, (text) => {
    for (const json of layouts) expect(exactly(convert(text, { json }))).toBe(exactly(text));
  });
});

test('JSON comes back from w3c-xml as it was', async () => {
  await assertProperty(jsonDocument, (text) => {
    for (const xml of [{}, { indent: 2 }]) {
      const written = convert(text, { to: 'w3c-xml', xml });
      expect(eventsOf(written)).not.toEqual([]);
      expect(exactly(convert(written, { from: 'w3c-xml', to: 'json' }))).toBe(exactly(text));
    }
  });
});

test('XML to XML keeps everything', async () => {
  await assertProperty(xmlDocument, (text) => expect(eventsOf(convert(text))).toEqual(eventsOf(text)));
});

test('XML comes back from JsonML as it was, but for comments and instructions', async () => {
  await assertProperty(xmlDocument, (text) => {
    const back = convert(convert(text, { to: 'jsonml' }), { from: 'jsonml', to: 'xml' });
    expect(eventsOf(back)).toEqual(eventsOf(text, { comments: false }));
  });
});

test('indenting XML changes nothing of its JSON form', async () => {
  await assertProperty(xmlDocument, (text) => {
    expect(convert(convert(text, { xml: { indent: 2 } }), { to: 'json' })).toBe(convert(text, { to: 'json' }));
  });
});

test('the JSON form of XML survives a trip through XML', async () => {
  await assertProperty(xmlDocument, (text) => {
    const json = convert(text, { to: 'json' });
    expect(convert(convert(json, { to: 'xml' }), { to: 'json' })).toBe(json);
  });
});

test('any JSON becomes XML that an independent parser accepts, or is refused', async () => {
  const options = [
    {},
    { indent: 1 },
    { invalidChars: 'drop', null: 'omit' },
    { namespaces: { '': 'urn:d', p: 'urn:p' } },
  ];
  let written = 0;
  await assertProperty(
    fc.tuple(jsonDocument, fc.constantFrom(...options)),
    ([text, xml]) => {
      const { result, code } = outcomeOf(() => convert(text, { to: 'xml', xml }));
      if (code !== undefined) return expect(['unencodable', 'duplicate_name']).toContain(code);
      written++;
      expect(eventsOf(result)).not.toEqual([]);
    },
    2000,
  );
  expect(written).toBeGreaterThan(scaleCount(1000));
});

test('any name and any text that XML can hold come back from XML', async () => {
  const name = jsonText.filter((text) => !text.startsWith('@') && text !== '#text' && text !== '#content');
  await assertProperty(fc.tuple(name, xmlText), ([key, text]) => {
    const json = JSON.stringify({ r: { [`@${key}`]: text, [key]: text } });
    expect(JSON.parse(convert(convert(json, { to: 'xml' }), { to: 'json' }))).toEqual(JSON.parse(json));
  });
});

test('the JSON reader agrees with JSON.parse on mutated input', async () => {
  const json = { allowDuplicateNames: true };
  const verdicts = new Set();
  await assertProperty(
    mutated(jsonDocumentOf(jsonText, jsonText)),
    (bytes) => {
      const ours = outcomeOf(() => JSON.parse(convert(bytes, { from: 'json', json })));
      // A zero byte at the start marks a wide encoding, which JSON.parse is not given.
      if (!isUtf8(bytes) || bytes.subarray(0, 2).includes(0)) return;
      let theirs;
      try {
        theirs = { result: JSON.parse(bytes.toString()) };
      } catch {
        theirs = { code: 'syntax' };
      }
      verdicts.add(theirs.code);
      expect(ours).toEqual(theirs);
    },
    3000,
  );
  expect(verdicts.size).toBe(2);
});

test('the XML reader agrees with an independent parser on mutated input', async () => {
  const verdicts = new Set();
  await assertProperty(
    mutated(xmlDocument),
    (bytes) => {
      const ours = outcomeOf(() => convert(bytes, { from: 'xml' }));
      outcomeOf(() => convert(bytes, { from: 'xml', to: 'json' }));
      if (!isUtf8(bytes)) return;
      let theirs;
      try {
        theirs = eventsOf(bytes);
      } catch {
        theirs = undefined;
      }
      verdicts.add(theirs === undefined);
      // That parser lets some names and instructions through that the recommendations forbid.
      if (ours.result !== undefined || theirs === undefined)
        expect(ours.result && eventsOf(ours.result)).toEqual(theirs);
    },
    2000,
  );
  expect(verdicts.size).toBe(2);
});
