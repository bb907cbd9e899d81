import type { Client } from '@temporalio/client';
import { Worker } from '@temporalio/worker';
import { DeterminismViolationError } from '@temporalio/workflow';
import { REMAINS_QUERY, REMAINS_REPLAY } from '../../src/protocol/names.js';
import { type Run, type RunInput, readRunInput, type StoredRunInput } from '../../src/protocol/payloads.js';
import { Gate } from '../../src/support/concurrency.js';
import { callTemporal } from '../../src/temporal/calls.js';
import { type HistoryEvent, historyOfRun } from '../../src/temporal/history.js';
import { workflowBundle } from '../bundle.js';

/** Each replay loads the workflow code anew. */
const replays = new Gate(1);

/** Whether a workflow task wrote the event. */
function isOutput(event: HistoryEvent): boolean {
  const updated =
    event.workflowExecutionUpdateAcceptedEventAttributes ?? event.workflowExecutionUpdateCompletedEventAttributes;
  return (
    Boolean(updated) ||
    Object.values(event).some((attributes) => Number(Object(attributes).workflowTaskCompletedEventId) > 0)
  );
}

async function byReplay(client: Client, run: Run): Promise<RunInput | undefined> {
  const all = await historyOfRun(client, run.id, run.runId);
  const lastTask = all.findLastIndex((event) => event.workflowTaskCompletedEventAttributes);
  const events = all.slice(
    0,
    all.findIndex((event, index) => index > lastTask && !isOutput(event)),
  );
  let runInput: RunInput | undefined;
  const keep = (_: unknown, latest: RunInput): void => {
    runInput = latest;
  };
  const options = {
    replayName: REMAINS_REPLAY,
    debugMode: false,
    workflowBundle: workflowBundle(),
    dataConverter: { payloadCodecs: client.options.loadedDataConverter.payloadCodecs },
    sinks: { remains: { keep: { fn: keep, callDuringReplay: true } } },
  };
  try {
    await replays.pass(() => Worker.runReplayHistory(options, { events }, run.id));
    return runInput;
  } catch (error) {
    if (!(error instanceof DeterminismViolationError)) throw error;
    return undefined;
  }
}

/**
 * A terminated run's ledger after its last workflow task. Temporal takes no Query for a run whose task kept failing, so
 * that one is replayed here. Undefined where this code cannot replay it.
 */
export function lastLedger(client: Client, run: Run, lastTask: number): Promise<RunInput | undefined> {
  const ask = () =>
    client.workflow
      .getHandle(run.id, run.runId)
      .query<StoredRunInput, [number]>(REMAINS_QUERY, lastTask)
      .then(readRunInput);
  return callTemporal(client, 8000, ask).catch(() => byReplay(client, run));
}
