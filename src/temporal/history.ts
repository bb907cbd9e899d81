import type { Client } from '@temporalio/client';
import type { Payload } from '@temporalio/common';
import { decodeFromPayloadsAtIndex, encodeToPayloads } from '@temporalio/common/internal/internal-non-workflow';
import type { temporal } from '@temporalio/proto';
import type { Run } from '../protocol/payloads.js';
import { callTemporal, unlessNotFound } from './calls.js';

export type HistoryEvent = temporal.api.history.v1.IHistoryEvent;
type PageRequest = temporal.api.workflowservice.v1.IGetWorkflowExecutionHistoryReverseRequest;

/** Most readers want only the last few events. */
const FIRST_PAGE = 10;
const LATER_PAGES = 250;

/** A run's events from the newest to the oldest. There are none where Temporal has forgotten the run. */
export async function* eventsBackwards(client: Client, { id, runId }: Run): AsyncGenerator<HistoryEvent> {
  let nextPageToken: Uint8Array | null = null;
  do {
    const request: PageRequest = {
      namespace: client.options.namespace,
      execution: { workflowId: id, runId },
      maximumPageSize: nextPageToken ? LATER_PAGES : FIRST_PAGE,
      nextPageToken,
    };
    const page = await callTemporal(client, 10_000, () =>
      client.workflowService.getWorkflowExecutionHistoryReverse(request).catch(unlessNotFound),
    );
    yield* page?.history?.events ?? [];
    nextPageToken = page?.nextPageToken ?? null;
  } while (nextPageToken?.length);
}

/** The first value of a list of payloads, through the client's codec. */
export function decode<T>(client: Client, list: { payloads?: Payload[] | null } | null | undefined): Promise<T> {
  return decodeFromPayloadsAtIndex<T>(client.options.loadedDataConverter, 0, list?.payloads);
}

export async function encode(client: Client, value: unknown): Promise<{ payloads: Payload[] }> {
  return { payloads: (await encodeToPayloads(client.options.loadedDataConverter, value)) ?? [] };
}

export function timeOf({ eventTime }: HistoryEvent): number {
  return Number(eventTime?.seconds ?? 0) * 1000 + Math.floor((eventTime?.nanos ?? 0) / 1e6);
}
