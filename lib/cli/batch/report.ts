import { Presets, SingleBar } from 'cli-progress';
import type { Counts, JobReport } from '../../service/jobs/report.ts';
import type { Reason } from '../../service/jobs/stored.ts';
import { CliError, EXIT_FAILED, EXIT_USAGE } from '../errors.ts';
import { counted, painterFor, printable } from '../terminal.ts';

const MAX_SHOWN_PROBLEMS = 100;

/** What a job is refused for when the call or the policy is at fault, and not AWS. */
const USAGE_CODES = ['invalid_message', 'invalid_policy', 'unknown_tenant', 'forbidden'];

const HINTS: Record<string, string> = {
  AccessDenied: 'the bucket must be under `listedBuckets` in infra/stages.yml',
  unknown_tenant: '`treeshift upload` stores a policy',
};

/** A bar on standard error, if that is a terminal. */
export function startProgress(): { show(counts: Counts): void; stop(): void } {
  const format = '{bar} {value} of {total}  {failed} failed';
  const bar = new SingleBar(
    { format, clearOnComplete: true, linewrap: true, emptyOnZero: true },
    Presets.shades_classic,
  );
  bar.start(0, 0, { failed: 0 });
  return {
    show({ total, pending, failed }) {
      bar.setTotal(total);
      bar.update(total - pending, { failed });
    },
    stop: () => bar.stop(),
  };
}

/** The problems, one a line, and then the sums. `noun` is what the job's items are. */
export function describeReport(report: JobReport, noun: string): string {
  const paint = painterFor(process.stdout);
  const lineOf = (key: string, { code, message, line, column }: Reason): string =>
    `${printable([key, line, column].filter(Boolean).join(':'))}: ${paint('red', code)}: ${printable(message)}`;
  const problems = report.problems.flatMap(({ key, state, reason, hasOldResult, badLines = [] }) => {
    if (state === 'pending') return `${printable(key)}: ${paint('yellow', 'not finished')}`;
    if (reason === undefined) return badLines.map((each) => `${lineOf(key, each)} (the line is left out)`);
    return lineOf(key, reason) + (hasOldResult ? paint('yellow', ' (an earlier result is still there)') : '');
  });
  const lines = problems.slice(0, MAX_SHOWN_PROBLEMS);
  if (problems.length > lines.length) lines.push(`… and ${problems.length - lines.length} more: see --json`);

  const { total, written, skipped, failed, pending, badLines, destination, state, unrouted = 0 } = report;
  // Skipped results that lack lines. An empty one is counted in `unrouted`.
  const incompleteCount = report.problems.filter((entry) => entry.state === 'skipped' && !entry.isEmpty).length;
  const sums = [`${written} written`, `${skipped - unrouted - incompleteCount} up to date`, `${failed} failed`];
  if (incompleteCount > 0) sums.push(`${incompleteCount} still incomplete`);
  if (unrouted > 0) sums.push(`${unrouted} left out by \`when\``);
  if (pending > 0) sums.push(`${pending} pending`);
  if (badLines > 0) sums.push(`${counted(badLines, 'bad line')} left out`);
  const found = counted(total, noun) + (state === 'queued' || state === 'listing' ? ' so far' : '');
  lines.push(`${paint('bold', found)}: ${sums.join(', ')}`);
  const empty = (report.empty ?? 0) - unrouted;
  if (empty > 0) {
    const causes = "if that is not meant, look at the `records` path, and at the output's `select` and `when`";
    lines.push(paint('yellow', `Nothing came of ${counted(empty, noun)}: ${causes}.`));
  }
  if (destination !== undefined && written + skipped > unrouted) lines.push(`Results are in ${printable(destination)}`);
  if (state === 'cancelling') lines.push(paint('yellow', 'The job is cancelled, and its workers are stopping.'));
  if (state === 'cancelled') lines.push(paint('yellow', 'The job was cancelled. Run it again to do the rest.'));
  if (report.policyVersions.length > 1) {
    lines.push(paint('yellow', 'The policy changed while the job ran. Run it again to bring every result up to date.'));
  }
  return lines.join('\n');
}

/** Prints a report, and sets the exit status by it. */
export function printReport(report: JobReport, noun: string, asJson: boolean | undefined): void {
  const { state, failure, total, failed, badLines } = report;
  if (asJson) console.log(JSON.stringify(report));
  else if (failure === undefined || total > 0) console.log(describeReport(report, noun));
  if (failure !== undefined) {
    const status = USAGE_CODES.includes(failure.code) ? EXIT_USAGE : EXIT_FAILED;
    const what = total > 0 ? 'the listing was given up' : 'the job was refused';
    throw new CliError(`${what}: ${failure.message}`, { status, hint: HINTS[failure.code] });
  }
  if (state === 'stalled') {
    const hint = 'its messages are dead letters, or have expired. Mend the cause, and run it again';
    throw new CliError('the job has stalled', { status: EXIT_FAILED, hint });
  }
  if (failed + badLines > 0 || state === 'cancelled') process.exitCode = EXIT_FAILED;
}
