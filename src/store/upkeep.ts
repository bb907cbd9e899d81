import type { Database, Status } from './database.js';
import { script } from './script.js';

const LEASE = script(`
local key = prefix .. 'lease:' .. ARGV[2]
local holder = redis.call('GET', key)
if holder and holder ~= ARGV[3] then return 0 end
if ARGV[4] == '0' then redis.call('DEL', key) else redis.call('SET', key, ARGV[3], 'PX', ARGV[4]) end
return 1
`);

const DECLARE_LOSS = script(`if redis.call('HGET', meta, 'epoch') == ARGV[2] then declareLoss() end`);

const COMPLETE = script(`
if redis.call('HGET', meta, 'job') ~= ARGV[2] then return 0 end
redis.call('HSET', meta, 'state', 'whole', 'reconciled', ARGV[3])
return 1
`);

const RECONCILED = script(`
local known = redis.call('HMGET', meta, 'job', 'state')
if known[1] == ARGV[2] and known[2] == 'whole' then redis.call('HSET', meta, 'reconciled', ARGV[3]) end
`);

/** The store's own health. Each change holds only if nothing happened since `seen` was read. */
export class Upkeep {
  constructor(private readonly database: Database) {}

  /** Takes or extends a lease, or with 0 gives it up. False while another process holds it. */
  async lease(name: string, holder: string, milliseconds: number): Promise<boolean> {
    return (await this.database.run(LEASE, [name, holder, milliseconds])) === 1;
  }

  async declareLoss(seen: Status): Promise<void> {
    await this.database.run(DECLARE_LOSS, [seen.epoch]);
  }

  /** `asOf` is when the work began: all that happened before is in the store. */
  async declareWhole(seen: Status, asOf: number): Promise<boolean> {
    return (await this.database.run(COMPLETE, [seen.job, asOf])) === 1;
  }

  async markReconciled(seen: Status, time: number): Promise<void> {
    await this.database.run(RECONCILED, [seen.job, time]);
  }
}
