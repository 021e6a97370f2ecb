// The tools render as the service would, but need no real secret: what they mask is only searched, and thrown away.

import type { ResolvedPolicy } from '../policy/definition/types.ts';
import { Engine, engineOf, policyOf } from '../policy/engine.ts';
import { standInRingFor } from '../policy/masks/key-ring.ts';
import type { Policy } from '../policy/types.ts';

export const STAND_IN_TENANT = 'check';

export function standInSecret(policy: ResolvedPolicy): string {
  return standInRingFor(policy, 'a stand-in, for a check needs no real secret');
}

export const SHUT_TOKEN_HINT =
  'without the secret, the tokens of `reveal` stay shut: if one is the cause, put its original into the sample';

const shut = new WeakMap<Policy, Policy>();

/** A stand-in opens no real token, so for rendering, each token is taken for its original. */
export function withTokensShut(policy: Policy): Policy {
  const { policy: resolved } = engineOf(policy);
  if (!resolved.rules.some(({ reveal }) => reveal)) return policy;
  const rules = resolved.rules.map((it) =>
    it.reveal ? { ...it, reveal: undefined, type: undefined, format: undefined } : it,
  );
  return shut.getOrInsertComputed(policy, () => policyOf(new Engine({ ...resolved, rules }, standInSecret(resolved))));
}
