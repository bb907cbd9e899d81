import { randomUUID } from 'node:crypto';
import { unlessUnavailable } from '../../protocol/errors.js';
import { isIndexed, isServing, type Status } from '../../store/status.js';
import { Loop, pause } from '../../support/time.js';
import { Trouble } from '../../telemetry/trouble.js';
import type { Backends } from '../backends.js';
import type { Monitor } from '../monitor.js';
import type { Catalog } from '../read/catalog.js';
import type { Lookups } from '../read/lookups.js';
import type { Bookkeeper } from '../statistics/bookkeeper.js';
import { eraseEndedBefore, finishAllErasures } from './erasing.js';
import { underLease } from './lease.js';
import { Pass } from './pass.js';
import { pruneBuckets } from './pruning.js';
import { audit, rebuild } from './rebuild.js';
import { reindex } from './reindex.js';
import { DataLost, Restorer } from './restore.js';
import { Sweeper } from './sweeper.js';

export interface UpkeepOptions {
  /** Milliseconds from one audit's beginning to the next. The default is six hours. */
  auditInterval?: number | undefined;
  /** Erases each instance so many milliseconds after its end. */
  eraseAfter?: number | undefined;
}

const SWEEP_MS = 3000;
const MINUTE_MS = 60_000;
const AUDIT_MS = 360 * MINUTE_MS;
const PROGRESS_EVERY = 1000;
/** A witness has spoken by then, if there is one. */
const WITNESS_MS = 2000;
const DOUBTS_AT_ONCE = 20;

/** Keeps Redis true to Temporal. Every gateway runs one, and leases let one at a time do each part of the work. */
export class Reconciler {
  readonly #holder = randomUUID();
  readonly #sweeper: Sweeper;
  readonly #loops: Loop[] = [];

  constructor(
    private readonly backends: Backends,
    private readonly monitor: Monitor,
    catalog: Catalog,
    lookups: Lookups,
    suspects: Set<string>,
    bookkeeper: Bookkeeper,
    { auditInterval = AUDIT_MS, eraseAfter }: UpkeepOptions,
  ) {
    const { store, log } = backends;
    this.#sweeper = new Sweeper(backends);
    this.#repeat('could not check or rebuild Redis', 50, (status, signal) => this.#repair(status, signal));
    this.#whileServing('could not announce again what Redis has lost', 1000, async (status, signal) => {
      const ids = [...suspects];
      suspects.clear();
      if (ids.length > 0 && status.state === 'verifying') await new Pass(backends, 'verify', { signal }).visit(ids);
    });
    this.#whileServing('could not look for terminated instances', SWEEP_MS, async (status) => {
      if (await store.upkeep.lease('sweep', this.#holder, 2 * SWEEP_MS)) await this.#sweeper.sweep(status);
    });
    this.#whileServing('could not prune the buckets', SWEEP_MS, async () => {
      if (await store.upkeep.lease('sweep', this.#holder, 2 * SWEEP_MS)) await pruneBuckets(store, catalog);
    });
    this.#whileServing('could not restore an instance', SWEEP_MS, (status) => this.#settleDoubts(status));
    this.#whileServing('could not finish erasing', SWEEP_MS, async (_, outer) => {
      if ((await store.erasures.unfinished(1)).length === 0) return;
      await underLease(store, 'erase', outer, (_, signal) => finishAllErasures(backends, signal));
    });
    this.#whileServing('could not index the instances', 1000, async (status, signal) => {
      if (isIndexed(status)) return;
      const begun = Date.now();
      const instances = await reindex(store, lookups, signal);
      if (instances) log.info({ instances }, 'indexed the instances');
      // While processes of an earlier release go on writing, this would otherwise never rest.
      await pause(4 * (Date.now() - begun), signal);
    });
    this.#whileServing('could not audit Redis', Math.min(auditInterval, MINUTE_MS), async (_, signal) => {
      await audit(backends, auditInterval, signal);
    });
    if (eraseAfter === undefined) return;
    this.#whileServing(
      'could not erase old instances',
      Math.min(Math.max(eraseAfter, 1000), MINUTE_MS),
      async (_, outer) => {
        const instances = await underLease(store, 'expiry', outer, (_, signal) =>
          eraseEndedBefore(backends, Date.now() - eraseAfter, signal, (view) => bookkeeper.settle([view])),
        );
        if (instances) log.info({ instances }, 'erased instances that ended long enough ago');
      },
    );
  }

  async stop(): Promise<void> {
    await Promise.all(this.#loops.map((loop) => loop.stop()));
    await Promise.all([
      this.#sweeper.close(),
      this.backends.store.upkeep.lease('sweep', this.#holder, 0).catch(unlessUnavailable),
    ]);
  }

  #repeat(failure: string, interval: number, work: (status: Status, signal: AbortSignal) => Promise<void>): void {
    const trouble = new Trouble(this.backends.log, failure);
    let failed = false;
    const turn = async (signal: AbortSignal): Promise<void> => {
      const { status } = this.monitor;
      failed = false;
      if (!status) return;
      await work(status, signal).then(trouble.passed, (error) => {
        failed = true;
        if (!signal.aborted) trouble.failed(error);
      });
    };
    this.#loops.push(new Loop(() => (failed ? Math.max(interval, 1000) : interval), turn));
  }

  #whileServing(failure: string, interval: number, work: (status: Status, signal: AbortSignal) => Promise<void>): void {
    this.#repeat(failure, interval, async (status, signal) => (isServing(status) ? work(status, signal) : undefined));
  }

  async #repair({ state, termAge = Infinity }: Status, signal: AbortSignal): Promise<void> {
    const { log } = this.backends;
    if (state === 'checking' && termAge < WITNESS_MS) return this.monitor.polled.next(500);
    if (state === 'whole') return this.monitor.whileWhole(signal);
    const what = state === 'rebuilding' ? 'rebuilt from' : 'checked against';
    const onProgress = (instances: number): void => {
      if (instances % PROGRESS_EVERY === 0) log.info({ instances }, `Redis is being ${what} Temporal`);
    };
    const result = await rebuild(this.backends, { signal, onProgress });
    if (result?.instances) log.info(result, `Redis was ${what} Temporal`);
    await (result ? this.monitor.poll() : this.monitor.polled.next(500));
  }

  /** What a check could not read may have lost transitions that can no longer be announced, so cursors then expire. */
  async #settleDoubts(status: Status): Promise<void> {
    const { upkeep } = this.backends.store;
    const ids = await upkeep.someDoubts(DOUBTS_AT_ONCE);
    if (ids.length === 0 || status.state !== 'whole' || !(await upkeep.lease('doubts', this.#holder, 2 * SWEEP_MS)))
      return;
    const restorer = new Restorer(this.backends);
    const settle = async (id: string): Promise<void> => {
      await restorer.restore(id, status.termAge === undefined ? 'rebuild' : 'inspect').catch((error) => {
        if (!(error instanceof DataLost)) throw error;
        return upkeep.declareLoss(status, error.message).then(() => restorer.restore(id, 'rebuild'));
      });
      await upkeep.setDoubt(id, false);
    };
    const failure = (await Promise.allSettled(ids.map(settle))).find((each) => each.status === 'rejected');
    if (failure) throw failure.reason;
  }
}
