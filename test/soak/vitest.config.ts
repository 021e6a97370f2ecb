import { globSync, readFileSync } from 'node:fs';
import { defineConfig } from 'vitest/config';
import { SHARED_OPTIONS } from '../vitest-options.ts';

const scaledTests = globSync('test/**/*.test.ts').filter((file) => readFileSync(file, 'utf8').includes('scaleCount('));

export default defineConfig({
  test: { ...SHARED_OPTIONS, include: ['test/soak/*.test.ts', ...scaledTests], provide: { isSoak: true } },
});
