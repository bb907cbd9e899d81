import {
  type Client,
  isGrpcServiceError,
  NamespaceNotFoundError,
  WorkflowExecutionAlreadyStartedError,
  type WorkflowExecutionDescription,
  WorkflowNotFoundError,
} from '@temporalio/client';
import { FseError } from '../protocol/errors.js';
import { INSTANCE_WORKFLOW } from '../protocol/names.js';
import { within } from '../support/time.js';

export const GRPC_NOT_FOUND = 5;
/** CANCELLED, UNKNOWN, DEADLINE_EXCEEDED, RESOURCE_EXHAUSTED, FAILED_PRECONDITION, ABORTED, INTERNAL and UNAVAILABLE. */
const PASSING_FAULTS = new Set([1, 2, 4, 8, 9, 10, 13, 14]);

function grpcStatus(error: unknown): { code: number; details: string } | undefined {
  if (isGrpcServiceError(error)) return error;
  return error instanceof Error ? grpcStatus(error.cause) : undefined;
}

export function grpcCode(error: unknown): number | undefined {
  return grpcStatus(error)?.code;
}

/** RESOURCE_EXHAUSTED has several meanings, which only its words tell apart. */
export function exhaustionIn(
  status: { code: number; details: string } | undefined,
): 'size' | 'rate' | 'busy' | undefined {
  if (status?.code !== 8) return undefined;
  if (/larger than max/i.test(status.details)) return 'size';
  return /rate limit|overloaded|(qps|rps|aps) /i.test(status.details) ? 'rate' : 'busy';
}

export function exhaustionOf(error: unknown): ReturnType<typeof exhaustionIn> {
  return exhaustionIn(grpcStatus(error));
}

/** Which of Temporal's limits on the messages to one run an error says is reached. */
export function usedUpIn(error: unknown): 'updates' | 'signals' | undefined {
  const details = grpcStatus(error)?.details ?? '';
  if (/limit on the total number of distinct updates/i.test(details)) return 'updates';
  return /exceeded workflow execution limit for signal/i.test(details) ? 'signals' : undefined;
}

/**
 * Gives calls to Temporal a deadline, and turns an outage into UNAVAILABLE with `advice`.
 * The client's own retries can sleep past a deadline, so a timer backs it up.
 */
export async function callTemporal<T>(
  client: Client,
  milliseconds: number,
  call: () => Promise<T>,
  advice = 'try again shortly',
): Promise<T> {
  let cause: unknown;
  try {
    const answer = client.withDeadline(Date.now() + milliseconds, async () => ({ value: await call() }));
    const answered = await within(milliseconds + 100, answer);
    if (answered) return answered.value;
  } catch (error) {
    const passing = PASSING_FAULTS.has(grpcCode(error) ?? -1) && exhaustionOf(error) !== 'size';
    if (!passing && !(error instanceof NamespaceNotFoundError)) throw error;
    cause = error;
  }
  const what =
    exhaustionOf(cause) === 'rate'
      ? "Temporal's rate limit is reached"
      : "Temporal or the workflow's worker did not answer in time";
  throw new FseError('UNAVAILABLE', `${what}; ${advice}`, { cause });
}

/** For `catch`: turns "no such workflow" into `undefined`. */
export function unlessNotFound(error: unknown): undefined {
  if (!(error instanceof WorkflowNotFoundError) && grpcCode(error) !== GRPC_NOT_FOUND) throw error;
}

/** A run of a workflow, or else its latest, if Temporal knows one. */
export function describe(
  client: Client,
  id: string,
  timeout = 3000,
  runId?: string,
): Promise<WorkflowExecutionDescription | undefined> {
  return callTemporal(client, timeout, () => client.workflow.getHandle(id, runId).describe().catch(unlessNotFound));
}

/** The instance's latest run. Another application's workflow of that id is none. */
export async function describeInstance(client: Client, id: string): Promise<WorkflowExecutionDescription | undefined> {
  const run = await describe(client, id);
  return run?.type === INSTANCE_WORKFLOW ? run : undefined;
}

export function isUp(client: Client, timeout: number): Promise<boolean> {
  return callTemporal(client, timeout, () => client.workflowService.getSystemInfo({})).then(Boolean, () => false);
}

/** Temporal deletes a run that has just closed up to a minute later, but will not forget to. */
export async function deleteRun(client: Client, id: string, runId?: string): Promise<void> {
  const request = { namespace: client.options.namespace, workflowExecution: { workflowId: id, runId } };
  await callTemporal(client, 5000, () => client.workflowService.deleteWorkflowExecution(request).catch(unlessNotFound));
}

/** For `catch`. */
export function unlessAlreadyStarted(error: unknown): undefined {
  if (!(error instanceof WorkflowExecutionAlreadyStartedError)) throw error;
}

/** The ways for a run to end without a last word from its workflow code. */
export function wasCutOff({ status }: WorkflowExecutionDescription): boolean {
  return status.name === 'TERMINATED' || status.name === 'TIMED_OUT' || status.name === 'FAILED';
}
