import {
  type DocumentNode,
  type ExecutionResult,
  execute,
  GraphQLError,
  type GraphQLSchema,
  getOperationAST,
  Kind,
  type OperationDefinitionNode,
  parse,
  validate,
  visit,
} from 'graphql';
import { type CompiledQuery, compileQuery, isCompiledQuery } from 'graphql-jit';
import { LRUCache } from 'lru-cache';
import type { Context } from '../../../schema/context.js';
import { LIMITS } from '../../protocol/limits.js';
import type { Logger } from '../../protocol/log.js';
import { overLimit } from '../../service/input.js';
import { costCheck } from './cost.js';
import { publicError } from './errors.js';
import { checkShape } from './shape-limits.js';

export type Variables = Readonly<Record<string, unknown>>;

/** Compiling takes milliseconds, which a document that is sent only once or twice never earns back. */
const COMPILE_AFTER_RUNS = 3;
let nextId = 0;

/** A valid operation, ready to run any number of times. */
export class Prepared {
  readonly id = nextId++;
  readonly type: 'query' | 'mutation' | 'subscription';
  /** The first root field, which unlike the operation's name has few values. */
  readonly field: string;
  readonly checkCost: ReturnType<typeof costCheck>;
  /** The variables that are given as `after`. */
  readonly cursorVariables: string[] = [];
  #compilable = true;
  #runs = 0;
  #compiled: CompiledQuery | undefined;

  constructor(
    readonly schema: GraphQLSchema,
    readonly document: DocumentNode,
    readonly operation: OperationDefinitionNode,
  ) {
    const [first] = operation.selectionSet.selections;
    this.type = operation.operation;
    this.field = first?.kind === Kind.FIELD ? first.name.value : 'fragment';
    this.checkCost = costCheck(schema, document, operation);
    visit(document, {
      // A result must not change on the third run, so what the compiler treats in its own way is left to graphql.
      Directive: () => {
        this.#compilable = false;
      },
      Field: ({ alias }) => {
        if (alias?.value === '__proto__') this.#compilable = false;
      },
      Argument: ({ name, value }) => {
        if (name.value === 'after' && value.kind === Kind.VARIABLE) this.cursorVariables.push(value.name.value);
        // The compiler writes a StringMap literal into its code, which loses variables in it and a key `__proto__`.
        if (name.value !== 'filter' && value.kind === Kind.OBJECT) this.#compilable = false;
      },
    });
  }

  get operationName(): string | undefined {
    return this.operation.name?.value;
  }

  run(
    rootValue: unknown,
    contextValue: Context,
    variableValues: Variables,
  ): ExecutionResult | Promise<ExecutionResult> {
    const { schema, document, operationName } = this;
    if (++this.#runs === COMPILE_AFTER_RUNS && this.#compilable) {
      const compiled = compileQuery(schema, document, operationName);
      if (isCompiledQuery(compiled)) this.#compiled = compiled;
    }
    const result = this.#compiled?.query(rootValue, contextValue, variableValues);
    // With no data, the variables were refused and nothing ran. Only graphql's own executor says why.
    if (result && (result instanceof Promise || result.data !== undefined)) return result;
    return execute({ schema, document, operationName, rootValue, contextValue, variableValues });
  }
}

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
