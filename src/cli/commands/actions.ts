import { createActionWorker } from '../../../worker/actions/host.js';
import { loadActions } from '../../../worker/actions/load.js';
import { baseOptions, runTogether } from '../../../worker/create-worker.js';
import { connectTemporal } from '../connections.js';
import type { ActionHostFlags, TemporalFlags } from '../flags.js';
import { live } from '../lifecycle.js';
import { connectNative } from '../temporal-runtime.js';

export function actions(file: string, flags: ActionHostFlags & TemporalFlags): Promise<void> {
  return live(flags, async (life) => {
    const loaded = await loadActions(file);
    const { client, target } = await connectTemporal(life, flags);
    const base = baseOptions({ client, connection: await connectNative(life, target), grace: flags.grace });
    const host = runTogether([await createActionWorker({ ...base, taskQueue: flags.actionQueue }, loaded, life.log)]);
    life.defer(host.close);
    host.stopped.catch(life.fail);
    life.log.info({ actions: Object.keys(loaded) }, `ready on the action queue \`${flags.actionQueue}\``);
    await life.forever();
  });
}
