import { LRUCache } from 'lru-cache';
import type { Definition } from '../../language/definition.js';
import { FseError, unlessUnavailable } from '../../protocol/errors.js';
import type { View } from '../../protocol/view.js';
import { recollect } from '../../temporal/recollect.js';
import type { Backends } from '../backends.js';

/** In characters of source; a definition takes some twenty times that in memory. */
const CAPACITY = 8_000_000;

/** Definitions by hash. They never change, so nothing here goes stale. */
export class DefinitionCache {
  readonly #cache = new LRUCache<string, Definition>({
    maxSize: CAPACITY,
    sizeCalculation: ({ source }) => source.length,
  });
  readonly #loading = new Map<string, Promise<Definition>>();

  constructor(private readonly backends: Backends) {}

  peek(hash: string): Definition | undefined {
    return this.#cache.get(hash);
  }

  all(): Iterable<Definition> {
    return this.#cache.values();
  }

  /** Those of `hashes` that are cached or in Redis. */
  async load(hashes: Iterable<string>): Promise<Map<string, Definition>> {
    const found = new Map<string, Definition>();
    const missing = new Set<string>();
    for (const hash of hashes) {
      const definition = this.peek(hash);
      if (definition) found.set(hash, definition);
      else missing.add(hash);
    }
    for (const definition of await this.backends.store.definitions.load([...missing])) {
      found.set(definition.hash, definition);
      this.#cache.set(definition.hash, definition);
    }
    return found;
  }

  /** The definition that a view runs on, from the instance's own history where Redis cannot give it. */
  of(view: View): Promise<Definition> {
    const hash = view.definition;
    const loading = this.#loading.get(hash) ?? this.#find(view).finally(() => this.#loading.delete(hash));
    this.#loading.set(hash, loading);
    return loading;
  }

  async #find(view: View): Promise<Definition> {
    const stored = (await this.load([view.definition]).catch(unlessUnavailable))?.get(view.definition);
    if (stored) return stored;
    for await (const found of recollect(this.backends.client, view)) {
      if (found.kind !== 'definition' || found.definition.hash !== view.definition) continue;
      this.#cache.set(view.definition, found.definition);
      await this.backends.store.definitions.save([found.definition]).catch(unlessUnavailable);
      return found.definition;
    }
    throw new FseError('UNAVAILABLE', "an instance's definition is neither in Redis nor in Temporal");
  }
}
