import { defineConfig } from 'vitest/config';

export default defineConfig({
  // Vite would give our source the ES build of graphql, and the libraries that Node loads its CommonJS build.
  resolve: { alias: [{ find: /^graphql$/, replacement: 'graphql/index.js' }] },
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/global-setup.ts',
    silent: 'passed-only',
    testTimeout: 60_000,
    hookTimeout: 60_000,
    // Most of a test's time is spent waiting for a server.
    maxWorkers: 3,
  },
});
