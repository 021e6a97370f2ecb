// The payloads of messages that lie in S3, of any size.

import { holdsDocuments } from '../../formats/codecs.ts';
import type { FormatName } from '../../formats/options.ts';
import { getsMany, type Reader, type Reading } from '../../pipeline/readers.ts';
import { withPolicyInput } from '../../pipeline/reading-options.ts';
import { refuseWrappedSource } from '../../pipeline/wrapped.ts';
import type { Policy } from '../../policy/types.ts';
import { DEFAULT_LIMITS, maxResultBytes } from '../../tree/limits.ts';
import { bareEtag, chunksOf, openObject } from '../aws/objects.ts';
import { counting, type DeliveryServices, deliver, sendPointer } from '../delivery/deliver.ts';
import { deliverParts } from '../delivery/deliver-parts.ts';
import { type Destination, metadataOf } from '../delivery/destination.ts';
import { invalidMessage } from '../failure/failure.ts';
import type { Payload } from '../intake/request.ts';
import type { Invocation } from '../process-request.ts';
import type { RenderTimer } from '../scheduler.ts';
import { type Chunks, compressForKey, gather } from './content.ts';
import { convertSource } from './convert-source.ts';
import { type InboxUpload, type NamedResult, namedResult } from './named-result.ts';
import { holdingSink, type Sink, sinkInto } from './sink.ts';
import { PART_BYTES, upload } from './upload.ts';

interface ObjectRequest extends Reading {
  readonly payload: Exclude<Payload, { way: 'body' }>;
  readonly policy: Policy;
  readonly readers: readonly Reader[];
  /** Called each time the object is opened. */
  onOpen(sizeBytes: number): void;
  /** `key` stands in for the message's idempotency key. */
  destinationsOf(formats: readonly FormatName[], key?: string): ((index?: number) => Destination)[];
}

/** Says whether any output wanted the payload. */
export async function processObject(
  invocation: Invocation,
  request: ObjectRequest,
  { check, runTimed }: RenderTimer,
): Promise<boolean> {
  const { payload } = request;
  const mostHeld =
    maxResultBytes({ ...DEFAULT_LIMITS, bytes: request.maxBytes }) / (2 * request.readers.filter(getsMany).length);
  const isLines = holdsDocuments(withPolicyInput(request.policy, { from: request.from }).from);
  let key: string | undefined;
  let source: InboxUpload | undefined;

  function sinkFor(destination: Destination): Sink {
    const named = source && destination.queue === undefined ? namedResult(invocation, destination, source) : undefined;
    return { ...sinkInto((chunks) => deliverChunks(invocation, destination, chunks, named)), skip: named?.clear };
  }

  return convertSource({
    ...request,
    check,
    runTimed,
    throttle: invocation.throttle,
    memory: await invocation.memory(),
    async *read() {
      check();
      const object = await openObject(invocation, payload.object);
      if (object === undefined) throw invalidMessage('the object that the message points to does not exist');
      if (payload.way === 'inbox') {
        if (payload.etag !== undefined && bareEtag(payload.etag) !== bareEtag(object.etag)) {
          object.body.destroy();
          throw invalidMessage('the object was replaced before it was read, and the bucket keeps no versions');
        }
        // From S3's answer, so that a notification which is repeated, or made up, only repeats a result.
        key = JSON.stringify([payload.object.key, object.upload]);
        source = {
          object: { bucket: payload.object.bucket, key: payload.object.key },
          id: object.upload,
          sequencer: payload.sequencer,
        };
      }
      request.onOpen(object.size);
      yield* refuseWrappedSource(chunksOf(object), isLines, request.maxBytes);
    },
    openSinks: (formats) =>
      request
        .destinationsOf(formats, key)
        .map((destinationOf, at) =>
          getsMany(request.readers[at])
            ? holdingSink(mostHeld, (parts) => deliverParts(invocation, parts, destinationOf))
            : sinkFor(destinationOf()),
        ),
  });
}

async function deliverChunks(
  services: DeliveryServices,
  destination: Destination,
  chunks: Chunks,
  named: NamedResult | undefined,
): Promise<void> {
  const { labels, trace, object } = destination;
  const plain = await gather(chunks, PART_BYTES);
  const isEmpty = Buffer.isBuffer(plain) && plain.length === 0;
  const content = isEmpty ? plain : await compressForKey(plain, object.key, PART_BYTES);
  if (isEmpty) await named?.clear();
  if (Buffer.isBuffer(content) && (isEmpty || named === undefined)) return deliver(services, destination, content);
  await counting(services, labels, async () => {
    const description = { contentType: labels.contentType, metadata: metadataOf(labels, trace) };
    const size = await (named?.write(content) ?? upload(services, object, content, description));
    if (size !== undefined) return sendPointer(services, destination, size);
    // The other outputs of a stream go on only as long as this one is read.
    if (!Buffer.isBuffer(content)) for await (const _ of content);
    return undefined;
  });
}
