import type { S3Client } from '@aws-sdk/client-s3';
import type { SQSClient } from '@aws-sdk/client-sqs';
import middy from '@middy/core';
import type { Context, SQSBatchResponse, SQSEvent } from 'aws-lambda';
import { createQueueLimits } from './delivery/queue-limits.ts';
import { describeFailure } from './failure/failure.ts';
import { getSqsRecords, UnsupportedEventError } from './intake/event.ts';
import { processBatch } from './process-batch.ts';
import type { Settings } from './settings.ts';
import { createTelemetry, type LogSink, type Report } from './telemetry.ts';
import { createTenantStore, type TenantStore, type TenantStoreOptions } from './tenants/tenant-store.ts';

export interface TransformDependencies {
  readonly sqs: SQSClient;
  readonly s3: S3Client;
  /** From `readSettings(environment)`. */
  readonly settings: Settings;
  /** Fetches the secret that `settings.secretId` names. Without it, `settings.secret` is used. */
  readonly secrets?: (secretId: string) => Promise<string>;
  /** Takes each line of logs and metrics, as JSON. Default: standard output. */
  readonly log?: LogSink;
}

/** What the handler uses of Lambda's context. */
export type InvocationContext = Partial<Pick<Context, 'awsRequestId' | 'getRemainingTimeInMillis'>>;

export type TransformHandler = (event: SQSEvent, context?: InvocationContext) => Promise<SQSBatchResponse>;

type ReadFile = TenantStoreOptions['readFile'];

export async function secretOf({ settings, secrets }: TransformDependencies): Promise<string | undefined> {
  return settings.secretId !== undefined && secrets !== undefined ? secrets(settings.secretId) : settings.secret;
}

export function tenantStoreOf(
  dependencies: TransformDependencies,
  ttlSeconds: number,
  readFile?: ReadFile,
): TenantStore {
  const { s3, settings } = dependencies;
  const { policies, plugin } = settings;
  return createTenantStore({ s3, policies, plugin, ttlSeconds, readFile, getSecret: () => secretOf(dependencies) });
}

/** A Lambda handler that gives `handle` the invocation's report and clock. */
export function handlerOf<Event, Response>(
  { settings, log }: TransformDependencies,
  handle: (event: Event, report: Report, remainingMs: () => number) => Promise<Response>,
): (event: Event, context?: InvocationContext) => Promise<Response> {
  const startReport = createTelemetry(settings.serviceName, log);
  // middy's early time-out cannot say which messages are done, so each handler keeps a deadline of its own.
  const handler = middy<Event, Response>({ timeoutEarlyInMillis: 0 })
    .onError(({ error }) => {
      if (error instanceof UnsupportedEventError) throw error;
      // Lambda logs what is thrown, and an unforeseen error may quote a payload.
      throw new Error(`the batch failed: ${describeFailure(error).code}`);
    })
    .handler((event: Event, context: InvocationContext) =>
      handle(
        event,
        startReport(context.awsRequestId),
        () => context.getRemainingTimeInMillis?.() ?? Number.POSITIVE_INFINITY,
      ),
    );
  return (event, context) => handler(event, (context ?? {}) as Context);
}

/** The whole `transform` function. Only what it knows of policies and of queues' limits lasts from one batch to the next. */
export function createTransformHandler(dependencies: TransformDependencies): TransformHandler {
  return transformHandlerOf(dependencies);
}

export function transformHandlerOf(dependencies: TransformDependencies, readFile?: ReadFile): TransformHandler {
  const { sqs, s3, settings } = dependencies;
  const tenants = tenantStoreOf(dependencies, settings.policyTtlSeconds, readFile);
  const queueLimits = createQueueLimits(sqs, settings.maxMessageBytes);
  return handlerOf(dependencies, (event: SQSEvent, report, remainingMs) =>
    processBatch(getSqsRecords(event), { sqs, s3, settings, tenants, queueLimits, report }, remainingMs),
  );
}
