// Runs each function from the zip that would be deployed, and holds its role against the calls that it makes.
import { execFile } from 'node:child_process';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { DeleteObjectCommand, GetObjectCommand, PutObjectCommand } from '@aws-sdk/client-s3';
import { SendMessageCommand, SetQueueAttributesCommand } from '@aws-sdk/client-sqs';
import pMap from 'p-map';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { LOCAL_ACCOUNT_ID, LOCAL_REGION, LOCAL_SECRET, localAwsEnvironment } from '../../lib/local/clients.ts';
import { startFunctions } from '../../lib/local/functions.ts';
import { covers } from '../../lib/local/grants.ts';
import { type LocalStack, startLocalStack } from '../../lib/local/stack.ts';
import { readTopology, type Topology } from '../../lib/local/topology.ts';
import { withPointer } from '../../lib/service/aws/extended-client.ts';
import { textAttributes } from '../../lib/service/aws/sqs-message.ts';
import { restoreOriginal } from '../../lib/service/failure/rejection.ts';
import { issueTicket } from '../../lib/service/failure/ticket.ts';
import { startJob, watchJob } from '../../lib/service/jobs/client.ts';
import { runFunctions, sendBatch } from '../e2e/service.ts';
import { codesOf, getObject, listKeys, notification, record } from '../service/harness.ts';
import { type PackagedService, packageService, unzipInto } from './package-service.ts';
import { startRecorder } from './recorder.ts';

const params = {
  outputQueues: [`arn:aws:sqs:${LOCAL_REGION}:${LOCAL_ACCOUNT_ID}:partner`],
  outputObjects: ['arn:aws:s3:::uploads/archive/*'],
  sourceObjects: ['arn:aws:s3:::uploads/*'],
  listedBuckets: ['arn:aws:s3:::uploads'],
  batchTenant: 'shop',
  batchOutput: 'archive',
};
/** Statements that Lambda itself uses on a function's behalf. */
const USED_BY_LAMBDA = ['Logs', 'EventSource'];

/** Needs each library that is loaded on demand. */
const POLICY = `version: 1
extends: base/pii.yaml
sources: ['s3://uploads/']
outputs:
  support: { queue: treeshift-dev-out-shop }
  partner: { queue: partner, select: email }
  archive: { to: xml, s3: 's3://uploads/archive/' }
`;
const BASE = `version: 1
fields:
  - { path: $.email, sensitivity: internal, mask: email }
  - { path: $.name, sensitivity: internal, mask: hash }
  - { path: $.ip, sensitivity: internal, mask: ip }
detect: [{ pattern: 'SN-\\d+', sensitivity: internal }]
`;
const order = (note = 'SN-1') => JSON.stringify({ email: 'ada@example.com', name: 'Ada', ip: '2001:db8:1::7', note });

let stack: LocalStack;
let service: PackagedService;
let topology: Topology;
const recorders = {};

beforeAll(async () => {
  stack = await startLocalStack({ maxReceiveCount: 1 });
  service = await packageService(stack.endpoint, 'dev', params);
  topology = readTopology({
    stage: 'dev',
    accountId: LOCAL_ACCOUNT_ID,
    region: LOCAL_REGION,
    sqsOrigin: stack.endpoint,
    params,
  });
  for (const [name, { artifact }] of Object.entries(topology.functions)) {
    recorders[name] = await startRecorder(stack.endpoint, LOCAL_SECRET);
    unzipInto(join(service.folder, name), join(service.folder, artifact));
  }
  await Promise.all([
    ...['treeshift-dev-out-shop', 'partner'].map((name) => stack.createQueue(name)),
    stack.createBucket('uploads'),
    stack.putPolicy('base/pii.yaml', BASE),
    stack.putPolicy('shop.yaml', POLICY),
  ]);
});

afterAll(async () => {
  for (const recorder of Object.values(recorders)) recorder.stop();
  await stack.stop();
  rmSync(service.folder, { recursive: true });
});

/** With the variables that are deployed, and no node_modules within reach. */
const fromZips = {
  pathOf: (name, { module }) => join(service.folder, name, `${module}.mjs`),
  environmentOf: (name) => ({
    ...topology.functions[name].environment,
    AWS_ENDPOINT_URL: recorders[name].endpoint,
    TREESHIFT_SECRET: '',
  }),
};

