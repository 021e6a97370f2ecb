// What must not pass for a document without records, and what must.
import { describe, expect, test } from 'vitest';
import { compilePolicy, readRecords, render, transformStream, writeRecords } from '../../lib/index.ts';
import { readerOf } from '../../lib/pipeline/readers.ts';
import { conversionFor } from '../../lib/pipeline/render.ts';
import { failureOf, rejectionOf } from '../support/errors.ts';

const policyOf = (out, more) => compilePolicy({ version: 1, outputs: { out }, ...more });
const texts = (parts) => parts.map(({ bytes }) => bytes.toString()).join('');
const whole = (input, policy, from) => texts(render(input, { policy, from, outputs: ['out'] }));

function streamed(input, policy, from) {
  const readers = [readerOf(policy, 'out', policy.outputs.get('out'), {})];
  const conversion = conversionFor(policy, readers, { maxBytes: 1e6, from }, { batchBytes: 1 });
  const stretches = [...input, ''].flatMap((chunk) => [...conversion.convert(chunk, chunk === '')]);
  return texts(stretches.flat(2));
}

describe.each([whole, streamed])('%o', (run) => {
  test.each([{ each: '$.orders' }, { to: 'ndjson' }])('a null in place of the list is no record for %j', (out) => {
    const keys = { records: '$.orders' };
    expect(failureOf(() => run('{"orders":null}', policyOf(out, keys))).code).toBe('missing_field');
    expect(run('{"orders":null}', policyOf(out, { ...keys, allowNoRecords: true }))).toBe('');
    expect(run('[{"orders":null},{"orders":[null]}]', policyOf(out, keys)).trim()).toBe('null');
  });

  test('a null in place of the list stays in a whole document', () => {
    const input = '{"orders":null,"n":0}';
    expect(run(input, policyOf({ to: 'json' }, { records: '$.orders' }))).toBe(input);
  });

  test.each([
    [{ each: '$.orders', when: 'total > 1' }, undefined],
    [{ each: '$.orders', when: 'total > 1' }, 'ndjson'],
    [{ when: 'orders.total > 1' }, undefined],
    [{ when: 'orders.total > 1' }, 'ndjson'],
  ])('a required path is asked of what %j does not want, from %s', (out, from) => {
    const policy = policyOf(out, { fields: [{ path: '$.orders', required: true }] });
    expect(failureOf(() => run('{"order":[{"total":5}]}', policy, from))).toMatchObject({
      code: 'missing_field',
      message: expect.stringContaining('required path $.orders'),
    });
    expect(run('{"orders":[{"total":0}]}', policy, from)).toBe('');
    expect(run('{"order":[{"total":5}]}', policyOf(out), from)).toBe('');
  });

  test('a required path is found inside the embedded document of an unwanted record', () => {
    const fields = [
      { path: '$.orders[*].body', embedded: 'json' },
      { path: '$.orders[*].body.id', required: true },
    ];
    expect(run('{"orders":[{"body":"{\\"id\\":1}"}]}', policyOf({ each: '$.orders', when: 'false' }, { fields }))).toBe(
      '',
    );
  });

  test.each([
    ['{"Body":"{\\"Line_Items\\":[1]}"}', '$.Body.Line_Items'],
    ['{"Body":[{"Item":1},"{\\"Item\\":2}"]}', '$.Body.Item'],
    ['"{\\"Item\\":2}"', '$.Item'],
    ['<r><Body>&lt;Item>1&lt;/Item></Body></r>', '$.r.Body.Item'],
    ['<r><Body> <![CDATA[<Id/>]]><![CDATA[1<Item/>]]></Body></r>', '$.r.Body.Item'],
  ])('in %s, %s leads into a text', (input, path) => {
    for (const policy of [policyOf({ to: 'ndjson' }, { records: path }), policyOf({ each: path, when: 'true' })]) {
      expect(failureOf(() => run(input, policy)).message).toContain('a text that holds a document');
    }
  });

  test.each(['{"r":{"Body":"[none]","n":"{Item}"}}', '<r><Body>[none]<!--{Item}--></Body><n>{Item}</n></r>'])(
    '%s has no records',
    (input) => expect(run(input, policyOf({ each: '$.r.Body.Item', when: 'true' }))).toBe(''),
  );

  test.each([
    ['xmlns:q="urn:a"', 'q:D', 'z:D'],
    ['xmlns="urn:a"', 'D', 'z:D'],
    ['xmlns:z="urn:other"', 'z:D', 'z_:D'],
  ])('under an ancestor with %s, the type %s is %s, as in the whole document', (declaration, type, shown) => {
    const input = typed(declaration, type);
    const out = { to: 'ndjson', xml: { namespaces: { z: 'urn:a' } } };
    const policies = [policyOf(out), policyOf(out, { records: '$.r.s.e' }), policyOf({ ...out, each: '$.r.s.e' })];
    for (const policy of policies) expect(typesIn(run(input, policy))).toEqual([shown, shown, 'q:D']);
  });
});

const typesIn = (json) => [...json.matchAll(/"@xsi:type":"(.*?)"/g)].map(([, type]) => type);
const typed = (declaration, type) =>
  `<r xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:q="urn:b"><s ${declaration}>` +
  `<e xsi:type="${type}"><f xsi:type="${type}"/></e></s><s><e xsi:type="q:D"/></s></r>`;

test('records that are read as trees keep the meaning of their types', async () => {
  const records = readRecords(typed('xmlns:q="urn:a"', 'q:D'), { records: '$.r.s.e' });
  const lines = await Array.fromAsync(writeRecords(records, { xml: { namespaces: { z: 'urn:a' } } }));
  expect(typesIn(lines.join(''))).toEqual(['z:D', 'z:D', 'q:D']);
});

test('a path into a text fails only those who keep nothing but the records', async () => {
  const [input, records] = ['{"a":"{\\"b\\":[1]}"}', '$.a.b'];
  expect((await rejectionOf(Array.fromAsync(readRecords(input, { records })))).code).toBe('missing_field');
  expect((await transformStream({ records }).end(input).toArray()).join('')).toBe(input);
});
