import { Readable, Writable } from 'node:stream';
import { buffer, text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { setImmediate } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import {
  compilePolicy,
  decode,
  encode,
  readRecords,
  transform,
  transformStream,
  writeRecords,
} from '../../../lib/index.ts';
import { failureOf, rejectionOf } from '../../support/errors.ts';

const many = (count, write, separator = '') => Array.from({ length: count }, (_, n) => write(n)).join(separator);
const policyOf = (fields, more) => compilePolicy({ version: 1, fields, ...more });
const run = (input, options) => pipeline(Readable.from([input].flat()), transformStream(options), text);
const ORDERS = `<orders><owner>Ann</owner>${many(20_000, (n) => `\n<order id="${n}"><owner>Zoë</owner></order>`)}<sum>2</sum></orders>`;
const records = '$.orders.order';

test("masks the records and what surrounds them, at the policy's path", async () => {
  const policy = policyOf([{ path: '$..owner', sensitivity: 'internal' }], { records });
  const { orders } = JSON.parse(await run(ORDERS, { policy, to: 'json' }));
  expect({ ...orders, order: orders.order.at(-1) }).toEqual({
    owner: '***',
    order: { '@id': '19999', owner: '***' },
    sum: '2',
  });
  expect(orders.order).toHaveLength(20_000);
  const lines = (await run(ORDERS, { policy, to: 'ndjson' })).split('\n');
  expect([lines.length, lines[0]]).toEqual([20_001, '{"@id":"0","owner":"***"}']);
});

test('one record is a list, and a document without records is read whole', async () => {
  expect(await run('<orders><order>1</order></orders>', { records, to: 'json' })).toBe('{"orders":{"order":["1"]}}');
  expect(await run('<a>1</a>', { to: 'ndjson' })).toBe('{"a":"1"}\n');
  expect(await run('{"a":[1]}', {})).toBe('{"a":[1]}');
});

test('reads other encodings, and text cut inside a surrogate pair', async () => {
  const expected = transform(ORDERS, { to: 'json' }).toString();
  expect(await run(Buffer.from(`\ufeff${ORDERS}`, 'utf16le'), { records, to: 'json' })).toBe(expected);
  expect(await run(Buffer.from(ORDERS, 'latin1'), { records, to: 'json', charset: 'latin1' })).toBe(expected);
  expect(await run(['["\ud83d', '\ude00"]'], {})).toBe('["😀"]');
});

test('stops reading while nobody takes its output', async () => {
  let chunksRead = 0;
  const source = Readable.from(
    (function* () {
      for (;;) yield Buffer.from(`{"chunk":${chunksRead++}}\n`.repeat(5000));
    })(),
  );
  const controller = new AbortController();
  const stuck = new Writable({ write() {} });
  const done = pipeline(source, transformStream({ from: 'ndjson', context: { signal: controller.signal } }), stuck);
  for (let turn = 0; turn < 200; turn++) await setImmediate();
  expect(chunksRead).toBeGreaterThan(0);
  expect(chunksRead).toBeLessThan(40);
  controller.abort();
  expect((await rejectionOf(done)).code).toBe('aborted');
});

test('the limits hold for a record, not for the stream', async () => {
  const limits = { bytes: 100_000, nodes: 100 };
  expect(await run(ORDERS, { records, limits })).toContain('id="19999"');
  const long = `<orders><order>${'x'.repeat(1e6)}`;
  expect((await rejectionOf(run(long, { records, limits }))).code).toBe('limit');
  expect((await rejectionOf(run(ORDERS, { records: '$.orders.other', limits }))).code).toBe('limit');
});

test('an error far into a stream points into the input', async () => {
  const policy = policyOf([{ path: '$..id', type: 'number' }]);
  const bad = ORDERS.replace('"15000"', '"x"');
  for (const to of ['json', 'ndjson']) {
    expect(await rejectionOf(run(bad, { records, policy, to }))).toMatchObject({
      code: 'type',
      pointer: '/orders/order/15000/@id',
    });
  }
  const broken = ORDERS.replace('"15000"', '15000');
  const { offset, line, column } = failureOf(() => decode(broken));
  expect(await rejectionOf(run(broken, { records }))).toMatchObject({ code: 'syntax', offset, line, column });
});

test('required rules are judged over the whole stream', async () => {
  const required = (path) => ({ records, policy: policyOf([{ path, required: true }]) });
  expect(await run(ORDERS, required('$.orders.sum'))).toContain('<sum>');
  expect((await rejectionOf(run(ORDERS, required('$.orders.total')))).code).toBe('missing_field');
});

test('a path that leads nowhere does not pass for an empty file', async () => {
  expect((await rejectionOf(run(ORDERS, { records: '$.order.order', to: 'ndjson' }))).code).toBe('missing_field');
  expect(await run('<orders></orders>', { records, to: 'ndjson' })).toBe('');
});

test.each([
  '<orders><sum>1</sum><Order>1</Order></orders>',
  '<orders><sum>1</sum><orders>1</orders></orders>',
  '<orders k="1"><row>1</row></orders>',
  '{"orders":{"sum":1,"rows":[1]}}',
])('nor does a last name that misses the records of %s', async (input) => {
  expect((await rejectionOf(run(input, { records, to: 'ndjson' }))).code).toBe('missing_field');
  expect((await rejectionOf(Array.fromAsync(readRecords(input, { records })))).code).toBe('missing_field');
});

test.each(['<orders k="1">\n<!--none-->\n</orders>', '{"orders":{"order":[],"rows":[1]}}'])(
  '%s has no records',
  async (input) => {
    expect(await run(input, { records, to: 'ndjson' })).toBe('');
  },
);

test.each(['<orders><day>1</day><sum>0</sum></orders>', '{"orders":{"@k":1}}'])(
  '%s needs allowNoRecords',
  async (input) => {
    expect((await rejectionOf(run(input, { records, to: 'ndjson' }))).code).toBe('missing_field');
    expect(await run(input, { records, to: 'ndjson', allowNoRecords: true })).toBe('');
  },
);

test('records among the #content of JSON are not lost', async () => {
  const input = '{"orders":{"order":0,"#content":["t",{"order":1},{"order":2}]}}';
  expect((await rejectionOf(run(input, { records, to: 'ndjson' }))).code).toBe('invalid_option');
  expect((await rejectionOf(Array.fromAsync(readRecords(input, { records })))).code).toBe('invalid_option');
});

describe('refuses', () => {
  test.each(['$.orders.order[0]', '$..[-1]', '$.orders[?@.test]..id', '$..[?@.secret]', '$..id[?@ == $.orders.sum]'])(
    'the rule %s before any output',
    (path) => {
      const error = failureOf(() =>
        transformStream({ records, policy: policyOf([{ path, sensitivity: 'internal' }]) }),
      );
      expect(error.code).toBe('invalid_option');
      expect(error.message).toContain(path);
    },
  );

  test.each(['$..owner[0]', '$.orders.order[?@.id > 1].owner', '$.orders.order..[?@.secret]', '$.other[0]'])(
    'not %s',
    async (path) => {
      const policy = policyOf([{ path, sensitivity: 'internal' }]);
      expect((await run(ORDERS, { records, policy })) === transform(ORDERS, { policy }).toString()).toBe(true);
    },
  );

  test.each([
    { from: 'jsonml' },
    { records: '$..order' },
    { records: 'order' },
    { from: 'ndjson', records },
    { recrods: records },
  ])('the options %j', (options) => {
    expect(failureOf(() => transformStream(options)).code).toBe('invalid_option');
  });

  test('an element that would have to join a list that is already written', async () => {
    const late = ORDERS.replace('<sum>', '<owner>Bo</owner><sum>');
    expect((await rejectionOf(run(late, { records, to: 'json' }))).message).toMatch(/cannot be streamed/);
    expect(await run(late, { records, to: 'xml' })).toContain('<owner>Bo</owner>');
  });
});

describe('bad lines', () => {
  const input = Buffer.concat(
    [
      '{"n":1}\n',
      '{"n":}\n\n',
      Buffer.from('22ff220a', 'hex'),
      '{"n":"x"}\n',
      `"${'x'.repeat(200_000)}"\n`,
      '{"s":"\\u0000"}\n',
      '{"n":2}',
    ].map((part) => Buffer.from(part)),
  );
  const options = {
    from: 'ndjson',
    to: 'xml',
    limits: { bytes: 1000 },
    policy: policyOf([{ path: '$.n', type: 'number' }]),
  };

  test('are reported and left out', async () => {
    const errors = [];
    const output = await run(input, { ...options, onBadLine: (error) => errors.push(error) });
    expect(output).toContain('<root><item><n>1</n></item><item><n>2</n></item></root>');
    expect(errors.map(({ line, code, pointer }) => [line, code, pointer]).sort()).toEqual([
      [2, 'syntax', '/1/n'],
      [4, 'encoding', undefined],
      [5, 'type', '/3/n'],
      [6, 'limit', '/4'],
      [7, 'unencodable', '/5/s'],
    ]);
  });

  test('fail the stream otherwise', async () => {
    expect(await rejectionOf(run(input, options))).toMatchObject({ code: 'syntax', line: 2, column: 6, offset: 13 });
  });
});

describe('records as trees', () => {
  test('an XML record knows the namespaces that were declared around it', async () => {
    const [record] = await Array.fromAsync(
      readRecords('<a xmlns:p="urn:p"><p:b>1</p:b><c/></a>', { records: '$.a.b' }),
    );
    expect(encode(record, { xml: { declaration: false } }).toString()).toBe('<p:b xmlns:p="urn:p">1</p:b>');
  });

  test.each(['json', 'xml', 'ndjson', 'w3c-xml'])('a list that is read and written as %s is the list', async (to) => {
    for (const list of ['[]', `[${many(1000, (n) => `{"n":${n}.10}`, ',')}]`]) {
      expect(await buffer(writeRecords(readRecords([list]), { to }))).toEqual(transform(list, { to }));
    }
  });

  test('elements are written into the root', async () => {
    const elements = readRecords('<a><b>1</b><b>2</b></a>', { records: '$.a.b' });
    const xml = { root: 'all', declaration: false };
    expect(await text(writeRecords(elements, { to: 'xml', xml }))).toBe('<all><b>1</b><b>2</b></all>');
  });

  test('the signal is checked between records', async () => {
    const controller = new AbortController();
    const reading = readRecords('[1,2,3]', { signal: controller.signal });
    expect((await reading.next()).value.text).toBe('1');
    controller.abort();
    expect((await rejectionOf(reading.next())).code).toBe('aborted');
  });
});
