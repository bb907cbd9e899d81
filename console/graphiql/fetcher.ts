import type { GraphiQLProps } from 'graphiql';
import { type ExecutionResult, type FormattedExecutionResult, GraphQLError, getOperationAST, parse } from 'graphql';
import { createClient, type SubscribePayload } from 'graphql-ws';
import type { Fields } from '../api/credentials.js';
import { post, SOCKET_ENDPOINT } from '../api/http.js';

type Fetcher = GraphiQLProps['fetcher'];

function isSubscription({ query, operationName }: SubscribePayload): boolean {
  try {
    return getOperationAST(parse(query), operationName)?.operation === 'subscription';
  } catch {
    // The gateway reports the syntax error.
    return false;
  }
}

interface Observer {
  next(result: ExecutionResult): void;
  error(failure: unknown): void;
  complete(): void;
}

/** GraphiQL takes errors as instances, where JSON gives plain objects. */
function revived({ errors, ...rest }: FormattedExecutionResult): ExecutionResult {
  if (!errors) return rest;
  return { ...rest, errors: errors.map((error) => Object.assign(new GraphQLError(error.message), error)) };
}

/** A socket keeps the identity with which it was opened, so each subscription has its own. */
function observe(payload: SubscribePayload, fields: Fields, observer: Observer): () => void {
  return createClient({ url: SOCKET_ENDPOINT, connectionParams: fields, retryAttempts: 0 }).subscribe<
    Record<string, unknown>,
    Record<string, unknown>
  >(payload, {
    next: (result) => observer.next(revived(result)),
    error: (failure) =>
      observer.error(
        failure instanceof CloseEvent ? new Error(`The socket closed: ${failure.reason || failure.code}`) : failure,
      ),
    complete: () => observer.complete(),
  });
}

/** Calls as the console's identity in this tab, with the Headers pane laid over it. */
export function fetcherFor(identity: Fields): Fetcher {
  return (payload, options) => {
    const typed = Object.entries(options?.headers ?? {}).map(([name, value]) => [name.toLowerCase(), String(value)]);
    const fields: Fields = { ...identity, ...Object.fromEntries(typed) };
    if (!isSubscription(payload)) return post<Record<string, unknown>>(payload, fields).then(revived);
    return {
      subscribe(observer?: Observer | Observer['next']) {
        const whole =
          typeof observer === 'object' ? observer : { next: observer ?? (() => {}), error: reportError, complete() {} };
        return { unsubscribe: observe(payload, fields, whole) };
      },
    };
  };
}
