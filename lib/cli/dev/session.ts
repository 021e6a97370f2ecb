import { relative, resolve } from 'node:path';
import { LOCAL_ACCOUNT_ID, localAwsEnvironment } from '../../local/clients.ts';
import { startFunctions } from '../../local/functions.ts';
import { type Outcome, observeOutcomes } from '../../local/outcomes.ts';
import { packagePath } from '../../local/package-root.ts';
import { listPolicyFiles, type PolicySet, type PolicySource } from '../../local/policy-files.ts';
import { syncPolicies } from '../../local/policy-sync.ts';
import { type LocalStack, startLocalStack } from '../../local/stack.ts';
import { startPlayground } from '../../playground/server.ts';
import { BoundedCache } from '../../tree/bounded-cache.ts';
import { CliError, describeError, printError } from '../errors.ts';
import type { PluginFlags } from '../plugin.ts';
import { painterFor, printable, programName } from '../terminal.ts';
import { registerStack } from './address.ts';
import { DEV_ROUTES, type DevPolicies } from './api.ts';

export interface DevSettings extends PluginFlags {
  port?: number;
  playgroundPort?: number;
  fifo?: boolean;
  logs?: boolean;
}

const STACK_PORT = { usual: 4566, flag: '--port' };
const PLAYGROUND_PORT = { usual: 4567, flag: '--playground-port' };
/** On AWS it is six minutes, which nobody at a terminal would wait for. */
const RETRY_SECONDS = 5;
const KEPT_OUTCOME_CHARS = 64 * 1024 * 1024;

const paint = painterFor(process.stdout);

/** Starts all that `treeshift dev` runs, and returns the function that stops it. */
export async function startDev(source: PolicySource, settings: DevSettings): Promise<() => Promise<void>> {
  const secret = process.env.TREESHIFT_SECRET || undefined;
  const { fifo, port, playgroundPort, plugin } = settings;
  const stack = await listen(STACK_PORT, port, (port) => startLocalStack({ port, fifo, secret }));
  const stops = [stack.stop];
  const stop = (): Promise<void> => stopAll(stops);

  try {
    const sync = await syncPolicies(stack, source, { onLoad: printReload, onFault: printFault });
    stops.push(sync.stop);
    stack.serve(DEV_ROUTES.policies, async (): Promise<DevPolicies> => {
      const { policies, fault } = await sync.refresh();
      return { tenants: [...policies.tenants.keys()], fault: fault === undefined ? undefined : describeError(fault) };
    });
    const policiesInForce = async (): Promise<PolicySet> => (await sync.refresh()).policies;
    const playground = await listen(PLAYGROUND_PORT, playgroundPort, (port) =>
      startPlayground(policiesInForce, port, plugin, listPolicyFiles(source).root),
    );
    stops.push(playground.stop);
    stops.push(runFunctions(stack, settings));
    const unregister = registerStack(stack.endpoint, resolve(source.path));
    stops.push(async () => unregister());
    printWelcome(stack, playground.url, source, await policiesInForce());
    return stop;
  } catch (error) {
    // Why it could not start matters more than any fault in stopping.
    await stop().catch(printError);
    throw error;
  }
}

/** Runs every step, the last first, and then throws the first failure. A server left open would keep the process alive. */
export async function stopAll(steps: readonly (() => Promise<void>)[]): Promise<void> {
  const failures: unknown[] = [];
  for (const step of steps.toReversed()) await step().catch((error) => failures.push(error));
  if (failures.length > 0) throw failures[0];
}

/** Starts a server on the port that was asked for; without one, on the usual port or else a free one. */
async function listen<T>(
  { usual, flag }: { usual: number; flag: string },
  asked: number | undefined,
  start: (port: number) => Promise<T>,
): Promise<T> {
  try {
    return await start(asked ?? usual);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EADDRINUSE') throw error;
    if (asked !== undefined) throw new CliError(`port ${asked} is taken`, { hint: `${flag} 0 takes a free one` });
    return start(0);
  }
}

