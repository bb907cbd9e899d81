import { scheduleActivity } from '@temporalio/workflow';
import { FINISH_ACTIVITY } from '../../src/protocol/names.js';
import type { Remains, Run } from '../../src/protocol/payloads.js';
import { PUBLISH_OPTIONS } from './effects.js';

/** Publishes what a terminated run could not. It is a workflow so that this survives every crash. */
export function fseFinish(run: Run): Promise<Remains | null> {
  return scheduleActivity(FINISH_ACTIVITY, [run], { ...PUBLISH_OPTIONS, startToCloseTimeout: 20_000 });
}
