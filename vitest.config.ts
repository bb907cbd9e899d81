import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

/** The lifecycle tests take longest, so they begin first and none is left to run alone at the end. */
class SlowFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const slow = ({ moduleId }: TestSpecification): number => Number(moduleId.includes('/test/lifecycle/'));
    return (await super.sort(files)).sort((a, b) => slow(b) - slow(a));
  }
}

export default defineConfig({
  // Vite would give our source the ES build of graphql, and the libraries that Node loads its CommonJS build.
  resolve: { alias: [{ find: /^graphql$/, replacement: 'graphql/index.js' }] },
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/global-setup.ts',
    sequence: { sequencer: SlowFirst },
    silent: 'passed-only',
    testTimeout: 60_000,
    hookTimeout: 60_000,
    // Most of a test's time is spent waiting for a server.
    maxWorkers: 3,
  },
});
