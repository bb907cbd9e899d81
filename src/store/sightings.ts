import { isServing, type Status } from './status.js';

/** What was seen of the feed, from outside Redis. */
export interface Testimony {
  epoch: string;
  /** A Redis that lacks this position is an older copy. One that has it lacks at most its last seconds. */
  settled: number;
  latest: number;
}

/** With `appendfsync everysec`, Redis may leave two seconds unsynced. */
const LAST_SECONDS_MS = 3000;

/** The feed's positions as this process has seen them lately, in a store that was serving. */
export class Sightings {
  #epoch: string | undefined;
  #seen: { head: number; at: number }[] = [];

  add(status: Status): void {
    if (!isServing(status)) return;
    if (status.epoch !== this.#epoch) this.#seen = [];
    this.#epoch = status.epoch;
    const at = performance.now();
    if (status.head !== this.#seen.at(-1)?.head) this.#seen.push({ head: status.head, at });
    while ((this.#seen[1]?.at ?? at) < at - LAST_SECONDS_MS) this.#seen.shift();
  }

  /** Once Redis has heard the testimony, what it accepted as lost must not be held against it again. */
  keepSettled(): void {
    this.#seen = this.#seen.slice(0, 1);
  }

  get testimony(): Testimony | undefined {
    const [first, last] = [this.#seen[0], this.#seen.at(-1)];
    return this.#epoch && first && last ? { epoch: this.#epoch, settled: first.head, latest: last.head } : undefined;
  }
}
