import type { S3Client } from '@aws-sdk/client-s3';
import { compileResolved, importStepsFor } from '../../policy/compile.ts';
import { type FileContent, needsSecret, resolvePolicyAsync } from '../../policy/definition/resolve.ts';
import type { Policy } from '../../policy/types.ts';
import { BoundedCache } from '../../tree/bounded-cache.ts';
import { TreeshiftError } from '../../tree/error.ts';
import { isUnchanged, type ObjectAccess } from '../aws/objects.ts';
import { isTenantName } from '../aws/payload-bucket.ts';
import type { S3Location } from '../aws/s3-location.ts';
import { unlessAborted } from '../deadline.ts';
import { CallError, codeOf } from '../failure/failure.ts';
import { importPlugin } from '../plugin.ts';
import { FETCH_TIMEOUT_MS, ownFileOf, readPolicyFile } from './policy-file.ts';

export interface TenantStoreOptions {
  readonly s3: S3Client;
  /** The folder that holds `<tenant>.yaml`. */
  readonly policies: S3Location;
  /** How long a policy is used before S3 is asked whether it changed. */
  readonly ttlSeconds: number;
  /** Called only for a policy with a keyed mask, whenever that is loaded or revalidated. */
  readonly getSecret: () => Promise<string | undefined>;
  /** The file of the operator's plugin. While it cannot be loaded, no policy can. */
  readonly plugin?: string;
  /** How long one tenant's fetch may keep a batch from ending. Default: 5 seconds. */
  readonly timeoutMs?: number;
  /** Default: 1,000. */
  readonly maxTenants?: number;
  readonly readFile?: typeof readPolicyFile;
}

export interface TenantStore {
  /** Throws `unknown_tenant`, or an error that may pass. A policy that cannot be revalidated is not used. */
  policyOf(tenant: string): Promise<Policy>;
  /** Whether a policy of this tenant has been loaded. */
  knows(tenant: string): boolean;
}

interface Entry {
  readonly policy: Policy;
  /** Of the tenant's file and each that it names, by key. */
  readonly etags: ReadonlyMap<string, string | undefined>;
  readonly bytes: number;
  /** What the policy was compiled with, if it needs one. */
  readonly secret: string | undefined;
}

const MAX_CACHED_BYTES = 32 * 1024 * 1024;

/** Failures are not remembered: a new or mended policy counts from the next message. */
export function createTenantStore(options: TenantStoreOptions): TenantStore {
  const { s3, ttlSeconds, timeoutMs = FETCH_TIMEOUT_MS, maxTenants = 1000 } = options;
  const cache = new BoundedCache<string, Entry & { freshUntil: number }>(MAX_CACHED_BYTES);
  // So that small policies are bounded in number too.
  const leastWeight = Math.floor(MAX_CACHED_BYTES / maxTenants);
  const fetches = new Map<string, Promise<Policy>>();

  async function refresh(tenant: string, stale: Entry | undefined): Promise<Policy> {
    // The wall clock, which goes on while Lambda keeps the process frozen.
    const freshUntil = Date.now() + ttlSeconds * 1000;
    const access = { s3, signal: AbortSignal.timeout(timeoutMs) };
    const fetchEntry = async (): Promise<Entry> =>
      stale !== undefined && (await isCurrent(access, stale, options)) ? stale : load(access, tenant, options);
    const entry = await unlessAborted(
      fetchEntry(),
      access.signal,
      () => new CallError('fetch the policy', 'TimeoutError'),
    );
    cache.set(tenant, { ...entry, freshUntil }, Math.max(entry.bytes, leastWeight));
    return entry.policy;
  }

  return {
    knows: (tenant) => cache.has(tenant),
    async policyOf(tenant) {
      if (!isTenantName(tenant)) throw unknownTenant();
      const cached = cache.get(tenant);
      if (cached !== undefined && Date.now() < cached.freshUntil) return cached.policy;
      return fetches.getOrInsertComputed(tenant, () => refresh(tenant, cached).finally(() => fetches.delete(tenant)));
    },
  };
}

function unknownTenant(): TreeshiftError {
  return new TreeshiftError('unknown_tenant', 'there is no policy for this tenant');
}

async function isCurrent(
  access: ObjectAccess,
  { etags, secret }: Entry,
  options: TenantStoreOptions,
): Promise<boolean> {
  const { bucket } = options.policies;
  const checks = [...etags].map(([key, etag]) => etag !== undefined && isUnchanged(access, { bucket, key }, etag));
  if (!(await Promise.all(checks)).every(Boolean)) return false;
  // A rotation must reach a policy that never changes.
  return secret === undefined || secret === (await requireSecret(options.getSecret));
}

async function load(access: ObjectAccess, tenant: string, options: TenantStoreOptions): Promise<Entry> {
  const { policies, getSecret, readFile = readPolicyFile } = options;
  const { masks, functions } = await importPlugin(options.plugin);
  const ownFile = ownFileOf(tenant);
  const etags = new Map<string, string | undefined>();
  let bytes = 0;

  // The resolver keeps every file inside the store.
  async function read(file: string): Promise<FileContent> {
    const found = await readFile(access, policies, file);
    if (found === undefined && file === ownFile) throw unknownTenant();
    if (found === undefined) return undefined;
    etags.set(policies.key + file, found.etag);
    bytes += found.content.length;
    return found.content;
  }

  const resolved = await resolvePolicyAsync(ownFile, read, masks);
  await importStepsFor(resolved);
  const secret = needsSecret(resolved) ? await requireSecret(getSecret) : undefined;
  return { policy: compileResolved(resolved, { secret, functions }), etags, bytes, secret };
}

/** A missing secret is the operator's to mend, so it must not get a message rejected. */
async function requireSecret(getSecret: TenantStoreOptions['getSecret']): Promise<string> {
  const secret = await getSecret().catch((error) => {
    throw error instanceof TreeshiftError ? error : new CallError('fetch the secret', codeOf(error), error);
  });
  if (secret !== undefined) return secret;
  throw new TreeshiftError(
    'invalid_option',
    'the policy has a keyed mask: set TREESHIFT_SECRET_ID or TREESHIFT_SECRET',
  );
}
