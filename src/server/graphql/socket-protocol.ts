import { type ExecutionArgs, type ExecutionResult, GraphQLError } from 'graphql';
import { CloseCode, makeServer, type Server, type SubscribePayload } from 'graphql-ws';
import { FseError } from '../../protocol/errors.js';
import { LIMITS } from '../../protocol/limits.js';
import { overLimit } from '../../service/input.js';
import { type Authenticator, onExpiry } from '../access/authenticator.js';
import type { InFlight } from '../in-flight.js';
import { Allowance } from './allowance.js';
import type { Asker, Executor } from './executor.js';
import type { Prepared } from './prepared.js';
import { type SocketSession, TRY_AGAIN_LATER } from './socket-session.js';

/** One `subscribe` message. graphql-ws hands it from `onSubscribe` to `execute` or `subscribe` as the context. */
class Operation {
  constructor(
    readonly session: SocketSession,
    readonly asker: Asker,
    readonly id: string,
    readonly payload: SubscribePayload,
    readonly prepared: Prepared,
  ) {}
}

function operationOf({ contextValue }: ExecutionArgs): Operation {
  if (contextValue instanceof Operation) return contextValue;
  throw new Error('graphql-ws lost the context');
}

/** Errors that `onError` sends as they are. */
class Refusal extends Error {
  constructor(readonly errors: readonly GraphQLError[]) {
    super('refused');
  }
}

/** `fse-gateway/client` names its subscription and gives its latest cursor in the extension `fse`. */
function trackingOf({ extensions }: SubscribePayload): { name?: string; after?: string } {
  const { name, after } = Object(extensions?.fse);
  return { ...(typeof name === 'string' && { name: name.slice(0, 100) }), ...(typeof after === 'string' && { after }) };
}

/**
 * graphql-ws would serialise every result for every client. So the session sends them, and graphql-ws gets a source
 * that only tells when and how the subscription ended.
 */
function lifetime(
  executor: Executor,
  { session, asker, id, payload, prepared }: Operation,
): AsyncGenerator<ExecutionResult> {
  let close: (() => void) | undefined;
  let ended = false;
  const run = async (): Promise<void> => {
    const { name, after } = trackingOf(payload);
    const subscription = await executor.subscribe(prepared, payload.variables ?? {}, asker.viewer, after);
    if (Array.isArray(subscription)) throw new Refusal(subscription);
    close = () => subscription.close();
    if (ended) close();
    await session.pump(id, subscription, name);
  };
  const end = async (): Promise<IteratorResult<ExecutionResult>> => {
    if (!ended) session.operations--;
    ended = true;
    close?.();
    return { done: true, value: undefined };
  };
  const source: AsyncGenerator<ExecutionResult> = {
    next: () => run().finally(end).then(end),
    return: end,
    throw: end,
    [Symbol.asyncIterator]: () => source,
  };
  return source;
}

export function socketProtocol(
  executor: Executor,
  authenticator: Authenticator,
  inFlight: InFlight,
): Server<SocketSession> {
  return makeServer<Record<string, unknown>, SocketSession>({
    async onConnect({ extra: session, connectionParams }) {
      try {
        session.visitor = await authenticator.admit(session.request, connectionParams ?? {});
      } catch (error) {
        const { message } = executor.publicError(error);
        const refusedForGood = error instanceof FseError && error.code !== 'UNAVAILABLE';
        session.close(refusedForGood ? CloseCode.Forbidden : TRY_AGAIN_LATER, message);
        return false;
      }
      // On this code a stock client connects again, and asks its `connectionParams` for a fresh token.
      const cancel = onExpiry(session.visitor, () => session.retire(CloseCode.Forbidden, 'the token has expired'));
      if (session.socket.readyState === session.socket.OPEN) session.socket.once('close', cancel);
      else cancel();
      return true;
    },

    onSubscribe({ extra: session }, id, payload) {
      if (!session.visitor) return [new GraphQLError('the connection is not initialised')];
      if (session.operations >= LIMITS.subscriptionsPerSocket) {
        return [executor.publicError(overLimit('the number of subscriptions on this socket', '200'))];
      }
      const asker = { viewer: session.visitor.viewer, allowance: new Allowance(LIMITS.messageBytes) };
      const prepared = executor.prepare(payload, asker);
      if (Array.isArray(prepared)) return prepared;
      // A subscription ends with the socket in a moment, and its client then takes it to another gateway.
      if (inFlight.refusal && prepared.type !== 'subscription') return [executor.publicError(inFlight.refusal)];
      session.operations++;
      const { schema, document, operationName } = prepared;
      const contextValue = new Operation(session, asker, id, payload, prepared);
      return { schema, document, operationName, contextValue };
    },

    execute(args) {
      const { session, asker, payload, prepared } = operationOf(args);
      // It stays unanswered, so that its client sends it on the next connection.
      if (session.retired) return new Promise(() => {});
      const result = executor.execute(prepared, payload.variables ?? {}, asker, session.request.headers);
      return inFlight.track(session.answer(result).finally(() => session.operations--));
    },

    subscribe: (args) => lifetime(executor, operationOf(args)),

    onError: (_context, _id, _payload, errors) =>
      errors
        .flatMap((error) => {
          if (error.originalError instanceof Refusal) return error.originalError.errors;
          return error.originalError ? [executor.publicError(error)] : [error];
        })
        .map((error) => error.toJSON()),
  });
}
