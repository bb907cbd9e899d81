import type { Client } from '@temporalio/client';
import { historyToJSON } from '@temporalio/common/proto-utils';
import { maySeeWorkflow } from '../../machine/access.js';
import type { Caller } from '../../machine/snapshot.js';
import { FseError } from '../../protocol/errors.js';
import { INSTANCE_WORKFLOW } from '../../protocol/names.js';
import { historyOfRun, runInputIn } from '../../temporal/history.js';
import { wasErased } from '../../temporal/marks.js';
import { badInput } from '../input.js';
import type { Instance } from './instance.js';

/** A run's Temporal events as JSON that replays. The caller must see the instance, and the definition that the run began on. */
export async function historyOf(
  client: Client,
  caller: Caller,
  { id, definition, view }: Instance,
  runId: string | undefined,
): Promise<unknown[]> {
  if (runId !== undefined && !/^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i.test(runId)) {
    throw badInput('`runid` is no Temporal run id');
  }
  const events = await historyOfRun(client, id, runId);
  const started = events[0]?.workflowExecutionStartedEventAttributes;
  const runInput = started?.workflowType?.name === INSTANCE_WORKFLOW ? await runInputIn(client, started) : undefined;
  // Before a restart, a private instance may have been someone else's.
  const isAnothers =
    runInput?.origin !== view?.origin && (definition.visibleTo || runInput?.definition.visibleTo) && !caller.operator;
  if (
    !runInput ||
    isAnothers ||
    !maySeeWorkflow(runInput.definition, caller) ||
    (await wasErased(client, runInput.snapshot))
  ) {
    throw new FseError('NOT_FOUND', `Temporal holds no such run of \`${id}\``);
  }
  return JSON.parse(historyToJSON({ events })).events;
}
