import { createHash } from 'node:crypto';
import { GraphQLError } from 'graphql';
import type { GraphQLParams } from 'graphql-yoga';
import { LRUCache } from 'lru-cache';

const CACHE_CHARACTERS = 4_000_000;

/** Apollo's automatic persisted queries. A gateway that does not know a hash says so, and is sent the text. */
export class PersistedQueries {
  readonly #texts = new LRUCache<string, string>({
    max: 5000,
    maxSize: CACHE_CHARACTERS,
    sizeCalculation: (text) => text.length + 1,
  });

  /** The request's document, which it brings along or names by its hash. */
  queryOf({ query, extensions }: GraphQLParams): string | GraphQLError {
    if (!extensions?.persistedQuery) return query ?? '';
    const { version, sha256Hash: hash } = Object(extensions.persistedQuery);
    if (version !== 1 || typeof hash !== 'string') {
      return new GraphQLError('`persistedQuery` needs `version: 1` and a `sha256Hash`');
    }
    if (!query) {
      // Apollo's link looks for these very words.
      const unknown = { extensions: { code: 'PERSISTED_QUERY_NOT_FOUND' } };
      return this.#texts.get(hash.toLowerCase()) ?? new GraphQLError('PersistedQueryNotFound', unknown);
    }
    const actual = createHash('sha256').update(query).digest('hex');
    if (actual !== hash.toLowerCase()) return new GraphQLError('`sha256Hash` is not the SHA-256 of `query`');
    this.#texts.set(actual, query);
    return query;
  }
}
