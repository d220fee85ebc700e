import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    testTimeout: 120_000,
    hookTimeout: 300_000,
    maxWorkers: 2,
    env: { AWS_EC2_METADATA_DISABLED: 'true', HEADRACE_OFFLINE: '1' },
  },
});
