import { expect, vi } from 'vitest';

/** As `expect`, but reads again until the matcher holds. Unlike `expect.poll`, it works in concurrent tests and in hooks. */
export function eventually(read, timeout = 20_000) {
  const matcher =
    (name) =>
    (...args) =>
      vi.waitFor(async () => expect(await read())[name](...args), { timeout, interval: 40 });
  return new Proxy({}, { get: (_, name) => matcher(name) });
}
