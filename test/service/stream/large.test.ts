// Objects that take the streaming path.
import { randomBytes } from 'node:crypto';
import { Readable } from 'node:stream';
import { gunzipSync, gzipSync, zstdCompressSync, zstdDecompressSync } from 'node:zlib';
import { GetObjectCommand } from '@aws-sdk/client-s3';
import { expect, test } from 'vitest';
import {
  awsError,
  bodiesOf,
  codesOf,
  getObject,
  listKeys,
  notification,
  pointerRecord,
  putObject,
  putPolicy,
  reasonsOf,
  record,
  startService,
  useStack,
} from '../harness.ts';
import { prepareJob, startJobs } from '../jobs/harness.ts';

const stack = useStack();
const RECORDS = '$.orders.order';
const COUNT = 2500;
const fillers = Array.from({ length: COUNT }, () => randomBytes(3750).toString('base64'));
/** 12 MB, which makes two parts, compressed or not. */
const LARGE = `<orders>${fillers.map((text) => `<order><secret>S3CRET</secret><f>${text}</f></order>`).join('')}</orders>`;
const LINES = fillers.map((text) => `{"secret":"***","f":"${text}"}\n`).join('');
/** Not `toBe`, whose report of a difference would be as large. */
const expectLines = (text) => expect(text === LINES).toBe(true);
const bothOutputs = (folder) => ({
  records: RECORDS,
  outputs: { main: { to: 'ndjson', queue: 'main' }, copy: { to: 'ndjson', s3: `s3://archive/${folder}/` } },
});

test('an object over the limit of memory is streamed to every output', async () => {
  await putPolicy(stack, 'acme', bothOutputs('streamed'));
  await putObject(stack, 'uploads', 'acme/large.xml', LARGE);
  const service = startService(stack, { environment: { TREESHIFT_MAX_PAYLOAD_BYTES: '1000000' } });
  expect(await service.run([pointerRecord('uploads', 'acme/large.xml')])).toEqual([]);
  expect(service.callsOf('CompleteMultipartUpload')).toHaveLength(2);
  const [{ body, attributes }] = await stack.drain('main');
  expect(attributes).toMatchObject({ ExtendedPayloadSize: `${LINES.length}`, contentType: 'application/x-ndjson' });
  expectLines((await getObject(stack, stack.payloadBucket, JSON.parse(body)[1].s3Key)).text);
  const copy = await getObject(stack, 'archive', (await listKeys(stack, 'archive', 'streamed/'))[0]);
  expectLines(copy.text);
  expect(copy.Metadata).toMatchObject({ tenant: 'acme', output: 'copy' });
  expect(service.metrics()).toContainEqual(expect.objectContaining({ output: 'main', Delivered: 1, Offloaded: 1 }));
});

test.each([
  ['gz', (text) => gzipSync(text, { level: 1 }), gunzipSync],
  ['zst', zstdCompressSync, zstdDecompressSync],
])(
  'an inbox object in .%s is decompressed, and its result of the same name compressed',
  async (extension, compress, decompress) => {
    const name = `a.xml.${extension}`;
    await putPolicy(stack, 'acme', bothOutputs('zipped'));
    await putObject(stack, stack.payloadBucket, `inbox/acme/${name}`, compress(LARGE));
    await startService(stack).run([record(notification(stack.payloadBucket, `inbox/acme/${name}`), {})]);
    const { Body } = await stack.s3.send(new GetObjectCommand({ Bucket: 'archive', Key: `zipped/${name}` }));
    expectLines(decompress(await Body.transformToByteArray()).toString());
  },
);

test('a fault at the very end leaves no result, and no upload open', async () => {
  await putPolicy(stack, 'acme', bothOutputs('faulty'));
  await putObject(stack, 'uploads', 'acme/cut.xml', LARGE.slice(0, -1));
  const service = startService(stack);
  await service.run([pointerRecord('uploads', 'acme/cut.xml')]);
  expect(await codesOf(stack)).toEqual(['syntax']);
  expect([await bodiesOf(stack), await listKeys(stack, 'archive', 'faulty/')]).toEqual([[], []]);
  expect(['Create', 'Abort'].map((verb) => service.callsOf(`${verb}MultipartUpload`).length)).toEqual([2, 2]);
});

test.each([
  ['a part', ({ name }, pass) => (name === 'UploadPart' ? Promise.reject(awsError('SlowDown')) : pass())],
  [
    'the download',
    async ({ input }, pass) => {
      if (input.Key !== 'acme/large.xml') return pass();
      async function* cut() {
        yield Buffer.from(LARGE.slice(0, -20));
        throw awsError('ECONNRESET');
      }
      return { $metadata: {}, Body: Readable.from(cut()) };
    },
  ],
])('when %s fails, the message is tried again', async (_, intercept) => {
  await putPolicy(stack, 'acme', bothOutputs('failed'));
  await putObject(stack, 'uploads', 'acme/large.xml', LARGE);
  const service = startService(stack, { intercept });
  expect(await service.run([pointerRecord('uploads', 'acme/large.xml')])).toHaveLength(1);
  expect([await bodiesOf(stack), await listKeys(stack, 'archive', 'failed/')]).toEqual([[], []]);
  expect(service.callsOf('AbortMultipartUpload')).toHaveLength(2);
});

test.each([
  ['json', '{"orders":{"order":[{"secret":"***"}]}}'],
  ['ndjson', '{"secret":"***"}\n'],
])('as %s, a result has one shape as a body, a small object and a large one', async (to, result) => {
  await putPolicy(stack, 'acme', { records: RECORDS, outputs: { main: { to, queue: 'main' } } });
  const small = '<orders><order><secret>1</secret></order></orders>';
  await putObject(stack, 'uploads', 'acme/small', small);
  await putObject(stack, 'uploads', 'acme/padded', small.padEnd(9_000_000));
  await startService(stack).run([
    record(small),
    ...['small', 'padded'].map((key) => pointerRecord('uploads', `acme/${key}`)),
  ]);
  expect(await bodiesOf(stack)).toEqual([result, result, result]);
});

test('rules that no stream can honour are applied to the whole, up to the limit', async () => {
  const fields = [{ path: '$[1]', sensitivity: 'restricted' }];
  await putPolicy(stack, 'acme', { fields });
  await putObject(stack, 'uploads', 'acme/list', '[1,2,3]'.padEnd(9_000_000));
  await startService(stack).run([pointerRecord('uploads', 'acme/list')]);
  expect(await bodiesOf(stack)).toEqual(['[1,"***",3]']);
  const environment = { TREESHIFT_MAX_PAYLOAD_BYTES: '1000000' };
  await startService(stack, { environment }).run([pointerRecord('uploads', 'acme/list')]);
  expect(await reasonsOf(stack)).toMatchObject([{ code: 'limit', message: expect.stringContaining('$[1]') }]);
});

test('a job streams too, leaves out bad lines, and knows its result again', async () => {
  const job = await prepareJob(stack, { 'a.ndjson': `${LINES.replaceAll('***', 'S3CRET')}{\n` });
  await job.setPolicy({ outputs: { bulk: { s3: job.s3 } } });
  const jobs = startJobs(stack, { environment: { TREESHIFT_MAX_PAYLOAD_BYTES: '1000000' } });
  expect((await jobs.run(job.order)).problems).toMatchObject([{ state: 'written', badLines: [{ line: COUNT + 1 }] }]);
  expect(jobs.callsOf('UploadPart')).toHaveLength(2);
  expectLines((await job.results())['a.ndjson']);
  expect(await jobs.run(job.order)).toMatchObject({ skipped: 1 });
});
