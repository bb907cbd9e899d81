import { randomUUID } from 'node:crypto';
import { isUnavailable, unlessUnavailable } from '../../protocol/errors.js';
import { INSTANCE_WORKFLOW } from '../../protocol/names.js';
import type { Status } from '../../store/database.js';
import { forEachConcurrently } from '../../support/concurrency.js';
import { Loop, pause } from '../../support/time.js';
import { listRuns, literal, timeLiteral } from '../../temporal/calls.js';
import type { Backends } from '../backends.js';
import type { Monitor } from '../monitor.js';
import { noticeTermination } from '../write/terminations.js';
import { MARGIN_MS, rebuild } from './rebuild.js';

const SWEEP_MS = 3000;
const LEASE = 'sweep';
const PROGRESS_EVERY = 1000;

/** Finds the runs that were cut off with Temporal's own tools. Its cost follows their number, not that of instances. */
export class Sweeper {
  /** Each sweep lists the last moments again, since Temporal's list lags. */
  #handled = new Set<string>();

  constructor(private readonly backends: Backends) {}

  async sweep(status: Status): Promise<void> {
    const begun = Date.now();
    const query = [
      `WorkflowType = ${literal(INSTANCE_WORKFLOW)}`,
      `ExecutionStatus IN ('Terminated', 'TimedOut', 'Failed')`,
      `CloseTime > ${timeLiteral(status.reconciled - MARGIN_MS)}`,
    ].join(' AND ');
    const listed = new Set<string>();
    await forEachConcurrently(listRuns(this.backends.client, query), 4, async ({ id, runId }) => {
      if (!this.#handled.has(runId)) await noticeTermination(this.backends, id);
      listed.add(runId);
    });
    this.#handled = listed;
    await this.backends.store.upkeep.markReconciled(status, begun);
  }
}

/** Keeps Redis true to Temporal. Every gateway runs one, and leases let one at a time do the work. */
export class Reconciler {
  readonly #holder = randomUUID();
  readonly #sweeper: Sweeper;
  readonly #loop: Loop;
  #nextSweep = 0;

  constructor(
    private readonly backends: Backends,
    private readonly monitor: Monitor,
  ) {
    this.#sweeper = new Sweeper(backends);
    this.#loop = new Loop(0, async (signal) => {
      await monitor.polled.next(500);
      await this.#work(signal).catch(async (error) => {
        if (!isUnavailable(error)) backends.log.error({ err: error }, 'could not reconcile Redis with Temporal');
        await pause(1000, signal);
      });
    });
  }

  async stop(): Promise<void> {
    await this.#loop.stop();
    await this.backends.store.upkeep.lease(LEASE, this.#holder, 0).catch(unlessUnavailable);
  }

  async #work(signal: AbortSignal): Promise<void> {
    const { store, log } = this.backends;
    const { status } = this.monitor;
    if (!status || signal.aborted) return;
    if (status.state !== 'whole') {
      const what = status.state === 'checking' ? 'checked against' : 'rebuilt from';
      const onProgress = (instances: number): void => {
        if (instances % PROGRESS_EVERY === 0) log.info({ instances }, `Redis is being ${what} Temporal`);
      };
      const result = await rebuild(this.backends, { signal, onProgress });
      if (result?.instances) log.info(result, `Redis was ${what} Temporal`);
      if (result) await this.monitor.poll();
    } else if (Date.now() >= this.#nextSweep) {
      this.#nextSweep = Date.now() + SWEEP_MS;
      if (await store.upkeep.lease(LEASE, this.#holder, 2 * SWEEP_MS)) await this.#sweeper.sweep(status);
    }
  }
}
