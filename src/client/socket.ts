import { type Client, createClient } from 'graphql-ws/client';
import { errorFrom, FseClientError, lostConnection } from './errors.js';
import { type Delivery, dataOf, type Operation, SILENCE_MS } from './http.js';
import { subscribeToTransitions } from './resumable.js';

/** One WebSocket for all of a page's subscriptions, since a browser allows it only six requests to a host at a time. */
export class Socket {
  readonly #client: Client;

  constructor(url: string, headers: () => Promise<Record<string, string>>) {
    let timer: ReturnType<typeof setTimeout> | undefined;
    const expectMore = (): void => {
      clearTimeout(timer);
      timer = setTimeout(() => this.#client.terminate(), SILENCE_MS);
    };
    this.#client = createClient({
      url: url.replace(/^http/, 'ws'),
      connectionParams: async () => Object.fromEntries(new Headers(await headers())),
      retryAttempts: 0,
      on: { connecting: expectMore, message: expectMore, closed: () => clearTimeout(timer) },
    });
  }

  /** One connection of a subscription. */
  async *stream<Data>(operation: Operation, signal: AbortSignal | undefined): AsyncGenerator<Delivery<Data>> {
    const waiting: (() => Delivery<Data>)[] = [];
    let wake = (): void => {};
    const add = (next: () => Delivery<Data>): void => {
      waiting.push(next);
      wake();
    };
    const fail = (cause?: unknown): void =>
      add(() => {
        if (Array.isArray(cause)) throw errorFrom(cause[0]);
        const { code, reason } = Object(cause);
        throw code === 4403
          ? new FseClientError('UNAUTHENTICATED', reason || 'no valid identity')
          : lostConnection(cause);
      });
    const subscription = subscribeToTransitions<Data>(this.#client, operation, {
      next: (result) => add(() => ({ data: dataOf<Data>(result), cursor: result.extensions?.cursor })),
      error: fail,
      complete: fail,
    });
    const stopListening = this.#client.on('ping', () => {
      const { cursor } = subscription;
      if (cursor) add(() => ({ cursor }));
    });
    signal?.addEventListener('abort', fail);
    try {
      for (;;) {
        if (waiting.length === 0)
          await new Promise<void>((resolve) => {
            wake = resolve;
          });
        for (const next of waiting.splice(0)) yield next();
      }
    } finally {
      signal?.removeEventListener('abort', fail);
      stopListening();
      subscription.unsubscribe();
    }
  }
}
