import { defineConfig } from 'vitest/config';
import { SHARED_OPTIONS } from '../vitest-options.ts';

export default defineConfig({
  // The suites print their tallies.
  test: { ...SHARED_OPTIONS, include: ['test/conformance/*.test.ts'], disableConsoleIntercept: true },
});
