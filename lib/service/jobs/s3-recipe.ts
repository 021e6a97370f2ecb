import { TreeshiftError } from '../../tree/error.ts';
import { CallError, codeOf } from '../failure/failure.ts';
import { secretOf, type TransformDependencies } from '../handler.ts';
import { createMemoryBudget } from '../memory/budget.ts';
import { createRenderThrottle } from '../render-throttle.ts';
import type { TenantStore } from '../tenants/tenant-store.ts';
import type { Recipe } from './item.ts';
import type { Permit } from './permit.ts';

/** The recipe of one task on S3. `tenants` must ask S3 each time. */
export async function recipeFor(
  dependencies: TransformDependencies,
  tenants: TenantStore,
  { tenant, policy, reader, settings }: Permit,
  task: Pick<Recipe, 'job' | 'from' | 'force' | 'allowNoRecords' | 'now'>,
): Promise<Recipe> {
  const secret = await secretOf(dependencies).catch((error) => {
    throw error instanceof TreeshiftError ? error : new CallError('fetch the secret', codeOf(error), error);
  });
  async function checkPolicy(): Promise<void> {
    if ((await tenants.policyOf(tenant)).version === policy.version) return;
    throw new TreeshiftError('aborted', 'the policy changed while the object was being converted');
  }
  return {
    ...task,
    policy,
    reader,
    secret,
    checkPolicy,
    maxBytes: settings.maxPayloadBytes,
    throttle: createRenderThrottle(),
    memory: settings.memoryBytes ? createMemoryBudget(settings.memoryBytes) : undefined,
  };
}
