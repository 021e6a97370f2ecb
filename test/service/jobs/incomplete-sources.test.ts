import { expect, test } from 'vitest';
import { createBatchOperationsHandler } from '../../../lib/service/jobs/batch-operations.ts';
import { startService, useStack } from '../harness.ts';
import { prepareJob, startJobs } from './harness.ts';

const stack = useStack();
const ENVELOPE = JSON.stringify({ treeshift: { tenant: 'acme' }, payload: { ssn: 'S3CRET' } });
const LARGE_LINES = `"${'x'.repeat(100_000)}"\n`.repeat(100);

async function runBatchOperation(job, key) {
  const create = (dependencies) => createBatchOperationsHandler({ ...dependencies, defaults: {} });
  const { results } = await startService(stack, { create }).handler({
    invocationSchemaVersion: '2.0',
    invocationId: 'invocation',
    job: { id: crypto.randomUUID(), userArguments: { tenant: 'acme', output: 'bulk' } },
    tasks: [{ taskId: 'task', s3Key: `${job.folder}/${key}`, s3Bucket: 'uploads' }],
  });
  return `${results[0].resultCode} ${results[0].resultString}`;
}

/** Runs `job` again, and returns its report with the names of the sources that it read. */
async function rerunJob(job) {
  const jobs = startJobs(stack);
  const report = await jobs.run(job.order);
  const reads = jobs.callsOf('GetObject').filter(({ Bucket }) => Bucket === 'uploads');
  return { ...report, readNames: reads.map(({ Key }) => Key.split('/').at(-1)).sort() };
}

test('an envelope fails in a job and in S3 Batch Operations', async () => {
  const job = await prepareJob(stack, { 'a.json': ENVELOPE, 'b.ndjson': `{\n${ENVELOPE}\n` });
  const { problems } = await startJobs(stack).run(job.order);
  expect(problems.map(({ reason }) => reason.code)).toEqual(['invalid_message', 'invalid_message']);
  expect(await runBatchOperation(job, 'a.json')).toMatch(/^PermanentFailure invalid_message: .*envelope/);
  expect(await job.results()).toEqual({});
});

test.each([
  ['one request', '1\n'],
  ['a multipart upload', LARGE_LINES],
])('a rerun reports bad lines again, and reads only their sources: %s', async (_, lines) => {
  const job = await prepareJob(stack, { 'bad.ndjson': `${lines}{\n`, 'good.ndjson': lines });
  expect(await startJobs(stack).run(job.order)).toMatchObject({ written: 2, badLines: 1 });
  expect(await rerunJob(job)).toMatchObject({ written: 0, skipped: 2, badLines: 1, readNames: ['bad.ndjson'] });
  expect(await runBatchOperation(job, 'bad.ndjson')).toMatch(/^Succeeded skipped, without bad lines: 1; syntax/);
});

test('a result without the metadata `complete` is checked once', async () => {
  const job = await prepareJob(stack, { 'bad.ndjson': '1\n{\n', 'good.ndjson': '1\n' });
  const intercept = ({ input }, pass) => {
    const { complete: _, ...Metadata } = input.Metadata ?? {};
    return pass(input.Metadata ? { ...input, Metadata } : input);
  };
  await startJobs(stack, { intercept }).run(job.order);
  expect(await rerunJob(job)).toMatchObject({ skipped: 2, badLines: 1, readNames: ['bad.ndjson', 'good.ndjson'] });
  expect(await rerunJob(job)).toMatchObject({ skipped: 2, badLines: 1, readNames: ['bad.ndjson'] });
});
