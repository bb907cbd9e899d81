const SHORTEST_MS = 1000;
const LONGEST_MS = 60_000;

/**
 * The pause before an action's next heartbeat. Temporal tells an activity of its cancellation only in answer to one, and
 * its cloud bills each. So the pause is a quarter of the action's age, within a third of any time-out for heartbeats.
 */
export function pauseAt(age: number, heartbeatTimeout: number | undefined): number {
  return Math.min(Math.max(SHORTEST_MS, age / 4), LONGEST_MS, (heartbeatTimeout || Infinity) / 3);
}

/** Calls `beat` until what it returns is called. */
export function startPulse(heartbeatTimeout: number | undefined, beat: () => void): () => void {
  const begun = Date.now();
  const next = (): NodeJS.Timeout =>
    setTimeout(
      () => {
        beat();
        timer = next();
      },
      pauseAt(Date.now() - begun, heartbeatTimeout),
    );
  let timer = next();
  return () => clearTimeout(timer);
}
