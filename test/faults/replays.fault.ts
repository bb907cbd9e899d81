// A worker that replays a history merges a task without commands into a following one that brings an Update.
import { expect, it } from 'vitest';
import { eventually } from '../support/eventually.js';
import { codeOf } from '../support/fixtures.js';
import { deployment } from '../support/own-servers.js';

const FILES = {
  'w.fse': `workflow w state a { event arm goto b; }
    state b { after 3s goto a; event note; event back goto a; }`,
};
const id = 'w.T.1';

function alarmTaken(site) {
  return eventually(async () => {
    const { events } = await site.temporal.workflow.getHandle(id).fetchHistory();
    const last = events.findLastIndex((event) => event.workflowTaskCompletedEventAttributes);
    const { startedEventId } = events[last].workflowTaskCompletedEventAttributes;
    return events.slice(0, Number(startedEventId)).some((event) => event.timerFiredEventAttributes);
  }).toBe(true);
}

async function expectReplay(site) {
  expect(await site.run(['replay', '--workflow', 'w'])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('1 history replayed, 0 mismatched'),
  });
}

it('an Update that follows an idle alarm on another worker leaves a history that replays', async () => {
  const { api, site, worker, startWorker } = await deployment(FILES);
  await api.start(id);
  for (const event of ['arm', 'back']) await api.signal(id, event);
  await alarmTaken(site);
  await worker.stop('SIGKILL');
  await startWorker();
  expect((await api.signal(id, 'arm')).instance.revision).toBe(4);
  await expectReplay(site);
});

it('what happened while a publish was stuck is the same on the worker that takes over', async () => {
  const { api, site, redis, worker, startWorker } = await deployment(FILES);
  await api.start(id);
  await api.trail(id);
  await startWorker();
  await redis.kill();
  await api.signal(id, 'arm');
  await api.signal(id, 'note', { wait: false });
  await alarmTaken(site);
  const standing = () => api.request(`{ instance(id: "${id}") { revision updatedAt } }`);
  const before = await standing();
  await worker.stop('SIGKILL');

  expect(await codeOf(api.signal(id, 'note'))).toBe('EVENT_NOT_AVAILABLE');
  await redis.start();
  await eventually(() => api.kinds(id), 40_000).toEqual(['STARTED', 'MOVED', 'STAYED', 'MOVED']);
  expect(await standing()).toEqual(before);
  await expectReplay(site);
});
