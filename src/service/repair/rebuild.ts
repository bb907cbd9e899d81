import { randomUUID } from 'node:crypto';
import { isUnavailable, unlessUnavailable } from '../../protocol/errors.js';
import { FINISH_WORKFLOW, INSTANCE_WORKFLOW } from '../../protocol/names.js';
import type { Run } from '../../protocol/payloads.js';
import type { Status } from '../../store/database.js';
import { forEachConcurrently } from '../../support/concurrency.js';
import { Loop } from '../../support/time.js';
import { type ListedRun, listRuns, literal, timeLiteral } from '../../temporal/calls.js';
import { decode, eventsBackwards } from '../../temporal/history.js';
import type { Backends } from '../backends.js';
import { Restorer } from './restore.js';

/** Covers how far Temporal's list may lag, and how far two clocks may differ. */
export const MARGIN_MS = 30_000;
const LEASE = 'rebuild';
const LEASE_MS = 4000;
const CONCURRENCY = 8;

export interface RebuildOptions {
  signal: AbortSignal;
  /** Goes through every instance, even where the store seems whole. */
  everything?: boolean;
  onProgress?: (instances: number) => void;
}

export interface RebuildResult {
  instances: number;
  /** Those whose history could not be read. Each is logged. */
  failed: number;
}

class Superseded extends Error {}

/**
 * Checks or rebuilds the store from Temporal, as its status asks, while traffic goes on.
 * Undefined where another process is at it, or where the job changed meanwhile and must begin again.
 */
export async function rebuild(backends: Backends, options: RebuildOptions): Promise<RebuildResult | undefined> {
  const { store } = backends;
  const holder = randomUUID();
  if (!(await store.upkeep.lease(LEASE, holder, LEASE_MS))) return undefined;
  const status = await store.status();
  const superseded = new AbortController();
  const renewal = new Loop(LEASE_MS / 4, async () => {
    const held = await store.upkeep.lease(LEASE, holder, LEASE_MS).catch(() => false);
    const latest = await store.status().catch(() => undefined);
    if (!held || latest?.job !== status.job) superseded.abort();
  });
  try {
    if (status.state === 'whole' && !options.everything) return undefined;
    const signal = AbortSignal.any([options.signal, superseded.signal]);
    const begun = Date.now();
    const result = await restoreAll(backends, status, { ...options, signal });
    return (await store.upkeep.declareWhole(status, begun)) ? result : undefined;
  } catch (error) {
    if (!(error instanceof Superseded)) throw error;
    return undefined;
  } finally {
    await renewal.stop();
    await store.upkeep.lease(LEASE, holder, 0).catch(unlessUnavailable);
  }
}

async function restoreAll(backends: Backends, status: Status, options: RebuildOptions): Promise<RebuildResult> {
  const restorer = new Restorer(backends);
  const depth = status.state === 'checking' && !options.everything ? 'latest' : 'all';
  const onLoss = async (): Promise<void> => {
    if (status.state === 'rebuilding') return;
    await backends.store.upkeep.declareLoss(status);
    throw new Superseded();
  };
  const result = { instances: 0, failed: 0 };
  const since = options.everything ? 0 : status.reconciled;
  await forEachConcurrently(instancesSince(backends, since), CONCURRENCY, async (id) => {
    if (options.signal.aborted) throw new Superseded();
    await restorer.restore(id, depth, onLoss).catch((error) => {
      if (error instanceof Superseded || isUnavailable(error)) throw error;
      // One unreadable history must not keep every list unavailable.
      backends.log.error({ id, err: error }, 'could not restore an instance');
      result.failed++;
    });
    options.onProgress?.(++result.instances);
  });
  return result;
}

/** The instances that are running, or of which anything ended after `since`. */
async function* instancesSince(backends: Backends, since: number): AsyncGenerator<string> {
  const instances = `WorkflowType = ${literal(INSTANCE_WORKFLOW)}`;
  const closedAfter = (time: number): string => `CloseTime > ${timeLiteral(time - MARGIN_MS)}`;
  const begun = Date.now();
  const queries = [
    `${instances} AND (ExecutionStatus = 'Running' OR ${closedAfter(since)})`,
    // A run that starts or ends while the list is paged through moves within it, and may be missed.
    `${instances} AND (StartTime > ${timeLiteral(begun - MARGIN_MS)} OR ${closedAfter(begun)})`,
    // An instance may have been terminated long before a worker came to publish that.
    ...(since > 0 ? [`WorkflowType = ${literal(FINISH_WORKFLOW)} AND ${closedAfter(since)}`] : []),
  ];
  const seen = new Set<string>();
  for (const query of queries) {
    for await (const run of listRuns(backends.client, query)) {
      const id = run.type === FINISH_WORKFLOW ? await finishedInstance(backends, run) : run.id;
      if (id === undefined || seen.has(id)) continue;
      seen.add(id);
      yield id;
    }
  }
}

async function finishedInstance({ client }: Backends, run: ListedRun): Promise<string | undefined> {
  for await (const { workflowExecutionStartedEventAttributes: started } of eventsBackwards(client, run)) {
    if (started) return (await decode<Run>(client, started.input)).id;
  }
  return undefined;
}
