import {
  type Client,
  isGrpcServiceError,
  NamespaceNotFoundError,
  type WorkflowExecutionDescription,
  WorkflowNotFoundError,
} from '@temporalio/client';
import type { temporal } from '@temporalio/proto';
import { FseError } from '../protocol/errors.js';
import { within } from '../support/time.js';

export const GRPC_NOT_FOUND = 5;
/** CANCELLED, UNKNOWN, DEADLINE_EXCEEDED, RESOURCE_EXHAUSTED, FAILED_PRECONDITION, ABORTED, INTERNAL and UNAVAILABLE. */
const PASSING_FAULTS = new Set([1, 2, 4, 8, 9, 10, 13, 14]);

export function grpcCode(error: unknown): number | undefined {
  if (isGrpcServiceError(error)) return error.code;
  return error instanceof Error ? grpcCode(error.cause) : undefined;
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
    if (!PASSING_FAULTS.has(grpcCode(error) ?? -1) && !(error instanceof NamespaceNotFoundError)) throw error;
    cause = error;
  }
  throw new FseError('UNAVAILABLE', `Temporal or the workflow's worker did not answer in time; ${advice}`, { cause });
}

/** For `catch`: turns "no such workflow" into `undefined`. */
export function unlessNotFound(error: unknown): undefined {
  if (!(error instanceof WorkflowNotFoundError) && grpcCode(error) !== GRPC_NOT_FOUND) throw error;
}

/** The workflow's latest run, if Temporal knows one. */
export function describe(
  client: Client,
  id: string,
  timeout = 3000,
): Promise<WorkflowExecutionDescription | undefined> {
  return callTemporal(client, timeout, () => client.workflow.getHandle(id).describe().catch(unlessNotFound));
}

/** The ways for a run to end without a last word from its workflow code. */
export function wasCutOff({ status }: WorkflowExecutionDescription): boolean {
  return status.name === 'TERMINATED' || status.name === 'TIMED_OUT' || status.name === 'FAILED';
}

/** A text as a literal in Temporal's list queries. */
export function literal(text: string): string {
  return `'${text.replace(/['\\]/g, '\\$&')}'`;
}

export function timeLiteral(time: number): string {
  return literal(new Date(Math.max(0, time)).toISOString());
}

type ListRequest = temporal.api.workflowservice.v1.IListWorkflowExecutionsRequest;

export interface ListedRun {
  id: string;
  runId: string;
  type: string;
}

/** The runs that match a list query, with a deadline for each page. */
export async function* listRuns(client: Client, query: string): AsyncGenerator<ListedRun> {
  const { namespace } = client.options;
  let nextPageToken: Uint8Array | null = null;
  do {
    const request: ListRequest = { namespace, query, pageSize: 1000, nextPageToken };
    const page = await callTemporal(client, 10_000, () => client.workflowService.listWorkflowExecutions(request));
    for (const { execution, type } of page.executions) {
      yield { id: execution?.workflowId ?? '', runId: execution?.runId ?? '', type: type?.name ?? '' };
    }
    nextPageToken = page.nextPageToken;
  } while (nextPageToken?.length);
}