async function runZips() {
  const { invocations } = await runFunctions(stack, fromZips);
  expect(invocations.flatMap(({ error }) => error ?? [])).toEqual([]);
}

async function invokeZip(name, event) {
  const functions = startFunctions({ ...stack, topology: { functions: { [name]: withoutQueues(name) } } }, fromZips);
  return functions.invoke(name, event).finally(functions.stop);
}

const withoutQueues = (name) => ({ ...topology.functions[name], eventSources: [] });

/** Large enough for an upload in parts. */
const LARGE = `[${Array(1200).fill(order('x'.repeat(10_000)))}]`;

const put = (Bucket, Key, Body) => stack.s3.send(new PutObjectCommand({ Bucket, Key, Body }));
const send = (message) => stack.sqs.send(new SendMessageCommand({ QueueUrl: stack.inputQueueUrl, ...message }));

test('transform delivers by every way in and out', async () => {
  await sendBatch(stack, [[{ tenant: 'shop' }, order()]]);
  await put(stack.payloadBucket, 'inbox/shop/large.json', order('x'.repeat(2_000_000)));
  await put('uploads', 'order.json', order());
  await send(
    withPointer({ MessageAttributes: textAttributes({ tenant: 'shop' }) }, { bucket: 'uploads', key: 'order.json' }, 1),
  );
  await runZips();

  const masked = /^\{"email":"a\*\*\*@example.com","name":"[0-9a-f]{32}","ip":"2001:db8:1::","note":"\*\*\*"\}$/;
  expect((await stack.drain('treeshift-dev-out-shop')).map(({ body }) => body).sort()).toEqual([
    expect.stringContaining('PayloadS3Pointer'),
    expect.stringMatching(masked),
    expect.stringMatching(masked),
  ]);
  expect(await stack.drain('partner')).toHaveLength(3);
  const { Body } = await stack.s3.send(new GetObjectCommand({ Bucket: 'uploads', Key: 'archive/large.json' }));
  expect((await Body.transformToString()).slice(0, 200)).toContain('<email>a***@example.com</email>');
});

test('transform rejects, notes a failure, and takes a message again', async () => {
  await stack.putPolicy('faulty.yaml', 'version: 2');
  await sendBatch(stack, [[{ tenant: 'newcomer' }, order().padEnd(1_048_500)]]);
  await sendBatch(stack, [
    [{ tenant: 'faulty' }, order()],
    [{ 'treeshift.redrive': crypto.randomUUID() }, 'expired'],
  ]);
  await runZips();
  expect(await stack.drain(stack.deadLetterQueueUrl)).toHaveLength(1);
  const rejected = await stack.drain(stack.rejectedQueueUrl);
  expect(rejected).toHaveLength(2);

  await stack.putPolicy('newcomer.yaml', POLICY);
  const { raw } = rejected.find(({ attributes }) => attributes.tenant === 'newcomer');
  await send(await issueTicket(stack, stack.payloadBucket, await restoreOriginal(stack, stack.payloadBucket, raw)));
  await runZips();
  expect(await stack.drain('partner')).toMatchObject([{ body: '{"email":"a***@example.com"}' }]);
});

test('transform streams a large object, takes back a faulty one, and reads an upload by its version', async () => {
  await put('uploads', 'large.json', LARGE);
  await put('uploads', 'cut.json', LARGE.slice(0, -1));
  for (const key of ['large.json', 'cut.json', 'missing.json']) {
    await send(withPointer({ MessageAttributes: textAttributes({ tenant: 'shop' }) }, { bucket: 'uploads', key }, 1));
  }
  const event = notification(stack.payloadBucket, 'inbox/shop/large.json');
  event.Records[0].s3.object.versionId = 'first';
  await send({ MessageBody: JSON.stringify(event) });
  await runZips();
  expect((await codesOf(stack)).sort()).toEqual(['invalid_message', 'syntax']);
  const pointers = await stack.drain('treeshift-dev-out-shop');
  expect(pointers.filter(({ attributes }) => attributes.ExtendedPayloadSize > 12_000_000)).toHaveLength(1);
});

