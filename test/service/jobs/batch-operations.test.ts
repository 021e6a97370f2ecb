import { expect, test } from 'vitest';
import { createBatchOperationsHandler } from '../../../lib/service/jobs/batch-operations.ts';
import { readSettings } from '../../../lib/service/settings.ts';
import { awsError, useStack, watchedClients } from '../harness.ts';
import { prepareJob } from './harness.ts';

const stack = useStack();
const ARGUMENTS = { tenant: 'acme', output: 'bulk' };

function start({ defaults = {}, intercept } = {}) {
  const clients = watchedClients(stack, intercept);
  const settings = readSettings(stack.environmentOf());
  return { ...clients, handler: createBatchOperationsHandler({ ...clients, settings, defaults, log() {} }) };
}

const eventOf = (s3Key, userArguments = ARGUMENTS) => ({
  invocationSchemaVersion: '2.0',
  invocationId: 'invocation',
  job: { id: crypto.randomUUID(), userArguments },
  tasks: [{ taskId: 'task', s3Key, s3VersionId: null, s3Bucket: 'uploads' }],
});

async function outcomeOf(event, options) {
  const [{ resultCode, resultString }] = (await start(options).handler(event)).results;
  return `${resultCode} ${resultString}`;
}

test('schema 1.0 takes the tenant from the settings, and reads the version that it names', async () => {
  const job = await prepareJob(stack, { 'a b+ü.json': '{"secret":1}' });
  const { handler, callsOf } = start({ defaults: ARGUMENTS });
  const task = { taskId: 'task', s3Key: `${job.folder}/a+b%2B%C3%BC.json`, s3VersionId: 'v1' };
  const event = {
    invocationSchemaVersion: '1.0',
    invocationId: 'invocation',
    job: { id: 'job' },
    tasks: [{ ...task, s3BucketArn: 'arn:aws:s3:us-east-1:0123456788:uploads' }],
  };
  expect(await handler(event)).toEqual({
    invocationSchemaVersion: '1.0',
    treatMissingKeysAs: 'PermanentFailure',
    invocationId: 'invocation',
    results: [{ taskId: 'task', resultCode: 'Succeeded', resultString: 'written' }],
  });
  expect(await job.results()).toEqual({ 'a b+ü.json': '{"secret":"***"}' });
  expect(callsOf('GetObject').at(-1)).toMatchObject({ Bucket: 'uploads', VersionId: 'v1' });
  expect(await outcomeOf(event)).toMatch(/^PermanentFailure .*UserArguments.*TREESHIFT_BATCH_TENANT/);
});

test('schema 2.0 takes its arguments over the settings, and skips what is done', async () => {
  const job = await prepareJob(stack, { a: '1\nS3CRET\n2' });
  const event = (more) => eventOf(`${job.folder}/a`, { ...ARGUMENTS, from: 'ndjson', ...more });
  const defaults = { tenant: 'other', output: 'other' };
  const first = await outcomeOf(event(), { defaults });
  expect(first).toMatch(/^Succeeded written, without bad lines: 1; syntax in line 2/);
  expect(first).not.toContain('S3CRET');
  expect(await outcomeOf(event())).toBe(first.replace('written', 'skipped'));
  expect(await outcomeOf(event({ force: 'true' }))).toBe(first);
  expect(await outcomeOf(event({ role: 'admin' }))).toMatch(/^PermanentFailure invalid_message/);
  expect(await outcomeOf(eventOf(`${job.folder}/folder/`))).toBe('Succeeded skipped');
  expect(await job.results()).toEqual({ a: '[1,2]' });
});

test('what can never succeed is a permanent failure, and the rest a temporary one', async () => {
  const job = await prepareJob(stack, { good: '1', bad: '{' });
  const keys = ['bad', 'missing', '%zz', '..%2Fup'].map((name) => `${job.folder}/${name}`);
  expect(await Promise.all([...keys, 'elsewhere'].map((key) => outcomeOf(eventOf(key))))).toEqual(
    ['syntax', 'invalid_message', 'invalid_message', 'forbidden', 'forbidden'].map((code) =>
      expect.stringContaining(`PermanentFailure ${code}`),
    ),
  );
  const intercept = ({ name }, pass) => (name === 'PutObject' ? Promise.reject(awsError('SlowDown')) : pass());
  expect(await outcomeOf(eventOf(`${job.folder}/good`), { intercept })).toMatch(/^TemporaryFailure SlowDown/);
  await expect(start().handler({ ...eventOf('a'), invocationSchemaVersion: '3.0' })).rejects.toThrow('invalid_message');
});

test('a tenant that has senders must admit S3 Batch Operations', async () => {
  const job = await prepareJob(stack, { a: '1' }, { senders: ['AROAACME'] });
  expect(await outcomeOf(eventOf(`${job.folder}/a`))).toMatch(/^PermanentFailure forbidden/);
  await job.setPolicy({ senders: ['AROAACME', 'batchoperations.s3.amazonaws.com'] });
  expect(await outcomeOf(eventOf(`${job.folder}/a`))).toBe('Succeeded written');
});

test("a manifest that lists another output's results does not get them converted", async () => {
  const job = await prepareJob(stack, { 'full/a': '1' });
  await job.setPolicy({ outputs: { bulk: { s3: job.s3 }, full: { s3: `${job.order.source}full/` } } });
  expect(await outcomeOf(eventOf(`${job.folder}/full/a`))).toMatch(/^PermanentFailure forbidden: .*another output/);
});