function runFunctions(stack: LocalStack, { logs, plugin = '' }: DevSettings): () => Promise<void> {
  const outcomes = new BoundedCache<string, Outcome>(KEPT_OUTCOME_CHARS);
  stack.serve(DEV_ROUTES.outcome, (query) => outcomes.get(query.get('id') ?? ''));
  const observer = observeOutcomes(stack, (outcome) => {
    const chars = outcome.results.reduce((sum, { body = '' }) => sum + body.length, 1000);
    outcomes.set(outcome.id, outcome, chars);
    printEvent(printable(outcome.tenant ?? '?'), summaryOf(outcome));
  });
  return startFunctions(stack, {
    environmentOf: () => ({ TREESHIFT_POLICY_TTL_SECONDS: '0', TREESHIFT_PLUGIN: plugin }),
    retrySeconds: RETRY_SECONDS,
    onInvocation: observer.onInvocation,
    onFailure: (error, functionName) => printEvent(functionName, `stopped, so restart: ${describeError(error)}`),
    onLog(line, functionName) {
      observer.onLog(line, functionName);
      if (logs) console.log(paint('dim', printable(line)));
    },
  }).stop;
}

function summaryOf({ results, rejection, failure }: Outcome): string {
  if (rejection) return `${paint('red', 'rejected')} ${printable(`${rejection.code}: ${rejection.message}`)}`;
  if (failure) return `${paint('yellow', 'failed')} ${printable(failure)}`;
  const destinations = results.map(({ destination }) => destination).join(', ');
  return `${paint('green', 'delivered')} ${printable(destinations || 'nothing')}`;
}

function printEvent(subject: string, text: string): void {
  console.log(`${paint('dim', new Date().toTimeString().slice(0, 8))} ${paint('bold', subject)} ${text}`);
}

function printReload({ tenants }: PolicySet, previous: PolicySet | undefined): void {
  if (previous === undefined) return;
  const changed = [...tenants].filter(([name, { version }]) => previous.tenants.get(name)?.version !== version);
  const removed = [...previous.tenants.keys()].filter((name) => !tenants.has(name));
  for (const [name] of changed) printEvent(name, 'policy loaded');
  for (const name of removed) printEvent(name, 'policy removed');
  if (changed.length + removed.length === 0) printEvent('policies', 'loaded, with no change');
}

function printFault(error: unknown): void {
  printError(error);
  printEvent('policies', `${paint('yellow', 'not loaded:')} the last good ones stay in force`);
}

function printWelcome(stack: LocalStack, playgroundUrl: string, source: PolicySource, { tenants }: PolicySet): void {
  const row = (label: string, value: string): string => `  ${label.padEnd(12)} ${printable(value)}`;
  const [first] = tenants.keys();
  const isSample = source.path === packagePath('infra', 'tenants');
  const file = isSample ? relative('.', packagePath('events', 'payment.xml')) : 'FILE';
  const lines = [
    `${paint('bold', 'treeshift dev')} is running at ${paint('cyan', stack.endpoint)}`,
    '',
    row('input', stack.inputQueueUrl),
    ...(stack.fifo ? [row('FIFO input', stack.fifo.inputQueueUrl)] : []),
    row('rejected', stack.rejectedQueueUrl),
    row('inbox', `s3://${stack.payloadBucket}/inbox/<tenant>/`),
    row('policies', `${relative('.', source.path) || '.'} (loaded again when saved)`),
  ];
  for (const [name, { outputs, senders }] of tenants) {
    lines.push('', paint('bold', `Tenant ${name}`));
    for (const [output, { queue, s3 }] of outputs) lines.push(row(output, queue ?? s3 ?? 'has no `queue` or `s3`'));
    if (outputs.size === 0) lines.push(paint('yellow', '  The policy has no `outputs`, so nothing can be delivered.'));
    if (senders?.includes(LOCAL_ACCOUNT_ID) === false) {
      lines.push(paint('yellow', `  Local messages come from ${LOCAL_ACCOUNT_ID}, which \`senders\` does not list.`));
    }
  }
  lines.push(
    '',
    `${paint('bold', 'Try a policy in the playground:')} ${paint('cyan', playgroundUrl)}`,
    '',
    paint('bold', 'Send a file from another terminal:'),
    `  ${programName()} send ${file}${tenants.size > 1 ? ` --tenant ${first}` : ''}`,
    '',
    paint('bold', 'Or point the AWS CLI or an SDK here:'),
    ...Object.entries(localAwsEnvironment(stack.endpoint)).map(([name, value]) => `  export ${name}=${value}`),
    paint('dim', '  # Version 1 of the AWS CLI sends `sqs` commands to AWS itself unless it is given --endpoint-url.'),
    `  aws --endpoint-url ${stack.endpoint} sqs send-message \\`,
    `    --queue-url ${stack.inputQueueUrl} \\`,
    `    --message-body file://${file} --message-attributes 'tenant={DataType=String,StringValue=${first}}'`,
    '',
    paint('dim', 'Everything is kept in memory. Ctrl+C stops it.'),
  );
  console.log(lines.join('\n'));
}
