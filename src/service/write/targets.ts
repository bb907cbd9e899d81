import { notFound, notRunning } from '../../machine/admission.js';
import { type FseError, refused } from '../../protocol/errors.js';
import type { Viewer } from '../access.js';
import type { Address } from '../input.js';
import type { StartedInstance } from '../read/instance.js';
import type { Lookups, Suffices } from '../read/lookups.js';

/** What the viewer may not see is NOT_FOUND, exactly as what does not exist. */
export function requireVisible(
  lookups: Lookups,
  viewer: Viewer,
  address: Address,
  resident: StartedInstance | undefined,
): void {
  if (!lookups.instanceFor(viewer, address, resident)) throw refused(notFound(address.id));
}

/** The instance that a mutation is aimed at. */
export async function findStarted(
  lookups: Lookups,
  viewer: Viewer,
  address: Address,
  suffices?: Suffices,
): Promise<StartedInstance> {
  const resident = await lookups.target(viewer, address, suffices);
  requireVisible(lookups, viewer, address, resident);
  if (!resident) throw refused(notRunning(address.id, 'NOT_STARTED'));
  return resident;
}

/** For an instance that has no open run, whatever its view says. */
export function ended({ id, view }: StartedInstance): FseError {
  return refused(notRunning(id, view.status === 'RUNNING' ? 'no longer open in Temporal' : view.status));
}
