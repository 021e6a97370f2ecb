import { globSync, readFileSync } from 'node:fs';
import { defineConfig } from 'vitest/config';
import { SHARED_OPTIONS } from './test/vitest-options.ts';

/** Each of these directories has its own configuration and npm script. */
const SEPARATE_SUITES = 'test/{browser,conformance,packaged,soak}/**';
/** An import that starts a process, a thread or the emulator. */
const INTEGRATION_IMPORT =
  /from '.*(child_process|esbuild|\/(program|harness|pages|compiler|stack|runtime|server)\.ts)'/;

/** It nests documents close to the stack limit, and frame sizes depend on what the JIT compiler has seen before. */
const STACK_DEPTH_TEST = 'test/formats/limits.test.ts';

const { unit, integration } = Object.groupBy(
  globSync('test/**/*.test.ts', { exclude: [SEPARATE_SUITES, STACK_DEPTH_TEST] }),
  (file) => (INTEGRATION_IMPORT.test(readFileSync(file, 'utf8')) ? 'integration' : 'unit'),
);

export default defineConfig({
  test: {
    ...SHARED_OPTIONS,
    // Test files share their worker, so that the source is loaded once.
    isolate: false,
    projects: [
      { extends: true, test: { name: 'unit', include: unit } },
      { extends: true, test: { name: 'unit-isolated', include: [STACK_DEPTH_TEST], isolate: true } },
      { extends: true, test: { name: 'integration', include: integration, globalSetup: 'test/cli/build-cli.ts' } },
    ],
    coverage: { include: ['lib/**/*.ts', 'functions/*.ts'], reporter: ['text-summary', 'html', 'lcovonly'] },
  },
});
