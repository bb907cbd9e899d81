import type { Redis } from 'ioredis';
import { unlessUnavailable } from '../protocol/errors.js';
import { LIMITS } from '../protocol/limits.js';
import type { Logger } from '../protocol/log.js';
import { pause } from '../support/time.js';
import { Database, type Status } from './database.js';
import { Definitions } from './definitions.js';
import { FeedStream } from './feed.js';
import { Indexes } from './indexes.js';
import { Upkeep } from './upkeep.js';
import { Views } from './views.js';
import { Writer } from './writer.js';

/** The projection of one Temporal namespace. It opens connections of its own, with the settings of `redis`. */
export class Store {
  readonly writer: Writer;
  readonly views: Views;
  readonly indexes: Indexes;
  readonly definitions: Definitions;
  readonly feed: FeedStream;
  readonly upkeep: Upkeep;
  readonly #database: Database;
  #closed = false;

  constructor(redis: Redis, namespace: string, log: Logger, feedLength: number = LIMITS.feedLength) {
    const database = new Database(redis, namespace, log);
    this.#database = database;
    this.writer = new Writer(database, feedLength);
    this.views = new Views(database);
    this.indexes = new Indexes(database);
    this.definitions = new Definitions(database);
    this.feed = new FeedStream(database);
    this.upkeep = new Upkeep(database);
  }

  status(): Promise<Status> {
    return this.#database.status();
  }

  /** Resolves once Redis has answered. Commands fail until then, since none is queued. */
  async reachable(): Promise<void> {
    while (!this.#closed && !(await this.status().catch(unlessUnavailable))) await pause(20);
  }

  close(): void {
    this.#closed = true;
    this.feed.close();
    this.#database.close();
  }
}
