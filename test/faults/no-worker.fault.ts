import { expect, it } from 'vitest';
import { Api } from '../support/api.js';
import { eventually } from '../support/eventually.js';
import { refusal, siteWith } from '../support/fixtures.js';
import { ACTIONS } from '../support/site.js';

it('with no worker: reads, `wait: false` and `terminate` work, `signal` says how to retry, and nothing is lost', async () => {
  const site = await siteWith({
    'w.fse':
      'workflow w state a { event set $v = $X-v; event pay echo(1) terminate; event arm goto b; } state b { after 4s goto a; }',
  });
  const worker = () => site.start(['worker', '--actions', ACTIONS]);
  const [gateway, first] = await Promise.all([site.start(['gateway']), worker()]);
  const api = new Api(gateway.url);
  await eventually(api.types).toHaveLength(1);
  for (const key of ['asked', 'queued', 'ended', 'timer']) await api.start(`w.T.${key}`);
  await api.signal('w.T.timer', 'arm');
  await first.stop();

  expect((await api.object('T', 'asked')).workflows).toMatchObject([{ state: { name: 'a' } }]);
  const begun = Date.now();
  const ask = () => api.signal('w.T.asked', 'set', { requestId: 'once', context: { v: '1' } });
  const [refused, started] = await Promise.all([refusal(ask()), api.start('w.T.unbegun')]);
  expect(refused).toEqual({
    code: 'UNAVAILABLE',
    message: expect.stringContaining('a retry with the same `requestId` is safe'),
  });
  expect(Date.now() - begun).toBeLessThan(10_000);
  expect(started).toMatchObject({ created: true, instance: { status: 'RUNNING', revision: 0 } });

  for (const key of ['queued', 'ended', 'unbegun'])
    expect((await api.signal(`w.T.${key}`, 'pay', { wait: false })).outcome).toBe('QUEUED');
  for (const key of ['ended', 'unbegun', 'timer']) {
    await api.terminate(`w.T.${key}`);
    expect((await api.instance(`w.T.${key}`)).status).toBe('TERMINATED');
  }

  await worker();
  expect(await ask()).toMatchObject({ outcome: 'APPLIED', instance: { revision: 2 } });
  await eventually(() => api.kinds('w.T.queued')).toEqual(['STARTED', 'ACTION_STARTED', 'COMPLETED']);
  // What no worker took up before the termination never happened.
  for (const key of ['ended', 'unbegun'])
    expect(await api.kinds(`w.T.${key}`)).toEqual(['STARTED', 'REFUSED', 'TERMINATED']);
  expect(await api.kinds('w.T.timer')).toEqual(['STARTED', 'MOVED', 'TERMINATED']);
});
