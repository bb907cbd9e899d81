import type { Client } from '@temporalio/client';
import { FseError } from '../../src/protocol/errors.js';
import type { Ending, Orphan } from '../../src/protocol/launches.js';
import { launchId, tetherId } from '../../src/protocol/names.js';
import { forEachConcurrently } from '../../src/support/concurrency.js';
import { callTemporal, describe, describeInstance, unlessNotFound, wasCutOff } from '../../src/temporal/calls.js';
import { startFinishing } from '../../src/temporal/finishing.js';

/** It names the child's chain of runs, so it cannot reach a later instance of the same id. */
export async function terminateChild(
  client: Client,
  { id, firstRunId }: Ending['children'][number],
  reason: string,
): Promise<void> {
  const handle = client.workflow.getHandle(id, undefined, { firstExecutionRunId: firstRunId });
  await callTemporal(client, 5000, () => handle.terminate(reason).catch(unlessNotFound));
}

/** It needs no Redis, so an outage of that lets no child run on. */
export async function endChildren(client: Client, { children, reason }: Ending): Promise<void> {
  await forEachConcurrently(children, 8, (child) => terminateChild(client, child, reason));
  await forEachConcurrently(children, 8, async ({ id }) => {
    const run = await describeInstance(client, id);
    if (run && wasCutOff(run)) await startFinishing(client, { id, runId: run.runId }, run.taskQueue);
  });
}

/** Whether a launch has nobody left to hold it, now that `run` has closed. It fails for as long as that is open. */
export async function isOrphaned(client: Client, { parent, run }: Orphan): Promise<boolean> {
  for (let runId: string | undefined = run.runId; ; runId = undefined) {
    const status = (await describe(client, run.id, 3000, runId))?.status.name;
    if (status !== 'CONTINUED_AS_NEW' && status !== 'RUNNING') return true;
    if (runId === undefined) throw new FseError('UNAVAILABLE', "the parent's next run has not begun");
    // Someone has cancelled it with Temporal's own tools, which does not concern the parent.
    if (status === 'RUNNING') throw new FseError('UNAVAILABLE', 'the parent still runs');
    if (await describe(client, tetherId(parent, runId))) return false;
    if ((await describe(client, launchId(parent)))?.status.name !== 'RUNNING') return false;
  }
}