test('transform keeps notes, and asks a queue that refuses a result how much it takes', async () => {
  const fifo = 'treeshift-dev-out-notes.fifo';
  for (const QueueUrl of [await stack.createQueue(fifo), await stack.createQueue('partner'), stack.rejectedQueueUrl]) {
    await stack.drain(QueueUrl);
    await stack.sqs.send(new SetQueueAttributesCommand({ QueueUrl, Attributes: { MaximumMessageSize: '262144' } }));
  }
  const outputs = {
    items: { each: '$.items', queue: fifo },
    partner: { queue: 'partner' },
    never: { when: 'false', s3: 's3://uploads/archive/never/' },
  };
  await stack.putPolicy('notes.yaml', JSON.stringify({ version: 1, outputs }));
  await put(
    stack.payloadBucket,
    'inbox/notes/a.json',
    JSON.stringify({ items: ['x'.repeat(300_000), ...Array(24).keys()] }),
  );
  await sendBatch(stack, [[{ tenant: 'notes' }, '{'.padEnd(300_000)]]);
  await runZips();
  expect(await stack.drain(fifo)).toHaveLength(25);
  expect(await stack.drain('partner')).toMatchObject([{ body: expect.stringContaining('PayloadS3Pointer') }]);
  expect(await codesOf(stack)).toEqual(['syntax']);
  expect(await listKeys(stack, stack.payloadBucket, 'treeshift.notes/')).toHaveLength(2);
});

test('transform runs a map between a JSON Schema and an XSD, in a Node that is started as Lambda starts it', async () => {
  const out = { to: 'xml', map: '{ "total": $sum(prices) }', schema: 'total.xsd', queue: 'partner' };
  await stack.putPolicy('prices.json', '{ "required": ["prices"] }');
  await stack.putPolicy(
    'total.xsd',
    '<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="total" type="decimal"/></schema>',
  );
  await stack.putPolicy('steps.yaml', JSON.stringify({ version: 1, schema: 'prices.json', outputs: { out } }));
  const Records = [{ prices: [0.1, 0.2] }, {}].map((body) => record(body, { tenant: 'steps' }));
  const script = `const { handler } = await import('./functions/transform.mjs');
    console.error(JSON.stringify(await handler(${JSON.stringify({ Records })}, {})));`;
  const { stderr } = await promisify(execFile)(
    process.execPath,
    ['--no-experimental-require-module', '--expose-gc', '--input-type=module', '-e', script],
    {
      cwd: join(service.folder, 'transform'),
      env: {
        ...localAwsEnvironment(stack.endpoint),
        ...fromZips.environmentOf('transform'),
        AWS_LAMBDA_FUNCTION_MEMORY_SIZE: '1769',
      },
    },
  );
  expect(JSON.parse(stderr)).toEqual({ batchItemFailures: [] });
  expect(await stack.drain('partner')).toMatchObject([{ body: expect.stringContaining('<total>0.3</total>') }]);
  expect(await codesOf(stack)).toEqual(['schema']);
});

test('transform starts with one file, and its engine is one other', () => {
  const read = (path) => readFileSync(join(service.folder, 'transform', path), 'utf8');
  const started = [...read('functions/transform.mjs').matchAll(/"\.\.\/(chunk-\w+\.mjs)"/g)].map(([, file]) => file);
  const chunks = readdirSync(join(service.folder, 'transform')).filter((file) => file.endsWith('.mjs'));
  const marks = ['an end tag does not match', 'there is no policy for this tenant'];
  const ofEngine = chunks.filter((file) => marks.some((mark) => read(file).includes(mark)));
  expect([started.length, ofEngine.length]).toEqual([1, 1]);
  expect(ofEngine).not.toEqual(started);
});

test('the planner and the workers run a job', async () => {
  await put('uploads', 'job/order.json', order());
  await put('uploads', 'job/large.json', LARGE);
  await put('uploads', 'job/cut.json', LARGE.slice(0, -1));
  const start = { version: 1, job: 'packaged', tenant: 'shop', output: 'archive', source: 's3://uploads/job/' };
  await invokeZip('planner', { Records: [record(start)] });
  // As a late try, at which a worker keeps its progress.
  const [{ body }] = await stack.drain(stack.taskQueueUrl);
  await invokeZip('worker', { Records: [{ ...record(body), attributes: { ApproximateReceiveCount: '4' } }] });
  expect(await watchJob(stack, 'packaged').look()).toMatchObject({ state: 'done', written: 2, failed: 1 });
  expect((await getObject(stack, 'uploads', 'archive/job/order.json')).text).toContain('a***@example.com');

  const unknown = await startJob(stack, { tenant: 'nobody', output: 'archive', source: start.source });
  const orphaned = await startJob(stack, { tenant: 'newcomer', output: 'archive', source: start.source });
  await invokeZip('planner', { Records: (await stack.drain(stack.jobQueueUrl)).map(({ body }) => record(body)) });
  await stack.deletePolicy('newcomer.yaml');
  await runZips();
  expect((await watchJob(stack, unknown).look()).failure.code).toBe('unknown_tenant');
  expect(await watchJob(stack, orphaned).look()).toMatchObject({ state: 'done', failed: 3 });
});

