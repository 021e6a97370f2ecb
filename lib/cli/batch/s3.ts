import { setTimeout as sleep } from 'node:timers/promises';
import { countMessages } from '../../local/queues.ts';
import { parseS3Url } from '../../service/aws/s3-location.ts';
import { cancelJob, type JobWatch, startJob, watchJob } from '../../service/jobs/client.ts';
import { hasEnded, type JobReport } from '../../service/jobs/report.ts';
import { isJobId } from '../../service/jobs/stored.ts';
import { findStack, type Target } from '../aws.ts';
import { CliError, EXIT_FAILED } from '../errors.ts';
import { programName } from '../terminal.ts';
import type { BatchFlags, ReportFlags } from './command.ts';
import { describeReport, printReport, startProgress } from './report.ts';

/** SQS's counts may be a minute behind, so only queues that stay empty for longer prove that no work is left. */
const ON_AWS = { pollMs: 2000, stalledMs: 90_000 };
const LOCALLY = { pollMs: 100, stalledMs: 1000 };

export async function runJob(source: string, flags: Required<BatchFlags>): Promise<void> {
  const { tenant, as: output, from, force, allowNoRecords, detach, json } = flags;
  if (parseS3Url(source) === undefined) throw new CliError('the source must be like s3://bucket/prefix/');
  const target = await findStack(flags);
  const id = await startJob(target, { tenant, output, source, from, force, allowNoRecords });
  const where = (['stage', 'region', 'endpoint'] as const).flatMap((name) =>
    flags[name] ? [`--${name}`, flags[name]] : [],
  );
  const command = [programName(), 'batch status', id, ...where].join(' ');
  process.stderr.write(`Queued in ${target.description}. It goes on without you; to pick it up later:\n  ${command}\n`);
  const watch = watchJob(target, id);
  if (detach) console.log(json ? JSON.stringify(await watch.look()) : id);
  else printReport(await follow(target, watch), 'object', json);
}

async function findJob(
  id: string,
  flags: ReportFlags,
): Promise<{ target: Target; watch: JobWatch; report: JobReport }> {
  if (!isJobId(id)) throw new CliError("a job's id is made of letters, digits, _ and -");
  const target = await findStack(flags);
  const watch = watchJob(target, id);
  // In this order: a job leaves the queue only once it has a record.
  const mayBeQueued = (await countMessages(target.sqs, target.jobQueueUrl)) > 0;
  const report = await watch.look();
  return { target, watch, report: mayBeQueued ? report : ofKnownJob(target, report) };
}

/** For when nothing on the job queue can be this job. */
function ofKnownJob({ description }: Target, report: JobReport): JobReport {
  if (report.source !== undefined) return report;
  throw new CliError(`${description} has no job ${report.id}`, {
    status: EXIT_FAILED,
    hint: 'a job shows a moment after it is queued, and is kept for 30 days',
  });
}

export async function showStatus(id: string, flags: ReportFlags): Promise<void> {
  const { target, watch, report } = await findJob(id, flags);
  printReport(flags.detach ? report : ofKnownJob(target, await follow(target, watch)), 'object', flags.json);
}

/** Succeeds once the job is told to stop, whatever became of its objects. */
export async function stopJob(id: string, flags: ReportFlags): Promise<void> {
  const { target, watch, report } = await findJob(id, flags);
  if (hasEnded(report)) process.stderr.write('The job had already ended.\n');
  else await cancelJob(target, id);
  const last = flags.detach ? await watch.look() : ofKnownJob(target, await follow(target, watch));
  console.log(flags.json ? JSON.stringify(last) : describeReport(last, 'object'));
}

async function follow({ sqs, jobQueueUrl, taskQueueUrl, isLocal }: Target, watch: JobWatch): Promise<JobReport> {
  const { pollMs, stalledMs } = isLocal ? LOCALLY : ON_AWS;
  const progress = startProgress();
  try {
    for (let idleMs = 0; ; await sleep(pollMs)) {
      const [jobs, tasks] = [await countMessages(sqs, jobQueueUrl), await countMessages(sqs, taskQueueUrl)];
      const report = await watch.look();
      if (hasEnded(report)) return report;
      // A job without a record has no tasks: those are another job's.
      const waiting = jobs + (report.source === undefined ? 0 : tasks);
      idleMs = waiting > 0 ? 0 : idleMs + pollMs;
      if (idleMs > stalledMs) return await watch.asStalled();
      progress.show(report);
    }
  } finally {
    progress.stop();
  }
}
