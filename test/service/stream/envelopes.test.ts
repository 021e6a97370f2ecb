import { expect, test } from 'vitest';
import { bodiesOf, codesOf, notification, putObject, putPolicy, record, startService, useStack } from '../harness.ts';

const stack = useStack();

test('an envelope in the middle of a large NDJSON object rejects its message', async () => {
  await putPolicy(stack, 'acme');
  const envelope = JSON.stringify({ treeshift: { tenant: 'acme' }, payload: { ssn: 'S3CRET' } });
  const largeLine = JSON.stringify({ padding: 'x'.repeat(5_000_000) });
  await putObject(stack, stack.payloadBucket, 'inbox/acme/a.ndjson', `${largeLine}\n${envelope}\n{}\n`);
  const message = record(notification(stack.payloadBucket, 'inbox/acme/a.ndjson'), {});
  expect(await startService(stack).run([message])).toEqual([]);
  expect([await codesOf(stack), await bodiesOf(stack)]).toEqual([['invalid_message'], []]);
});
