// Converts the objects of one task, and stores what became of each.

import { parseS3Url, type S3Location } from '../aws/s3-location.ts';
import { createConcurrencyLimit } from '../concurrency-limit.ts';
import { OutOfTimeError } from '../deadline.ts';
import { errorsOf, invalidMessage } from '../failure/failure.ts';
import { type TransformDependencies, type TransformHandler, tenantStoreOf } from '../handler.ts';
import { createScheduler, RenderTimeLimitError, type RenderTimer, type Scheduler } from '../scheduler.ts';
import { type Cancellation, watchCancellation } from './cancel.ts';
import { type Recipe, reasonOf, runItem } from './item.ts';
import { type StoredRecord, taskName } from './ledger.ts';
import { type Permit, permitFor } from './permit.ts';
import { type Attempt, jobQueueHandler, MAX_TRIES, PATIENT_TRIES } from './queue-handler.ts';
import { isFinal, METRIC_OF, openS3Item } from './s3-item.ts';
import { recipeFor } from './s3-recipe.ts';
import { type Entry, type Job, type Listed, type Reason, type TaskOutcome, taskMessageSchema } from './stored.ts';

export interface WorkerDependencies extends TransformDependencies {
  readonly taskQueueUrl: string;
}

const OBJECTS_AT_ONCE = 8;

const CRASHED: Reason = {
  code: 'crashed',
  message: 'the worker crashed, or ran out of time or memory, on this object',
};
const GIVEN_UP: Reason = { code: 'given_up', message: 'its task failed too often before this object was reached' };

const failed = ({ key }: Listed, reason: Reason): Entry => ({ key, state: 'failed', reason });

/** The reason to record for an error, or `undefined` if the task should be tried again. */
function failureOf(error: unknown, { tries, deadline }: Attempt): Reason | undefined {
  if (error instanceof RenderTimeLimitError) return reasonOf(error);
  if (error instanceof OutOfTimeError) return undefined;
  deadline.check();
  return isFinal(error) || tries > PATIENT_TRIES ? reasonOf(error) : undefined;
}

export function createWorkerHandler(dependencies: WorkerDependencies): TransformHandler {
  // A job often follows a change of policy at once, so every task asks for the latest.
  const tenants = tenantStoreOf(dependencies, 0);

  async function runTask(
    job: Job,
    objects: Listed[],
    name: string,
    attempt: Attempt,
    cancellation: Cancellation,
  ): Promise<TaskOutcome> {
    if (cancellation.isCancelled) return { version: 1, entries: [] };
    const { id, from, force, allowNoRecords } = job;
    let permit: Permit;
    let recipe: Recipe;
    try {
      permit = permitFor(job, await tenants.policyOf(job.tenant), dependencies.settings);
      const now = Date.parse(job.startedAt);
      recipe = await recipeFor(dependencies, tenants, permit, { job: id, from, force, allowNoRecords, now });
    } catch (error) {
      const reason = failureOf(error, attempt);
      if (reason === undefined) throw error;
      return { version: 1, entries: objects.map((object) => failed(object, reason)) };
    }
    const scheduler = createScheduler(attempt.deadline);
    const convert = createConverter(job, permit, recipe, { attempt, cancellation, scheduler });
    const entries =
      attempt.tries <= PATIENT_TRIES
        ? await convertTogether(objects, convert, scheduler)
        : await convertInTurn(objects, convert, attempt.ledger.tries(name), {
            isLastTry: attempt.tries >= MAX_TRIES,
            mayLeaveNothing: permit.reader.output.when !== undefined,
          });
    return { version: 1, policyVersion: permit.policy.version, entries };
  }

  return jobQueueHandler(dependencies, dependencies.taskQueueUrl, taskMessageSchema, async (message, attempt) => {
    const { ledger, report } = attempt;
    const name = taskName(message.page, message.task);
    const record = ledger.outcome(name);
    const [job, page, known] = await Promise.all([ledger.job.read(), ledger.page(message.page).read(), record.read()]);
    if (known !== undefined) return;
    const objects = page?.tasks[message.task];
    if (job === undefined || objects === undefined) throw invalidMessage('the task is not in any stored plan');
    const cancellation = await watchCancellation(attempt, job.id);
    const outcome = await runTask(job, objects, name, attempt, cancellation).finally(cancellation.close);
    if (!(await record.create(outcome))) return;
    for (const { state } of outcome.entries) report.count(METRIC_OF[state], job.tenant, job.output);
  });
}

