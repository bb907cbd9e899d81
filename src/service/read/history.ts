import type { Client } from '@temporalio/client';
import { historyToJSON } from '@temporalio/common/proto-utils';
import { maySee } from '../../machine/admission.js';
import type { Caller } from '../../machine/snapshot.js';
import { FseError } from '../../protocol/errors.js';
import type { Carry } from '../../protocol/payloads.js';
import { callTemporal, unlessNotFound } from '../../temporal/calls.js';
import { decode } from '../../temporal/history.js';
import { badInput } from '../input.js';

/** A run's Temporal events as JSON that replays. The caller must see the instance, and the definition that the run began on. */
export async function historyOf(
  client: Client,
  caller: Caller,
  id: string,
  runId: string | undefined,
): Promise<unknown[]> {
  if (runId !== undefined && !/^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i.test(runId)) {
    throw badInput('`runid` is no Temporal run id');
  }
  const fetch = () => client.workflow.getHandle(id, runId).fetchHistory().catch(unlessNotFound);
  const history = await callTemporal(client, 20_000, fetch);
  const input = history?.events?.[0]?.workflowExecutionStartedEventAttributes?.input;
  if (!history || !maySee((await decode<Carry>(client, input)).definition, caller)) {
    throw new FseError('NOT_FOUND', `Temporal holds no such run of \`${id}\``);
  }
  return JSON.parse(historyToJSON(history)).events;
}
