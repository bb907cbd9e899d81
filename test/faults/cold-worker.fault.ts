import { tsToMs } from '@temporalio/common';
import { expect, it } from 'vitest';
import { range } from '../support/api.js';
import { eventually } from '../support/eventually.js';
import { deployment } from '../support/own-servers.js';

const REPLAY_MS = 400;
const START_TO_CLOSE = 1;

/** A replay decodes its start's context. This then holds the worker up, as a long history does on a busy machine. */
const SLOW_REPLAYS = `const replayed = new Set();
export default {
  encode: async (payloads) => payloads,
  async decode(payloads) {
    for (const { data } of payloads) {
      const [note] = /slow [0-9]+/.exec(Buffer.from(data ?? '')) ?? [];
      if (note && !replayed.has(note)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ${REPLAY_MS});
      replayed.add(note);
    }
    return payloads;
  },
};`;

it('a new worker that must replay many instances at once takes no more of them than it can finish in time', async () => {
  const { api, site, worker } = await deployment();
  const ids = range(50).map((n) => `w.T.${n}`);
  await Promise.all(ids.map((id, n) => api.start(id, { context: { note: `slow ${n}` } })));
  for (const id of ids) await api.signal(id, 'tick');
  await worker.stop();
  await Promise.all(ids.map((id) => api.signal(id, 'end', { wait: false })));

  site.write('slow.mjs', SLOW_REPLAYS);
  const begun = Date.now();
  await site.start(['worker', '--codec', 'slow.mjs']);
  const completed = async () => (await api.instances({ workflow: 'w', status: 'COMPLETED' })).totalCount;
  await eventually(completed, 90_000).toBe(ids.length);
  expect(Date.now() - begun).toBeGreaterThan(REPLAY_MS * ids.length);

  // Temporal may also have lost a task to the worker that was stopping.
  const hasOverrun = ({ events }) =>
    events.some(
      ({ workflowTaskTimedOutEventAttributes: task }) =>
        task?.timeoutType === START_TO_CLOSE && tsToMs(events[Number(task.startedEventId) - 1].eventTime) > begun,
    );
  const histories = await Promise.all(ids.map((id) => site.temporal.workflow.getHandle(id).fetchHistory()));
  expect(histories.filter(hasOverrun).length).toBe(0);
});
