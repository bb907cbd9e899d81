import { type Client, createClient } from 'graphql-ws';
import { type Credentials, fieldsOf } from './credentials.js';
import { type Operation, request, SOCKET_ENDPOINT } from './http.js';

export type Link = 'idle' | 'live' | 'reconnecting';

const NORMAL_CLOSURE = 1000;
const PING_MS = 10_000;
const PONG_WITHIN_MS = 8000;
const LONGEST_RETRY_MS = 4000;

/** Spread out, so that the tabs which lost one gateway do not all come back at once. */
function backOff(retries: number): Promise<void> {
  const delay = Math.min(250 * 2 ** retries, LONGEST_RETRY_MS) * (0.5 + Math.random() / 2);
  return new Promise((resolve) => setTimeout(resolve, delay));
}

/** The API as one identity sees it. Its socket is open while anything subscribes, so it needs no closing. */
export class Gateway {
  readonly socket: Client;
  readonly #listeners = new Set<() => void>();
  #link: Link = 'idle';
  #pongTimer: number | undefined;

  constructor(private readonly credentials: Credentials) {
    this.socket = createClient({
      url: SOCKET_ENDPOINT,
      connectionParams: () => fieldsOf(credentials),
      lazyCloseTimeout: 2000,
      keepAlive: PING_MS,
      retryAttempts: Number.POSITIVE_INFINITY,
      shouldRetry: () => true,
      retryWait: backOff,
      on: {
        connected: () => this.#setLink('live'),
        closed: (event) => {
          clearTimeout(this.#pongTimer);
          this.#setLink(Object(event).code === NORMAL_CLOSURE ? 'idle' : 'reconnecting');
        },
        // A browser does not notice a network that has gone silent.
        ping: (received) => {
          if (!received) this.#pongTimer = setTimeout(() => this.socket.terminate(), PONG_WITHIN_MS);
        },
        pong: (received) => {
          if (received) clearTimeout(this.#pongTimer);
        },
      },
    });
  }

  request<Data, Variables>(operation: Operation<Data, Variables>, variables: Variables): Promise<Data> {
    return request(operation, variables, fieldsOf(this.credentials));
  }

  readonly link = (): Link => this.#link;

  readonly onLinkChange = (listener: () => void): (() => void) => {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  };

  #setLink(link: Link): void {
    if (link === this.#link) return;
    this.#link = link;
    for (const listener of this.#listeners) listener();
  }
}
