import { expect, it } from 'vitest';
import { Api, range } from '../support/api.js';
import { eventually } from '../support/eventually.js';
import { codeOf } from '../support/fixtures.js';
import { insist } from '../support/insist.js';
import { Transitions } from '../support/operations.js';
import { COUNTER, deployment, sequences } from '../support/own-servers.js';
import { startProxy } from '../support/proxy.js';

it('a worker is killed under load: another carries on, and nothing is published twice', async () => {
  const { api, worker, startWorker } = await deployment();
  await startWorker();
  const feed = await api.transitions({});
  const ids = range(8).map((n) => `w.T.${n}`);
  const load = ids.map(async (id) => {
    await insist(() => api.start(id));
    for (const n of range(30)) await insist(() => api.signal(id, 'tick', { requestId: String(n) }));
  });
  await eventually(() => feed.values.length).toBeGreaterThan(60);
  await worker.stop('SIGKILL');
  await Promise.all(load);
  await eventually(() => feed.values).toHaveLength(8 * 31);
  for (const id of ids) {
    expect(feed.values.filter(({ instance }) => instance.id === id).map(({ requestId }) => requestId)).toEqual([
      null,
      ...range(30).map(String),
    ]);
  }
});

it("a gateway is killed between Temporal's answer and its own: the view converges, and a retry gives the first outcome", async () => {
  const { api, site } = await deployment({ 'w.fse': 'workflow w state a { event e $n = $X-n halt "first"; }' });
  // The doomed gateway's Redis stops answering when it comes to write the view, which is after Temporal has answered.
  const redis = await startProxy(site.servers.redis, (bytes) => bytes.includes('"revision":2'));
  const doomed = await site.start(['gateway', '--redis', redis.url]);
  await api.start('w.T.1');
  const lost = new Api(doomed.url)
    .signal('w.T.1', 'e', { requestId: 'r', context: { n: '1' } })
    .catch(() => 'no answer');
  await redis.held;
  await doomed.stop('SIGKILL');
  redis.close();
  expect(await lost).toBe('no answer');
  await eventually(() => api.instance('w.T.1')).toMatchObject({ revision: 2 });
  expect(await api.signal('w.T.1', 'e', { requestId: 'r', context: { n: '2' } })).toMatchObject({
    outcome: 'HALTED',
    message: 'first',
    instance: { revision: 2, variables: { n: '1' } },
  });
});

it('Temporal is down: reads and subscriptions work, mutations say UNAVAILABLE, and timers that fell due fire once, in order', async () => {
  const timers = 'workflow timers state a { after 4s halt "third"; after 2s halt "first"; deadline 3s halt "second"; }';
  const { api, temporal } = await deployment({ 'w.fse': COUNTER, 'timers.fse': timers });
  const cursor = await api.cursor();
  await api.start('w.T.1');
  const { deadline } = (await api.start('timers.T.1')).instance;
  await temporal.kill();

  const feed = api.subscribe(Transitions, { after: cursor, filter: { workflow: 'timers' } });
  await eventually(() => sequences(feed)).toEqual([1]);
  expect([(await api.instance('w.T.1')).status, (await api.instances({})).totalCount]).toEqual(['RUNNING', 2]);
  const begun = Date.now();
  const mutations = [
    api.start('w.T.2'),
    api.signal('w.T.1', 'tick'),
    api.signal('w.T.1', 'tick', { wait: false }),
    api.terminate('w.T.1'),
  ];
  expect(await Promise.all(mutations.map(codeOf))).toEqual(range(4).map(() => 'UNAVAILABLE'));
  expect(Date.now() - begun).toBeLessThan(10_000);
  await eventually(() => Date.now()).toBeGreaterThan(Date.parse(deadline) + 2000);

  await temporal.start();
  await eventually(() => feed.values.map(({ message }) => message), 60_000).toEqual([null, 'first', 'second', 'third']);
  expect((await insist(() => api.signal('w.T.1', 'tick', { requestId: 'r' }))).instance.revision).toBe(2);
});

it('a gateway gets SIGTERM: requests in flight finish, and subscribers resume on another with no gap', async () => {
  const { api, site, gateway } = await deployment();
  const other = new Api((await site.start(['gateway'])).url);
  const [socket, stream] = [
    await api.transitions({ id: 'w.T.1' }),
    await api.stream(Transitions, { filter: { id: 'w.T.1' } }),
  ];
  for (const id of ['w.T.1', 'w.T.2']) await api.start(id);
  const overHttp = api.signal('w.T.1', 'work');
  const overSocket = api.subscribe('mutation { signal(id: "w.T.2", event: "work") { outcome } }');
  await eventually(() => [site.calls('w.T.1').length, site.calls('w.T.2').length]).toEqual([1, 1]);

  const stopping = gateway.stop();
  await gateway.prints(/stopping/);
  for (const id of ['w.T.1', 'w.T.2']) site.write(id);
  expect([(await overHttp).outcome, await stopping]).toEqual(['APPLIED', 0]);
  await eventually(() => [overSocket.values, socket.error?.code, stream.ended, stream.completed]).toEqual([
    [{ outcome: 'APPLIED' }],
    1001,
    true,
    false,
  ]);

  await other.signal('w.T.1', 'tick');
  const resumed = other.subscribe(Transitions, { filter: { id: 'w.T.1' }, after: socket.values.at(-1).cursor });
  await eventually(() => [...sequences(socket), ...sequences(resumed)]).toEqual([1, 2, 3, 4]);
});

it("the reconciler's calls to Temporal follow the changes, not the number of instances", async () => {
  const { api, site, gateway } = await deployment();
  await Promise.all(range(100).map((n) => insist(() => api.start(`w.T.${n}`))));
  await gateway.stop();
  const asked = new Set();
  const temporal = await startProxy(site.servers.temporal, (bytes) => {
    for (const [id] of bytes.toString('latin1').matchAll(/w\.T\.\d+/g)) asked.add(id);
  });
  const watched = new Api((await site.start(['gateway', '--temporal', temporal.address])).url);
  await site.temporal.workflow.getHandle('w.T.42').terminate();
  await eventually(() => watched.instance('w.T.42'), 30_000).toMatchObject({ status: 'TERMINATED', revision: 2 });
  temporal.close();
  expect([...asked]).toEqual(['w.T.42']);
});
