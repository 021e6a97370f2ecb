// Whether each policy in the store loads, and is fit for the stack.

import { checkPolicy } from '../../local/policy-files.ts';
import type { Policy } from '../../policy/types.ts';
import { readObject } from '../../service/aws/objects.ts';
import { parseS3Url, type S3Location } from '../../service/aws/s3-location.ts';
import { listPage } from '../../service/jobs/listing.ts';
import type { Plugin } from '../../service/plugin.ts';
import { MAX_FILE_BYTES } from '../../service/tenants/policy-file.ts';
import { TreeshiftError } from '../../tree/error.ts';
import type { Target } from '../aws.ts';
import { outputWarningsOf } from '../check/outputs.ts';
import { askDev, DEV_ROUTES, type DevPolicies } from '../dev/api.ts';
import { CliError, describeError } from '../errors.ts';
import { counted } from '../terminal.ts';
import { checkTenant, type Store } from '../upload/faults.ts';
import { examine, type Finding, ok, problem, type Verdict, warning } from './finding.ts';

/** Also gives the policies that load, for the other checks. */
export async function examinePolicies(
  target: Target,
  plugin?: Plugin,
): Promise<{ findings: Finding[]; tenants: Map<string, Policy> }> {
  const folder = parseS3Url(target.policyUrl) as S3Location;
  const store: Store = { tenants: new Map(), bases: new Set() };
  let names: string[] = [];
  const findings = await examine('policy', target.policyUrl, 's3:ListBucket', async () => {
    // First, because asking makes `dev` take in what has been saved.
    const { fault } = (target.endpoint && (await askDev<DevPolicies>(target.endpoint, DEV_ROUTES.policies))) || {};
    names = await tenantsIn(target, folder);
    if (fault !== undefined) return [problem(`the files as saved are not in force: ${fault}`, 'correct the file')];
    return names.length > 0 ? [] : [problem('holds no policy, so every message is rejected', 'run `treeshift upload`')];
  });

  async function load(tenant: string): Promise<Verdict[]> {
    const own = `${tenant}.yaml`;
    try {
      const read: Parameters<typeof checkPolicy>[1] = (file) => {
        if (file !== own) store.bases.add(file);
        return readObject(target, { ...folder, key: folder.key + file }, MAX_FILE_BYTES);
      };
      store.tenants.set(tenant, await checkPolicy(own, read, plugin));
      return [];
    } catch (error) {
      if (!(error instanceof TreeshiftError)) throw error;
      return [problem(describeError(error), error.hint ?? 'correct it, and run `treeshift upload`')];
    }
  }

  for (const tenant of names) findings.push(...(await examine('policy', tenant, 's3:GetObject', () => load(tenant))));
  for (const [subject, policy] of store.tenants) {
    const verdicts = fitnessOf(target, subject, policy, store);
    findings.push(...verdicts.map(({ status, ...words }) => ({ status, check: 'policy' as const, subject, ...words })));
  }
  return { findings, tenants: store.tenants };
}

async function tenantsIn(target: Target, folder: S3Location): Promise<string[]> {
  const files: string[] = [];
  let token: string | undefined;
  do {
    const { objects, next } = await listPage(target, folder, token);
    files.push(...objects.map(({ key }) => key.slice(folder.key.length)));
    token = next;
  } while (token !== undefined);
  return files.flatMap((file) => /^([^/]+)\.yaml$/.exec(file)?.[1] ?? []);
}

/** What `upload` would have refused or warned of: a policy can be stored without it. */
function fitnessOf(target: Target, tenant: string, policy: Policy, store: Store): Verdict[] {
  try {
    checkTenant(target, tenant, policy, store);
  } catch (error) {
    if (!(error instanceof CliError)) throw error;
    return [problem(error.message, String(error.hint).replace('nothing was uploaded; ', ''))];
  }
  const warnings = outputWarningsOf(policy.outputs).map((text) => warning(text, 'give each its own prefix'));
  return [ok(`loads, with ${counted(policy.outputs.size, 'output')}`), ...warnings];
}
