import { FseError } from '../../protocol/errors.js';

export function cursorExpired(): FseError {
  const remedy = 'read `feedCursor`, query again and subscribe after it';
  return new FseError('CURSOR_EXPIRED', `the feed no longer holds all that followed this cursor; ${remedy}`);
}

/**
 * What a subscription reads from. It is no async generator, because one that waits for its next value
 * cannot be ended until that value comes.
 */
export abstract class Stream<T> implements AsyncIterableIterator<T> {
  protected closed = false;
  #wake: (() => void) | undefined;

  /** The next value, if there is one now. */
  protected abstract take(): T | undefined;
  /** Waits until `take` may have a value. */
  protected abstract fill(): Promise<void>;
  protected abstract release(): void;

  async next(): Promise<IteratorResult<T, undefined>> {
    while (!this.closed) {
      const value = this.take();
      if (value !== undefined) return { done: false, value };
      await this.fill();
    }
    return { done: true, value: undefined };
  }

  async return(): Promise<IteratorResult<T, undefined>> {
    if (!this.closed) this.release();
    this.closed = true;
    this.wake();
    return { done: true, value: undefined };
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  protected sleep(): Promise<void> {
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }

  protected wake(): void {
    this.#wake?.();
    this.#wake = undefined;
  }
}
