import type { Options } from '../../language/option.js';
import { maySee } from '../../machine/access.js';
import { formatId } from '../../machine/instance-id.js';
import type { Caller } from '../../machine/snapshot.js';
import { FseError, unlessUnavailable } from '../../protocol/errors.js';
import type { KeptEntry, View } from '../../protocol/view.js';
import type { Found, Lookup, TrailPage } from '../../store/views.js';
import type { Backends } from '../backends.js';
import type { Address } from '../input.js';
import { byName, type Catalog, fits } from './catalog.js';
import type { DefinitionCache } from './definition-cache.js';
import { Fallback } from './fallback.js';
import { type Instance, notStarted, type StartedInstance, started } from './instance.js';

export type { Lookup, TrailPage };

export interface BusinessObject {
  type: string;
  key: string;
  option?: Options | undefined;
}

/** Whether a view will do even if it is behind, since the request then goes on to the instance, which has the last word. */
export type Suffices = (instance: StartedInstance) => boolean;

interface Glance {
  instance: StartedInstance | undefined;
  serving: boolean;
  /** False where Redis is down, or may have lost what would change the answer. */
  reliable: boolean;
}

/** Finds instances by id or business object. While the store is whole, that takes one round trip and no Temporal call. */
export class Lookups {
  readonly #fallback: Fallback;

  constructor(
    private readonly backends: Backends,
    private readonly catalog: Catalog,
    private readonly definitions: DefinitionCache,
  ) {
    this.#fallback = new Fallback(backends.client);
  }

  /** The started instances of each lookup, before any role check. */
  async residents(lookups: readonly Lookup[]): Promise<StartedInstance[][]> {
    const stored = await this.#read(lookups);
    const views =
      stored?.whole && stored.doubts.length === 0
        ? stored.views
        : await Promise.all(lookups.map((lookup, index) => this.#complete(lookup, stored, index)));
    const instances = await this.withDefinitions(views.flat());
    let next = 0;
    return views.map(({ length }) => {
      next += length;
      return instances.slice(next - length, next);
    });
  }

  async resident(address: Address): Promise<StartedInstance | undefined> {
    return (await this.residents([address]))[0]?.[0];
  }

  /**
   * For a mutation, which must find even an instance whose start was acknowledged while Redis could not be told, and
   * must not be turned away for what Redis has lost.
   */
  async target(caller: Caller, address: Address, suffices?: Suffices): Promise<StartedInstance | undefined> {
    const { instance, reliable } = await this.glance(address, suffices);
    if (!reliable) return (await this.fromTemporal(address.id)) ?? instance;
    if (instance || this.catalog.versionsOf(address.workflow).length === 0) return instance;
    // To others, the time that Temporal takes would tell no instance from a hidden one.
    return this.catalog.isStarter(caller, address.workflow) ? this.fromTemporal(address.id) : undefined;
  }

  /** What Redis has of an instance, and whether a request may be judged by that. */
  async glance(address: Address, suffices?: Suffices): Promise<Glance> {
    const found = await this.#read([address]);
    if (!found) return { instance: undefined, serving: false, reliable: false };
    const { checked, whole, serving, doubts } = found;
    const view = found.views[0]?.[0];
    const isInDoubt = doubts.includes(address.id);
    if (!view) return { instance: undefined, serving, reliable: checked && whole && !isInDoubt };
    const instance = await this.withDefinition(view);
    // Where the history cannot be read, the view is all that there is.
    return { instance, serving, reliable: checked || isInDoubt || suffices?.(instance) === true };
  }

  async fromTemporal(id: string): Promise<StartedInstance | undefined> {
    const view = await this.#fallback.view(id);
    return view && this.withDefinition(view);
  }

  /** What Redis alone says. Undefined where it cannot tell, and null where it knows of no start. */
  async stored(address: Address): Promise<StartedInstance | null | undefined> {
    const { instance, serving } = await this.glance(address);
    return serving ? (instance ?? null) : undefined;
  }

  async trails(pages: readonly TrailPage[]): Promise<KeptEntry[][]> {
    const trails = await this.backends.store.views.trails(pages);
    if (trails.every((trail) => trail !== undefined)) return trails;
    throw new FseError(
      'UNAVAILABLE',
      'Redis has lost a trail, which is being restored from Temporal; try again shortly',
    );
  }

  async withDefinition(view: View): Promise<StartedInstance> {
    return started(view, this.definitions.peek(view.definition) ?? (await this.definitions.of(view)));
  }

  async withDefinitions(views: readonly View[]): Promise<StartedInstance[]> {
    const instances: StartedInstance[] = [];
    for (const view of views) {
      const definition = this.definitions.peek(view.definition);
      if (definition) instances.push(started(view, definition));
      else {
        await this.definitions.load(views.map((each) => each.definition)).catch(unlessUnavailable);
        instances.push(await this.withDefinition(view));
      }
    }
    return instances;
  }

  /** What the caller gets for an id, given its started instance if there is one. */
  instanceFor(
    caller: Caller,
    { workflow, type, key }: Address,
    resident: StartedInstance | undefined,
  ): Instance | null {
    if (resident) return maySee(resident.definition, resident.view, caller) ? resident : null;
    const served = this.catalog.find(caller, workflow, undefined);
    return served && this.catalog.offers(caller, served.definition) && fits(served.definition, type)
      ? notStarted(served, type, key)
      : null;
  }

  /** One instance for each workflow that fits, started or not, and the running ones whose file is gone. */
  workflowsOf(
    caller: Caller,
    { type, key, option }: BusinessObject,
    residents: readonly StartedInstance[],
  ): Instance[] {
    const instances: Instance[] = residents.filter(({ definition, view }) => {
      const offered = view.status === 'RUNNING' || this.catalog.versionsOf(definition.name).length > 0;
      return offered && maySee(definition, view, caller) && fits(definition, undefined, option);
    });
    const taken = new Set(residents.map(({ definition }) => definition.name));
    for (const served of this.catalog.visible(caller, type, option)) {
      if (!taken.has(served.definition.name) && this.catalog.offers(caller, served.definition))
        instances.push(notStarted(served, type, key));
    }
    return instances.sort(byName);
  }

  /** Each read brings the catalog's revision along, so a file that a worker has registered is known here at once. */
  async #read(lookups: readonly Lookup[]): Promise<Found | undefined> {
    const found = await this.backends.store.views.read(lookups).catch(unlessUnavailable);
    if (found && found.catalog > this.catalog.revision)
      await this.catalog.catchUp(found.catalog).catch(unlessUnavailable);
    return found;
  }

  /** Asks Temporal for each instance that the lookup could have and that Redis did not give. */
  async #complete({ type, key, workflow }: Lookup, found: Found | undefined, index: number): Promise<View[]> {
    const stored = found?.views[index] ?? [];
    const ids = (workflow === undefined ? this.#namesFor(type) : [workflow])
      .map((name) => formatId({ workflow: name, type, key }))
      .filter((id) => !stored.some((view) => view.id === id) && (!found?.whole || found.doubts.includes(id)));
    const asked = await Promise.all(ids.map((id) => this.#fallback.view(id)));
    return [...stored, ...asked.filter((view) => view !== undefined)];
  }

  #namesFor(type: string): string[] {
    if (this.catalog.revision === 0) {
      throw new FseError('UNAVAILABLE', 'the workflows are not known until Redis answers and a worker has registered');
    }
    const known = [...this.catalog.forType(type).map(({ definition }) => definition), ...this.definitions.all()];
    return [...new Set(known.filter((definition) => fits(definition, type)).map(({ name }) => name))];
  }
}
