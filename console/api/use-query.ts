import { useEffect, useRef, useState } from 'react';
import type { TransitionFilter } from '../generated/graphql.js';
import { graphql } from '../generated/index.js';
import { type ApiError, toApiError } from './errors.js';
import { follow } from './follow.js';
import type { Gateway } from './gateway.js';
import type { Operation } from './http.js';
import { Refresher } from './refresher.js';

const Changes = graphql(`
  subscription Changes($filter: TransitionFilter, $after: String!) {
    transitions(filter: $filter, after: $after) {
      sequence
    }
  }
`);

export interface Query<Data> {
  /** It stays while the next answer loads, and where a refresh fails. */
  data: Data | undefined;
  error: ApiError | undefined;
  /** Whether `data` and `error` are still those of earlier variables or an earlier identity. */
  outdated: boolean;
  refresh(): void;
}

interface Options {
  /** The transitions after which to ask again. */
  liveOn?: TransitionFilter;
  /** The least time between two requests, however fast transitions come. */
  gapMs?: number;
}

interface Answer<Data> {
  gateway: Gateway;
  question: string;
  data?: Data | undefined;
  error?: ApiError;
}

/** An unchanged answer keeps its object, so that nothing renders. */
function merged<Data>(last: Answer<Data> | undefined, next: Answer<Data>): Answer<Data> {
  if (last?.gateway !== next.gateway || last.question !== next.question) return next;
  if (next.error) return { ...next, data: last.data };
  return !last.error && JSON.stringify(last.data) === JSON.stringify(next.data) ? last : next;
}

export function useQuery<Data, Variables>(
  gateway: Gateway,
  operation: Operation<Data, Variables>,
  variables: NoInfer<Variables>,
  { liveOn, gapMs = 100 }: Options = {},
): Query<Data> {
  const [answer, setAnswer] = useState<Answer<Data>>();
  const current = useRef<Refresher>(undefined);
  // As text, so that equal objects from different renders do not start the effect again.
  const question = JSON.stringify({ variables, liveOn });

  useEffect(() => {
    const asked: { variables: Variables; liveOn?: TransitionFilter } = JSON.parse(question);
    const refresher = new Refresher(async () => {
      const result = await gateway.request(operation, asked.variables).then(
        (data) => ({ data }),
        (failure) => ({ error: toApiError(failure) }),
      );
      if (current.current === refresher) setAnswer((last) => merged(last, { gateway, question, ...result }));
    }, gapMs);
    current.current = refresher;
    const { demand } = refresher;
    const stopFollowing =
      asked.liveOn && follow(gateway, Changes, { filter: asked.liveOn, begun: demand, next: demand });
    const stopListening = gateway.onLinkChange(demand);
    demand();
    return () => {
      current.current = undefined;
      refresher.stop();
      stopListening();
      stopFollowing?.();
    };
  }, [gateway, operation, question, gapMs]);

  return {
    data: answer?.data,
    error: answer?.error,
    outdated: answer?.gateway !== gateway || answer.question !== question,
    refresh: () => current.current?.demand(),
  };
}
