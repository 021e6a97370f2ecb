// A new function has two slow things to do: load most of its code, and wait for S3 to send a policy. It does both at once.
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import type { ClientRequest } from 'node:http';
import type { SQSBatchResponse, SQSEvent } from 'aws-lambda';
import { isTenantName } from './aws/payload-bucket.ts';
import type { InvocationContext, TransformDependencies, TransformHandler } from './handler.ts';
import { FETCH_TIMEOUT_MS, ownFileOf, type PolicyFile, readPolicyFile } from './tenants/policy-file.ts';

const REQUESTS = 'http.client.request.start';
const MAX_WAIT_MS = 250;

/** Loading code blocks the thread, so it begins only when the request has left, or `answer` is there, or it takes too long. */
async function untilSent(answer: Promise<unknown>): Promise<void> {
  const { promise: stopped, resolve: stop } = Promise.withResolvers<unknown>();
  const watch = (message: unknown): unknown => (message as { request: ClientRequest }).request.once('finish', stop);
  using _timer = setTimeout(stop, MAX_WAIT_MS);
  subscribe(REQUESTS, watch);
  answer.then(stop, stop);
  await stopped;
  unsubscribe(REQUESTS, watch);
}

/** The same as `createTransformHandler` gives. */
export function coldStartHandler(dependencies: TransformDependencies): TransformHandler {
  const { s3, settings } = dependencies;
  /** It serves once, in the first seconds of the first batch: later it may be out of date. */
  const early = new Map<string, Promise<PolicyFile | undefined>>();
  let loaded: TransformHandler | undefined;

  const readFile: typeof readPolicyFile = (access, policies, file) => {
    const readNow = (): Promise<PolicyFile | undefined> => readPolicyFile(access, policies, file);
    const fetched = early.get(file);
    early.delete(file);
    return fetched?.catch(readNow) ?? readNow();
  };

  async function first(event: SQSEvent, context?: InvocationContext): Promise<SQSBatchResponse> {
    const tenant = event?.Records?.[0]?.messageAttributes?.tenant?.stringValue;
    try {
      if (typeof tenant === 'string' && isTenantName(tenant)) {
        const access = { s3, signal: AbortSignal.timeout(FETCH_TIMEOUT_MS) };
        const answer = readPolicyFile(access, settings.policies, ownFileOf(tenant));
        access.signal.addEventListener('abort', () => early.clear());
        early.set(ownFileOf(tenant), answer);
        await untilSent(answer);
      }
      const { transformHandlerOf } = await import('./handler.ts');
      loaded ??= transformHandlerOf(dependencies, readFile);
      return await loaded(event, context);
    } finally {
      early.clear();
    }
  }

  return (event, context) => (loaded ?? first)(event, context);
}
