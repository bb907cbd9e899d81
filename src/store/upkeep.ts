import type { Database } from './database.js';
import { INDEX_LAYOUT } from './index-keys.js';
import { listReply } from './scripts.js';
import type { Status } from './status.js';

/** The store's own health. Each change holds only if nothing happened since `seen` was read. */
export class Upkeep {
  constructor(private readonly database: Database) {}

  /** Takes or extends a lease, or with 0 gives it up. False while another process holds it. */
  async lease(name: string, holder: string, milliseconds: number): Promise<boolean> {
    return (await this.database.run('lease', { name, holder, milliseconds })) === 1;
  }

  async declareLoss(seen: Status, cause: string): Promise<void> {
    await this.database.run('declare-loss', { epoch: seen.epoch, cause });
  }

  /** Lets a store that is being checked serve. */
  vouch(seen: Status): Promise<boolean> {
    return this.#update(seen, { trusted: seen.job });
  }

  /** From now on, an instance that the store lacks was never started. */
  declareRecentKnown(seen: Status): Promise<boolean> {
    return this.#update(seen, { recent: seen.job });
  }

  /** `asOf` is when the work began: all that happened before is in the store. */
  declareWhole(seen: Status, asOf: number): Promise<boolean> {
    return this.#update(seen, { state: 'whole', reconciled: asOf });
  }

  /** Says that all which ended before `time` is in the store. 0 makes the next rebuild go through all of Temporal. */
  markReconciled(seen: Status, time: number): Promise<boolean> {
    return this.#update(seen, { reconciled: time });
  }

  markIndexed(seen: Status): Promise<boolean> {
    return this.#update(seen, { indexed: seen.writers, layout: INDEX_LAYOUT, laidOut: seen.unlaid });
  }

  markAudited(seen: Status, time: number): Promise<boolean> {
    return this.#update(seen, { audited: time });
  }

  /** Notes that an instance's history could not be read, or that it now has been. */
  async setDoubt(id: string, doubted: boolean): Promise<void> {
    await this.database.run('doubt', { [doubted ? 'add' : 'remove']: id, count: 0 });
  }

  async someDoubts(count: number): Promise<string[]> {
    return listReply(await this.database.run('doubt', { count })).map(String);
  }

  async #update({ job }: Status, fields: object): Promise<boolean> {
    return (await this.database.run('update-meta', { job, fields })) === 1;
  }
}
