import * as z from 'zod/mini';
import { contentTypeOf } from '../../formats/codecs.ts';
import type { TreeshiftError } from '../../tree/error.ts';
import { headObject } from '../aws/head-object.ts';
import { bareEtag, chunksOf, type ObjectAccess, openObject } from '../aws/objects.ts';
import { Area } from '../aws/payload-bucket.ts';
import type { S3Version } from '../aws/s3-location.ts';
import { checkOwnPlace, idempotencyKeyOf, metadataOf, objectOf, sha256 } from '../delivery/destination.ts';
import { type Note, noteOf } from '../delivery/notes.ts';
import { describeFailure, invalidMessage } from '../failure/failure.ts';
import { Metric } from '../metrics.ts';
import { gather } from '../stream/content.ts';
import { PART_BYTES, upload } from '../stream/upload.ts';
import type { Item, Stamp } from './item.ts';
import { type Permit, relativeKeyOf } from './permit.ts';
import type { Entry } from './stored.ts';

export const METRIC_OF: Record<Entry['state'], Metric> = {
  written: Metric.BatchWritten,
  skipped: Metric.BatchSkipped,
  failed: Metric.BatchFailed,
};

/** Live messages wait for the operator to mend these. A job is run again instead, so it reports them at once. */
const FINAL_CODES = ['AccessDenied', 'NoSuchBucket', 'InvalidObjectState', 'invalid_policy', 'invalid_option'];

/** Whether a job gains nothing by another try. */
export function isFinal(error: unknown): boolean {
  const { isPermanent, code } = describeFailure(error);
  return isPermanent || FINAL_CODES.includes(code);
}

/** Stored: a later release must go on reading it. */
const completionSchema = z.object({ version: z.literal(1) });

const gone = (): TreeshiftError => invalidMessage('the object does not exist');

/** An object as an item of a job. A listing has its `etag` already. */
export async function openS3Item(
  access: ObjectAccess,
  object: S3Version & { readonly etag?: string },
  permit: Permit,
): Promise<Item> {
  const { tenant, policy, reader, settings } = permit;
  const relativeKey = relativeKeyOf(object, permit);
  const target = objectOf(reader, '', relativeKey, settings);
  checkOwnPlace(target, reader, policy);
  const url = `s3://${object.bucket}/${object.key}`;
  const inboxUrl = `s3://${settings.payloadBucket}/${Area.Inbox}${tenant}/${relativeKey}`;
  const result = await headObject(access, target);
  let etag = object.etag ?? (await headObject(access, object))?.etag;
  if (etag === undefined) throw gone();
  // A multipart upload's metadata is fixed before its last line is read, so a note stands in for `complete`.
  const getCompletionNote = ({ source, content, recipe }: Stamp): Note<{ version: 1 }> =>
    noteOf({ ...access, settings }, 'complete', [source, content, recipe], completionSchema);
  const markComplete = (stamp: Stamp): Promise<void> => getCompletionNote(stamp).write({ version: 1 });
  return {
    markComplete,
    isMarkedComplete: async (stamp) =>
      result?.metadata.complete === '1' || (await getCompletionNote(stamp).read()) !== undefined,
    key: object.key,
    source: sha256(url),
    stamp: result && stampOf(result.metadata, tenant, inboxUrl),
    content: () => bareEtag(etag),
    async *read() {
      const opened = await openObject(access, object);
      if (opened === undefined) throw gone();
      etag = opened.etag;
      yield* chunksOf(opened);
    },
    async write(chunks, format, stamp, isComplete) {
      const { source, content, recipe, job } = stamp;
      const contentType = contentTypeOf(format, reader.output.xml);
      const labels = metadataOf({
        tenant,
        output: reader.name,
        contentType,
        sourceId: job,
        idempotencyKey: idempotencyKeyOf(tenant, reader.name, url),
        policyVersion: policy.version,
        locale: reader.context.locale,
        correlationId: undefined,
      });
      const body = await gather(chunks, PART_BYTES);
      const isBuffered = Buffer.isBuffer(body);
      await upload(access, target, body, {
        contentType,
        metadata: {
          ...labels,
          batchversion: '1',
          sourcehash: source,
          contenthash: content,
          recipehash: recipe,
          ...(isBuffered && isComplete() && { complete: '1' }),
        },
        // A result that came meanwhile must not be replaced unseen.
        replaces: result?.etag ?? null,
      });
      if (!isBuffered && isComplete()) await markComplete(stamp);
    },
  };
}

/** A result that the service wrote for a message has no stamp. Only an inbox object gives one a name of its own. */
function stampOf(metadata: Record<string, string | undefined>, tenant: string, inboxUrl: string): Partial<Stamp> {
  const { batchversion, sourcehash, contenthash, recipehash, sourceid, idempotencykey } = metadata;
  if (idempotencykey === undefined) return {};
  if (metadata.tenant !== tenant) return { source: 'another tenant' };
  if (batchversion === undefined) return { source: sha256(inboxUrl) };
  return batchversion === '1' ? { source: sourcehash, content: contenthash, recipe: recipehash, job: sourceid } : {};
}
