import { type DocumentNode, GraphQLError, type GraphQLSchema, getOperationAST, parse, validate } from 'graphql';
import { LRUCache } from 'lru-cache';
import { LIMITS } from '../../protocol/limits.js';
import type { Logger } from '../../protocol/log.js';
import { overLimit } from '../../service/input.js';
import { publicError } from './errors.js';
import { Prepared } from './prepared.js';
import { checkShape } from './shape-limits.js';

const CACHE_CHARACTERS = 2_000_000;

/** Parses, bounds and validates each document once. */
export class Documents {
  readonly #cache = new LRUCache<string, Prepared>({
    max: 1000,
    maxSize: CACHE_CHARACTERS,
    sizeCalculation: (_, key) => key.length,
  });

  constructor(
    private readonly schema: GraphQLSchema,
    private readonly log: Logger,
  ) {}

  prepare(query: string, operationName: string | null | undefined): Prepared | GraphQLError[] {
    const key = `${JSON.stringify(operationName ?? '')}${query}`;
    const known = this.#cache.get(key);
    if (known) return known;
    let document: DocumentNode;
    try {
      document = parseWithinLimits(query);
    } catch (error) {
      return [publicError(error, this.log, 'GRAPHQL_PARSE_FAILED')];
    }
    const errors = validate(this.schema, document, undefined, { maxErrors: 20 });
    if (errors.length > 0) return errors.map((error) => publicError(error, this.log, 'GRAPHQL_VALIDATION_FAILED'));
    const operation = getOperationAST(document, operationName || undefined);
    if (!operation)
      return [publicError(new GraphQLError('`operationName` must name one operation of the document'), this.log)];
    const prepared = new Prepared(this.schema, document, operation);
    this.#cache.set(key, prepared);
    return prepared;
  }
}

function parseWithinLimits(query: string): DocumentNode {
  try {
    const document = parse(query, { maxTokens: LIMITS.queryTokens });
    checkShape(document);
    return document;
  } catch (error) {
    if (error instanceof RangeError) throw overLimit("the query's depth", `${LIMITS.queryDepth} levels`);
    if (error instanceof GraphQLError && error.message.includes('Parsing aborted'))
      throw overLimit("the query's cost", '20,000 tokens');
    throw error;
  }
}
