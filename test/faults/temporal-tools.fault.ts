import { randomUUID } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { eventually } from '../support/eventually.js';
import { serving } from '../support/fixtures.js';

const served = serving({
  'w.fse': 'workflow w state a { event set $v = echo($X-v); event work gate($ID); event end terminate; }',
});
const handle = (id) => served.site.temporal.workflow.getHandle(id);
const ALL_REAPPLICATIONS = [1, 2, 3];

/** Resets to just before the end of the run's nth workflow task. */
async function reset(id, task, resetReapplyExcludeTypes = ALL_REAPPLICATIONS) {
  const { events } = await handle(id).fetchHistory();
  const { eventId } = events.filter((event) => event.workflowTaskCompletedEventAttributes).at(task);
  const { temporal, namespace } = served.site;
  const request = {
    workflowExecution: { workflowId: id },
    workflowTaskFinishEventId: eventId,
    resetReapplyExcludeTypes,
  };
  await temporal.workflowService.resetWorkflowExecution({
    namespace,
    requestId: randomUUID(),
    reason: 'a test',
    ...request,
  });
}

describe.concurrent("an instance that Temporal's own tools act on", () => {
  it.each([
    ['terminated', (id) => handle(id).terminate('from outside'), 'from outside', 'TERMINATED'],
    ['cancelled', (id) => handle(id).cancel(), 'cancelled in Temporal', 'CANCELLED'],
  ])('is shown as TERMINATED when it is %s', async (key, act, message, status) => {
    const { api, site } = served;
    const id = `w.T.${key}`;
    await api.start(id);
    await api.signal(id, 'work', { wait: false });
    await api.signal(id, 'end', { wait: false });
    await eventually(() => site.calls(id)).toHaveLength(1);
    await act(id);
    await eventually(() => api.instance(id), 30_000).toMatchObject({ status: 'TERMINATED', revision: 4 });
    expect((await api.trail(id)).slice(2)).toMatchObject([
      { kind: 'REFUSED', event: 'end' },
      { kind: 'TERMINATED', message },
    ]);
    await eventually(async () => [(await handle(id).describe()).status.name, site.calls(id).at(-1).aborted]).toEqual([
      status,
      true,
    ]);
  });

  it.each([
    ['running', 1, false],
    ['completed', 1, true],
    ['first-task', 0, false],
  ])('announces a reset in a new generation: %s', async (key, task, ended) => {
    const { api, site } = served;
    const id = `w.T.${key}`;
    const { generation } = (await api.start(id)).instance;
    await eventually(async () => (await handle(id).describe()).historyLength).toBe(10);
    await api.signal(id, 'set', { context: { v: 'before' } });
    if (ended) await api.signal(id, 'end');
    await api.trail(id);
    const feed = await api.transitions({ id });

    await reset(id, task);
    await eventually(() => feed.values).toMatchObject([
      { kind: 'RESET', sequence: 2, instance: { status: 'RUNNING' } },
    ]);
    expect(feed.values[0].instance.generation).not.toBe(generation);
    expect((await api.instance(id)).variables).toEqual({});
    await api.signal(id, 'set', { context: { v: 'after' } });
    expect(await api.kinds(id)).toEqual(['STARTED', 'RESET', 'ACTION_STARTED', 'STAYED']);
    expect(new Set(site.calls(id).map((call) => call.key)).size).toBe(2);

    await reset(id, -1);
    await eventually(() => feed.values.filter(({ kind }) => kind === 'RESET')).toHaveLength(2);
    await api.terminate(id);
    expect((await api.kinds(id)).filter((kind) => kind === 'TERMINATED')).toHaveLength(1);
    feed.stop();
  });

  it('applies the events that a reset brings along, in the new generation', async () => {
    const id = 'w.T.reapplied';
    await served.api.start(id);
    await eventually(async () => (await handle(id).describe()).historyLength).toBe(10);
    await served.api.signal(id, 'set', { context: { v: 'kept' } });
    await reset(id, 1, []);
    await eventually(() => served.api.kinds(id)).toEqual(['STARTED', 'RESET', 'ACTION_STARTED', 'STAYED']);
    expect((await served.api.instance(id)).variables).toEqual({ v: 'kept' });
  });
});
