// One tenant's keys. Users store what these give, so nothing about the derivation may ever change.
import { createHmac, createSecretKey, type Hmac, hkdfSync, type KeyObject } from 'node:crypto';
import { TreeshiftError } from '../../tree/error.ts';
import { FIRST_KEY, type KeyedMask } from '../definition/masks.ts';
import type { KeyRing } from './key-ring.ts';
import { MissingKeyError } from './missing-key.ts';

type Purpose = KeyedMask['type'];

export interface TenantKeys {
  readonly tenant: string | undefined;
  /** The id of the key that `encrypt` writes with. */
  readonly current: string;
  /** Derived on first use, which is also when a missing secret, key or tenant is `invalid_context`. */
  keyFor(purpose: Purpose, id?: string): KeyObject;
}

/** AES-SIV takes two keys of AES-256. */
const KEY_BYTES: Readonly<Record<Purpose, number>> = { hash: 32, encrypt: 64, scramble: 32, fake: 32, shift: 32 };
/** HKDF takes at most 1,024 bytes of `info`. */
const MAX_TENANT_BYTES = 1000;

function deriveKey(ring: KeyRing | undefined, tenant: string | undefined, purpose: Purpose, id: string): KeyObject {
  if (ring === undefined) {
    const hint = 'give compilePolicy the "secret" option, or on the command line set TREESHIFT_SECRET';
    throw new MissingKeyError(`the ${purpose} mask needs a secret`, hint);
  }
  if (!tenant) throw new TreeshiftError('invalid_context', `the ${purpose} mask needs a tenant in the context`);
  if (Buffer.byteLength(tenant) > MAX_TENANT_BYTES) {
    throw new TreeshiftError('invalid_context', `the tenant's name is longer than ${MAX_TENANT_BYTES} bytes`);
  }
  const key = ring.keys.get(id);
  if (key === undefined) {
    // The id in a token is a part of the payload.
    const wanted = purpose === 'encrypt' ? 'the key that a token names' : `the key "${id}" of the ${purpose} mask`;
    throw new MissingKeyError(`the secret lacks ${wanted}`, `its keys are: ${[...ring.keys.keys()].join(', ')}`);
  }
  const info = `treeshift/v1/${purpose}/${tenant}`;
  return createSecretKey(Buffer.from(hkdfSync('sha256', key, '', info, KEY_BYTES[purpose])));
}

export function tenantKeysOf(ring: KeyRing | undefined, tenant: string | undefined): TenantKeys {
  const derived: Partial<Record<Purpose, Map<string, KeyObject>>> = {};
  return {
    tenant,
    current: ring?.current ?? FIRST_KEY,
    keyFor(purpose, id = FIRST_KEY) {
      derived[purpose] ??= new Map();
      let key = derived[purpose].get(id);
      if (key === undefined) {
        key = deriveKey(ring, tenant, purpose, id);
        derived[purpose].set(id, key);
      }
      return key;
    },
  };
}

export function hmacOf(keys: TenantKeys, mask: { type: Purpose; key?: string }, text: string): Hmac {
  return createHmac('sha256', keys.keyFor(mask.type, mask.key)).update(text);
}
