import { ChangeMessageVisibilityCommand, SendMessageBatchCommand, SendMessageCommand } from '@aws-sdk/client-sqs';
import { expect, test } from 'vitest';
import { startPoller } from '../../lib/local/poller.ts';
import { textAttributes } from '../../lib/service/aws/sqs-message.ts';
import {
  awsError,
  failEntries,
  getObject,
  listKeys,
  pointerTo,
  putObject,
  putPolicy,
  record,
  startService,
  useStack,
} from '../service/harness.ts';
import { versionedInbox } from '../service/versions.ts';

// A failed message is put back by the test, so that nothing depends on a visibility time-out.
const stack = useStack({ visibilitySeconds: 3600 });

const COUNT = 20_000;
const MARKER = 'MARKER-4f1c';
const OUTPUTS = {
  plain: { main: { queue: 'main' } },
  double: { main: { queue: 'main' }, xml: { to: 'xml', queue: 'other' } },
  ordered: { main: { queue: 'ordered.fifo' }, copy: { queue: 'other' } },
  stored: { main: { s3: 's3://archive/stored/' } },
  queueless: { main: { queue: 'missing' } },
  mapped: { main: { queue: 'main', when: 'n > 0', map: '{ "n": n, "was": secret }' } },
  split: { main: { queue: 'ordered.fifo', each: '$.items', map: '{ "n": $parent.n, "was": secret, "part": $index }' } },
  checked: { main: { queue: 'main', to: 'xml', map: '{ "r": { "secret": secret, "n": n } }', schema: 'r.xsd' } },
};
const SCHEMAS = {
  'in.json': '{ "required": ["n"] }',
  'r.xsd': `<x:schema xmlns:x="http://www.w3.org/2001/XMLSchema"><x:element name="r"><x:complexType><x:sequence>
    <x:element name="n" type="x:int"/><x:element name="secret" type="x:string"/>
  </x:sequence></x:complexType></x:element></x:schema>`,
};
/** One message's results on a FIFO queue are a call each, and every call may fail. */
const PARTS = [0, 1];
const TENANTS = ['plain', 'mapped', 'double', 'ordered', 'checked', 'plain', 'mapped', 'checked'];

const NAMES = 60;
const UPLOADS_A_NAME = 5;
/** By its place among the uploads. Some give no result. */
const isWanted = (upload) => upload % 7 > 1;

function seededChance(seed) {
  let state = seed;
  return (probability) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32 < probability;
  };
}

/** Sends fail whole, by entry and after they took effect; S3 fails; and once `life.isOver`, everything does. */
function faults(chance, life, injected) {
  const happens = (kind, probability) => chance(probability) && injected.add(kind);
  return async (call, pass) => {
    life.isOver ||= Boolean(happens('death', 0.015));
    if (life.isOver) throw awsError('Killed');
    if (happens(call.name, 0.06)) throw Object.assign(awsError('ServiceUnavailable'), { message: MARKER });
    const output =
      call.name === 'SendMessageBatch' ? await failEntries(call, pass, () => happens('entry', 0.08)) : await pass();
    if (call.name !== 'GetObject' && happens('lost answer', 0.03)) throw awsError('TimeoutError');
    return output;
  };
}

function planOf(n) {
  if (n % 1000 === 0) return { n, tenant: 'queueless', end: 'dead' };
  if (n % 250 === 1) return { n, tenant: 'nobody', end: 'rejected' };
  const tenant = { 2: 'stored', 3: 'split', 4: 'split' }[n % 100] ?? TENANTS[n % 8];
  const group = ['ordered', 'split'].includes(tenant) ? `g${n % 97}` : undefined;
  return {
    n,
    tenant,
    group,
    end: n % 41 === 0 ? 'rejected' : 'delivered',
    isPointer: n % 137 === 0,
    isLarge: n % 201 === 0,
  };
}

async function entryOf({ n, tenant, group, end, isPointer, isLarge }) {
  const items = PARTS.map(() => ({ secret: MARKER }));
  const sound = JSON.stringify({ n, secret: MARKER, items, padding: isLarge ? 'x'.repeat(20_000) : '' });
  const faulty = tenant === 'checked' ? sound.replace('"n"', '"m"') : `${sound}}`;
  const payload = end === 'rejected' ? faulty : sound;
  if (isPointer) await putObject(stack, 'uploads', `acme/${n}`, payload);
  return {
    Id: `${n}`,
    MessageBody: isPointer ? JSON.stringify(pointerTo('uploads', `acme/${n}`)) : payload,
    MessageAttributes: textAttributes({
      tenant,
      correlationId: `${n}`,
      ExtendedPayloadSize: isPointer ? '1' : undefined,
    }),
    MessageGroupId: group,
    MessageDeduplicationId: group && `${n}`,
  };
}

