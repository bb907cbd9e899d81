import { LIMITS } from '../protocol/limits.js';
import type { KeptEntry, View } from '../protocol/view.js';
import type { Database } from './database.js';
import { decodeEntry } from './encoding.js';
import { listReply, parseReply } from './scripts.js';

/** A business object's views, or just that of one workflow. */
export interface Lookup {
  type: string;
  key: string;
  workflow?: string | undefined;
}

export interface Found {
  /** Unless the store is whole, a missing view may belong to a started instance. */
  whole: boolean;
  /** It lacks at most what came in Redis's last seconds before a restart. */
  serving: boolean;
  /** No check or rebuild is under way. Until then, a view may lack its instance's last transitions. */
  checked: boolean;
  /** Instances that may be missing even from a whole store, since their histories could not be read. */
  doubts: string[];
  /** The catalog's revision. */
  catalog: number;
  views: View[][];
}

export interface TrailPage {
  view: View;
  last: number;
  before: number;
}

export function wholeTrail(view: View): TrailPage {
  return { view, last: LIMITS.trailLength, before: view.revision + 1 };
}

/** How far an instance has been announced. */
export interface Progress {
  generation: string | undefined;
  published: number;
  /** The last generation that was erased, if that was lately. */
  erased: string | undefined;
}

/** Reads by id or business object. Any number of them takes one round trip. */
export class Views {
  constructor(private readonly database: Database) {}

  async read(lookups: readonly Lookup[]): Promise<Found> {
    const wanted = lookups.map(({ type, key, workflow }) => ({ object: `${type}.${key}`, workflow }));
    return parseReply(await this.database.run('read-views', { lookups: wanted }));
  }

  /** Undefined for a trail that Redis has lost, and that is not yet restored. */
  async trails(pages: readonly TrailPage[]): Promise<(KeptEntry[] | undefined)[]> {
    const wanted = pages.map(({ view: { id, origin }, last, before }) => ({ id, origin, last, before }));
    const read: unknown[] = [];
    while (read.length < wanted.length) {
      const args = { pages: wanted.slice(read.length), trailLength: LIMITS.trailLength };
      read.push(...listReply(await this.database.run('read-trails', args)));
    }
    return read.map((page, index) =>
      Array.isArray(page)
        ? page
            .map((entry) => decodeEntry(String(entry)))
            .filter(({ sequence }) => sequence < (pages[index]?.before ?? 0))
        : undefined,
    );
  }

  async progress(id: string): Promise<Progress> {
    const [generation, published, erased] = listReply(await this.database.run('read-progress', { id }));
    const text = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);
    return { generation: text(generation), published: Number(published), erased: text(erased) };
  }

  /** Whether the feed has had the transition that left `view`, or one that supersedes it. */
  async hasPublished(view: View): Promise<boolean> {
    const { generation, published, erased = '' } = await this.progress(view.id);
    if (generation === undefined) return erased >= view.generation;
    return generation === view.generation ? published >= view.revision : generation > view.generation;
  }
}
