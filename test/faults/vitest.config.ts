import { defineConfig } from 'vitest/config';
import base from '../vitest.config.js';

// Those that stop and kill a server start their own.
export default defineConfig({
  ...base,
  test: { ...base.test, include: ['test/faults/*.fault.ts'], testTimeout: 120_000, maxWorkers: 2 },
});
