// SNS and S3 invoke a function asynchronously and count any return value as success, so a handler must throw on an
// event that it does not support.
import type { SQSRecord } from 'aws-lambda';

/** Its message contains nothing from a payload, so it may be thrown to Lambda, which logs it. */
export class UnsupportedEventError extends Error {
  override readonly name = 'UnsupportedEventError';

  constructor(problem: string) {
    super(`invalid_message: ${problem}`);
  }
}

/** SNS spells the key with a capital. */
function getEventSource(record: unknown): unknown {
  const { eventSource, EventSource } = Object(record);
  return eventSource ?? EventSource;
}

function isSqsRecord(record: unknown): record is SQSRecord {
  const { messageId, body } = Object(record);
  const source = getEventSource(record) ?? 'aws:sqs';
  return source === 'aws:sqs' && typeof messageId === 'string' && typeof body === 'string';
}

/** @throws UnsupportedEventError unless every record of `event` is an SQS message. */
export function getSqsRecords(event: unknown): SQSRecord[] {
  const { Records: records } = Object(event);
  if (Array.isArray(records) && records.every(isSqsRecord)) return records;
  const source = Array.isArray(records) && getEventSource(records.find((record) => !isSqsRecord(record)));
  const isOtherService = typeof source === 'string' && /^aws:(?!sqs$)[a-z\d]{1,20}$/.test(source);
  const cause = isOtherService ? `its eventSource is ${source}` : 'expected Records, each with a messageId and a body';
  throw new UnsupportedEventError(
    `the event is no SQS event (${cause}): invoke this function only from an SQS queue, and send other sources to that queue`,
  );
}
