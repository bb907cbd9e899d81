import {
  allHandlersFinished,
  condition,
  continueAsNew,
  defineUpdate,
  setHandler,
  workflowInfo,
} from '@temporalio/workflow';
import { REGISTER_UPDATE } from '../../src/protocol/names.js';
import type { CatalogTable, Registration } from '../../src/protocol/payloads.js';

export interface RegistryState {
  format: 1;
  revision: number;
  /** Each task queue's latest registration, with the names that it does not own too. */
  claims: Registration[];
  owners: [name: string, taskQueue: string][];
}

const CONTINUE_AT = { events: 500, bytes: 1_000_000 };

/** A name stays with its task queue for as long as that queue claims it, and then passes to the next that does. */
function register(state: RegistryState, registration: Registration, now: number): RegistryState {
  const claims = state.claims.filter(({ taskQueue }) => taskQueue !== registration.taskQueue);
  if (registration.files.length > 0) claims.push(registration);
  const claimed = new Set(registration.files.map(({ name }) => name));
  const owners = new Map(state.owners.filter(([name, queue]) => queue !== registration.taskQueue || claimed.has(name)));
  for (const { taskQueue, files } of claims) {
    for (const { name } of files) if (!owners.has(name)) owners.set(name, taskQueue);
  }
  // Following the clock keeps revisions rising even where the registry itself was deleted and began again.
  return { format: 1, revision: Math.max(now, state.revision + 1), claims, owners: [...owners] };
}

function tableOf({ revision, claims, owners }: RegistryState): CatalogTable {
  const ownerOf = new Map(owners);
  const queues = claims.map((claim) => ({
    ...claim,
    files: claim.files.filter(({ name }) => ownerOf.get(name) === claim.taskQueue),
  }));
  return { format: 1, revision, queues };
}

/** The one place that knows each workflow's name, version, hash and task queue. */
export async function fseRegistry(initial?: RegistryState): Promise<void> {
  let state: RegistryState = initial ?? { format: 1, revision: 0, claims: [], owners: [] };
  let full = false;
  setHandler(defineUpdate<CatalogTable, [Registration]>(REGISTER_UPDATE), (registration) => {
    state = register(state, registration, Date.now());
    const { historyLength, historySize } = workflowInfo();
    full = historyLength > CONTINUE_AT.events || historySize > CONTINUE_AT.bytes;
    return tableOf(state);
  });
  await condition(() => full && allHandlersFinished());
  await continueAsNew<typeof fseRegistry>(state);
}
