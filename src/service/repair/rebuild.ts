import type { Status } from '../../store/status.js';
import type { Backends } from '../backends.js';
import { underLease } from './lease.js';
import { Pass, type PassOptions, type PassResult } from './pass.js';
import { DataLost, type Purpose } from './restore.js';

export interface RebuildOptions extends PassOptions {
  /** Goes through every instance, even where the store seems whole. */
  everything?: boolean;
}

function purposeOf({ state }: Status, everything: boolean): Purpose {
  if (state === 'rebuilding') return 'rebuild';
  if (everything) return 'inspect';
  return state === 'verifying' ? 'verify' : 'check';
}

/**
 * Checks or rebuilds the store from Temporal, as its status asks, while traffic goes on.
 * Undefined where another process is at it, or where the job changed meanwhile and must begin again.
 */
export function rebuild(backends: Backends, options: RebuildOptions): Promise<PassResult | undefined> {
  const { upkeep } = backends.store;
  const { everything = false } = options;
  return underLease(backends.store, 'rebuild', options.signal, async (status, signal) => {
    if (status.state === 'whole' && !everything) return undefined;
    const begun = Date.now();
    const pass = new Pass(backends, purposeOf(status, everything), { ...options, signal });
    try {
      await pass.recent(everything ? 0 : status.reconciled);
      if (status.state === 'verifying') await upkeep.declareRecentKnown(status);
      await pass.running(begun);
    } catch (error) {
      if (!(error instanceof DataLost)) throw error;
      return void (await upkeep.declareLoss(status, error.message));
    }
    return (await upkeep.declareWhole(status, begun)) ? pass.result : undefined;
  });
}

/** Goes slowly through a whole store, once in `interval`, for whatever has slipped past everything else. */
export function audit(backends: Backends, interval: number, outer: AbortSignal): Promise<PassResult | undefined> {
  const { upkeep } = backends.store;
  return underLease(backends.store, 'audit', outer, async (status, signal) => {
    const begun = Date.now();
    if (status.state !== 'whole' || begun < status.audited + interval) return undefined;
    const pass = new Pass(backends, 'audit', { signal });
    // The first audit comes one interval after the store is first seen whole.
    if (status.audited > 0) {
      await pass.recent(status.audited - interval);
      await pass.running(begun);
    }
    await upkeep.markAudited(status, begun);
    return pass.result;
  });
}
