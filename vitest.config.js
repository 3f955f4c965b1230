import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    testTimeout: 180_000,
    hookTimeout: 120_000,
    isolate: false,
    maxWorkers: 2,
    projects: [
      { extends: true, test: { name: 'test', include: ['test/**/*.test.ts'] } },
      { extends: true, test: { name: 'validate', include: ['validate/**/*.test.ts'], testTimeout: 4 * 3_600_000 } },
    ],
  },
});
