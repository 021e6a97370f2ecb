// What one invocation leaves for another, in the payload bucket. A role that may not use notes does without them.
import type * as z from 'zod/mini';
import { jsonObject, type ObjectAccess, openObject, readWhole, writeObject } from '../aws/objects.ts';
import { Area } from '../aws/payload-bucket.ts';
import { isDenied } from '../failure/failure.ts';
import { parseStored } from '../intake/parse.ts';
import type { DeliveryServices } from './deliver.ts';
import { sha256 } from './destination.ts';

export interface Note<T> {
  read(): Promise<T | undefined>;
  write(value: T): Promise<void>;
  /** Fails if someone else has written the note since it was read. */
  update(value: T): Promise<void>;
}

const MAX_NOTE_BYTES = 4096;

function unlessDenied(error: unknown): undefined {
  if (!isDenied(error)) throw error;
}

export function noteOf<T>(
  services: ObjectAccess & Pick<DeliveryServices, 'settings'>,
  folder: string,
  subject: readonly string[],
  schema: z.ZodMiniType<T>,
): Note<T> {
  const key = `${Area.Notes}${folder}/${sha256(JSON.stringify(subject))}.json`;
  const at = { bucket: services.settings.payloadBucket, key };
  let etag: string | undefined;
  async function put(value: T, replaces?: string | null): Promise<void> {
    await writeObject(services, at, { ...jsonObject(value), replaces }).catch(unlessDenied);
  }
  return {
    async read() {
      const object = await openObject(services, at).catch(unlessDenied);
      etag = object?.etag;
      return object && parseStored(schema, (await readWhole(object, MAX_NOTE_BYTES)).toString());
    },
    write: (value) => put(value),
    update: (value) => put(value, etag ?? null),
  };
}
