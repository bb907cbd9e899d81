import type { Definition } from '../../language/definition.js';
import { rolesOf } from '../../language/graph.js';
import { onceEach } from '../../language/once-each.js';
import { type Options, optionsMatch, parseOption } from '../../language/option.js';
import { compareVersions } from '../../language/version.js';
import { maySeeWorkflow } from '../../machine/access.js';
import type { Caller } from '../../machine/snapshot.js';
import type { Placement } from '../../protocol/payloads.js';
import type { Status } from '../../store/status.js';
import type { Store } from '../../store/store.js';
import type { DefinitionCache } from './definition-cache.js';

export interface WorkflowType {
  definition: Definition;
  taskQueue: string;
}

/** A definition that new instances can take. */
export interface Offer extends WorkflowType, Placement {}

export const optionsOf = onceEach((definition: Definition): Options => parseOption(definition.option ?? ''));

export function fits(definition: Definition, type: string | undefined, wanted?: Options): boolean {
  const offered = optionsOf(definition);
  if (type !== undefined && offered.get('bo')?.includes(type) === false) return false;
  return !wanted || optionsMatch(offered, wanted);
}

export function byName(a: WorkflowType, b: WorkflowType): number {
  return a.definition.name < b.definition.name ? -1 : 1;
}

/** The gateway's copy of the registry's table. It outlives an outage of Redis and a loss of its data. */
export class Catalog {
  /** 0 until a table has been read. */
  revision = 0;
  /** The highest version of each workflow, by name. */
  latest: readonly Offer[] = [];
  readonly listeners = new Set<() => void>();
  #versions = new Map<string, Offer[]>();
  #byType = new Map<string, Offer[]>();
  #untyped: Offer[] = [];
  #job = '';
  #loading: Promise<void> | undefined;
  readonly #saved = new Set<string>();

  constructor(
    private readonly store: Store,
    private readonly definitions: DefinitionCache,
  ) {}

  async refresh(status: Status): Promise<void> {
    if (status.job !== this.#job) this.#saved.clear();
    this.#job = status.job;
    await this.catchUp(status.catalog);
  }

  async catchUp(revision: number): Promise<void> {
    if (revision <= this.revision) return;
    this.#loading ??= this.#load().finally(() => {
      this.#loading = undefined;
    });
    await this.#loading;
  }

  async #load(): Promise<void> {
    const table = await this.store.definitions.loadCatalog();
    if (!table) return;
    const found = await this.definitions.load(table.queues.flatMap(({ files }) => files.map(({ hash }) => hash)));
    if (table.revision <= this.revision) return;
    const offers = table.queues.flatMap(({ files, taskQueue, defaults }) =>
      files.flatMap(({ hash }) => {
        // A worker that has been down since Redis lost its data brings its definitions back when it returns.
        const definition = found.get(hash);
        return definition ? [{ definition, taskQueue, defaults }] : [];
      }),
    );
    this.#index(offers);
    this.revision = table.revision;
    for (const listener of this.listeners) listener();
  }

  #index(offers: Offer[]): void {
    this.#versions = new Map();
    for (const offer of offers.sort((a, b) => compareVersions(b.definition.version, a.definition.version))) {
      this.#versions.set(offer.definition.name, [...this.versionsOf(offer.definition.name), offer]);
    }
    this.latest = [...this.#versions.values()].flatMap((versions) => versions.slice(0, 1)).sort(byName);
    const types = new Set(this.latest.flatMap(({ definition }) => optionsOf(definition).get('bo') ?? []));
    this.#byType = new Map([...types].map((type) => [type, this.latest.filter((each) => fits(each.definition, type))]));
    this.#untyped = this.latest.filter(({ definition }) => !optionsOf(definition).has('bo'));
  }

  /** Highest first. */
  versionsOf(name: string): readonly Offer[] {
    return this.#versions.get(name) ?? [];
  }

  /** The highest version of each workflow that fits a type of business object, by name. */
  forType(type: string): readonly Offer[] {
    return this.#byType.get(type) ?? this.#untyped;
  }

  visible(caller: Caller, type: string | undefined, option: Options | undefined): Offer[] {
    const offers = type === undefined ? this.latest : this.forType(type);
    return offers.filter(({ definition }) => maySeeWorkflow(definition, caller) && fits(definition, undefined, option));
  }

  /** The version asked for, or else the highest, if the caller may see it. `""` asks for the one that has none. */
  find(caller: Caller, name: string, version: string | undefined): Offer | undefined {
    const offer = this.versionsOf(name).find(
      ({ definition }) => version === undefined || (definition.version ?? '') === version,
    );
    return offer && maySeeWorkflow(offer.definition, caller) ? offer : undefined;
  }

  namedRoles(): string[] {
    return [...new Set([...this.#versions.values()].flat().flatMap(({ definition }) => rolesOf(definition)))];
  }

  /** An instance must not get a definition that only this process still knows. */
  async ensureStored({ definition }: Offer): Promise<void> {
    if (this.#saved.has(definition.hash)) return;
    await this.store.definitions.save([definition]);
    this.#saved.add(definition.hash);
  }
}
