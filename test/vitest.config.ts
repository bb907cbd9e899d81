import { defineConfig } from 'vitest/config';

export default defineConfig({
  // Vite would give our source the ES build of graphql, and the libraries that Node loads its CommonJS build.
  resolve: { alias: [{ find: /^graphql$/, replacement: 'graphql/index.js' }] },
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/global-setup.ts',
    // Loading Temporal's client anew for each file would take longer than many of them run.
    isolate: false,
    silent: 'passed-only',
    testTimeout: 60_000,
    hookTimeout: 60_000,
    // Most of a test's time is spent waiting for a server.
    maxWorkers: 3,
  },
});
