import { setTimeout as delay } from 'node:timers/promises';

/** Waits, and returns early where `signal` aborts. */
export async function pause(milliseconds: number, signal?: AbortSignal): Promise<void> {
  await delay(milliseconds, undefined, { signal }).catch(() => {});
}

/** The promise's value, or undefined after `milliseconds`. */
export function within<T>(milliseconds: number, promise: Promise<T>): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, Math.max(0, milliseconds), undefined);
    promise.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** Runs `work` again and again with a pause between, until it is stopped. `work` must not throw. */
export class Loop {
  readonly #stop = new AbortController();
  readonly #done: Promise<void>;

  constructor(interval: number | (() => number), work: (signal: AbortSignal) => Promise<void>) {
    const { signal } = this.#stop;
    this.#done = Promise.resolve().then(async () => {
      while (!signal.aborted) {
        await work(signal);
        await pause(typeof interval === 'number' ? interval : interval(), signal);
      }
    });
  }

  async stop(): Promise<void> {
    this.#stop.abort();
    await this.#done;
  }
}

/** Lets any number of tasks wait for the next time that something happens. */
export class Notifier {
  readonly #waiters = new Set<() => void>();

  /** Resolves at the next `notify`, or after `milliseconds`. */
  next(milliseconds: number): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        this.#waiters.delete(wake);
        resolve();
      };
      const timer = setTimeout(wake, milliseconds);
      this.#waiters.add(wake);
    });
  }

  notify(): void {
    for (const wake of this.#waiters) wake();
  }
}
