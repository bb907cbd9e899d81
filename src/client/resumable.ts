import type { Client, FormattedExecutionResult, Sink, SubscribePayload } from 'graphql-ws';

export interface ResumableSubscription {
  /** Where it would resume. Store it, and give it as `after` to go on in another process. */
  readonly cursor: string | undefined;
  unsubscribe(): void;
}

let count = 0;

/**
 * Subscribes to `transitions` so that every reconnect goes on from the last cursor, with no gap and no repeat.
 * It takes the place of `client.subscribe`, which would send its first `after` again.
 */
export function subscribeToTransitions<Data = Record<string, unknown>>(
  client: Client,
  payload: SubscribePayload,
  sink: Sink<FormattedExecutionResult<Data, { cursor?: string }>>,
): ResumableSubscription {
  // graphql-ws serialises the payload anew for each connection, so changing this object is all that resuming takes.
  const tracking: { name: string; after?: string } = { name: `${++count}.${Math.random().toString(36).slice(2)}` };

  // While the filter matches nothing, the gateway moves the cursor on in its pings, so that it does not expire.
  const stopListening = client.on('ping', (received, message) => {
    const { name, cursor } = Object(message?.fse);
    if (received && name === tracking.name && typeof cursor === 'string') tracking.after = cursor;
  });
  const stop = client.subscribe<Data, { cursor?: string }>(
    { ...payload, extensions: { ...payload.extensions, fse: tracking } },
    {
      next(result) {
        tracking.after = result.extensions?.cursor ?? tracking.after;
        sink.next(result);
      },
      error(error) {
        stopListening();
        sink.error(error);
      },
      complete() {
        stopListening();
        sink.complete();
      },
    },
  );
  return {
    get cursor() {
      return tracking.after;
    },
    unsubscribe() {
      stopListening();
      stop();
    },
  };
}
