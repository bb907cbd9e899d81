import { randomUUID } from 'node:crypto';
import { unlessUnavailable } from '../../protocol/errors.js';
import type { Status } from '../../store/status.js';
import type { Store } from '../../store/store.js';
import { Loop } from '../../support/time.js';

const LEASE_MS = 4000;

/**
 * Runs work that one process at a time should do. Its signal aborts where the lease is lost, or the store's job changes.
 * Undefined where another process is at it, or it was aborted.
 */
export async function underLease<T>(
  store: Store,
  name: string,
  outer: AbortSignal,
  work: (status: Status, signal: AbortSignal) => Promise<T>,
): Promise<T | undefined> {
  const holder = randomUUID();
  if (!(await store.upkeep.lease(name, holder, LEASE_MS))) return undefined;
  const status = await store.status();
  // `AbortSignal.any` would leave a trace of each call on `outer`.
  const superseded = new AbortController();
  const abort = (): void => superseded.abort();
  outer.addEventListener('abort', abort);
  const renewal = new Loop(LEASE_MS / 4, async () => {
    // While Redis is away, nobody else can take the lease either.
    const held = await store.upkeep.lease(name, holder, LEASE_MS).catch(() => true);
    const latest = await store.status().catch(() => status);
    if (!held || latest.job !== status.job || latest.state !== status.state || outer.aborted) abort();
  });
  try {
    return await work(status, superseded.signal);
  } catch (error) {
    if (!superseded.signal.aborted) throw error;
    return undefined;
  } finally {
    outer.removeEventListener('abort', abort);
    await renewal.stop();
    await store.upkeep.lease(name, holder, 0).catch(unlessUnavailable);
  }
}
