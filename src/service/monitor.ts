import { isUnavailable } from '../protocol/errors.js';
import type { Status } from '../store/database.js';
import { Bell, Loop } from '../support/time.js';
import type { Backends } from './backends.js';
import type { Catalog } from './read/catalog.js';

const POLL_MS = 250;
const FIRST_POLL_MS = 25;

/** Keeps the store's status and the catalog fresh. */
export class Monitor {
  /** Undefined while Redis is unreachable. */
  status: Status | undefined;
  readonly polled = new Bell();
  readonly #loop: Loop;
  #reached = false;

  constructor(
    private readonly backends: Backends,
    private readonly catalog: Catalog,
  ) {
    this.#loop = new Loop(
      () => (this.#reached ? POLL_MS : FIRST_POLL_MS),
      () => this.poll(),
    );
  }

  async poll(): Promise<void> {
    try {
      const status = await this.backends.store.status();
      await this.catalog.refresh(status);
      this.status = status;
      this.#reached = true;
    } catch (error) {
      this.status = undefined;
      if (!isUnavailable(error)) {
        this.#reached = true;
        this.backends.log.error({ err: error }, 'could not read the state of Redis');
      }
    }
    this.polled.ring();
  }

  /** Waits for a check or a rebuild to end, but not for an outage. */
  async untilWhole(milliseconds: number): Promise<void> {
    const deadline = Date.now() + milliseconds;
    await this.poll();
    while (this.status && this.status.state !== 'whole' && Date.now() < deadline) await this.polled.next(POLL_MS);
  }

  stop(): Promise<void> {
    return this.#loop.stop();
  }
}
