import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    root: import.meta.dirname,
    include: ['*.browser.ts'],
    globalSetup: ['support/global-setup.ts'],
    // Files that run side by side would see each other's transitions, and race for the ports of their own servers.
    fileParallelism: false,
    // The built package loads as in a host, and not through Vite, which would give it a second copy of graphql.
    server: { deps: { external: [/\/dist\//] } },
    testTimeout: 45_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 15_000, interval: 25 } },
  },
});
