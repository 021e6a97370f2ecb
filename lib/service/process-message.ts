import { TreeshiftError } from '../tree/error.ts';
import { isTenantName } from './aws/payload-bucket.ts';
import { describeFailure, type Failure } from './failure/failure.ts';
import { reject } from './failure/rejection.ts';
import { isTicket, redeemTicket } from './failure/ticket.ts';
import { type Contents, firstRequestOf, requestsOf } from './intake/envelope.ts';
import { type Original, textAttributeOf } from './intake/original.ts';
import type { Request } from './intake/request.ts';
import { Metric } from './metrics.ts';
import { type Invocation, processRequest } from './process-request.ts';
import type { Outcome, Subject } from './telemetry.ts';

interface FailedRequest {
  readonly failure: Failure;
  readonly request?: Request;
}

/**
 * Takes one message as far as it can go: delivered, rejected, or to be tried again. It never throws.
 * `subject` is filled in as the message is read, so that one which is cut short can still be told apart.
 */
export async function processMessage(
  invocation: Invocation,
  received: Original,
  subject: Subject,
  receiveCount: number,
): Promise<Outcome> {
  const { payloadBucket } = invocation.settings;
  let original = received;
  let failed: FailedRequest | undefined;
  try {
    if (isTicket(received)) original = await redeemTicket(invocation, payloadBucket, received);
    if (original !== received) subject.sourceId = original.messageId;
    const stated = textAttributeOf(original, 'tenant') ?? '';
    if (isTenantName(stated)) subject.tenant = stated;
    const requests = requestsOf(original, payloadBucket);
    describe(subject, firstRequestOf(requests));
    failed = await processRequests(invocation, requests, original, receiveCount);
    if (failed === undefined && requests.length > 0 && original.sentAt !== undefined) {
      invocation.report.measure('Latency', Math.max(Date.now() - original.sentAt, 0), subject.tenant);
    }
  } catch (error) {
    failed = { failure: describeFailure(error) };
  }
  if (failed === undefined) return { metric: Metric.Processed };

  const { failure, request } = failed;
  if (request !== undefined) describe(subject, request);
  if (!failure.isPermanent) return { metric: Metric.Retried, failure };
  try {
    await reject(invocation, original, failure);
    return { metric: Metric.Rejected, failure };
  } catch (error) {
    return { metric: Metric.Retried, failure: describeFailure(error) };
  }
}

function describe(subject: Subject, request: Request | undefined): void {
  subject.tenant = request?.tenant;
  subject.correlationId = request?.correlationId;
}

/** One bad object of a notification stops no other. The message is rejected only once none is left to try again. */
async function processRequests(
  invocation: Invocation,
  requests: Contents,
  original: Original,
  receiveCount: number,
): Promise<FailedRequest | undefined> {
  const failures = await invocation.scheduler.mapConcurrently<Contents[number], FailedRequest | undefined>(
    requests,
    async (request, index) => {
      if (request instanceof TreeshiftError) return { failure: describeFailure(request) };
      const defaultKey = index === 0 ? original.messageId : `${original.messageId}/${index}`;
      return processRequest(invocation, request, original, { defaultKey, receiveCount }).then(
        () => undefined,
        (error) => ({ failure: describeFailure(error), request }),
      );
    },
  );
  return failures.find((failed) => failed?.failure.isPermanent === false) ?? failures.find(Boolean);
}
