import { parseId } from '../../machine/instance-id.js';
import { INSTANCE_WORKFLOW } from '../../protocol/names.js';
import type { View } from '../../protocol/view.js';
import { isAfter, type Mark } from '../../statistics/steps.js';
import { visitsIn } from '../../statistics/visits.js';
import { type FiledMessage, isLater } from '../../store/messages.js';
import { forEachConcurrently } from '../../support/concurrency.js';
import { type ListedRun, listRuns, literal } from '../../temporal/lists.js';
import { wasErased } from '../../temporal/marks.js';
import { readRecord } from '../../temporal/message-records.js';
import type { Backends } from '../backends.js';
import { type Account, Restorer } from './restore.js';

// Every write to the store lets the later state win, and a rebuild only adds. That is wrong in one case: when Temporal
// has been restored from a backup, and Redis is ahead of it. This takes back what Temporal no longer has.

const CONCURRENCY = 8;

/** What Redis showed, and what Temporal has in its place. */
export type Loss =
  | { kind: 'instance'; was: View; is: View | undefined }
  | { kind: 'erasure'; id: string }
  | { kind: 'message'; was: FiledMessage; is: FiledMessage | undefined };

export interface RewindOptions {
  /** When Temporal's backup began. What ended earlier and is unknown there has only passed its retention, and stays. */
  backupAt: number;
  dryRun: boolean;
  signal: AbortSignal;
  /** Hears of each before it is taken back. */
  onLoss(loss: Loss): void;
}

/** Whether Temporal has the last transition of a stored view. */
function confirms({ run, remains, findings }: Account, stored: View): boolean {
  const { view, trail } = findings;
  if (!view) return true;
  if (view.generation !== stored.generation) return view.generation > stored.generation;
  if (stored.status === 'TERMINATED' && view.status === 'RUNNING') return run.status.name !== 'RUNNING' && !remains;
  if (view.revision <= stored.revision) return view.revision === stored.revision && view.updatedAt === stored.updatedAt;
  // A worker may have gone on from the backup, and used that sequence again.
  return (trail.find(({ sequence }) => sequence === stored.revision)?.at ?? stored.updatedAt) === stored.updatedAt;
}

/** What was counted into the statistics stays counted. So a mark goes back no further than the view. */
async function markAt({ store }: Backends, view: View): Promise<Mark | undefined> {
  const { id, generation, revision: sequence, startedAt } = view;
  const mark = (await store.counting.read([id])).marks.get(id);
  if (!mark || !isAfter(mark, { generation, sequence })) return mark;
  const [definition] = view.status === 'RUNNING' ? await store.definitions.load([view.definition]) : [];
  const visits = definition && visitsIn(definition, view.state, view.stateSince, view.updatedAt);
  return { generation, sequence, open: visits && { definition: view.definition, startedAt, visits } };
}

async function rewindInstances(backends: Backends, { backupAt, dryRun, signal, onLoss }: RewindOptions): Promise<void> {
  const { client, store } = backends;
  const restorer = new Restorer(backends);
  const seen = new Set<string>();
  const unknown: ListedRun[] = [];
  let lastKnownAt = 0;
  const visit = async (id: string, run?: ListedRun): Promise<void> => {
    signal.throwIfAborted();
    const address = parseId(id);
    if (!address || seen.has(id)) return;
    if (run) seen.add(id);
    const stored = (await store.views.read([address])).views[0]?.[0];
    if (!stored) return void (run && unknown.push(run));
    lastKnownAt = Math.max(lastKnownAt, stored.updatedAt);
    const isHistory = stored.status !== 'RUNNING' && stored.updatedAt < backupAt;
    if (isHistory && !run) return;
    const account = await restorer.accountOf(id, true);
    if (account ? confirms(account, stored) : isHistory) return;
    // An older copy of Redis may hold what was erased before the backup. The rebuild erases that again.
    if (!account && (await wasErased(client, stored))) return;
    const view = account?.findings.view;
    onLoss({ kind: 'instance', was: stored, is: view });
    if (dryRun) return;
    await (account && view
      ? store.writer.rewind(view, account.findings.published, await markAt(backends, view))
      : store.writer.forget(id));
  };
  const runs = listRuns(client, `WorkflowType = ${literal(INSTANCE_WORKFLOW)}`);
  await forEachConcurrently(runs, CONCURRENCY, (run) => visit(run.id, run));
  await forEachConcurrently(
    store.indexes.scan(() => true),
    CONCURRENCY,
    (id) => visit(id),
  );
  // What Redis lacks was erased since Temporal's backup, unless it began after Redis's. Redis notes an erasure for only a day.
  await forEachConcurrently(unknown, CONCURRENCY, async ({ id, startedAt }) => {
    signal.throwIfAborted();
    if (startedAt < lastKnownAt || (await store.views.progress(id)).erased) onLoss({ kind: 'erasure', id });
    // That note would let it run on unseen.
    if (!dryRun) await store.writer.forget(id);
  });
}

function rewindMessages(
  { client, store }: Backends,
  { backupAt, dryRun, signal, onLoss }: RewindOptions,
): Promise<void> {
  return forEachConcurrently(store.messages.all(), CONCURRENCY, async (filed) => {
    signal.throwIfAborted();
    const recorded = (await readRecord(client, filed.id))?.message;
    if (recorded ? !isLater(filed, recorded) : (filed.endedAt ?? Infinity) < backupAt) return;
    onLoss({ kind: 'message', was: filed, is: recorded });
    if (!dryRun) await store.messages.remove(filed);
  });
}

/** It can be repeated. It leaves the store to be rebuilt, which brings back the trails and messages that Temporal has. */
export async function rewind(backends: Backends, options: RewindOptions): Promise<void> {
  const { store } = backends;
  await rewindInstances(backends, options);
  await rewindMessages(backends, options);
  if (options.dryRun) return;
  await store.upkeep.declareLoss(await store.status(), '`fse rewind` was run');
  await store.upkeep.markReconciled(await store.status(), 0);
}
