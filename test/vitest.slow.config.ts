import { defineConfig } from 'vitest/config';
import base from './vitest.config.js';

// Large sizes, long lives and many processes, which take too long for `npm test`.
export default defineConfig({ ...base, test: { ...base.test, include: ['test/**/*.slow.ts'], testTimeout: 180_000 } });
