import { LRUCache } from 'lru-cache';
import { isUnavailable } from '../../protocol/errors.js';
import { type FeedEntry, formatCursor, type Place } from '../../store/feed.js';
import type { Status } from '../../store/status.js';
import { Loop, Notifier, pause } from '../../support/time.js';
import type { Backends } from '../backends.js';
import type { StartedInstance } from '../read/instance.js';
import type { Lookups } from '../read/lookups.js';
import { RecentRuns } from './recent-runs.js';

/** A transition as subscribers get it. All of them get the same object, so that work on it can be shared. */
export interface Delivery extends FeedEntry {
  cursor: string;
  instance: StartedInstance;
}

export interface FeedListener {
  deliver(delivery: Delivery): void;
  /** The reader is about to skip entries: they were trimmed away or a restart took them, or (`lost`) Redis lost its data. */
  interrupt(lost: boolean): void;
}

export const topic = {
  all: '',
  id: (id: string): string => `i${id}`,
  key: (key: string): string => `k${key}`,
  workflow: (name: string): string => `w${name}`,
  type: (type: string): string => `t${type}`,
  to: (state: string): string => `s${state}`,
  kind: (kind: string): string => `c${kind}`,
};

function topicsOf({ instance, entry }: Delivery): string[] {
  const { id, key, type, definition } = instance;
  const { to, kind } = entry;
  return [
    topic.id(id),
    topic.key(key),
    topic.workflow(definition.name),
    topic.type(type),
    topic.to(to),
    topic.kind(kind),
    topic.all,
  ];
}

const RETRY_MS = 50;
const REMEMBERED_INSTANCES = 10_000;

/** A gateway's one reader of the feed. It finds listeners by topic, so a transition costs nothing for those it does not concern. */
export class FeedReader {
  /** The last entry delivered. */
  place: Place | undefined;
  /** False while Redis is down, or not yet known to have kept its data. */
  live = false;
  /** How long after it was made the last transition was delivered, in milliseconds. */
  delay = 0;
  readonly aligned = new Notifier();
  /** Instances whose delivered transitions a restart of Redis has lost, for the repair to take first. */
  readonly suspects = new Set<string>();
  readonly runs = new RecentRuns();
  /** The position of each instance's last delivery. */
  readonly #lately = new LRUCache<string, number>({ max: REMEMBERED_INSTANCES });
  readonly #topics = new Map<string, Set<FeedListener>>();
  readonly #overhearing: ((deliveries: readonly Delivery[]) => void)[] = [];
  readonly #loop: Loop;
  #job = '';

  constructor(
    private readonly backends: Backends,
    private readonly lookups: Lookups,
  ) {
    this.#loop = new Loop(RETRY_MS, (signal) =>
      this.#follow(signal).catch(async (error) => {
        this.live = false;
        if (isUnavailable(error)) return;
        backends.log.error({ err: error }, 'could not read the feed');
        await pause(1000, signal);
      }),
    );
  }

  /** Returns what ends the listening. */
  listen(names: readonly string[], listener: FeedListener): () => void {
    for (const name of names) this.#topics.set(name, (this.#topics.get(name) ?? new Set()).add(listener));
    return () => {
      for (const name of names) {
        const listeners = this.#topics.get(name);
        if (listeners?.delete(listener) && listeners.size === 0) this.#topics.delete(name);
      }
    };
  }

  /** For one who takes each batch of transitions whole, and does not mind a gap. */
  overhear(listener: (deliveries: readonly Delivery[]) => void): void {
    this.#overhearing.push(listener);
  }

  get listenerCount(): number {
    let count = 0;
    for (const listeners of this.#topics.values()) count += listeners.size;
    return count;
  }

  /** The next deliveries up to `upTo`. Undefined where the feed lacks something that followed `after`. */
  async range(after: Place, upTo: number): Promise<Delivery[] | undefined> {
    const entries = await this.backends.store.feed.range(after, upTo);
    return entries && this.#prepare(after.epoch, entries);
  }

  stop(): Promise<void> {
    return this.#loop.stop();
  }

  async #prepare(epoch: string, entries: FeedEntry[]): Promise<Delivery[]> {
    const instances = await this.lookups.withDefinitions(entries.map(({ view }) => view));
    return entries.flatMap((entry, index) => {
      const instance = instances[index];
      return instance ? [{ ...entry, cursor: formatCursor({ epoch, position: entry.position }), instance }] : [];
    });
  }

  async #follow(signal: AbortSignal): Promise<void> {
    let place = await this.#align();
    while (place && !signal.aborted) {
      const entries = await this.backends.store.feed.follow(place);
      // Erased entries and new terms leave gaps too. Trimming takes the oldest, so it can only show before the first.
      const leaps = entries[0] !== undefined && entries[0].position !== place.position + 1;
      if (leaps && !(await this.backends.store.feed.holds(place))) this.#interrupt(false);
      const deliveries = await this.#prepare(place.epoch, entries);
      for (const delivery of deliveries) {
        place.position = delivery.position;
        this.#lately.set(delivery.instance.id, delivery.position);
        this.runs.note(delivery.instance);
        this.delay = Math.max(0, Date.now() - delivery.entry.at);
        for (const name of topicsOf(delivery)) {
          for (const listener of this.#topics.get(name) ?? []) listener.deliver(delivery);
        }
      }
      if (entries.length === 0) place = await this.#align();
      else for (const listener of this.#overhearing) listener(deliveries);
    }
  }

  /** Where to read on, or undefined while that is not known. */
  async #align(): Promise<Place | undefined> {
    const { store } = this.backends;
    const status = await store.status();
    this.place ??= { epoch: status.epoch, position: status.head };
    const restarted = this.#job !== '' && this.#job !== status.job;
    if (this.place.epoch !== status.epoch) {
      this.#interrupt(true);
      this.place = { epoch: status.epoch, position: 0 };
      this.#lately.clear();
    } else if (status.termAge === undefined && this.place.position > (restarted ? status.survived : status.head)) {
      // This process has delivered what Redis no longer has, and its positions will be used again.
      await store.upkeep.declareLoss(status, 'Redis lacked transitions that subscribers had been given');
      return this.#align();
    } else if (this.place.position < status.head) await this.#passGap(this.place, status);
    this.#job = status.job;
    this.live = status.state !== 'checking';
    this.aligned.notify();
    return this.live ? this.place : undefined;
  }

  /** Moves on where no entry lies before the head, or goes to the new term where its own place was lost. */
  async #passGap(place: Place, { head, survived }: Status): Promise<void> {
    const { feed } = this.backends.store;
    const next = await feed.range(place, head, 1);
    if (next?.length === 0) place.position = head;
    if (next || place.position <= survived) return;
    for (const [id, position] of this.#lately.entries()) if (position > survived) this.suspects.add(id);
    this.#interrupt(false);
    place.position = survived;
  }

  #interrupt(lost: boolean): void {
    this.runs.clear();
    for (const listener of new Set([...this.#topics.values()].flatMap((listeners) => [...listeners]))) {
      listener.interrupt(lost);
    }
  }
}
