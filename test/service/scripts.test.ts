import { describe, expect, it } from 'vitest';
import { range } from '../support/api.js';
import { eventually } from '../support/eventually.js';
import { codeOf, refusal, serving } from '../support/fixtures.js';

const served = serving({
  'w.fse': `workflow w
    state draft { event submit goto review; event work gate($X-until); event fail failUntil("never"); }
    state review { event approve for manager terminate; event note; }`,
});

describe('a request id', () => {
  const [clerk, manager] = [() => served.api.as('manager', 'clerk-1'), () => served.api.as('manager', 'manager-1')];

  it.each([true, false])('stands for one event of one actor, also after the end (wait: %s)', async (wait) => {
    const id = `w.Ids.${wait}`;
    const send = (api, event) => api.signal(id, event, { requestId: 'r1', wait });
    await clerk().start(id);
    expect(await clerk().signal(id, 'submit', { requestId: 'r1' })).toMatchObject({
      outcome: 'APPLIED',
      repeated: false,
    });
    for (const ended of [false, true]) {
      if (ended) await manager().signal(id, 'approve');
      if (!wait) await clerk().trail(id);
      expect([await codeOf(send(clerk(), 'approve')), await codeOf(send(manager(), 'submit'))]).toEqual([
        'CONFLICT',
        'CONFLICT',
      ]);
      expect(await send(clerk(), 'submit')).toMatchObject({ outcome: 'APPLIED', repeated: true });
    }
    expect(await clerk().kinds(id)).toEqual(['STARTED', 'MOVED', 'COMPLETED']);
  });

  it('that is reused while its first event waits is CONFLICT, or recorded as REFUSED where it was stored', async () => {
    const id = 'w.Ids.waiting';
    const { api, site } = served;
    await api.start(id);
    await api.signal(id, 'work', { context: { until: id }, wait: false });
    await eventually(() => api.kinds(id)).toContain('ACTION_STARTED');
    for (const event of ['submit', 'submit', 'note']) await api.signal(id, event, { requestId: 'r1', wait: false });
    expect(await codeOf(api.signal(id, 'note', { requestId: 'r1' }))).toBe('CONFLICT');
    site.write(id);
    await eventually(async () => (await api.trail(id)).slice(2).map(({ kind, event }) => `${kind} ${event}`)).toEqual([
      'REFUSED note',
      'STAYED work',
      'MOVED submit',
    ]);
    await api.terminate(id);
    expect(await api.signal(id, 'submit', { requestId: 'r1' })).toMatchObject({ outcome: 'APPLIED', repeated: true });
  });
});

it('a refused mutation ends its document, however often that has run', async () => {
  await served.api.start('w.Documents.1');
  const document =
    'mutation { a: signal(id: "w.Documents.1", event: "absent") { outcome } b: signal(id: "w.Documents.1", event: "submit") { outcome } }';
  const answers = [];
  for (const _ of range(6)) answers.push(await (await served.api.post(document)).text());
  expect([new Set(answers).size, await served.api.state('w.Documents.1')]).toEqual([1, 'draft']);
});

describe('batch', () => {
  it('tells what came of each command, in their order, and goes on after a refusal', async () => {
    const [a, b] = ['w.Batch.a', 'w.Batch.b'];
    const results = await served.api.batch([
      { start: { id: a } },
      { signal: { id: b, event: 'submit' } },
      { start: { id: b } },
      { signal: { id: a, event: 'submit', requestId: 'r' } },
      { signal: { id: a, event: 'approve' } },
      { signal: { id: a, event: 'submit', requestId: 'r' } },
      { signal: { id: b, event: 'fail' } },
      { retry: { id: b } },
      { terminate: { id: b, reason: 'enough' } },
      { start: { id: 'nonsense' } },
    ]);
    const failed = (code) => ({ instance: null, error: { code } });
    expect(results).toMatchObject([
      { id: a, created: true, error: null },
      { id: b, ...failed('NOT_RUNNING') },
      { created: true },
      { outcome: 'APPLIED', repeated: false, instance: { state: { name: 'review' } } },
      failed('FORBIDDEN'),
      { outcome: 'APPLIED', repeated: true },
      { outcome: 'PENDING', message: expect.stringContaining('the bank is closed') },
      { error: null, instance: { status: 'RUNNING' } },
      { instance: { status: 'TERMINATED' } },
      { id: 'nonsense', ...failed('BAD_USER_INPUT') },
    ]);
  });

  it.each([{}, { start: { id: 'w.Batch.c' }, retry: { id: 'w.Batch.c' } }])(
    'runs nothing where a command is %j',
    async (command) => {
      expect(await refusal(served.api.batch([{ start: { id: 'w.Batch.c' } }, command]))).toEqual({
        code: 'BAD_USER_INPUT',
        message: expect.stringContaining('`commands[1]` needs exactly one'),
      });
      expect((await served.api.instance('w.Batch.c')).status).toBe('NOT_STARTED');
    },
  );

  it("runs 16 of one caller's commands at a time, however many batches it sends, and others pass them", async () => {
    const { api, site } = served;
    const ids = range(40).map((n) => `w.Many.${n}`);
    await api.batch(ids.map((id) => ({ start: { id } })));
    const commands = ids.map((id) => ({ signal: { id, event: 'work', context: { until: 'open' } } }));
    const called = () => ids.filter((id) => site.calls(id).length > 0).length;
    const begun = Date.now();
    const batches = [commands.slice(0, 20), commands.slice(20)].map((half) => api.as('', 'greedy').batch(half));
    await eventually(called).toBeGreaterThanOrEqual(16);
    expect(await api.as('', 'other').batch([{ start: { id: 'w.Other.1' } }])).toMatchObject([{ created: true }]);
    // A command gives up its place after 5 s of waiting for its action.
    expect(called()).toBeLessThanOrEqual(16 * Math.ceil((Date.now() - begun) / 5000));
    site.write('open');
    expect((await Promise.all(batches)).flat().map(({ id, error }) => error ?? id)).toEqual(ids);
  });
});
