import { expect, it } from 'vitest';
import { range } from '../support/api.js';
import { eventually } from '../support/eventually.js';
import { serving } from '../support/fixtures.js';
import { FOLLOWING, Parent } from '../support/following.js';
import { resetToLastTask, untilNextRun } from '../support/runs.js';
import { seeded } from '../support/seeded.js';

const served = serving(FOLLOWING);
async function parentOf(key, list, version) {
  const parent = new Parent(served.api, served.site, key);
  await parent.start(list, version);
  await parent.has(list);
  return parent;
}

it('follows a list that changes while children run and end, through continue-as-new and a reset', async () => {
  const { api, site } = served;
  const parent = await parentOf('life', ['a', 'b', 'c', 'd', 'e']);
  await parent.end('a');
  await parent.set(['a', 'c', 'd', 'e', 'f']);
  await parent.has(['c', 'd', 'e', 'f'], ['a']);
  expect((await api.trail(parent.kid('b'))).at(-1)).toMatchObject({
    kind: 'TERMINATED',
    message: 'its parent no longer runs it',
  });

  await untilNextRun(site, parent.id, () => api.signal(parent.id, 'tick'));
  await parent.set(['b', 'd', 'e', 'f']);
  await parent.end('d');
  await parent.has(['b', 'e', 'f'], ['d']);
  await eventually(() => ['a', 'b', 'c', 'd', 'e', 'f'].map(parent.lives)).toEqual([1, 2, 1, 1, 1, 1]);

  await resetToLastTask(site, parent.id);
  await eventually(() => ['b', 'e', 'f'].map(parent.lives), 60_000).toEqual([3, 2, 2]);
  await parent.set(['a', 'b', 'd']);
  await parent.has(['a', 'b'], ['d']);
  expect((await api.instance(parent.id)).variables.heard).toBe('["a","d"]');
  await parent.set(['a', 'd']);
  await parent.has(['a'], ['d']);
  expect(await site.run(['replay', '--workflow', '*'])).toMatchObject({ code: 0 });
});

it('ends up with the last list after bursts of changes that do not wait for the children', async () => {
  const [random, items] = [seeded(26), [...'abcdef']];
  const parent = await parentOf('burst', items);
  for (const _ of range(6)) {
    const lists = range(12).map(() => items.filter(() => random(3) > 0));
    for (const list of lists) await parent.set(list, { wait: random(2) === 0 });
    await parent.has(lists.at(-1));
  }
}, 300_000);

it('continues as new while its list changes without a pause, and loses no change', async () => {
  const [random, items] = [seeded(3), [...'abcdef']];
  const parent = await parentOf('restless', items);
  const runs = new Set();
  let list = items;
  for (let changes = 0; runs.size < 3; changes++) {
    expect(changes).toBeLessThan(1500);
    list = [...items.filter(() => random(4) > 0), `new-${changes}`];
    runs.add((await parent.set(list)).instance.runId);
  }
  await parent.has(list);
  expect(await served.site.run(['replay', '--workflow', 'p'])).toMatchObject({ code: 0 });
}, 300_000);

it('ends single children far down the chain of a large launch, also before they have started', async () => {
  const items = range(230).map(String);
  const parent = new Parent(served.api, served.site, 'large');
  await parent.start(items);
  const fewer = items.filter((item) => !['3', '150', '229'].includes(item));
  await parent.set(fewer);
  await parent.has(fewer);
  await parent.set([...fewer.slice(1, -1), '229']);
  await parent.has([...fewer.slice(1, -1), '229']);
  await served.api.signal(parent.id, 'end');
  const running = async () => (await served.api.instances({ keyPrefix: 'large/', status: 'RUNNING' })).totalCount;
  // Beside other files on two cores, four children end in a second. So the limit is on a stall, and not on the whole.
  for (let left = await running(); left > 0; left = await running())
    await eventually(running, 30_000).toBeLessThan(left);
}, 600_000);

it("makes an older `run` follow by a migration, and fixes it again by one back, with its children's lives unbroken", async () => {
  const { api } = served;
  const parent = await parentOf('migrated', ['a', 'b', 'c'], 'v1');
  await parent.end('a');
  await parent.set(['a', 'c', 'd']);
  await parent.has(['b', 'c'], ['a']);
  expect((await api.plan(parent.id)).runs).toMatchObject([
    { keeps: [parent.kid('c')], ends: [parent.kid('b')], starts: [parent.kid('d')] },
  ]);
  await api.migrate(parent.id);
  await parent.has(['c', 'd'], ['a']);
  await parent.set(['c', 'd']);
  await api.migrate(parent.id, { version: 'v1' });
  await parent.set(['e']);
  await parent.end('c');
  await parent.has(['d'], ['c']);
  expect(['c', 'd', 'e'].map(parent.lives)).toEqual([1, 1, 0]);
});

it('erases the children whose items have gone with their parent', async () => {
  const parent = await parentOf('erased', ['a', 'b']);
  await parent.set(['b']);
  await parent.has(['b']);
  await served.api.signal(parent.id, 'end');
  await eventually(() => served.api.kinds(parent.kid('b'))).toContain('TERMINATED');
  await eventually(() => served.api.erase(parent.id)).toBe(true);
  expect((await served.api.instances({ keyPrefix: 'erased' })).totalCount).toBe(0);
});
