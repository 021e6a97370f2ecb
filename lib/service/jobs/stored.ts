// What jobs keep in the payload bucket and send over their queues. Every later release must go on reading these.
import * as z from 'zod/mini';
import { INPUT_FORMAT_NAMES } from '../../formats/codecs.ts';

const version = z.literal(1);
const count = z.int().check(z.gte(0));
const jobId = z.string().check(z.regex(/^[A-Za-z0-9_-]{1,64}$/));

export const isJobId = (text: string): boolean => jobId.safeParse(text).success;

const orderShape = {
  tenant: z.string(),
  output: z.string(),
  /** `s3://bucket/prefix/`, or one object. */
  source: z.string(),
  from: z.optional(z.enum(INPUT_FORMAT_NAMES)),
  /** Writes results that are up to date as well. */
  force: z.optional(z.boolean()),
  /** Accepts documents without records, as the policy key does. */
  allowNoRecords: z.optional(z.boolean()),
};

/** On the job queue: starts a job, or with `hop` carries on its listing. */
export const planMessageSchema = z.union([
  z.strictObject({ version, job: jobId, ...orderShape }),
  z.strictObject({ version, job: jobId, hop: count }),
]);

/** On the task queue. It only names a part of a stored plan, so its sender has no say in what is read. */
export const taskMessageSchema = z.object({ version, job: jobId, page: count, task: count });

/** Without the error's pointer: names can be data. */
const reasonSchema = z.object({
  code: z.string(),
  message: z.string(),
  line: z.optional(count),
  column: z.optional(count),
});

/** `jobs/<id>/job.json`, which only the planner writes. */
export const jobSchema = z.object({
  version,
  id: jobId,
  ...orderShape,
  /** SQS's word on who asked for the job. */
  senderId: z.string(),
  startedAt: z.string(),
  destination: z.optional(z.string()),
  /** The pages whose tasks are all queued, and their objects. */
  pages: count,
  objects: count,
  /** S3's token for the next page. */
  next: z.optional(z.string()),
  isListed: z.boolean(),
  /** Why the job was refused, or its listing given up. */
  failure: z.optional(reasonSchema),
  /** The listing was stopped before its end, because the job is cancelled. */
  isCancelled: z.optional(z.boolean()),
});

/** `jobs/<id>/cancel.json`, which an operator writes to stop the job. */
export const cancelSchema = z.object({ version, cancelledAt: z.string() });

const listedSchema = z.object({ key: z.string(), etag: z.optional(z.string()), size: count });

/** `jobs/<id>/pages/<page>.json`: one page of the listing, cut into tasks. It is written once. */
export const pageSchema = z.object({ version, tasks: z.array(z.array(listedSchema)), next: z.optional(z.string()) });

const entrySchema = z.object({
  key: z.string(),
  state: z.enum(['written', 'skipped', 'failed']),
  reason: z.optional(reasonSchema),
  /** A failed object's result from an earlier run is still there. */
  hasOldResult: z.optional(z.boolean()),
  /** Nothing was left of the source, or the output's `when` did not hold of it. */
  isEmpty: z.optional(z.boolean()),
  badLineCount: z.optional(count),
  /** The first of them. */
  badLines: z.optional(z.array(reasonSchema)),
});

/**
 * `jobs/<id>/outcomes/<page>-<task>.json`: what became of each object of a task. It is written once, so a task counts
 * once however often it runs. `jobs/<id>/tries/<page>-<task>.json` is the same for a task that is under way.
 * The objects that a cancelled job did not finish have no entry.
 */
export const outcomeSchema = z.object({
  version,
  policyVersion: z.optional(z.string()),
  entries: z.array(entrySchema),
  /** In a try: the object after these has been started on before. */
  isRepeat: z.optional(z.boolean()),
  /** In a try: the object after these started late and reached the deadline, so it did not crash the worker. */
  isDeferred: z.optional(z.boolean()),
});

export type PlanMessage = z.infer<typeof planMessageSchema>;
export type TaskMessage = z.infer<typeof taskMessageSchema>;
export type Order = Pick<Job, keyof typeof orderShape>;
export type Job = z.infer<typeof jobSchema>;
export type Listed = z.infer<typeof listedSchema>;
export type Page = z.infer<typeof pageSchema>;
export type Reason = z.infer<typeof reasonSchema>;
export type Entry = z.infer<typeof entrySchema>;
export type TaskOutcome = z.infer<typeof outcomeSchema>;
