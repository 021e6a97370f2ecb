import { isUtf8 } from 'node:buffer';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { compileResolved, importStepsFor } from '../policy/compile.ts';
import { type FileContent, resolvePolicyAsync } from '../policy/definition/resolve.ts';
import type { Policy } from '../policy/types.ts';
import { isTenantName } from '../service/aws/payload-bucket.ts';
import type { Plugin } from '../service/plugin.ts';
import { MAX_FILE_BYTES } from '../service/tenants/policy-file.ts';
import { TreeshiftError } from '../tree/error.ts';
import { LOCAL_SECRET } from './clients.ts';

/** Text, but for an XSD in another encoding than UTF-8, which is a partner's and stays as it is. */
export type StoredFile = string | Buffer;

export const isSameFile = (a: StoredFile, b: StoredFile): boolean => Buffer.from(a).equals(Buffer.from(b));

export const storedFileOf = (bytes: Buffer): StoredFile =>
  isUtf8(bytes) && !bytes.includes(0) ? bytes.toString() : bytes;

/** Checked policies, as a policy store holds them. */
export interface PolicySet {
  tenants: Map<string, Policy>;
  /** The content for each key of the store. A file comes after those that it names, which is the order to write in. */
  files: Map<string, StoredFile>;
}

export interface PolicySource {
  /** One policy, or a folder in which each YAML file at the top is a tenant's. */
  path: string;
  /** The tenant of a single file. Default: the file's name. */
  tenant?: string;
  plugin?: Plugin;
}

/** Resolves and compiles the policy at `key`, as the service would. */
export async function checkPolicy(
  key: string,
  read: (key: string) => Promise<FileContent>,
  plugin: Plugin = {},
): Promise<Policy> {
  const resolved = await resolvePolicyAsync(key, read, plugin.masks);
  await importStepsFor(resolved);
  return compileResolved(resolved, { ...plugin, secret: LOCAL_SECRET });
}

/** Reads tenants' policies with the files that they name, and throws at the first fault. `onRead` is told each path that it tries. */
export async function readPolicies(source: PolicySource, onRead?: (path: string) => void): Promise<PolicySet> {
  const { root, names } = listPolicyFiles(source);
  const set: PolicySet = { tenants: new Map(), files: new Map() };
  for (const name of names) {
    const tenant = source.tenant ?? basename(name, extname(name));
    checkTenant(tenant, set, join(root, name));
    const chain: [key: string, file: StoredFile][] = [];
    const read = async (key: string): Promise<FileContent> => {
      onRead?.(join(root, key));
      if (!existsSync(join(root, key))) return undefined;
      const bytes = readFileSync(join(root, key));
      const file = storedFileOf(bytes);
      if (typeof file !== 'string' && !/\.xsd$/i.test(key))
        refuse(key, 'the service reads only UTF-8 policies', 'save it as UTF-8');
      if (bytes.length > MAX_FILE_BYTES) refuse(key, `the service reads files of up to ${MAX_FILE_BYTES} bytes`);
      chain.unshift([key === name ? `${tenant}.yaml` : key, file]);
      return bytes;
    };
    const policy = await checkPolicy(name, read, source.plugin).catch((error) => {
      if (error instanceof TreeshiftError) error.file = join(root, error.file ?? name);
      throw error;
    });
    set.tenants.set(tenant, policy);
    for (const [key, file] of chain) {
      if (!isSameFile(set.files.get(key) ?? file, file))
        refuse(join(root, name), `two files would be stored as ${key}`);
      set.files.set(key, file);
    }
  }
  return set;
}

/** The tenants' own files, by their names in `root`. */
export function listPolicyFiles({ path, tenant }: PolicySource): { root: string; names: string[] } {
  if (!statSync(path).isDirectory()) return { root: dirname(path), names: [basename(path)] };
  if (tenant !== undefined)
    refuse(path, '--tenant goes with a single file', "in a folder, a file's name is its tenant's");
  const names = readdirSync(path).filter((name) => /^[^.].*\.ya?ml$/i.test(name));
  if (names.length === 0) refuse(path, 'there is no policy in this folder', "a tenant's policy is <tenant>.yaml");
  return { root: path, names: names.sort() };
}

function checkTenant(tenant: string, set: PolicySet, file: string): void {
  if (set.tenants.has(tenant)) refuse(file, `the tenant ${tenant} has two policies`);
  if (!isTenantName(tenant)) {
    const hint = 'rename the file, or give it alone with --tenant';
    refuse(file, `"${tenant}" cannot name a tenant: a name is 1 to 64 letters, digits, _ and -`, hint);
  }
}

function refuse(file: string, message: string, hint?: string): never {
  throw new TreeshiftError('invalid_option', message, { file, hint });
}
