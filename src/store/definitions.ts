import type { Definition } from '../language/definition.js';
import type { CatalogTable } from '../protocol/payloads.js';
import type { Database } from './database.js';
import { listReply, parseReply, script } from './script.js';

const SAVE = script(
  `for at = 2, #ARGV, 2 do redis.call('SET', prefix .. 'definition:' .. ARGV[at], ARGV[at + 1], 'NX') end`,
);

const LOAD = script(`
local found = {}
for at = 2, #ARGV do found[#found + 1] = redis.call('GET', prefix .. 'definition:' .. ARGV[at]) or nil end
return found
`);

const SAVE_CATALOG = script(`
ensureMeta()
if tonumber(ARGV[2]) > tonumber(redis.call('HGET', meta, 'catalog') or 0) then
  redis.call('SET', prefix .. 'catalog', ARGV[3])
  redis.call('HSET', meta, 'catalog', ARGV[2])
end
`);

const LOAD_CATALOG = script(`return redis.call('GET', prefix .. 'catalog') or 'null'`);

/** Keeps one script's run short, since a definition may take 1 MiB. */
const CHUNK = 50;

function chunks<T>(items: readonly T[]): T[][] {
  return Array.from({ length: Math.ceil(items.length / CHUNK) }, (_, at) => items.slice(at * CHUNK, (at + 1) * CHUNK));
}

/** Definitions by hash, which nothing deletes, and the table that says which of them new instances take. */
export class Definitions {
  constructor(private readonly database: Database) {}

  async save(definitions: readonly Definition[]): Promise<void> {
    for (const chunk of chunks(definitions)) {
      await this.database.run(
        SAVE,
        chunk.flatMap((definition) => [definition.hash, JSON.stringify(definition)]),
      );
    }
  }

  /** Leaves out those that Redis does not hold. */
  async load(hashes: readonly string[]): Promise<Definition[]> {
    const found: Definition[] = [];
    for (const chunk of chunks(hashes)) {
      for (const json of listReply(await this.database.run(LOAD, chunk))) found.push(parseReply(json));
    }
    return found;
  }

  /** The later revision wins. */
  async saveCatalog(table: CatalogTable): Promise<void> {
    await this.database.run(SAVE_CATALOG, [table.revision, JSON.stringify(table)]);
  }

  async loadCatalog(): Promise<CatalogTable | null> {
    return parseReply(await this.database.run(LOAD_CATALOG));
  }
}
