import { readFileSync, rmSync } from 'node:fs';
import { CompositeEngine, TemplateContent } from '@aws/cloudformation-validate';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { LOCAL_ACCOUNT_ID, LOCAL_REGION } from '../../lib/local/clients.ts';
import { type Emulator, startEmulator } from '../../lib/local/emulator.ts';
import { grantsOf } from '../../lib/local/grants.ts';
import { type Evaluator, evaluatorOf } from '../../lib/local/intrinsics.ts';
import { packagePath } from '../../lib/local/package-root.ts';
import { readServiceFile, templateOf } from '../../lib/local/service-file.ts';
import { readTopology } from '../../lib/local/topology.ts';
import { type PackagedService, packageService } from './package-service.ts';

const EVERY_OPTION = {
  fifo: true,
  alarmEmail: 'on-call@example.com',
  outputQueues: ['arn:aws:sqs:us-east-1:111122223333:partner'],
  outputObjects: ['arn:aws:s3:::acme-archive/orders/*'],
  sourceObjects: ['arn:aws:s3:::acme-uploads/*'],
  listedBuckets: ['arn:aws:s3:::acme-archive', 'arn:aws:s3:::acme-uploads'],
  batchTenant: 'acme',
  batchOutput: 'archive',
  kmsKeys: ['arn:aws:kms:us-east-1:111122223333:key/1234abcd-12ab-34cd-56ef-1234567890ab'],
  tracing: true,
  s3batchConcurrency: 'none',
  encryptionKey: 'arn:aws:kms:us-east-1:111122223333:key/0987dcba-09fe-87dc-65ba-ab0987654321',
  publishers: ['arn:aws:sns:us-east-1:111122223333:orders'],
};
const account = { accountId: LOCAL_ACCOUNT_ID, region: LOCAL_REGION, sqsOrigin: 'https://sqs.example' };

let emulator: Emulator;
let engine: CompositeEngine;
beforeAll(async () => {
  emulator = await startEmulator(0);
  engine = new CompositeEngine();
});
afterAll(async () => {
  engine.free();
  await emulator.stop();
});

// The report's own status stays OK on fatal findings.
const errorsIn = (text) =>
  engine
    .validateTemplate(new TemplateContent(text))
    .diagnostics.filter(({ severity }) => /fatal|error/i.test(severity))
    .map(({ ruleId, message }) => `${ruleId}: ${message}`);

test('the SAM template in the manual validates with no errors', () => {
  const [, template] = /```yaml\n(Transform: .*?)```/s.exec(readFileSync(packagePath('docs/adopting.md'), 'utf8'));
  expect(errorsIn(template)).toEqual([]);
});

describe.each([
  ['dev', {}],
  ['prod', EVERY_OPTION],
  ['again', { keptSecret: 'arn:aws:secretsmanager:us-east-1:111122223333:secret:treeshift-again-hash-secret-a1b2c3' }],
])('stage %s', (stage, params) => {
  let service: PackagedService;
  let deployed: Evaluator;
  beforeAll(async () => {
    service = await packageService(emulator.endpoint, stage, params);
    deployed = evaluatorOf(service.template, account);
  });
  afterAll(() => rmSync(service.folder, { recursive: true }));

  test('validates with no errors, as a damaged copy does not', () => {
    expect(errorsIn(JSON.stringify(service.template))).toEqual([]);
    const damaged = structuredClone(service.template);
    damaged.Resources.InputQueue.Properties.VisibilityTimeOut = 1;
    expect(errorsIn(JSON.stringify(damaged))).not.toEqual([]);
  });

  test('is what the local stack takes it to be', () => {
    const { queues, functions } = readTopology({ ...account, stage, params });
    expect(deployed.resourcesOf('AWS::SQS::Queue').map(([, queue]) => queue.QueueName)).toEqual(
      Object.values(queues).map(({ name }) => name),
    );
    const lambdas = deployed.resourcesOf('AWS::Lambda::Function');
    const mappings = deployed.resourcesOf('AWS::Lambda::EventSourceMapping').map(([, mapping]) => mapping);
    expect(lambdas).toHaveLength(Object.keys(functions).length);
    for (const [name, spec] of Object.entries(functions)) {
      const [id, lambda] = lambdas.find(([, { FunctionName }]) => FunctionName === `treeshift-${stage}-${name}`);
      expect(lambda).toMatchObject({ Runtime: 'nodejs26.x', Architectures: ['arm64'], Timeout: spec.timeoutSeconds });
      expect(lambda.Environment.Variables).toEqual(spec.environment);
      expect(grantsOf(deployed, lambda.Role)).toEqual(spec.grants);
      expect(mappings.filter(({ FunctionName }) => FunctionName === id).map((each) => each.EventSourceArn)).toEqual(
        spec.eventSources.map(({ queueUrl }) => Object.values(queues).find(({ url }) => url === queueUrl).arn),
      );
    }
  });

  test("lets a long listing past Lambda's loop detection, and nothing else", () => {
    const allowed = deployed.resourcesOf('AWS::Lambda::Function').filter(([, each]) => each.RecursiveLoop === 'Allow');
    expect(allowed.map(([id]) => id)).toEqual(['PlannerLambdaFunction', 'WorkerLambdaFunction']);
  });

  test('traces and bounds its functions as the settings say', () => {
    const lambdas = deployed.resourcesOf('AWS::Lambda::Function');
    for (const [, lambda] of lambdas) expect(lambda.TracingConfig).toEqual(params.tracing && { Mode: 'Active' });
    const reserved = lambdas.flatMap(([id, { ReservedConcurrentExecutions: count }]) => (count ? [[id, count]] : []));
    expect(reserved).toEqual(params.s3batchConcurrency === 'none' ? [] : [['S3batchLambdaFunction', 20]]);
  });

  test('has the alarms and the dashboard that the local stack reads', () => {
    const source = templateOf(readServiceFile(packagePath(), stage, params));
    const written = evaluatorOf(
      { ...source, Resources: { ...service.template.Resources, ...source.Resources } },
      account,
    );
    for (const type of ['AWS::CloudWatch::Alarm', 'AWS::CloudWatch::Dashboard', 'AWS::SQS::Queue', 'AWS::S3::Bucket']) {
      expect(Object.fromEntries(deployed.resourcesOf(type))).toEqual(Object.fromEntries(written.resourcesOf(type)));
    }
  });

  test('has a FIFO input only as an option', () => {
    const parts = ['FifoInputQueue', 'FifoDeadLetterQueue', 'TransformEventSourceMappingSQSFifoInputQueue'];
    expect(parts.filter(deployed.exists)).toEqual(params.fifo ? parts : []);
  });
});