async function sendAll(QueueUrl, plans) {
  for (let at = 0; at < plans.length; at += 10) {
    const Entries = await Promise.all(plans.slice(at, at + 10).map(entryOf));
    const { Successful } = await stack.sqs.send(new SendMessageBatchCommand({ QueueUrl, Entries }));
    expect(Successful).toHaveLength(Entries.length);
  }
}

/** Uploads to each name in turn, and announces them all in another order. */
async function uploadAll(inbox) {
  const chance = seededChance(11);
  const bodies = [];
  for (let upload = 0; upload < NAMES * UPLOADS_A_NAME; upload++) {
    const payload = JSON.stringify({ upload, wanted: isWanted(upload), secret: MARKER });
    const event = JSON.stringify(inbox.upload(`inbox/uploader/${upload % NAMES}`, payload));
    if (chance(0.5)) bodies.push(event);
    else bodies.unshift(event);
  }
  for (const MessageBody of bodies)
    await stack.sqs.send(new SendMessageCommand({ QueueUrl: stack.inputQueueUrl, MessageBody }));
}

async function expectNewestResults() {
  const keys = await listKeys(stack, 'archive', 'named/');
  for (let name = 0; name < NAMES; name++) {
    const upload = NAMES * (UPLOADS_A_NAME - 1) + name;
    const text = keys.includes(`named/${name}`) ? (await getObject(stack, 'archive', `named/${name}`)).text : '';
    expect(text).toBe(isWanted(upload) ? JSON.stringify({ upload, wanted: true, secret: '***' }) : '');
  }
}

function startFaultyWorker(queueUrl, seed, { lines, injected }, inbox) {
  const life = { isOver: false };
  const environment = {
    TREESHIFT_MAX_MESSAGE_BYTES: '16384',
    TREESHIFT_POLICY_TTL_SECONDS: '1',
    AWS_LAMBDA_FUNCTION_MEMORY_SIZE: '1769',
  };
  const faulty = faults(seededChance(seed), life, injected);
  const intercept = (call, pass) => faulty(call, (input) => inbox.intercept(call, () => pass(input)));
  const service = startService(stack, { intercept, environment });
  return startPoller({
    sqs: stack.sqs,
    queueUrl,
    async handler(event, context) {
      life.isOver = false;
      const { batchItemFailures } = await service.handler(event, context);
      lines.push(...service.lines.splice(0));
      const failed = event.Records.filter(
        ({ messageId }) => life.isOver || batchItemFailures.some((item) => item.itemIdentifier === messageId),
      );
      for (const { receiptHandle: ReceiptHandle } of failed) {
        await stack.sqs.send(
          new ChangeMessageVisibilityCommand({ QueueUrl: queueUrl, ReceiptHandle, VisibilityTimeout: 0 }),
        );
      }
      if (life.isOver) throw new Error('the invocation died');
      return { batchItemFailures };
    },
  });
}

async function resultsOn(queue) {
  const results = [];
  for (const { body, attributes } of await stack.drain(queue)) {
    const pointer = attributes.ExtendedPayloadSize && JSON.parse(body)[1];
    const text = pointer ? (await getObject(stack, pointer.s3BucketName, pointer.s3Key)).text : body;
    results.push({ ...attributes, text, n: Number(attributes.correlationId), part: /"part":(\d)/.exec(text)?.[1] });
  }
  return results;
}

async function storedResults() {
  const objects = await Promise.all(
    (await listKeys(stack, 'archive', 'stored/')).map((key) => getObject(stack, 'archive', key)),
  );
  return objects.map(({ text, Metadata }) => ({
    ...Metadata,
    text,
    idempotencyKey: Metadata.idempotencykey,
    n: Number(Metadata.correlationid),
  }));
}

const numbersOf = (messages) => new Set(messages.map(({ attributes }) => Number(attributes.correlationId)));

