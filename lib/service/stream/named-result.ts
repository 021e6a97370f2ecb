// The result of an inbox upload in an `s3` output. It keeps the upload's name, so other uploads to that name, whose
// notifications come in any order, and batch jobs write to the same object.
import * as z from 'zod/mini';
import { TreeshiftError } from '../../tree/error.ts';
import { headObject, type ObjectHead } from '../aws/head-object.ts';
import type { S3Location } from '../aws/s3-location.ts';
import type { DeliveryServices } from '../delivery/deliver.ts';
import { type Destination, metadataOf, sha256 } from '../delivery/destination.ts';
import { noteOf } from '../delivery/notes.ts';
import { CallError, isDenied } from '../failure/failure.ts';
import { type Chunks, type Content, compressForKey } from './content.ts';
import { PART_BYTES, upload } from './upload.ts';

export interface InboxUpload {
  readonly object: S3Location;
  /** As `OpenObject.upload`. */
  readonly id: string;
  readonly sequencer: string | undefined;
}

export interface NamedResult {
  /** Returns the object's size, or `undefined` if a later upload has had its turn. */
  write(content: Content): Promise<number | undefined>;
  /** For an upload that gives no result: empties that of an earlier upload, and keeps one from being written later. */
  clear(): Promise<void>;
}

/** Of the latest upload that gave no result, and so left no metadata. Stored: a later release must go on reading it. */
const blankSchema = z.object({ version: z.literal(1), sequencer: z.string() });

/** What S3 answers when the object has changed, is changing, or is gone. */
const CONFLICTS = ['PreconditionFailed', 'ConditionalRequestConflict', 'NoSuchKey'];
const MAX_TRIES = 4;

/** S3 also denies to say that an object is missing, unless the role may list the bucket. */
type Standing = ObjectHead | undefined | 'denied';

/** Sequencers are hexadecimal numbers, of any length. */
function isAfter(a: string, b: string): boolean {
  const length = Math.max(a.length, b.length);
  return a.toUpperCase().padStart(length, '0') > b.toUpperCase().padStart(length, '0');
}

const isConflict = (error: unknown): boolean => error instanceof CallError && CONFLICTS.includes(error.code);

async function again<T>(tries: number, work: (isFirst: boolean) => Promise<T>): Promise<T> {
  for (let count = 1; ; count++) {
    try {
      return await work(count === 1);
    } catch (error) {
      if (count === tries || !isConflict(error)) throw error;
    }
  }
}

export function namedResult(services: DeliveryServices, destination: Destination, source: InboxUpload): NamedResult {
  const { labels, trace, object } = destination;
  const { sequencer } = source;
  const blank = noteOf(services, 'blank', [labels.tenant, object.bucket, object.key], blankSchema);
  const sourceHash = sha256(`s3://${source.object.bucket}/${source.object.key}`);

  const look = (): Promise<Standing> =>
    headObject(services, object).catch((error) => (isDenied(error) ? 'denied' : Promise.reject(error)));
  const isAnotherSources = ({ metadata }: ObjectHead): boolean =>
    metadata.batchversion !== undefined && metadata.sourcehash !== sourceHash;
  const isOfThisName = (head: ObjectHead): boolean => head.metadata.tenant === labels.tenant && !isAnotherSources(head);

  function put(content: Content, replaces: string | null | undefined, mark = sequencer): Promise<number> {
    const metadata = { ...metadataOf(labels, trace), ...(mark && { sequencer: mark }) };
    return upload(services, object, content, { contentType: labels.contentType, metadata, replaces });
  }

  /**
   * Whether to give way to the upload with the sequencer `other`. The inbox has the last word: results of jobs and of
   * earlier releases have no sequencer, and one from a made-up notification must not shut out every real upload.
   */
  async function yieldsTo(other: string | undefined): Promise<boolean> {
    const isOrdered = other !== undefined && sequencer !== undefined;
    if (isOrdered && !isAfter(other, sequencer)) return false;
    const current = await headObject(services, source.object);
    return current === undefined ? isOrdered : current.upload !== source.id;
  }

  /** The sequencer of a later upload that gave no result. */
  async function laterBlank(): Promise<string | undefined> {
    const noted = sequencer && (await blank.read())?.sequencer;
    return noted && (await yieldsTo(noted)) ? noted : undefined;
  }

  /** Empties the object for the upload with the sequencer `mark`, if `isOutdated` says so of the one that it is from. */
  function empty(mark: string | undefined, isOutdated: (other: string | undefined) => Promise<boolean>): Promise<void> {
    return again(MAX_TRIES, async () => {
      const head = await look();
      if (typeof head !== 'object' || !isOfThisName(head) || !(await isOutdated(head.metadata.sequencer))) return;
      const nothing = Buffer.alloc(0);
      await put(await compressForKey(nothing, object.key, PART_BYTES), head.etag, mark);
    });
  }

  /** An ETag stays the same when a later upload gives the same bytes, so a long upload looks again before it ends. */
  async function* watched(chunks: Chunks, before: Standing, isLate: boolean): Chunks {
    yield* chunks;
    const head = await look();
    const markOf = (it: Standing): unknown => (typeof it === 'object' ? it.metadata.idempotencykey : it);
    const isOvertaken = head === 'denied' && !isLate && (await yieldsTo(undefined));
    if (isOvertaken || markOf(head) !== markOf(before)) {
      throw new CallError(`write to the bucket ${object.bucket}`, CONFLICTS[0]);
    }
  }

  async function writeOnce(content: Content, isFirst: boolean): Promise<number | undefined> {
    const [head, later] = await Promise.all([look(), laterBlank()]);
    if (later !== undefined) return undefined;
    const isWhole = Buffer.isBuffer(content);
    if (head === 'denied') {
      // Without the right to read, the one condition left is that there is no object.
      if (isWhole && isFirst) return put(content, null);
      const isLate = await yieldsTo(undefined);
      const writing = put(isWhole ? content : watched(content, head, isLate), isLate ? null : undefined);
      return writing.catch((error) => (isLate && error.code === CONFLICTS[0] ? undefined : Promise.reject(error)));
    }
    if (head !== undefined && isAnotherSources(head)) {
      throw new TreeshiftError(
        'duplicate_name',
        `its result for ${labels.output} would replace a batch job's of the same name`,
      );
    }
    if (head !== undefined && isOfThisName(head) && (await yieldsTo(head.metadata.sequencer))) return undefined;
    return put(isWhole ? content : watched(content, head, false), head?.etag ?? null);
  }

  return {
    async write(content) {
      // Chunks can be read only once: after a conflict, it is the message that is tried again.
      const size = await again(Buffer.isBuffer(content) ? MAX_TRIES : 1, (isFirst) => writeOnce(content, isFirst));
      // One who clears writes the note and then looks at the object, so one of the two sees what the other did.
      const later = await laterBlank();
      if (later === undefined) return size;
      await empty(later, async (other) => other !== undefined && isAfter(later, other));
      return undefined;
    },
    async clear() {
      await again(MAX_TRIES, async () => {
        if (sequencer !== undefined && (await laterBlank()) === undefined)
          await blank.update({ version: 1, sequencer });
      });
      await empty(sequencer, async (other) => !(await yieldsTo(other)));
    },
  };
}
