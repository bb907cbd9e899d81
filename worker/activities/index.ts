import type { Client } from '@temporalio/client';
import { FINISH_ACTIVITY, PUBLISH_ACTIVITY } from '../../src/protocol/names.js';
import type { Run } from '../../src/protocol/payloads.js';
import type { Publication } from '../../src/protocol/view.js';
import type { Store } from '../../src/store/store.js';
import { publishRemains } from './remains.js';

export function createActivities(client: Client, store: Store): object {
  return {
    [PUBLISH_ACTIVITY]: (batch: Publication[]) => store.writer.publish(batch),
    [FINISH_ACTIVITY]: (run: Run) => publishRemains(client, store, run),
  };
}
