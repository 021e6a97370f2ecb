import { defineConfig } from 'vitest/config';
import { SHARED_OPTIONS } from '../vitest-options.ts';

/** These start the command line, which is the installed one in the `tarball` and `git` projects. */
const USER_SCENARIOS = ['test/recipes/pages.test.ts', 'test/cli/demo.test.ts'];
const globalSetup = 'test/packaged/install-package.ts';

export default defineConfig({
  test: {
    ...SHARED_OPTIONS,
    projects: [
      { name: 'deployment', include: ['test/packaged/{functions,template}.test.ts'], hookTimeout: 600_000 },
      { name: 'tarball', include: ['test/packaged/install.test.ts', ...USER_SCENARIOS], globalSetup },
      { name: 'git', include: USER_SCENARIOS, globalSetup },
    ].map((test) => ({ extends: true, test })),
  },
});
