import { readdirSync, readFileSync } from 'node:fs';
import type { RunningFunctions } from '../../local/functions.ts';
import { packagePath } from '../../local/package-root.ts';
import { readPolicies } from '../../local/policy-files.ts';
import { installPolicies } from '../../local/policy-sync.ts';
import type { LocalStack } from '../../local/stack.ts';
import { readObject, writeObject } from '../../service/aws/objects.ts';
import { parseS3Url, type S3Location } from '../../service/aws/s3-location.ts';
import { startJob, watchJob } from '../../service/jobs/client.ts';
import type { JobReport } from '../../service/jobs/report.ts';
import { describeReport } from '../batch/report.ts';
import { CliError, EXIT_FAILED } from '../errors.ts';
import { painterFor } from '../terminal.ts';

const TENANT = 'initech';
const OUTPUT = 'partner';
const BUCKET = 'initech-exports';
const FOLDER = '2026';
const SOURCE = `s3://${BUCKET}/${FOLDER}/`;

const paint = painterFor(process.stdout);
const printIndented = (text: string): void => console.log(text.trimEnd().replace(/^/gm, '  '));

/** Runs a small job twice, and shows its reports and results. */
export async function showBatch(stack: LocalStack, functions: RunningFunctions, step: number): Promise<void> {
  console.log(`\n${paint('bold', `${step}. Tenant ${TENANT} re-encodes a whole S3 prefix`)}\n`);
  await installPolicies(stack, await readPolicies({ path: packagePath('events', 'batch', `${TENANT}.yaml`) }));
  const keys = readdirSync(packagePath('events', 'batch', FOLDER)).map((name) => `${FOLDER}/${name}`);
  for (const key of keys) {
    const body = readFileSync(packagePath('events', 'batch', key));
    await writeObject(stack, { bucket: BUCKET, key }, { body, contentType: 'application/octet-stream' });
  }

  async function runJob(): Promise<JobReport> {
    const id = await startJob(stack, { tenant: TENANT, output: OUTPUT, source: SOURCE });
    await functions.idle();
    const report = await watchJob(stack, id).look();
    if (report.state !== 'done') throw new CliError('the batch job did not end', { status: EXIT_FAILED });
    return report;
  }

  printIndented(paint('cyan', `treeshift batch --tenant ${TENANT} --as ${OUTPUT} ${SOURCE}`));
  const report = await runJob();
  printIndented(describeReport(report, 'object'));
  const results = parseS3Url(report.destination ?? '') as S3Location;
  for (const key of keys) {
    const result = await readObject(stack, { ...results, key: results.key + key }, Number.POSITIVE_INFINITY);
    if (result !== undefined) printIndented(`${paint('green', `→ ${key}`)}\n${result}`);
  }
  console.log();
  printIndented(paint('dim', 'The same job again rewrites nothing:'));
  printIndented(describeReport({ ...(await runJob()), destination: undefined }, 'object'));
}
