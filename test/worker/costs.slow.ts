import { expect, it } from 'vitest';
import { temporalRetries } from '../../src/cli/temporal-retries.js';
import { pauseAt } from '../../worker/actions/pulse.js';

function heartbeatsInAnHour(timeout) {
  let count = 0;
  for (let age = 0; age < 3_600_000; age += pauseAt(age, timeout)) count++;
  return count;
}

it("spaces an action's heartbeats by its age, unless its time-out asks for less", () => {
  expect([pauseAt(0), pauseAt(3_600_000), heartbeatsInAnHour(), heartbeatsInAnHour(3000)]).toEqual([
    1000, 60_000, 79, 3600,
  ]);
});

it('waits seconds for a rate limit, milliseconds for a busy workflow, and not at all for an answer that is too large', () => {
  const { delayFunction, retryableDecider } = temporalRetries();
  const exhausted = (details) => ({ code: 8, details });
  expect(delayFunction(1, exhausted('namespace rate limit exceeded'))).toBeGreaterThan(500);
  expect(delayFunction(1, exhausted('workflow operation can not be applied because workflow is closing'))).toBeLessThan(
    50,
  );
  expect(retryableDecider(1, exhausted('Received message larger than max (4500000 vs 4194304)'))).toBe(false);
});
