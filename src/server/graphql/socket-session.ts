import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { WebSocket } from 'ws';
import { LIMITS } from '../../protocol/limits.js';
import type { Visitor } from '../access/doorman.js';
import { coalesce, drained } from './backpressure.js';
import type { Outlet, Subscription } from './subscription.js';
import { textFrame } from './text-frame.js';

export const GOING_AWAY = 1001;
export const TRY_AGAIN_LATER = 1013;
/** A client that reads nothing never sees the closing frame either. */
const CLOSE_GRACE_MS = 2000;
const CLOSING_BRACE = Buffer.from('}');

/** One WebSocket connection. */
export class SocketSession {
  visitor: Visitor | undefined;
  /** Queries, mutations and subscriptions under way. */
  operations = 0;
  #answeredPing = true;
  /** The subscriptions whose client tracks cursors, each with the name that the client gave it. */
  #tracked: Map<Subscription, string> | undefined;

  constructor(
    readonly socket: WebSocket,
    readonly request: IncomingMessage,
    private readonly stream: Duplex,
  ) {
    socket.on('pong', () => {
      this.#answeredPing = true;
    });
    // `ws` closes the socket itself, with the right code.
    socket.on('error', () => {});
  }

  send(message: string): void {
    this.#write(textFrame(Buffer.from(message)));
  }

  close(code: number, reason: string): void {
    // A reason takes at most 123 bytes.
    this.socket.close(code, reason.replace(/\P{ASCII}/gu, '?').slice(0, 123));
    const timer = setTimeout(() => this.socket.terminate(), CLOSE_GRACE_MS).unref();
    this.socket.once('close', () => clearTimeout(timer));
  }

  /** Sends a subscription's results, each serialised once for all its audience, until it ends. */
  async pump(id: string, subscription: Subscription, trackedAs: string | undefined): Promise<void> {
    const opening = Buffer.from(`{"id":${JSON.stringify(id)},"type":"next","payload":`);
    const outlet: Outlet = {
      send: (result, cursor) => {
        const tagged = trackedAs !== undefined && cursor !== undefined;
        this.#write(
          tagged
            ? textFrame(opening, result.subarray(0, -1), Buffer.from(`,"extensions":{"cursor":"${cursor}"}}}`))
            : textFrame(opening, result, CLOSING_BRACE),
        );
      },
      drained: () => drained(this.stream),
    };
    const pumping = subscription.pump(outlet);
    if (trackedAs !== undefined) {
      this.#tracked = (this.#tracked ?? new Map()).set(subscription, trackedAs);
      this.#sendCheckpoint(subscription, trackedAs);
    }
    await pumping.finally(() => this.#tracked?.delete(subscription));
  }

  /** Ends a peer that has not answered since the last beat. */
  beat(): void {
    if (!this.#answeredPing) this.socket.terminate();
    this.#answeredPing = false;
    if (this.socket.readyState === WebSocket.OPEN) this.socket.ping();
    for (const [subscription, name] of this.#tracked ?? []) this.#sendCheckpoint(subscription, name);
  }

  /** `ws` would encode a shared result again for each socket, and write its header apart. */
  #write(frame: Buffer): void {
    if (this.socket.readyState !== WebSocket.OPEN) return;
    coalesce(this.stream);
    this.stream.write(frame);
    if (this.stream.writableLength > LIMITS.unsentBytes) {
      this.close(TRY_AGAIN_LATER, 'unsent data is over the limit of 8 MiB');
    }
  }

  /** The protocol's ping is its one message that may carry anything at any time. */
  #sendCheckpoint(subscription: Subscription, name: string): void {
    const cursor = subscription.takeCheckpoint();
    if (cursor) this.send(JSON.stringify({ type: 'ping', payload: { fse: { name, cursor } } }));
  }
}
