import { FseError } from '../../protocol/errors.js';
import { finishAllErasures } from '../../service/repair/erasing.js';
import type { ServerFlags } from '../flags.js';
import { live } from '../lifecycle.js';
import { asOperator } from '../operator.js';
import { say } from '../output.js';

export function erase(ids: string[], flags: ServerFlags): Promise<void> {
  return live(flags, async (life) => {
    const { service, viewer } = await asOperator(life, flags);
    for (const id of ids) {
      try {
        say(`${id}: ${(await life.until(service.erase(viewer, id))) ? 'erased' : 'nothing is kept of it'}`);
      } catch (error) {
        if (!(error instanceof FseError)) throw error;
        say(`${id}: ${error.message}`);
        process.exitCode = 1;
      }
    }
    // No gateway may be running to carry on.
    await finishAllErasures(service.backends, life.signal);
  });
}
