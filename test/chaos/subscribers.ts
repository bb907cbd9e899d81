import { setTimeout as delay } from 'node:timers/promises';
import { connect, subscribeToTransitions } from '../../src/client/index.js';
import { Api } from '../support/api.js';
import { Transitions } from '../support/operations.js';

export const toAnyGateway = (nextUrl) => (_, init) => fetch(`${nextUrl()}/graphql`, init);

/** Follows the feed until it ends with an error, and reconnects to the other gateway each time. */
const FOLLOW = {
  async client(nextUrl, after, take, signal) {
    try {
      for await (const each of connect({ url: nextUrl(), fetch: toAnyGateway(nextUrl) }).transitions({ after, signal }))
        take(each);
    } catch (error) {
      return signal.aborted ? undefined : error.code;
    }
  },

  socket(nextUrl, after, take, signal) {
    const url = () => `${nextUrl().replace('http', 'ws')}/graphql`;
    const client = new Api('').socket({
      url,
      retryAttempts: Infinity,
      shouldRetry: () => true,
      retryWait: () => delay(100),
    });
    let end: () => void;
    return new Promise((resolve) => {
      end = () => resolve();
      const sink = {
        next: ({ data }) => take(data.transitions),
        error: (errors) => resolve(errors[0]?.extensions.code ?? errors),
        complete() {},
      };
      subscribeToTransitions(client, { query: String(Transitions), variables: { after } }, sink);
      signal.addEventListener('abort', end);
    }).finally(() => {
      signal.removeEventListener('abort', end);
      return client.dispose().catch(() => {});
    });
  },

  async sse(nextUrl, after, take, signal) {
    for (let last = after; !signal.aborted; await delay(100)) {
      const feed = await new Api(nextUrl())
        .stream(Transitions, { after }, { 'last-event-id': last })
        .catch(() => undefined);
      if (!feed || feed.error?.code === 'UNAVAILABLE') continue;
      for (let ended = false; !ended; await delay(20)) {
        ended = feed.ended || signal.aborted;
        for (const transition of feed.values.splice(0)) take(transition);
      }
      feed.stop();
      if (feed.error) return feed.error.code;
      last = feed.lastEventId ?? last;
    }
  },
};

/** A subscriber that keeps its cursor. Each time it is told that it cannot, it begins a new stretch from the present. */
export function subscriber(transport, nextUrl, readCursor, signal) {
  const stretches = [];
  const done = (async () => {
    while (!signal.aborted) {
      const after = await readCursor();
      const stretch = { since: Date.now(), seen: [], end: undefined };
      stretches.push(stretch);
      stretch.end = await FOLLOW[transport](nextUrl, after, (transition) => stretch.seen.push(transition), signal);
    }
  })();
  return { transport, stretches, done };
}
