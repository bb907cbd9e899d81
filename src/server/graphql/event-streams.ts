import type { ServerResponse } from 'node:http';
import type { GraphQLError } from 'graphql';
import { FseError } from '../../protocol/errors.js';
import { onExpiry, type Visitor } from '../access/authenticator.js';
import { congestionOf } from './backpressure.js';
import type { Executor } from './executor.js';
import type { Subscription } from './subscription.js';

const HEADERS = {
  'content-type': 'text/event-stream; charset=utf-8',
  'cache-control': 'no-store, no-transform',
  'x-accel-buffering': 'no',
};

function failure(errors: readonly GraphQLError[]): string {
  return `event: next\ndata: ${JSON.stringify({ errors })}\n\nevent: complete\ndata:\n\n`;
}

/** Subscriptions as server-sent events. Each event's id is its cursor, so a browser resumes by itself. */
export class EventStreams {
  readonly #open = new Map<ServerResponse, Subscription>();

  constructor(private readonly executor: Executor) {}

  refuse(response: ServerResponse, errors: readonly GraphQLError[]): void {
    response.writeHead(200, HEADERS).end(failure(errors));
  }

  serve(response: ServerResponse, subscription: Subscription, visitor: Visitor): void {
    if (response.destroyed) {
      subscription.close();
      return;
    }
    const end = (error: unknown): void => {
      subscription.close();
      if (this.#open.delete(response)) response.end(failure([this.executor.publicError(error)]));
    };
    const cancelExpiry = onExpiry(visitor, () => end(new FseError('UNAUTHENTICATED', 'the token has expired')));
    this.#open.set(response, subscription);
    response.on('close', () => {
      this.#open.delete(response);
      subscription.close();
      cancelExpiry();
    });
    // No ping comes back on this transport, so TCP has to find a dead peer.
    response.socket?.setKeepAlive(true, 15_000);
    response.writeHead(200, HEADERS);

    const send = (result: Buffer, cursor: string | undefined): void => {
      response.write(`event: next\n${cursor ? `id: ${cursor}\n` : ''}data: ${result}\n\n`);
    };
    subscription.pump({ send, congestion: () => congestionOf(response, response.req.socket) }).catch(end);
    this.#beat(response, subscription);
  }

  /** Keeps proxies from closing idle streams, and their cursors from growing old. */
  beat(): void {
    for (const [response, subscription] of this.#open) this.#beat(response, subscription);
  }

  /** Without `complete`, clients take the end for a lost connection and come back. */
  close(): void {
    for (const [response, subscription] of this.#open) {
      subscription.close();
      response.end();
    }
    this.#open.clear();
  }

  #beat(response: ServerResponse, subscription: Subscription): void {
    if (response.writableNeedDrain) return;
    const cursor = subscription.takeCheckpoint();
    // The id rides with a comment, since some parsers take a block that has only an id for an empty event.
    response.write(cursor ? `:\nid: ${cursor}\n\n` : ':\n\n');
  }
}