test('the planner hands on a listing that it has no time to end', async () => {
  await pMap(Array(1001).keys(), (at) => put('uploads', `archive/many/${at}`, '1'), { concurrency: 16 });
  const start = { version: 1, job: 'long', tenant: 'shop', output: 'archive', source: 's3://uploads/' };
  topology.functions.planner.timeoutSeconds = 29;
  await invokeZip('planner', { Records: [record(start)] });
  expect(await stack.drain(stack.jobQueueUrl)).toMatchObject([{ body: '{"version":1,"job":"long","hop":1}' }]);
  // As if it had died before it could note the page.
  const first = await watchJob(stack, 'long').look();
  await stack.s3.send(new DeleteObjectCommand({ Bucket: stack.payloadBucket, Key: 'jobs/long/job.json' }));
  await put('uploads', 'a-latecomer.json', '1');
  await invokeZip('planner', { Records: [record(start)] });
  expect(await watchJob(stack, 'long').look()).toEqual(first);
});

test('s3batch converts for S3 Batch Operations', async () => {
  await put('uploads', 'manifest.json', order());
  const codesFor = async (job, tasks) => {
    const event = { invocationSchemaVersion: job.userArguments ? '2.0' : '1.0', invocationId: 'i', job, tasks };
    return (await invokeZip('s3batch', event)).results.map(({ resultString }) => resultString.split(/[ :]/)[0]);
  };
  const task = (s3Key, s3VersionId) => ({ taskId: s3Key, s3Key, s3VersionId, s3BucketArn: 'arn:aws:s3:::uploads' });
  const tasks = [task('manifest.json', 'first'), task('job/large.json'), task('cut.json')];
  expect(await codesFor({ id: 'a' }, tasks)).toEqual(['written', 'skipped', 'syntax']);
  expect(await codesFor({ id: 'b', userArguments: { tenant: 'nobody' } }, [tasks[0]])).toEqual(['unknown_tenant']);
});

test('a worker and s3batch keep a note for a complete NDJSON result that is uploaded in parts', async () => {
  const lines = `"${'x'.repeat(100_000)}"\n`.repeat(100);
  for (const key of ['worker.ndjson', 's3batch.ndjson']) await put('uploads', key, lines);
  for (const url of [stack.jobQueueUrl, stack.taskQueueUrl]) await stack.drain(url);
  for (const state of ['written', 'skipped']) {
    const id = await startJob(stack, { tenant: 'shop', output: 'archive', source: 's3://uploads/worker.ndjson' });
    await runZips();
    expect(await watchJob(stack, id).look()).toMatchObject({ [state]: 1 });
    const tasks = [{ taskId: 'task', s3Key: 's3batch.ndjson', s3BucketArn: 'arn:aws:s3:::uploads' }];
    const event = { invocationSchemaVersion: '1.0', invocationId: 'i', job: { id }, tasks };
    expect((await invokeZip('s3batch', event)).results).toMatchObject([{ resultString: state }]);
  }
  expect(await listKeys(stack, stack.payloadBucket, 'treeshift.notes/complete/')).toHaveLength(2);
});

// These two judge the calls of all the tests above, so a new function fails here until one of them runs it.
test('each role allows every call that its function made', () => {
  for (const [name, { grants }] of Object.entries(topology.functions)) {
    const { calls } = recorders[name];
    expect(calls, name).not.toEqual([]);
    expect(
      calls.filter(({ action, arn }) => !grants.some((grant) => covers(grant, action, arn))),
      name,
    ).toEqual([]);
  }
});

test('each role allows nothing that its function did not need', () => {
  for (const [name, { grants }] of Object.entries(topology.functions)) {
    const isUsed = (grant) => recorders[name].calls.some(({ action, arn }) => covers(grant, action, arn));
    expect(
      grants.filter((grant) => !USED_BY_LAMBDA.includes(grant.statement) && !isUsed(grant)),
      name,
    ).toEqual([]);
  }
});
