import type { IncomingHttpHeaders } from 'node:http';
import { createSourceEventStream, type ExecutionResult, type GraphQLError } from 'graphql';
import { type AccessMode, Context } from '../../../schema/context.js';
import { getSchema } from '../../../schema/index.js';
import { type Viewer, visibilityOf } from '../../service/access.js';
import { Stream } from '../../service/live/stream.js';
import type { Service } from '../../service/service.js';
import { incomingTrace, inSpan, SpanKind } from '../../telemetry/spans.js';
import type { Metrics } from '../metrics.js';
import { Documents, type Prepared, type Variables } from './documents.js';
import { publicError } from './errors.js';
import { listSizesOf } from './list-sizes.js';
import { Subscription } from './subscription.js';

export interface Params {
  query: string;
  operationName?: string | null | undefined;
  variables?: Variables | null | undefined;
}

/** The one way from a GraphQL request to its result, for HTTP, SSE and sockets. */
export class Executor {
  readonly #documents: Documents;

  constructor(
    private readonly service: Service,
    private readonly mode: AccessMode,
    private readonly metrics: Metrics,
  ) {
    this.#documents = new Documents(getSchema(), service.backends.log);
  }

  /** Errors mean that nothing ran. */
  prepare({ query, operationName, variables }: Params): Prepared | GraphQLError[] {
    const prepared = this.#documents.prepare(query, operationName);
    if (Array.isArray(prepared)) return prepared;
    try {
      prepared.checkCost(variables ?? {}, listSizesOf(this.service.catalog));
      return prepared;
    } catch (error) {
      return [this.publicError(error)];
    }
  }

  async execute(
    prepared: Prepared,
    variables: Variables,
    viewer: Viewer,
    headers: IncomingHttpHeaders,
  ): Promise<ExecutionResult> {
    const { type, field, operationName } = prepared;
    const finish = this.metrics.startOperation(type, field);
    const attributes = () => ({ 'graphql.operation.type': type, 'graphql.operation.name': operationName });
    const span = { name: `${type} ${field}`, kind: SpanKind.SERVER, parent: incomingTrace(headers), attributes };
    const result = this.#masked(
      await inSpan(span, async () => prepared.run(undefined, new Context(this.service, viewer, this.mode), variables)),
    );
    finish(String(result.errors?.[0]?.extensions.code ?? 'OK'));
    return result;
  }

  async subscribe(
    prepared: Prepared,
    variables: Variables,
    viewer: Viewer,
    resumeAfter: string | undefined,
  ): Promise<Subscription | GraphQLError[]> {
    const { schema, document, operationName, type, field } = prepared;
    const finish = this.metrics.startOperation(type, field);
    const contextValue = new Context(this.service, viewer, this.mode, resumeAfter);
    const source = await createSourceEventStream({
      schema,
      document,
      operationName,
      contextValue,
      variableValues: variables,
    });
    if (!(Symbol.asyncIterator in source)) {
      const errors = (source.errors ?? []).map((error) => this.publicError(error));
      finish(String(errors[0]?.extensions.code));
      return errors;
    }
    if (!(source instanceof Stream)) throw new Error(`\`${field}\` gave no stream`);
    finish('OK');
    const serialize = (result: ExecutionResult): Buffer => Buffer.from(JSON.stringify(this.#masked(result)));
    const render = (event: object): Buffer | Promise<Buffer> => {
      const result = prepared.run(event, new Context(this.service, viewer, this.mode), variables);
      return result instanceof Promise ? result.then(serialize) : serialize(result);
    };
    // Where a subscriber began makes no difference to what it is sent.
    const shaping = Object.entries(variables).filter(([name]) => !prepared.cursorVariables.includes(name));
    const audience = `${prepared.id} ${visibilityOf(viewer)} ${JSON.stringify(shaping)}`;
    return new Subscription(source, audience, render, this.metrics);
  }

  publicError(error: unknown): GraphQLError {
    return publicError(error, this.service.backends.log);
  }

  #masked(result: ExecutionResult): ExecutionResult {
    return result.errors ? { ...result, errors: result.errors.map((error) => this.publicError(error)) } : result;
  }
}
