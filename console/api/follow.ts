import { type ResumableSubscription, subscribeToTransitions } from 'fse-gateway/client';
import type { TransitionFilter } from '../generated/graphql.js';
import { graphql } from '../generated/index.js';
import { toApiError } from './errors.js';
import type { Gateway } from './gateway.js';
import type { Operation } from './http.js';

const FeedCursor = graphql(`
  query FeedCursor {
    feedCursor
  }
`);

interface Follower<Data> {
  filter?: TransitionFilter | undefined;
  /** Without it, the feed begins now. */
  after?: string | undefined;
  next(data: Data): void;
  /** The feed has a new starting point. What is read from now on, together with what follows, misses nothing. */
  begun?(): void;
  /** The cursor was too old to resume from, so transitions were missed. */
  expired?(): void;
}

const RETRY_MS = 2000;

/** Follows the feed through every failure, until the returned function is called. That gives the cursor reached. */
export function follow<Data>(
  gateway: Gateway,
  operation: Operation<Data, { filter?: TransitionFilter; after: string }>,
  follower: Follower<Data>,
): () => string | undefined {
  let { after } = follower;
  let subscription: ResumableSubscription | undefined;
  let timer: number | undefined;
  let stopped = false;

  const recover = (failure?: unknown): void => {
    if (stopped) return;
    const expired = toApiError(failure).code === 'CURSOR_EXPIRED';
    after = expired ? undefined : (subscription?.cursor ?? after);
    subscription = undefined;
    if (expired) follower.expired?.();
    timer = setTimeout(() => subscribe().catch(recover), RETRY_MS);
  };

  const subscribe = async (): Promise<void> => {
    const resuming = after !== undefined;
    after ??= (await gateway.request(FeedCursor, {})).feedCursor;
    if (stopped) return;
    if (!resuming) follower.begun?.();
    subscription = subscribeToTransitions<Data>(
      gateway.socket,
      { query: String(operation), variables: { filter: follower.filter, after } },
      { next: ({ data }) => data && follower.next(data), error: recover, complete: recover },
    );
  };

  subscribe().catch(recover);
  return () => {
    stopped = true;
    clearTimeout(timer);
    subscription?.unsubscribe();
    return subscription?.cursor ?? after;
  };
}
