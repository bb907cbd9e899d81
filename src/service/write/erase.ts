import { hasChildren } from '../../language/graph.js';
import { childIds } from '../../machine/relatives.js';
import { FseError } from '../../protocol/errors.js';
import type { View } from '../../protocol/view.js';
import { forEachConcurrently } from '../../support/concurrency.js';
import { pause, within } from '../../support/time.js';
import { hasOpenLaunch } from '../../temporal/launches.js';
import { requireOperator, type Viewer } from '../access.js';
import type { Backends } from '../backends.js';
import { readId } from '../input.js';
import type { Lookups } from '../read/lookups.js';
import { beginErasure, finishErasures, runningParentOf } from '../repair/erasing.js';
import { PATIENCE_MS } from './sender.js';
import { requireVisible } from './targets.js';
import { noticeEnd, noticeTermination, storedView } from './terminations.js';

const CONCURRENCY = 8;

function stillRunning(id: string): FseError {
  return new FseError('CONFLICT', `\`${id}\` is running; terminate it before you erase it`);
}

/** Until a parent's launches have closed, not all its children are known. */
async function untilLaunchesClose({ client }: Backends, id: string, deadline: number): Promise<void> {
  while (await hasOpenLaunch(client, id)) {
    if (Date.now() > deadline)
      throw new FseError('UNAVAILABLE', `the children of \`${id}\` are still being ended; try again shortly`);
    await pause(200);
  }
}

/** An instance's descendants, by their depth below it. */
async function descendantsOf(backends: Backends, lookups: Lookups, eldest: View): Promise<View[][]> {
  const levels: View[][] = [];
  const seen = new Set([eldest.id]);
  const deadline = Date.now() + PATIENCE_MS;
  for (let parents = [eldest]; parents.length > 0; ) {
    const level: View[] = [];
    const add = async (parent: string, id: string): Promise<void> => {
      if (seen.has(id)) return;
      const before = await storedView(backends, id);
      if (before?.status === 'RUNNING') await noticeTermination(backends, id);
      // A child that no worker has taken up is known only to Temporal.
      const view = before ? await storedView(backends, id) : (await lookups.fromTemporal(id))?.view;
      if (view?.parent?.id !== parent) return;
      if (view.status === 'RUNNING')
        throw new FseError('UNAVAILABLE', `its child \`${id}\` is still being ended; try again shortly`);
      seen.add(id);
      level.push(view);
    };
    for (const parent of parents) {
      if (hasChildren((await lookups.withDefinition(parent)).definition))
        await untilLaunchesClose(backends, parent.id, deadline);
      for (const ids of [backends.store.indexes.childrenOf(parent.id), childIds(parent.id, parent)])
        await forEachConcurrently(ids, CONCURRENCY, (id) => add(parent.id, id));
    }
    levels.push(level);
    parents = level;
  }
  return levels;
}

/** Removes all that is kept of an ended instance and its descendants. False where there was nothing. `before` hears of them while they are whole. */
export async function erase(
  backends: Backends,
  lookups: Lookups,
  viewer: Viewer,
  id: string,
  before: (family: View[]) => Promise<void>,
): Promise<boolean> {
  const address = readId(id);
  const find = () => lookups.target(viewer, address);
  let instance = await find();
  if (!viewer.operator) requireVisible(lookups, viewer, address, instance);
  requireOperator(viewer, '`erase`');
  if (instance?.view.status === 'RUNNING') {
    await noticeEnd(backends, address.id);
    instance = await find();
  }
  if (!instance) return false;
  const { view } = instance;
  let parent = await runningParentOf(backends, view);
  if (parent) {
    await noticeEnd(backends, parent.id);
    parent = await runningParentOf(backends, view);
  }
  if (parent)
    throw new FseError(
      'CONFLICT',
      `\`${view.id}\` is part of \`${parent.id}\`, which is running; erase that once it has ended`,
    );
  if (view.status === 'RUNNING') throw stillRunning(view.id);
  if (!(await backends.store.views.read([address])).serving)
    throw new FseError('UNAVAILABLE', 'nothing can be erased while Redis is being rebuilt; try again shortly');
  // The youngest first, so that a repeat finds whatever an interruption has left.
  const levels = [[view], ...(await descendantsOf(backends, lookups, view))].reverse();
  const family = levels.flat();
  await before(family);
  for (const level of levels) {
    await forEachConcurrently(level, CONCURRENCY, async (each) => {
      if (!(await beginErasure(backends, each))) throw stillRunning(each.id);
    });
  }
  const purge = await backends.store.erasures.purgeFeed(family);
  // What this leaves undone stays noted, and the reconciler finishes it or says why it cannot.
  await within(
    PATIENCE_MS,
    finishErasures(backends, family, purge, AbortSignal.timeout(PATIENCE_MS)).catch(() => {}),
  );
  return true;
}
