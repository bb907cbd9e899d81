import type { Client } from '@temporalio/client';
import { Outbox } from '../ledger/outbox.js';
import type { Publication } from '../protocol/view.js';
import type { Store } from '../store/store.js';
import type { Gap } from '../store/writer.js';
import { describeInstance } from '../temporal/calls.js';
import { recollect } from '../temporal/recollect.js';

/** The transitions of a gap, oldest first. Undefined where Temporal no longer has them all. */
async function missingIn(client: Client, { view, after, before }: Gap): Promise<Publication[] | undefined> {
  const run = await describeInstance(client, view.id);
  if (!run) return undefined;
  const found = new Map<number, Publication>();
  for await (const recollection of recollect(client, { id: view.id, runId: run.runId })) {
    if (recollection.kind !== 'transition') continue;
    const { publication } = recollection;
    const { sequence } = publication.entry;
    if (publication.view.generation !== view.generation || sequence <= after || sequence >= before) continue;
    found.set(sequence, publication);
    if (found.size === before - after - 1)
      return [...found.values()].sort((a, b) => a.entry.sequence - b.entry.sequence);
  }
  return undefined;
}

/** Publishes an instance's transitions, and before them those of it that a restart of Redis has lost. */
export async function announce(client: Client, store: Store, publications: Publication[]): Promise<void> {
  const outbox = new Outbox(publications);
  while (!outbox.isEmpty) {
    const batch = outbox.nextBatch();
    await announceBatch(client, store, batch);
    outbox.acknowledge(batch.length);
  }
}

/** The same for as many as fit in one payload. */
export async function announceBatch(client: Client, store: Store, batch: Publication[]): Promise<void> {
  for (let gap = await store.writer.publish(batch); gap; gap = await store.writer.publish(batch)) {
    const missing = await missingIn(client, gap);
    if (missing) await announce(client, store, missing);
    else await store.upkeep.declareLoss(await store.status(), 'Temporal no longer had the transitions that Redis lost');
  }
}
