import {
  type ActivityOptions,
  CancellationScope,
  getExternalWorkflowHandle,
  scheduleActivity,
  workflowInfo,
} from '@temporalio/workflow';
import type { Orphan, TetherInput } from '../../src/protocol/launches.js';
import { DISMISS_SIGNAL, launchId, ORPHANED_ACTIVITY } from '../../src/protocol/names.js';

/** No limit on tries. A killed worker holds a try for as long as the time-out of its heartbeats. */
export const FAMILY_OPTIONS: ActivityOptions = {
  startToCloseTimeout: 120_000,
  heartbeatTimeout: 5000,
  retry: { initialInterval: 200, backoffCoefficient: 2, maximumInterval: 10_000 },
};

/**
 * Temporal cancels this workflow when the run that started it closes, however that comes about. This then tells whether
 * the launch has lost its parent, or the next run has taken it over.
 */
export async function isOrphaned(cancelled: Promise<unknown>, parent: TetherInput['parent']): Promise<boolean> {
  await cancelled.catch(() => {});
  const { workflowId: id = '', runId = '' } = workflowInfo().parent ?? {};
  const orphan: Orphan = { parent, run: { id, runId } };
  return scheduleActivity(ORPHANED_ACTIVITY, [orphan], FAMILY_OPTIONS);
}

/** Temporal ties a child to one run of its parent. So each run that inherits a launch ties this to itself instead. */
export function fseTether({ parent }: TetherInput): Promise<void> {
  const { cancelRequested } = CancellationScope.current();
  return CancellationScope.nonCancellable(async () => {
    if (!(await isOrphaned(cancelRequested, parent))) return;
    await getExternalWorkflowHandle(launchId(parent))
      .signal(DISMISS_SIGNAL)
      .catch(() => {});
  });
}
