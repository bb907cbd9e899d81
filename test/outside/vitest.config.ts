import { defineConfig } from 'vitest/config';
import base from '../vitest.config.js';

// These install packages from the registries, which takes too long for `npm test`.
export default defineConfig({
  ...base,
  test: { ...base.test, include: ['test/outside/*.outside.ts'], testTimeout: 900_000, maxWorkers: 1 },
});
