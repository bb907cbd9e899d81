import { rebuild as rebuildStore } from '../../service/repair/rebuild.js';
import { Store } from '../../store/store.js';
import { pause } from '../../support/time.js';
import { connectServers } from '../connections.js';
import type { ServerFlags } from '../flags.js';
import { live } from '../lifecycle.js';
import { count, progress, say } from '../output.js';

export function rebuild(flags: ServerFlags): Promise<void> {
  return live(flags, async (life) => {
    const { log, signal } = life;
    const { client, redis } = await connectServers(life, flags);
    const store = new Store(redis, client.options.namespace, log);
    life.defer(() => store.close());
    await life.until(store.reachable());
    const report = progress();
    const onProgress = (instances: number): void => report(`${count(instances, 'instance')} so far`);
    while (!signal.aborted) {
      const result = await rebuildStore({ client, store, log }, { signal, everything: true, onProgress });
      if (result) {
        say(`${count(result.instances - result.failed, 'instance')} rebuilt from Temporal, ${result.failed} failed`);
        if (result.failed > 0) process.exitCode = 1;
        return;
      }
      report('waiting: another process is rebuilding, or the store has just changed');
      await pause(250, signal);
    }
  });
}
