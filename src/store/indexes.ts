import { FseError } from '../protocol/errors.js';
import type { View } from '../protocol/view.js';
import type { Database } from './database.js';
import { type Bucket, decodeBucket, STAMP_LENGTH } from './encoding.js';
import { listReply, parseReply } from './scripts.js';

export interface Page {
  views: View[];
  total: number;
  hasNext: boolean;
  /** The place of the last view, to go on `after`. */
  end: string | null;
}

export type BucketChoice = (buckets: readonly Bucket[]) => Promise<readonly Bucket[]>;

const SCAN_SIZE = 500;
/** New buckets appear only when a state is first used, so a second try nearly always holds. */
const MAX_TRIES = 20;

/** Lists and counts. Their cost follows the number of buckets, not of instances. */
export class Indexes {
  #known: { edition: string; buckets: readonly Bucket[] } = { edition: '', buckets: [] };

  constructor(private readonly database: Database) {}

  async count(choose: BucketChoice): Promise<[Bucket, number][]> {
    const { chosen, reply } = await this.#run('count-buckets', {}, choose);
    const counts = parseReply<number[]>(reply);
    return chosen.map((bucket, index) => [bucket, counts[index] ?? 0]);
  }

  /** Most recently started first. */
  async page(choose: BucketChoice, size: number, after: string | undefined): Promise<Page> {
    const { reply } = await this.#run('page-buckets', { size, bound: after === undefined ? '+' : `(${after}` }, choose);
    const page = parseReply<Page>(reply);
    // A view is missing only where someone deleted its key.
    return { ...page, views: page.views.filter((view) => view !== null) };
  }

  /** For repairs: the instances of some buckets, whatever the store's state. One that moves meanwhile may be missed. */
  async *scan(wanted: (bucket: Bucket) => boolean, startedBefore = Infinity): AsyncGenerator<string> {
    const buckets = listReply(await this.database.run('list-buckets')).map((name) => decodeBucket(String(name)));
    for (const { name: bucket } of buckets.filter(wanted)) {
      for (let bound: string | undefined = '-'; bound; ) {
        const reply = await this.database.run('scan-bucket', { bucket, bound, count: SCAN_SIZE });
        const members = listReply(reply)
          .map(String)
          .filter((member) => Number(member.slice(0, STAMP_LENGTH)) < startedBefore);
        yield* members.map((member) => member.slice(STAMP_LENGTH));
        bound = members.length === SCAN_SIZE ? `(${members.at(-1)}` : undefined;
      }
    }
  }

  async #run(
    script: string,
    args: object,
    choose: BucketChoice,
  ): Promise<{ chosen: readonly Bucket[]; reply: unknown }> {
    for (let tries = 0; tries < MAX_TRIES; tries++) {
      const { edition, buckets } = this.#known;
      const chosen = await choose(buckets);
      const reply = await this.database.run(script, { ...args, edition, buckets: chosen.map(({ name }) => name) });
      if (reply === 'partial') break;
      if (!Array.isArray(reply)) return { chosen, reply };
      this.#known = {
        edition: String(reply[0]),
        buckets: listReply(reply[1]).map((name) => decodeBucket(String(name))),
      };
    }
    throw new FseError(
      'UNAVAILABLE',
      'lists and counts are unavailable while Redis is checked or rebuilt from Temporal',
    );
  }
}
