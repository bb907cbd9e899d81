import type { Redis } from 'ioredis';
import type { Publication } from '../protocol/view.js';
import { COMMAND_TIMEOUT, connect, unavailable } from './connection.js';
import type { Database } from './database.js';
import { listReply, parseReply } from './scripts.js';

/** A place in the feed. No position is used twice within an epoch; see lua/lib/feed.lua. */
export interface Place {
  epoch: string;
  position: number;
}

export interface FeedEntry extends Publication {
  position: number;
}

export function formatCursor({ epoch, position }: Place): string {
  return `1.${epoch}.${position}`;
}

export function parseCursor(cursor: string): Place | undefined {
  const [, epoch, position] = /^1\.([0-9a-f]{12})\.(\d{1,15})$/.exec(cursor) ?? [];
  return epoch === undefined ? undefined : { epoch, position: Number(position) };
}

const BATCH = 200;
const BLOCK_MS = 500;

function decode(entries: unknown): FeedEntry[] {
  return listReply(entries).map((entry) => {
    const [id, fields] = listReply(entry);
    return { ...parseReply<Publication>(listReply(fields)[1]), position: Number.parseInt(String(id), 10) };
  });
}

/** Reads the stream that carries all transitions. */
export class FeedStream {
  #blocking: Redis | undefined;
  #interrupted = false;

  constructor(private readonly database: Database) {}

  /** The next entries after `after`, up to `upTo`. Undefined where the feed lacks something that followed it. */
  async range(after: Place, upTo: number, count: number = BATCH): Promise<FeedEntry[] | undefined> {
    const reply = await this.database.run('read-feed', { epoch: after.epoch, after: after.position, upTo, count });
    return reply === 'expired' ? undefined : decode(reply);
  }

  /** Whether a subscriber can go on from here and miss nothing. */
  async holds(place: Place): Promise<boolean> {
    return (await this.range(place, place.position, 0)) !== undefined;
  }

  /**
   * Waits a moment for entries after `after`. It fails once after each lost connection, so that the caller asks
   * whether Redis is still the same before it reads on.
   */
  async follow(after: Place): Promise<FeedEntry[]> {
    this.#blocking ??= connect(this.database.host, COMMAND_TIMEOUT + BLOCK_MS).on('close', () => {
      this.#interrupted = true;
    });
    const key = `${this.database.prefix}feed:${after.epoch}`;
    try {
      if (this.#interrupted) throw new Error('the connection was lost');
      const reply = await this.#blocking.xread(
        'COUNT',
        BATCH,
        'BLOCK',
        BLOCK_MS,
        'STREAMS',
        key,
        `${after.position}-0`,
      );
      return decode(reply?.[0]?.[1]);
    } catch (error) {
      this.#interrupted = false;
      throw unavailable(error);
    }
  }

  close(): void {
    this.#blocking?.disconnect();
  }
}
