import type { Definition } from '../language/definition.js';
import type { CatalogTable } from '../protocol/payloads.js';
import type { Database } from './database.js';
import { listReply, parseReply, Texts } from './scripts.js';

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
      const texts = new Texts();
      const stored = chunk.map((definition) => ({
        hash: definition.hash,
        format: definition.format,
        json: texts.add(JSON.stringify(definition)),
      }));
      await this.database.run('save-definitions', { definitions: stored }, texts);
    }
  }

  /** Leaves out those that Redis does not hold. */
  async load(hashes: readonly string[]): Promise<Definition[]> {
    const found: Definition[] = [];
    for (const chunk of chunks(hashes)) {
      for (const json of listReply(await this.database.run('load-definitions', { hashes: chunk })))
        found.push(parseReply(json));
    }
    return found;
  }

  /** The later revision wins. */
  async saveCatalog(table: CatalogTable): Promise<void> {
    const texts = new Texts();
    await this.database.run(
      'save-catalog',
      { revision: table.revision, json: texts.add(JSON.stringify(table)) },
      texts,
    );
  }

  async loadCatalog(): Promise<CatalogTable | null> {
    return parseReply(await this.database.run('load-catalog'));
  }
}
