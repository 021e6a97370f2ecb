import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';

// Workers inherit this. Without it, each one strips the types of the whole source again.
process.env.NODE_COMPILE_CACHE ??= join(tmpdir(), 'node-compile-cache');

/** The Vitest options of every suite. */
export const SHARED_OPTIONS = {
  // By default one core is left idle, which on two doubles the time.
  maxWorkers: Math.min(availableParallelism(), 8),
  // Only a guard against hangs: no test asserts a time.
  testTimeout: 120_000,
  hookTimeout: 120_000,
  // Node loads the source itself, so that what is required on first use shares its modules with the rest.
  server: { deps: { external: [/\/(lib|functions)\/.*\.c?[jt]s$/] } },
  env: { AWS_EC2_METADATA_DISABLED: 'true' },
};
