import type { Client } from '@temporalio/client';
import type { Definition } from '../src/language/definition.js';
import { versionedName } from '../src/language/version.js';
import { isUnavailable } from '../src/protocol/errors.js';
import type { Logger } from '../src/protocol/log.js';
import { REGISTER_UPDATE, REGISTRY_ID, REGISTRY_QUEUE, REGISTRY_WORKFLOW } from '../src/protocol/names.js';
import type { CatalogTable, Placement, Registration } from '../src/protocol/payloads.js';
import type { Store } from '../src/store/store.js';
import { Loop } from '../src/support/time.js';
import { Trouble } from '../src/telemetry/trouble.js';
import { callTemporal } from '../src/temporal/calls.js';
import type { WorkflowFiles } from './files/workflow-files.js';

const SCAN_MS = 400;
const FIRST_RETRY_MS = 50;

/** Makes `definitions` all that a task queue serves. They reach Redis first, so that no gateway meets an unknown hash. */
export async function register(
  client: Client,
  store: Store,
  placement: Placement,
  definitions: readonly Definition[],
  unsaved: readonly Definition[] = definitions,
): Promise<CatalogTable> {
  await store.definitions.save(unsaved);
  const registration = { ...placement, files: definitions.map(({ name, version, hash }) => ({ name, version, hash })) };
  const table = await callTemporal(client, 15_000, async () => {
    const registry = await client.workflow.start(REGISTRY_WORKFLOW, {
      workflowId: REGISTRY_ID,
      taskQueue: REGISTRY_QUEUE,
      workflowIdConflictPolicy: 'USE_EXISTING',
      // A task that a killed worker held delays every other worker's registration by this long.
      workflowTaskTimeout: 3000,
    });
    return client.workflow
      .getHandle(registry.workflowId)
      .executeUpdate<CatalogTable, [Registration]>(REGISTER_UPDATE, { args: [registration] });
  });
  await store.definitions.saveCatalog(table);
  return table;
}

/** Registers a worker's files at its start, after each change, and after Redis has lost them. */
export class Registrar {
  /** Resolves when the files are first registered. */
  readonly ready: Promise<void>;
  /** Why the last try failed, unless that was an outage. */
  fault: unknown;
  readonly #loop: Loop;
  #done: { definitions: readonly Definition[]; job: string; catalog: number } | undefined;

  constructor(
    private readonly client: Client,
    private readonly store: Store,
    private readonly files: WorkflowFiles,
    private readonly placement: Placement,
    private readonly log: Logger,
  ) {
    let announce = (): void => {};
    this.ready = new Promise((resolve) => {
      announce = resolve;
    });
    const trouble = new Trouble(log, 'could not register the workflow files; trying again');
    this.#loop = new Loop(
      () => (this.#done ? SCAN_MS : FIRST_RETRY_MS),
      () =>
        this.#sync()
          .then(trouble.passed)
          .then(announce, (error) => {
            this.fault = isUnavailable(error) ? undefined : error;
            trouble.failed(error);
          }),
    );
  }

  stop(): Promise<void> {
    return this.#loop.stop();
  }

  async #sync(): Promise<void> {
    this.files.scan();
    const { definitions } = this.files;
    const { job, catalog } = await this.store.status();
    const before = this.#done;
    const known = new Set(before?.job === job ? before.definitions : []);
    if (before?.job === job && before.definitions === definitions && !(await this.#wasWithdrawn(before, catalog)))
      return;

    const unsaved = definitions.filter((definition) => !known.has(definition));
    const table = await register(this.client, this.store, this.placement, definitions, unsaved);
    this.#done = { definitions, job, catalog: table.revision };
    this.#report(table, definitions);
  }

  /** A worker that drains withdraws its task queue, though another may still serve it. */
  async #wasWithdrawn(done: { catalog: number }, catalog: number): Promise<boolean> {
    if (done.catalog === catalog || this.files.definitions.length === 0) return false;
    const table = await this.store.definitions.loadCatalog();
    if (!table?.queues.some(({ taskQueue }) => taskQueue === this.placement.taskQueue)) return true;
    done.catalog = catalog;
    return false;
  }

  #report(table: CatalogTable, definitions: readonly Definition[]): void {
    const owners = new Map(table.queues.flatMap(({ taskQueue, files }) => files.map(({ name }) => [name, taskQueue])));
    const { taskQueue } = this.placement;
    const served = definitions.filter(({ name }) => owners.get(name) === taskQueue).map(versionedName);
    for (const name of new Set(definitions.map((definition) => definition.name))) {
      const owner = owners.get(name);
      if (owner === taskQueue) continue;
      this.log.error(
        {},
        `the task queues \`${owner}\` and \`${taskQueue}\` both claim \`${name}\`; it stays with \`${owner}\` until that drops the file or is drained`,
      );
    }
    const listed = served.length > 10 ? `${served.length} workflows` : served.join(', ') || 'no workflow';
    this.log.info({}, `serving ${listed} on the task queue \`${taskQueue}\``);
  }
}
