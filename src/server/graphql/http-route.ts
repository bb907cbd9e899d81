import type { IncomingMessage, ServerResponse } from 'node:http';
import { type ExecutionResult, GraphQLError } from 'graphql';
import { createYoga, type GraphQLParams, type Plugin } from 'graphql-yoga';
import { getSchema } from '../../../schema/index.js';
import { FseError } from '../../protocol/errors.js';
import type { Doorman, Visitor } from '../access/doorman.js';
import { HTTP_STATUS, header, type Route, readBody, send, sendJson } from '../http.js';
import type { EventStreams } from './event-streams.js';
import type { Executor } from './executor.js';

interface Exchange {
  incoming: IncomingMessage;
  outgoing: ServerResponse;
  visitor: Visitor;
}

/** Yoga would make each error anew before it writes it, and lose its location. */
function verbatim(result: ExecutionResult): ExecutionResult {
  if (!result.errors) return result;
  const text = JSON.stringify(result);
  return Object.assign(result, { stringify: () => text });
}

/** With `spec`, the status holds only for clients that accept `application/graphql-response+json`; others get 200. */
function rejected(errors: readonly GraphQLError[], http: object = { spec: true, status: 400 }): ExecutionResult {
  const result = verbatim({ errors });
  for (const error of errors) error.extensions.http = http;
  return result;
}

/** GraphQL over HTTP and SSE. Yoga reads the request and negotiates the answer; the executor runs it. */
export function graphqlRoute(executor: Executor, doorman: Doorman, streams: EventStreams): Route {
  const handle = async (params: GraphQLParams, { incoming, outgoing, visitor }: Exchange): Promise<ExecutionResult> => {
    const { query = '', operationName } = params;
    if (typeof (operationName ?? '') !== 'string') {
      return rejected([executor.publicError(new GraphQLError('`operationName` must be a string'))], { status: 400 });
    }
    const variables = params.variables ?? {};
    const prepared = executor.prepare({ query, operationName, variables });
    if (Array.isArray(prepared)) return rejected(prepared);
    if (prepared.type === 'mutation' && incoming.method !== 'POST') {
      const error = executor.publicError(new GraphQLError('a mutation needs a POST request'));
      return rejected([error], { status: 405, headers: { Allow: 'POST' } });
    }
    if (prepared.type !== 'subscription') {
      const result = await executor.execute(prepared, variables, visitor.viewer, incoming.headers);
      return result.data === undefined ? rejected(result.errors ?? []) : verbatim(result);
    }
    if (!/text\/event-stream|(\*|text)\/\*/.test(header(incoming, 'accept') ?? '*/*')) {
      const error = new GraphQLError('a subscription needs `accept: text/event-stream`, or a WebSocket');
      return rejected([executor.publicError(error)], { status: 406 });
    }
    const resumeAfter = header(incoming, 'last-event-id') || undefined;
    const subscription = await executor.subscribe(prepared, variables, visitor.viewer, resumeAfter);
    if (Array.isArray(subscription)) streams.refuse(outgoing, subscription);
    else streams.serve(outgoing, subscription, visitor);
    return {};
  };

  const plugin: Plugin<object, Exchange> = {
    onParams: ({ setParamsHandler }) => setParamsHandler(({ params, context }) => handle(params, context)),
    onResultProcess({ serverContext, setResultProcessor }) {
      if (serverContext.outgoing.headersSent) setResultProcessor((_, { Response }) => new Response(), '*/*');
    },
  };
  const yoga = createYoga<Exchange>({
    schema: getSchema(),
    plugins: [plugin],
    cors: false,
    graphiql: false,
    landingPage: false,
    multipart: false,
    logging: false,
    maxRequestBodySize: false,
    parserAndValidationCache: false,
  });

  return async (incoming, outgoing, url) => {
    try {
      const visitor = await doorman.admit(incoming);
      const { method = 'GET' } = incoming;
      const body = method === 'POST' ? await readBody(incoming) : undefined;
      const headers = {
        accept: header(incoming, 'accept') ?? '*/*',
        'content-type': header(incoming, 'content-type') ?? '',
      };
      const request = new yoga.fetchAPI.Request(`http://localhost/graphql${url.search}`, {
        method,
        headers,
        body: body?.toString(),
      });
      const response = await yoga.handleRequest(request, { incoming, outgoing, visitor });
      if (!outgoing.headersSent)
        send(outgoing, response.status, Object.fromEntries(response.headers), await response.text());
    } catch (error) {
      const status = error instanceof FseError ? HTTP_STATUS[error.code] : 500;
      sendJson(outgoing, status, { errors: [executor.publicError(error)] });
    }
  };
}
