import { afterAll, expect, test } from 'vitest';
import { localAwsEnvironment } from '../../lib/local/clients.ts';
import { workspace } from '../cli/program.ts';
import { bodiesOf, record, startService, useStack } from '../service/harness.ts';
import { prepareJob, startJobs } from '../service/jobs/harness.ts';

const stack = useStack();
const user = workspace({
  'p/bank.yaml': `version: 1
unmatched: discard
outputs: { main: { each: $.e, when: { file: maps/when.jsonata }, map: { file: maps/e.jsonata }, queue: main } }`,
  'p/maps/when.jsonata': '$ > 1',
});
afterAll(user.remove);

async function afterUploading(map) {
  user.write('p/maps/e.jsonata', map);
  const { status, stderr } = await user.run(['upload', 'p', '--stage', 'dev'], {
    env: localAwsEnvironment(stack.endpoint),
  });
  await startService(stack).run([record({ e: [1, 2, 3] }, { tenant: 'bank' })]);
  return { status, stderr, bodies: await bodiesOf(stack) };
}

test('`upload` carries the files of expressions to the service, and leaves the last good one in place', async () => {
  expect(await afterUploading('$ * 10')).toMatchObject({ status: 0, bodies: ['20', '30'] });
  expect(await afterUploading('$ + 0.5')).toMatchObject({ status: 0, bodies: ['2.5', '3.5'] });
  expect(await afterUploading('1 +\n $random()')).toEqual({
    status: 2,
    stderr: expect.stringMatching(/^p\/maps\/e\.jsonata:2:2: .*\$random/),
    bodies: ['2.5', '3.5'],
  });
});

test('a batch job splits, routes and maps, with one time for all its objects', async () => {
  const job = await prepareJob(stack, {
    a: '{"id":"A","e":[{"n":1},{"n":2,"secret":"S3CRET"}]}',
    b: '<e><n>3</n></e>',
    none: '{"e":[{"n":1}]}',
  });
  const steps = { each: '$.e', when: '$number(n) > 1', map: '[$parent.id & n & secret, $millis()]' };
  await job.setPolicy({ outputs: { bulk: { to: 'ndjson', s3: job.s3, ...steps } } });
  expect(await startJobs(stack).run(job.order)).toMatchObject({ state: 'done', written: 2, failed: 0 });
  const results = await job.results();
  const [, time] = JSON.parse(results.a);
  expect(results).toEqual({ a: `["A2***",${time}]\n`, b: `["3",${time}]\n` });
});
