import { FseError } from '../../protocol/errors.js';
import { within } from '../../support/time.js';
import { requireOperator, type Viewer } from '../access.js';
import type { Backends } from '../backends.js';
import { readId } from '../input.js';
import type { Lookups } from '../read/lookups.js';
import { beginErasure, finishErasures } from '../repair/erasing.js';
import { PATIENCE_MS } from './sender.js';
import { requireVisible } from './targets.js';
import { noticeTermination } from './terminations.js';

/** Removes all that is kept of an ended instance. False where there was nothing. */
export async function erase(backends: Backends, lookups: Lookups, viewer: Viewer, id: string): Promise<boolean> {
  const address = readId(id);
  const find = () => lookups.residentOrUnannounced(address);
  let instance = await find();
  if (!viewer.operator) requireVisible(lookups, viewer, address, instance);
  requireOperator(viewer, '`erase`');
  if (instance?.view.status === 'RUNNING') {
    await noticeTermination(backends, address.id);
    instance = await find();
  }
  if (!instance) return false;
  const { view } = instance;
  if (view.status === 'RUNNING' || !(await beginErasure(backends, view))) {
    throw new FseError('CONFLICT', `\`${address.id}\` is running; terminate it before you erase it`);
  }
  await backends.store.erasures.purgeFeed([view]);
  // What this leaves undone stays noted, and the reconciler finishes it or says why it cannot.
  await within(
    PATIENCE_MS,
    finishErasures(backends, [view], AbortSignal.timeout(PATIENCE_MS)).catch(() => {}),
  );
  return true;
}
