// The function that S3 Batch Operations invokes for each object of a manifest.

import * as z from 'zod/mini';
import { INPUT_FORMAT_NAMES } from '../../formats/codecs.ts';
import type { S3Version } from '../aws/s3-location.ts';
import { outOfTime, startDeadline, unlessAborted } from '../deadline.ts';
import { describeFailure, invalidMessage } from '../failure/failure.ts';
import { handlerOf, type InvocationContext, type TransformDependencies, tenantStoreOf } from '../handler.ts';
import { UnsupportedEventError } from '../intake/event.ts';
import { decodeEventKey } from '../intake/inbox.ts';
import { parseShape } from '../intake/parse.ts';
import { createScheduler } from '../scheduler.ts';
import { reasonOf, runItem } from './item.ts';
import { permitFor } from './permit.ts';
import { isFinal, METRIC_OF, openS3Item } from './s3-item.ts';
import { recipeFor } from './s3-recipe.ts';
import type { Entry, Reason } from './stored.ts';

export interface BatchOperationsDependencies extends TransformDependencies {
  /** For jobs without user arguments, which schema 1.0 does not have. */
  readonly defaults: { readonly tenant?: string; readonly output?: string };
}

export interface BatchOperationsResponse {
  invocationSchemaVersion: string;
  treatMissingKeysAs: 'PermanentFailure';
  invocationId: string;
  results: {
    taskId: string;
    resultCode: 'Succeeded' | 'TemporaryFailure' | 'PermanentFailure';
    resultString: string;
  }[];
}

export type BatchOperationsHandler = (event: unknown, context?: InvocationContext) => Promise<BatchOperationsResponse>;

/** The event does not say who made the job, so a tenant that has `senders` must list this to allow any. */
const SENDER = 'batchoperations.s3.amazonaws.com';
const MAX_RESULT_LENGTH = 1024;
const UNNAMED =
  'the job names no tenant and output: give it the UserArguments tenant and output (schema 2.0), ' +
  'or give the function TREESHIFT_BATCH_TENANT and TREESHIFT_BATCH_OUTPUT';

const taskSchema = z.object({
  taskId: z.string(),
  s3Key: z.string(),
  s3VersionId: z.nullish(z.string()),
  s3BucketArn: z.nullish(z.string()),
  s3Bucket: z.nullish(z.string()),
});

const eventSchema = z.object({
  invocationSchemaVersion: z.enum(['1.0', '2.0']),
  invocationId: z.string(),
  job: z.object({ id: z.string(), userArguments: z.nullish(z.looseObject({})) }),
  tasks: z.array(taskSchema),
});

const argumentsSchema = z.strictObject({
  tenant: z.string(),
  output: z.string(),
  from: z.optional(z.enum(INPUT_FORMAT_NAMES)),
  force: z.optional(z.enum(['true', 'false'])),
});

type Task = z.infer<typeof taskSchema>;
type Result = BatchOperationsResponse['results'][number];

export function createBatchOperationsHandler(dependencies: BatchOperationsDependencies): BatchOperationsHandler {
  const { s3, settings, defaults } = dependencies;
  const tenants = tenantStoreOf(dependencies, 0);

  return handlerOf(dependencies, async (event: unknown, report, remainingMs) => {
    const { invocationSchemaVersion, invocationId, job, tasks } = parseEvent(event);
    using deadline = startDeadline(remainingMs);
    const { signal } = deadline;
    const scheduler = createScheduler(deadline);

    async function convert(task: Task): Promise<Entry> {
      const given = { ...defaults, ...job.userArguments };
      if (given.tenant === undefined || given.output === undefined) throw invalidMessage(UNNAMED);
      const { tenant, output, from, force } = parseShape(argumentsSchema, given, "the job's UserArguments");
      const permit = permitFor({ tenant, output, senderId: SENDER }, await tenants.policyOf(tenant), settings);
      const object = objectOfTask(task);
      // An inventory lists the empty objects that stand for folders.
      if (object.key.endsWith('/')) return { key: object.key, state: 'skipped' };
      const recipe = await recipeFor(dependencies, tenants, permit, { job: job.id, from, force: force === 'true' });
      const entry = await scheduler.runPayload({ tenant }, (timer) =>
        runItem(
          object.key,
          () => openS3Item({ s3, signal }, object, permit),
          { ...recipe, ...timer },
          (error) => (isFinal(error) ? reasonOf(error) : undefined),
        ),
      );
      report.count(METRIC_OF[entry.state], tenant, output);
      return entry;
    }

    async function resultOf(task: Task): Promise<Omit<Result, 'taskId'>> {
      try {
        const entry = await unlessAborted(convert(task), signal, outOfTime);
        return { resultCode: entry.reason ? 'PermanentFailure' : 'Succeeded', resultString: describeEntry(entry) };
      } catch (error) {
        const reason = reasonOf(error);
        report.jobFailed('a task of S3 Batch Operations failed', job.id, describeFailure(error));
        return { resultCode: isFinal(error) ? 'PermanentFailure' : 'TemporaryFailure', resultString: describe(reason) };
      }
    }

    const results: Result[] = [];
    for (const task of tasks) {
      const { resultCode, resultString } = await resultOf(task);
      results.push({ taskId: task.taskId, resultCode, resultString: resultString.slice(0, MAX_RESULT_LENGTH) });
    }
    report.publish();
    return { invocationSchemaVersion, treatMissingKeysAs: 'PermanentFailure', invocationId, results };
  });
}

function parseEvent(event: unknown): z.infer<typeof eventSchema> {
  const { data } = eventSchema.safeParse(event);
  if (data !== undefined) return data;
  throw new UnsupportedEventError(
    'the event is no S3 Batch Operations event: expected invocationSchemaVersion 1.0 or 2.0, invocationId, job and tasks',
  );
}

function objectOfTask({ s3Key, s3VersionId, s3Bucket, s3BucketArn }: Task): S3Version {
  const bucket = s3Bucket ?? s3BucketArn?.split(':').at(-1);
  const key = decodeEventKey(s3Key);
  if (!bucket || key === undefined) throw invalidMessage('the task has no bucket, or its key is not URL-encoded');
  return { bucket, key, versionId: s3VersionId || undefined };
}

function describe({ code, message, line }: Reason): string {
  return `${code}${line === undefined ? '' : ` in line ${line}`}: ${message}`;
}

function describeEntry({ state, reason, hasOldResult, badLineCount, badLines = [] }: Entry): string {
  if (reason !== undefined) return describe(reason) + (hasOldResult ? '; an earlier result is still there' : '');
  if (badLineCount === undefined) return state;
  return [`${state}, without bad lines: ${badLineCount}`, ...badLines.map(describe)].join('; ');
}
