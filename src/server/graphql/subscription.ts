import type { Stream } from '../../service/live/stream.js';
import { TransitionStream } from '../../service/live/transition-stream.js';
import type { Metrics } from '../metrics.js';

/** Where a subscription's results go. */
export interface Outlet {
  /** `result` is JSON. */
  send(result: Buffer, cursor: string | undefined): void;
  /** Resolves when the client has taken most of what was sent. */
  drained(): Promise<void>;
}

/** For each event, its result for each audience. An event that every subscriber has passed takes its results with it. */
const results = new WeakMap<object, Map<string, Buffer | Promise<Buffer>>>();

/** A running subscription. All that share document, variables and visibility execute and serialise each event once. */
export class Subscription {
  #reported: string | undefined;
  #closed = false;

  constructor(
    private readonly source: Stream<object>,
    private readonly audience: string,
    private readonly render: (event: object) => Buffer | Promise<Buffer>,
    private readonly metrics: Metrics,
  ) {
    metrics.subscribers++;
  }

  /** Sends results until it is closed. It rejects with the error that ended the source. */
  async pump(outlet: Outlet): Promise<void> {
    const { source } = this;
    const send = (event: object, result: Buffer): Promise<void> | undefined => {
      if (this.#closed) return undefined;
      this.#reported = 'cursor' in event ? String(event.cursor) : undefined;
      outlet.send(result, this.#reported);
      return source instanceof TransitionStream && source.catchingUp ? outlet.drained() : undefined;
    };
    try {
      await source.pipe((event) => {
        const result = this.#resultOf(event);
        return result instanceof Promise ? result.then((ready) => send(event, ready)) : send(event, result);
      });
    } finally {
      this.close();
    }
  }

  /** A cursor that has moved past transitions of no interest, and that the client has not been told yet. */
  takeCheckpoint(): string | undefined {
    const cursor = this.source instanceof TransitionStream ? this.source.checkpoint() : undefined;
    if (cursor === undefined || cursor === this.#reported) return undefined;
    this.#reported = cursor;
    return cursor;
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.metrics.subscribers--;
    this.source.close();
  }

  #resultOf(event: object): Buffer | Promise<Buffer> {
    let byAudience = results.get(event);
    if (!byAudience) {
      byAudience = new Map();
      results.set(event, byAudience);
    }
    let result = byAudience.get(this.audience);
    if (result === undefined) {
      result = this.render(event);
      byAudience.set(this.audience, result);
    }
    return result;
  }
}
