import { FseError } from '../protocol/errors.js';

/** Work that a shutdown lets finish. */
export class InFlight {
  readonly #work = new Set<Promise<unknown>>();

  /** Set once a shutdown has begun: the answer to any new work. */
  refusal: FseError | undefined;

  track<T>(work: Promise<T>): Promise<T> {
    const forget = (): void => void this.#work.delete(work);
    this.#work.add(work);
    work.then(forget, forget);
    return work;
  }

  async finish(): Promise<void> {
    this.refusal = new FseError('UNAVAILABLE', 'the gateway is shutting down; nothing was done');
    while (this.#work.size > 0) await Promise.allSettled(this.#work);
  }
}
