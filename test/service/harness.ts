import { randomUUID } from 'node:crypto';
import { GetObjectCommand, ListObjectsV2Command, PutObjectCommand } from '@aws-sdk/client-s3';
import { afterAll, beforeAll, beforeEach } from 'vitest';
import { localClients } from '../../lib/local/clients.ts';
import { type LocalStack, startLocalStack } from '../../lib/local/stack.ts';
import { createTransformHandler } from '../../lib/service/handler.ts';
import { readSettings } from '../../lib/service/settings.ts';

export const POLICY = {
  version: 1,
  roles: { support: 'internal' },
  fields: [
    { path: '$..secret', sensitivity: 'restricted' },
    { path: '$..note', sensitivity: 'internal' },
  ],
  outputs: { main: { to: 'json', role: 'support', queue: 'main' } },
  sources: ['s3://uploads/acme'],
};

/** Starts a stack for a file's tests. Before each, its queues are empty and the tenant `acme` has `POLICY`. */
export function useStack(options = {}): LocalStack {
  const stack = {} as LocalStack;
  const queues = ['main', 'other', 'ordered.fifo'];
  beforeAll(async () => {
    Object.assign(stack, await startLocalStack({ fifo: true, ...options }));
    for (const queue of queues) await stack.createQueue(queue);
    for (const bucket of ['uploads', 'archive']) await stack.createBucket(bucket);
  });
  beforeEach(async () => {
    for (const queue of [...queues, ...Object.values(stack.topology.queues).map(({ url }) => url)])
      await stack.drain(queue);
    await putPolicy(stack, 'acme');
  });
  afterAll(() => stack.stop());
  return stack;
}

export const putPolicy = (stack, tenant, changes = {}) =>
  stack.putPolicy(`${tenant}.yaml`, JSON.stringify({ ...POLICY, ...changes }));

/**
 * Real clients, whose calls are recorded and go through `intercept({ name, input }, pass)`.
 * `pass(input?)` makes the call and gives its output.
 */
export function watchedClients(stack, intercept = (_call, pass) => pass()) {
  const clients = localClients(stack.endpoint);
  const calls = [];
  const middleware = (next, context) => async (args) => {
    const call = { name: context.commandName.replace(/Command$/, ''), input: args.input };
    calls.push(call);
    const pass = async (input = args.input) => (await next({ ...args, input })).output;
    return { output: await intercept(call, pass), response: {} };
  };
  for (const client of Object.values(clients))
    client.middlewareStack.add(middleware, { step: 'initialize', priority: 'high' });
  return { ...clients, calls, callsOf: (name) => calls.filter((call) => call.name === name).map(({ input }) => input) };
}

/** A handler as after a cold start. `run` gives the ids of the messages that it handed back. */
export function startService(stack, { intercept, environment, secrets, create = createTransformHandler } = {}) {
  const clients = watchedClients(stack, intercept);
  const lines = [];
  const settings = readSettings({ ...stack.environmentOf(), ...environment });
  const handler = create({ ...clients, settings, secrets, log: (line) => lines.push(line) });
  return {
    ...clients,
    handler,
    lines,
    logs: () => lines.map((line) => JSON.parse(line)).filter((line) => !line._aws),
    metrics: () => lines.map((line) => JSON.parse(line)).filter((line) => line._aws),
    async run(Records, context) {
      const { batchItemFailures } = await handler({ Records }, context);
      return batchItemFailures.map(({ itemIdentifier }) => itemIdentifier);
    },
  };
}

/** A record of Lambda's event. An attribute is text, or is given as Lambda spells it. */
export function record(
  body,
  attributes = { tenant: 'acme' },
  { id = randomUUID(), sender = 'AIDASENDER', group, fifo } = {},
) {
  const spelled = Object.entries(attributes).map(([name, value]) => [
    name,
    typeof value === 'string' ? { dataType: 'String', stringValue: value, binaryValue: null } : value,
  ]);
  return {
    messageId: id,
    body: typeof body === 'string' ? body : JSON.stringify(body),
    attributes: { ApproximateReceiveCount: '1', SenderId: sender, MessageGroupId: group },
    messageAttributes: Object.fromEntries(spelled),
    eventSource: 'aws:sqs',
    eventSourceARN: `arn:aws:sqs:us-east-1:000000000000:treeshift-dev-in${fifo ? '.fifo' : ''}`,
  };
}

export const pointerTo = (s3BucketName, s3Key) => [
  'software.amazon.payloadoffloading.PayloadS3Pointer',
  { s3BucketName, s3Key },
];

export const pointerRecord = (bucket, key, tenant = 'acme') =>
  record(pointerTo(bucket, key), { tenant, ExtendedPayloadSize: { dataType: 'Number', stringValue: '1' } });

/** `keys` as S3 spells them in an event. */
export const notification = (bucket, ...keys) => ({
  Records: keys.map((key) => ({
    eventVersion: '2.3',
    eventSource: 'aws:s3',
    eventName: 'ObjectCreated:Put',
    s3: { bucket: { name: bucket }, object: { key } },
  })),
});

export const putObject = (stack, Bucket, Key, Body) => stack.s3.send(new PutObjectCommand({ Bucket, Key, Body }));

export async function getObject(stack, Bucket, Key) {
  const object = await stack.s3.send(new GetObjectCommand({ Bucket, Key }));
  return { ...object, text: await object.Body.transformToString() };
}

export async function listKeys(stack, Bucket, Prefix) {
  const { Contents = [] } = await stack.s3.send(new ListObjectsV2Command({ Bucket, Prefix }));
  return Contents.map(({ Key }) => Key);
}

/** Sorted, because a standard queue keeps no order. */
export const bodiesOf = async (stack, queue = 'main') => (await stack.drain(queue)).map(({ body }) => body).sort();

export const reasonsOf = async (stack) =>
  (await stack.drain(stack.rejectedQueueUrl)).map(({ attributes }) => JSON.parse(attributes.error));

export const codesOf = async (stack) => (await reasonsOf(stack)).map(({ code }) => code);

export const awsError = (name, $metadata) => Object.assign(new Error(name), { name, $metadata });

/** Sends a batch but for the entries that `fails` picks, which come back as failed inside the HTTP 200. */
export async function failEntries({ input }, pass, fails, SenderFault = false) {
  const failing = input.Entries.filter(fails);
  const Entries = input.Entries.filter((entry) => !failing.includes(entry));
  const output = Entries.length > 0 ? await pass({ ...input, Entries }) : { $metadata: {} };
  return { ...output, Failed: failing.map(({ Id }) => ({ Id, SenderFault, Code: 'InternalError' })) };
}