test(`none of ${COUNT} messages is lost, reordered or unmasked while calls fail and invocations die`, {
  timeout: 600_000,
}, async () => {
  for (const [file, text] of Object.entries(SCHEMAS)) await stack.putPolicy(file, text);
  for (const [tenant, outputs] of Object.entries(OUTPUTS)) {
    await putPolicy(stack, tenant, { outputs, schema: tenant === 'checked' ? 'in.json' : undefined });
  }
  await putPolicy(stack, 'uploader', {
    unmatched: 'discard',
    outputs: { main: { s3: 's3://archive/named/', when: 'wanted' } },
  });
  const inbox = versionedInbox(stack);
  await uploadAll(inbox);
  const plans = Array.from({ length: COUNT }, (_, n) => planOf(n));
  await sendAll(
    stack.inputQueueUrl,
    plans.filter(({ group }) => !group),
  );
  await sendAll(
    stack.fifo.inputQueueUrl,
    plans.filter(({ group }) => group),
  );

  const seen = { lines: [], injected: new Set() };
  const queues = [stack.inputQueueUrl, stack.fifo.inputQueueUrl];
  const workers = [...queues, ...queues].map((queue, seed) => startFaultyWorker(queue, seed + 1, seen, inbox));
  try {
    for (const worker of workers) await worker.idle();
  } finally {
    await Promise.all(workers.map((worker) => worker.stop()));
  }
  expect([...seen.injected].sort()).toEqual([
    'GetObject',
    'HeadObject',
    'PutObject',
    'SendMessageBatch',
    'death',
    'entry',
    'lost answer',
  ]);

  const results = [
    ...(await resultsOn('main')),
    ...(await resultsOn('other')),
    ...(await resultsOn('ordered.fifo')),
    ...(await storedResults()),
  ];
  const rejected = numbersOf(await stack.drain(stack.rejectedQueueUrl));
  const deadLetters = [
    ...(await stack.drain(stack.deadLetterQueueUrl)),
    ...(await stack.drain(stack.fifo.deadLetterQueueUrl)),
  ];
  const dead = numbersOf(deadLetters);
  const copies = Map.groupBy(results, ({ n, output, part = 0 }) => `${n}/${output}/${part}`);

  const hasEnded = ({ n, tenant, end }) =>
    end === 'rejected'
      ? rejected.has(n)
      : Object.keys(OUTPUTS[tenant]).every((output) =>
          (tenant === 'split' ? PARTS : [0]).every((part) => copies.has(`${n}/${output}/${part}`)),
        );
  expect(plans.filter((plan) => !hasEnded(plan) && !dead.has(plan.n))).toEqual([]);
  expect([...rejected].filter((n) => plans[n].end !== 'rejected')).toEqual([]);
  expect(plans.filter(({ n, end }) => dead.has(n) && end !== 'dead').length).toBeLessThan(COUNT / 50);

  expect(results.length).toBeGreaterThan(copies.size);
  expect(
    [...copies.values()].filter((same) => same.some((copy) => copy.idempotencyKey !== same[0].idempotencyKey)),
  ).toEqual([]);
  expect(new Set(results.map(({ idempotencyKey }) => idempotencyKey)).size).toBe(copies.size);

  const ordered = results.filter(({ tenant, output }) => ['ordered', 'split'].includes(tenant) && output === 'main');
  for (const group of Map.groupBy(ordered, ({ n, tenant }) => tenant + plans[n].group).values()) {
    const numbers = group.map(({ n, part = 0 }) => n + part / PARTS.length);
    expect(numbers).toEqual([...new Set(numbers)].sort((a, b) => a - b));
  }

  const isRight = ({ n, tenant, text }) =>
    tenant === plans[n].tenant && text.includes('***') && text.match(/\d+(?=,|<\/n>)/)[0] === `${n}`;
  expect(results.filter((result) => !isRight(result) || JSON.stringify(result).includes(MARKER))).toEqual([]);
  expect(seen.lines.filter((line) => line.includes('"ERROR"')).length).toBeGreaterThan(100);
  expect(seen.lines.filter((line) => line.includes(MARKER))).toEqual([]);

  // As an operator would, this sends the notifications again that were tried too often.
  for (const { body, attributes } of deadLetters) {
    if (!attributes.tenant) expect(await startService(stack, inbox).run([record(body, {})])).toEqual([]);
  }
  await expectNewestResults();
});

// The emulator hands out one message of a group at a time, where SQS may fill a batch with them.
test('order holds under the same faults when a batch has several messages of a group', async () => {
  await putPolicy(stack, 'acme', { outputs: { main: { queue: 'ordered.fifo' } } });
  const life = { isOver: false };
  const service = startService(stack, { intercept: faults(seededChance(7), life, new Set()) });
  const numbers = Array.from({ length: 300 }, (_, n) => n);
  let waiting = numbers.map((n) => record(n, undefined, { id: `${n}`, group: `g${n % 3}`, fifo: true }));
  while (waiting.length > 0) {
    life.isOver = false;
    const failed = await service.run(waiting.slice(0, 10));
    if (!life.isOver) waiting = waiting.filter(({ messageId }, at) => at >= 10 || failed.includes(messageId));
  }
  expect(service.logs().map(({ code }) => code)).toContain('held_back');
  const arrived = (await stack.drain('ordered.fifo')).map(({ body }) => Number(body));
  expect(Object.groupBy(arrived, (n) => n % 3)).toEqual(Object.groupBy(numbers, (n) => n % 3));
});
