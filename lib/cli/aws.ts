import type { S3Client } from '@aws-sdk/client-s3';
import type { SQSClient } from '@aws-sdk/client-sqs';
import { type Command, Option } from 'commander';
import type { Addresses, Topology } from '../local/topology.ts';
import { findRunningEndpoint } from './dev/address.ts';
import { CliError, EXIT_FAILED } from './errors.ts';

/** The flags of `withStackOptions`. */
export interface StackOptions {
  stage?: string;
  region?: string;
  endpoint?: string;
}

/** A stack that a command works on. `fifo` is there only if the stack has that option on. */
export interface Target extends Addresses {
  /** For messages: `the local stack at …`, or `stage prod in eu-west-1`. */
  description: string;
  isLocal: boolean;
  /** The address of a local stack. */
  endpoint?: string;
  region: string;
  topology: Topology;
  sqs: SQSClient;
  s3: S3Client;
}

type Connection = Pick<Target, 'description' | 'isLocal' | 'endpoint' | 'region' | 'sqs' | 's3'> & { stage: string };

export function withStackOptions(command: Command): Command {
  return command
    .option('--stage <name>', 'use this stage on AWS, with your usual credentials (default: a running `treeshift dev`)')
    .option('--region <name>', "the stage's region (default: that of your AWS settings)")
    .addOption(new Option('--endpoint <url>', 'use the local stack at this address').conflicts('stage'));
}

/** Finds the stack that the flags name. Only `--stage` ever reaches AWS, or reads the user's credentials. */
export async function findStack(options: StackOptions): Promise<Target> {
  const { stage, region, ...connection } =
    options.stage === undefined ? await connectLocally(options) : await connectToAws(options.stage, options.region);
  const { addressesOf, readTopology } = await import('../local/topology.ts');

  const { queues } = readTopology({ stage, region, accountId: '', sqsOrigin: '', params: { fifo: true } });
  const inputUrl = await findQueue(connection, queues.InputQueue.name);
  if (inputUrl === undefined) {
    throw new CliError(`${connection.description} has no queue ${queues.InputQueue.name}`, {
      hint: connection.isLocal
        ? 'start it with `treeshift dev`'
        : 'check --stage and --region, or deploy the stage first',
    });
  }
  const { origin, pathname } = new URL(inputUrl);
  const topology = readTopology({
    stage,
    region,
    accountId: pathname.split('/')[1],
    sqsOrigin: origin,
    params: { fifo: await isInUse(connection, queues.FifoInputQueue.name) },
  });
  return { ...connection, ...addressesOf(topology), region, topology };
}

/** A queue that leaves the stack is kept, with nothing to read it. Its policy is not kept, which tells the two apart. */
async function isInUse(connection: Pick<Target, 'sqs' | 'description' | 'isLocal'>, name: string): Promise<boolean> {
  const QueueUrl = await findQueue(connection, name);
  if (QueueUrl === undefined || connection.isLocal) return QueueUrl !== undefined;
  const { GetQueueAttributesCommand } = await import('@aws-sdk/client-sqs');
  const { Attributes } = await connection.sqs.send(
    new GetQueueAttributesCommand({ QueueUrl, AttributeNames: ['Policy'] }),
  );
  return Boolean(Attributes?.Policy);
}

/** The URL of a queue in the stack's own account, if there is such a queue. */
export async function findQueue(
  target: Pick<Target, 'sqs' | 'description'>,
  name: string,
): Promise<string | undefined> {
  const { GetQueueUrlCommand, QueueDoesNotExist } = await import('@aws-sdk/client-sqs');
  try {
    return (await target.sqs.send(new GetQueueUrlCommand({ QueueName: name }))).QueueUrl;
  } catch (error) {
    if (error instanceof QueueDoesNotExist) return undefined;
    const { message, code } = error as NodeJS.ErrnoException;
    throw new CliError(`cannot reach ${target.description}: ${message || code}`, { status: EXIT_FAILED });
  }
}

async function connectLocally(options: StackOptions): Promise<Connection> {
  if (options.region !== undefined) throw new CliError('--region needs --stage');
  const { endpoint = findRunningEndpoint() } = options;
  if (!isLoopbackUrl(endpoint)) {
    throw new CliError('--endpoint must be on this machine, as in http://127.0.0.1:4566', {
      hint: 'for a stack on AWS, use --stage',
    });
  }
  const { LOCAL_REGION, LOCAL_STAGE, localClients } = await import('../local/clients.ts');
  const description = `the local stack at ${endpoint}`;
  return { ...localClients(endpoint), description, isLocal: true, endpoint, stage: LOCAL_STAGE, region: LOCAL_REGION };
}

export function isLoopbackUrl(url: string): boolean {
  return /^https?:\/\/(127\.0\.0\.1|localhost|\[::1\])(:\d+)?\/?$/.test(url);
}

/** A stage's name goes into the names of buckets, which take 63 characters at most, and no capitals. */
export function checkStageName(stage: string): void {
  if (!/^[a-z][a-z0-9]{0,15}$/.test(stage)) {
    throw new CliError("a stage's name is 1 to 16 lower-case letters and digits, and starts with a letter");
  }
}

async function connectToAws(stage: string, wantedRegion: string | undefined): Promise<Connection> {
  checkStageName(stage);
  const [{ SQSClient }, { S3Client }] = await Promise.all([
    import('@aws-sdk/client-sqs'),
    import('@aws-sdk/client-s3'),
  ]);
  const sqs = new SQSClient({ region: wantedRegion });
  const region = await sqs.config.region().catch(() => {
    throw new CliError('your AWS settings name no region', { hint: 'add --region, or set AWS_REGION' });
  });
  return {
    sqs,
    s3: new S3Client({ region }),
    description: `stage ${stage} in ${region}`,
    isLocal: false,
    stage,
    region,
  };
}
