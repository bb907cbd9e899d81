import { isUnavailable, reasonOf } from '../protocol/errors.js';
import type { Logger } from '../protocol/log.js';

const PASSING_MS = 10_000;
const REMINDER_MS = 60_000;

/** Logs work that keeps failing, with its cause: a fault at once, an outage once it lasts, and each again every minute. */
export class Trouble {
  #since: number | undefined;
  #loggedAt = 0;

  constructor(
    private readonly log: Logger,
    private readonly message: string,
  ) {}

  readonly failed = (error: unknown): void => {
    const now = Date.now();
    this.#since ??= now;
    const outage = isUnavailable(error);
    if (now - this.#loggedAt < REMINDER_MS || (outage && now - this.#since < PASSING_MS)) return;
    this.#loggedAt = now;
    if (outage) this.log.warn({ reason: reasonOf(error) }, this.message);
    else this.log.error({ err: error }, this.message);
  };

  readonly passed = (): void => {
    this.#since = undefined;
  };
}
