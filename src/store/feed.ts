import type { Redis } from 'ioredis';
import type { Publication } from '../protocol/view.js';
import { connect, type Database, unavailable } from './database.js';
import { listReply, parseReply, script } from './script.js';

/** A place in the feed. Positions count 1, 2, 3 within an epoch, so a gap is plain to see. */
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

const RANGE = script(`return redis.call('XRANGE', prefix .. 'feed:' .. ARGV[2], ARGV[3], ARGV[4], 'COUNT', ${BATCH})`);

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

  /** The next entries after `after`, up to `until`. */
  async range(after: Place, until: number): Promise<FeedEntry[]> {
    return decode(await this.database.run(RANGE, [after.epoch, after.position + 1, until]));
  }

  /**
   * Waits a moment for entries after `after`. It fails once after each lost connection, so that the caller asks
   * whether Redis is still the same before it reads on.
   */
  async follow(after: Place): Promise<FeedEntry[]> {
    this.#blocking ??= connect(this.database.host, 2000 + BLOCK_MS).on('close', () => {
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
