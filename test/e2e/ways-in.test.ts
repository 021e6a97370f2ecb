// Every way in goes through one pipeline, so the same policy and payload give the same bytes.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import '../../lib/xsd.ts';
import { loadPolicy, render } from '../../lib/index.ts';
import { previewOf } from '../../lib/playground/preview.ts';
import { workspace } from '../cli/program.ts';
import { pointerRecord, putObject, record, startService, useStack } from '../service/harness.ts';

const stack = useStack();
const user = workspace();
afterAll(user.remove);

const orders = Array.from({ length: 12 }, (_, id) => ({ id, card: '4111111111111111', note: 'é'.repeat(30) }));
const elements = orders.map(({ id, card, note }) => `<m:o id="${id}"><card>${card}</card><note>${note}</note></m:o>`);
const SOAP = `<s:Envelope xmlns:s="urn:s" xmlns:m="urn:m"><s:Body>${elements.join('\n')}<shop>A</shop></s:Body></s:Envelope>`;
const ORDERS = '$.Envelope.Body.o';
const FILES = { 'line.json': '{"properties":{"id":{"type":"integer"},"card":{"type":"array"}}}' };

test.each([
  ['the records of an envelope', 'a.xml', SOAP, ORDERS, { to: 'ndjson' }],
  ['the envelope around them', 'a.xml', SOAP, ORDERS, { to: 'json' }],
  ['XML as it came', 'a.xml', SOAP, ORDERS, {}],
  ['a list', 'a.json', JSON.stringify(orders), undefined, { to: 'xml' }],
  [
    'mapped lines',
    'a.ndjson',
    orders.map((it) => JSON.stringify(it)).join('\n'),
    undefined,
    { when: 'id > 3', map: 'id & card' },
  ],
  ['records as messages', 'a.xml', SOAP, undefined, { each: ORDERS, when: '$index > 8' }],
  [
    'records mapped to a schema',
    'a.xml',
    SOAP,
    ORDERS,
    { each: ORDERS, map: '{"id": `@id`, "card": card, "shop": $parent.shop}', schema: 'line.json' },
  ],
])('%s', async (name, file, payload, records, output) => {
  const text = JSON.stringify({
    version: 1,
    records,
    unmatched: 'discard',
    fields: [{ path: '$..card', sensitivity: 'restricted', mask: 'partial' }],
    outputs: { out: { ...output, queue: 'ordered.fifo' } },
    sources: ['s3://uploads/'],
  });
  for (const [key, content] of Object.entries({ ...FILES, 'acme.yaml': text })) {
    user.write(key, content);
    await stack.putPolicy(key, content);
  }
  const from = file.endsWith('ndjson') ? 'ndjson' : undefined;
  const policy = loadPolicy(join(user.folder, 'acme.yaml'));
  const results = render(payload, { policy, from }).map(({ bytes }) => bytes.toString());
  const joined = output.each ? results.map((result) => `${result}\n`).join('') : results[0];
  expect(joined).toContain('************1111');

  await putObject(stack, 'uploads', file, payload);
  const pointer = pointerRecord('uploads', file);
  const body = record(payload, { tenant: 'acme', ...(from && { from }) });
  if (from) pointer.messageAttributes.from = body.messageAttributes.from;
  // The object is larger than what may be read whole, so it has to be streamed.
  const limit = { TREESHIFT_MAX_PAYLOAD_BYTES: String(Buffer.byteLength(payload) - 1) };
  for (const [message, environment] of [[body], [pointer, limit]]) {
    expect(await startService(stack, { environment }).run([message])).toEqual([]);
    expect((await stack.drain('ordered.fifo')).map((result) => result.body)).toEqual(results);
  }

  user.write(`${name}/${file}`, payload);
  const batch = await user.run(['batch', name, '--policy', 'acme.yaml', '--as', 'out', '--out', `${name} out`]);
  expect(batch.status).toBe(0);
  expect(readFileSync(join(user.folder, `${name} out`, file), 'utf8')).toBe(joined);

  const converted = await user.run(['convert', `${name}/${file}`, '--policy', 'acme.yaml', '--as', 'out', '--records']);
  expect(converted).toEqual({ status: 0, stdout: `${joined.trimEnd()}\n`, stderr: '' });

  const preview = previewOf({ tenant: 'acme', policy: text, payload, from }, new Map(Object.entries(FILES)));
  expect(preview.outputs.map((shown) => shown.text)).toEqual([joined]);
});