/** `undefined` for an object that the job's cancellation cut short. */
type Convert = (object: Listed, refusal?: Reason) => Promise<Entry | undefined>;

function createConverter(
  { source, tenant }: Job,
  permit: Permit,
  recipe: Recipe,
  { attempt, cancellation, scheduler }: { attempt: Attempt; cancellation: Cancellation; scheduler: Scheduler },
): Convert {
  const { bucket } = parseS3Url(source) as S3Location;
  const limitConcurrency = createConcurrencyLimit(OBJECTS_AT_ONCE);

  function convertObject({ key, etag }: Listed, refusal: Reason | undefined, timer: RenderTimer): Promise<Entry> {
    function check(forMs?: number): void {
      timer.check(forMs);
      cancellation.check();
    }
    return runItem(
      key,
      () => openS3Item(attempt, { bucket, key, etag }, permit),
      { ...recipe, ...timer, check, refusal },
      (error) => (cancellation.isCancelled ? undefined : failureOf(error, attempt)),
    );
  }

  return (object, refusal) =>
    scheduler
      .runPayload({ tenant, sizeBytes: object.size }, (timer) =>
        limitConcurrency(tenant, () => convertObject(object, refusal, timer)),
      )
      .catch((error) => {
        if (cancellation.isCancelled) return undefined;
        throw error;
      });
}

async function convertTogether(objects: readonly Listed[], convert: Convert, scheduler: Scheduler): Promise<Entry[]> {
  const errors: unknown[] = [];
  // Nothing may still be running when Lambda freezes the process, so errors are thrown only at the end.
  const entries = await scheduler.mapConcurrently(objects, (object) =>
    convert(object).catch((error) => void errors.push(error)),
  );
  if (errors.length > 0) throw errors[0];
  return entries.filter((entry) => entry !== undefined);
}

/**
 * For a task that keeps failing. How far it has come is stored before each object, so one that takes the worker down
 * is known at the next try, and stops no other. The last try converts nothing new, so that it is sure to give an outcome.
 */
async function convertInTurn(
  objects: readonly Listed[],
  convert: Convert,
  progress: StoredRecord<TaskOutcome>,
  { isLastTry, mayLeaveNothing }: { isLastTry: boolean; mayLeaveNothing: boolean },
): Promise<Entry[]> {
  const before = await progress.read();
  const entries = [...(before?.entries ?? [])];
  // An object that is finished without a result has nothing to show for it, so it gets a second chance.
  const isForgiving = mayLeaveNothing && !before?.isRepeat && !isLastTry;
  for (const object of objects.slice(entries.length)) {
    // The note may be behind, as when the next could not be written. So the object's result has a say too.
    const isRepeat = entries.length === before?.entries.length && !before.isDeferred;
    const startedLate = entries.length > (before?.entries.length ?? 0);
    const isSuspect = isRepeat && !isForgiving;
    // To stop for a note would put the blame on the object before.
    if (!isLastTry && !isSuspect)
      await errorsOf([progress.write({ version: 1, entries, ...(isRepeat && { isRepeat }) })]);
    let entry: Entry | undefined;
    try {
      entry =
        isLastTry && !isSuspect ? failed(object, GIVEN_UP) : await convert(object, isSuspect ? CRASHED : undefined);
    } catch (error) {
      // An object that started late must not count as crashed at the next try.
      if (!isSuspect && startedLate) await errorsOf([progress.write({ version: 1, entries, isDeferred: true })]);
      throw error;
    }
    if (entry === undefined) break;
    entries.push(entry);
  }
  return entries;
}
