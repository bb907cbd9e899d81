import { expect, it, onTestFinished, vi } from 'vitest';
import { startChild } from '../../src/embedded/child.js';

it("gives both ends of a failed server's output, where the cause stands", async () => {
  const script = 'echo first words; seq 100000; echo last words; exit 1';
  const { message } = await startChild('Example', ['sh', '-c', script], /ready/).catch((error) => error);
  expect(message).toMatch(/^Example did not start:\nfirst words\n.*\n…\n.*last words$/s);
  expect(message.length).toBeLessThan(4000);
});

it('names the program of a server that runs and never greets', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  const hurry = setInterval(() => vi.setSystemTime(Date.now() + 60_000), 20);
  onTestFinished(() => {
    clearInterval(hurry);
    vi.useRealTimers();
  });
  await expect(startChild('Example', ['sleep', '30'], /ready/)).rejects.toThrow(
    'Example did not say that it is ready. Is sleep too old?',
  );
});
