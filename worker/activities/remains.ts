import type { Client } from '@temporalio/client';
import type { EventRequest } from '../../src/machine/snapshot.js';
import { jsonBytes } from '../../src/machine/text.js';
import { Ledger } from '../../src/protocol/ledger.js';
import { LIMITS } from '../../src/protocol/limits.js';
import { EVENT_SIGNAL, REMAINS_QUERY, WFS_EVENT_SIGNAL } from '../../src/protocol/names.js';
import type { Carry, Remains, Run, TerminationDetails } from '../../src/protocol/payloads.js';
import { type KeptEntry, keptEntry } from '../../src/protocol/view.js';
import { wfsRequest } from '../../src/protocol/wfs.js';
import type { Store } from '../../src/store/store.js';
import { callTemporal, describe } from '../../src/temporal/calls.js';
import { decode, eventsBackwards, timeOf } from '../../src/temporal/history.js';

/** The end of a terminated run's history, from its last workflow task on. */
interface Ending {
  carry: Carry | undefined;
  /** Events that Temporal stored and no task took up, oldest first. */
  unseen: EventRequest[];
  at: number;
  actor?: string | undefined;
  reason?: string | undefined;
}

async function readEnding(client: Client, run: Run): Promise<Ending> {
  const ending: Ending = { carry: undefined, unseen: [], at: 0 };
  for await (const event of eventsBackwards(client, run)) {
    ending.at ||= timeOf(event);
    const terminated = event.workflowExecutionTerminatedEventAttributes;
    if (terminated) {
      ending.reason = terminated.reason || undefined;
      const details = await decode<TerminationDetails | undefined>(client, terminated.details).catch(() => undefined);
      ending.actor = typeof details?.actor === 'string' ? details.actor : undefined;
    }
    const { signalName, input } = event.workflowExecutionSignaledEventAttributes ?? {};
    if (signalName === EVENT_SIGNAL) ending.unseen.unshift(await decode(client, input));
    if (signalName === WFS_EVENT_SIGNAL) ending.unseen.unshift(wfsRequest(await decode(client, input)));

    const started = event.workflowExecutionStartedEventAttributes;
    if (started) ending.carry = await decode<Carry>(client, started.input);
    const lastTask = event.workflowTaskCompletedEventAttributes?.startedEventId;
    if (lastTask) {
      const handle = client.workflow.getHandle(run.id, run.runId);
      ending.carry = await callTemporal(client, 10_000, () =>
        handle.query<Carry, [number]>(REMAINS_QUERY, Number(lastTask)),
      );
      break;
    }
  }
  return ending;
}

/** The newest entries that fit in a workflow's result. */
function fitting(trail: KeptEntry[]): KeptEntry[] {
  let bytes = 0;
  const overflow = trail.findLastIndex((entry) => {
    bytes += jsonBytes(entry);
    return bytes > 2 * LIMITS.publishBatchBytes;
  });
  return trail.slice(overflow + 1).slice(-LIMITS.trailLength);
}

/**
 * Publishes what a terminated run's outbox held, REFUSED for each event that still waited, and TERMINATED.
 * It all follows from a closed history, so a repeat publishes the same.
 */
export async function publishRemains(client: Client, store: Store, run: Run): Promise<Remains | null> {
  // A reset terminates the run that it replaces, and the instance lives on.
  if ((await describe(client, run.id))?.runId !== run.runId) return null;
  const { carry, unseen, at, actor, reason } = await readEnding(client, run);
  if (!carry) return null;

  const ledger = new Ledger(carry, run.runId);
  for (const request of unseen) {
    if (ledger.reusesId(request)) ledger.refuseReuse(request, at);
    if (ledger.outcomeOf(request.ticket)) continue;
    ledger.snapshot = { ...ledger.snapshot, waiting: [...ledger.snapshot.waiting, request] };
  }
  ledger.apply({ type: 'terminate', actor, reason }, at);

  const { outbox } = ledger;
  const trail = fitting(outbox.toJSON().map(keptEntry));
  while (!outbox.isEmpty) {
    const batch = outbox.nextBatch();
    await store.writer.publish(batch);
    outbox.acknowledge(batch.length);
  }
  return { view: ledger.view, trail };
}
