import { defineConfig } from 'vitest/config';
import { SHARED_OPTIONS } from '../vitest-options.ts';

export default defineConfig({
  test: { ...SHARED_OPTIONS, include: ['test/browser/*.test.ts'], expect: { poll: { timeout: 30_000 } } },
});
