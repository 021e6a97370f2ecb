import { TreeshiftError } from '../../tree/error.ts';
import { type ObjectAccess, openObject, readWhole } from '../aws/objects.ts';
import type { S3Location } from '../aws/s3-location.ts';

export const MAX_FILE_BYTES = 4 * 1024 * 1024;
/** How long one tenant's fetch may keep a batch from ending. */
export const FETCH_TIMEOUT_MS = 5000;

export interface PolicyFile {
  readonly content: Buffer;
  readonly etag: string | undefined;
}

export const ownFileOf = (tenant: string): string => `${tenant}.yaml`;

/** A tenant's file, or one that it names, from the folder of `policies`. `undefined` if there is none. */
export async function readPolicyFile(
  access: ObjectAccess,
  policies: S3Location,
  file: string,
): Promise<PolicyFile | undefined> {
  const object = await openObject(access, { bucket: policies.bucket, key: policies.key + file });
  if (object === undefined) return undefined;
  const content = await readWhole(object, MAX_FILE_BYTES).catch((error) => {
    throw error instanceof TreeshiftError ? new TreeshiftError('invalid_policy', error.message, { file }) : error;
  });
  return { content, etag: object.etag };
}
