import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.js';

// These stop and kill their servers, so each file starts its own.
export default defineConfig({
  ...base,
  test: { ...base.test, include: ['test/faults/*.fault.ts'], globalSetup: [], testTimeout: 120_000, maxWorkers: 2 },
});
