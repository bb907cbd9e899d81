import { isUnavailable } from '../../protocol/errors.js';
import { isNewer } from '../../protocol/view.js';
import { pause } from '../../support/time.js';
import type { StartedInstance } from '../read/instance.js';
import type { Lookups } from '../read/lookups.js';
import { type Delivery, type FeedListener, type FeedReader, topic } from './feed-reader.js';
import { cursorExpired } from './stream.js';

/** A business object at one moment, before any role check. Each change makes a new one. */
export interface ObjectState {
  type: string;
  key: string;
  residents: readonly StartedInstance[];
}

const RETRY_MS = 500;

/** Follows one business object for all its subscribers. A view is only ever replaced by a later one, or erased. */
export class ObjectWatch implements FeedListener {
  state: ObjectState;
  failure: unknown;
  /** Reads begun and ended. A new subscriber waits for one that began after it came. */
  readsBegun = 0;
  readsEnded = 0;
  readonly subscribers = new Set<() => void>();
  readonly stop: () => void;
  #readWanted = false;

  constructor(
    reader: FeedReader,
    private readonly lookups: Lookups,
    type: string,
    key: string,
  ) {
    this.state = { type, key, residents: [] };
    this.stop = reader.listen([topic.key(key)], this);
  }

  deliver({ instance }: Delivery): void {
    if (instance.type === this.state.type) this.merge([instance]);
  }

  interrupt(lost: boolean): void {
    if (lost) this.#fail(cursorExpired());
    else this.read();
  }

  merge(instances: readonly StartedInstance[]): void {
    const residents = new Map(this.state.residents.map((resident) => [resident.id, resident]));
    for (const instance of instances) {
      const known = residents.get(instance.id);
      if (!known || isNewer(instance.view, known.view)) residents.set(instance.id, instance);
    }
    this.state = { ...this.state, residents: [...residents.values()] };
    for (const notify of this.subscribers) notify();
  }

  read(): void {
    this.#readWanted = true;
    if (this.readsBegun === this.readsEnded) this.#readOn().catch((error) => this.#fail(error));
  }

  async #readOn(): Promise<void> {
    while (this.#readWanted && this.subscribers.size > 0) {
      this.#readWanted = false;
      this.readsBegun++;
      try {
        const { type, key, residents: before } = this.state;
        const [residents = []] = await this.lookups.residents([{ type, key }]);
        this.readsEnded = this.readsBegun;
        const erased = before.filter(({ id }) => !residents.some((resident) => resident.id === id));
        this.state = { type, key, residents: this.state.residents.filter((resident) => !erased.includes(resident)) };
        this.merge(residents);
      } catch (error) {
        if (!isUnavailable(error)) throw error;
        this.#readWanted = true;
        await pause(RETRY_MS);
      }
    }
  }

  #fail(error: unknown): void {
    this.failure = error;
    for (const notify of this.subscribers) notify();
  }
}
