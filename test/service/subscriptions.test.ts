import { describe, expect, it, onTestFinished } from 'vitest';
import { subscribeToTransitions } from '../../src/client/index.js';
import { Api, range } from '../support/api.js';
import { eventually } from '../support/eventually.js';
import { serving } from '../support/fixtures.js';
import { Transitions, WatchObject } from '../support/operations.js';
import { startProxy } from '../support/proxy.js';

const served = serving(
  {
    'counter.fse':
      'workflow counter option "bo=Counter;" state a { event tick $n = $X-n; event boss for boss; event go goto b; } state b { after 200ms terminate; }',
    'second.fse': 'workflow second option "bo=Counter;" state a { event tick; event end terminate; }',
  },
  ['--feed-length', '60', '--ping-interval', '2s'],
);
const sequences = (feed) => feed.values.map(({ sequence }) => sequence);
const ticks = async (id, count) => {
  for (const _ of range(count)) await served.api.signal(id, 'tick');
};

it("delivers each transition, a timer's too, over a socket and over SSE", async () => {
  const id = 'counter.Counter.timer';
  const feeds = [await served.api.transitions({ id }), await served.api.stream(Transitions, { filter: { id } })];
  await served.api.start(id);
  await served.api.signal(id, 'go');
  for (const feed of feeds) {
    await eventually(() => feed.values).toMatchObject([
      { sequence: 1, kind: 'STARTED', instance: { status: 'RUNNING', revision: 1 } },
      { sequence: 2, kind: 'MOVED', to: 'b' },
      { sequence: 3, kind: 'COMPLETED', event: '*timer*', instance: { status: 'COMPLETED' } },
    ]);
    feed.stop();
  }
});

it('filters, and shares a result only among callers with the same roles', async () => {
  const { api } = served;
  const key = { businessObjectKey: 'filtered' };
  const filters = [
    key,
    { ...key, workflow: 'second' },
    { to: 'b' },
    { kinds: ['COMPLETED', 'MOVED'] },
    { businessObjectType: 'Other' },
  ];
  const feeds = await Promise.all(filters.map((filter) => api.transitions(filter)));
  const boss = await api.as('boss').transitions(key);
  await api.start('counter.Counter.filtered');
  await api.start('second.Counter.filtered');
  await api.signal('counter.Counter.filtered', 'go');
  await eventually(() => [...feeds, boss].map(sequences)).toEqual([
    [1, 1, 2, 3],
    [1],
    [2, 3],
    [2, 3],
    [],
    [1, 1, 2, 3],
  ]);
  expect([feeds[0], boss].map(({ values }) => values[0].instance.events.length)).toEqual([2, 3]);
  for (const feed of [...feeds, boss]) feed.stop();
});

describe('resuming', () => {
  it('gives what was missed and goes on live, by `after` and by Last-Event-ID', async () => {
    const { api } = served;
    const id = 'counter.Counter.resumed';
    const first = await api.cursor();
    const early = await api.stream(Transitions, { filter: { id }, after: first });
    await api.start(id);
    await eventually(() => sequences(early)).toEqual([1]);
    early.stop();
    await ticks(id, 5);
    const live = ticks(id, 10);
    const feeds = [
      api.subscribe(Transitions, { filter: { id }, after: early.values[0].cursor }),
      await api.stream(Transitions, { filter: { id }, after: first }, { 'last-event-id': early.lastEventId }),
    ];
    await live;
    for (const feed of feeds) {
      await eventually(() => sequences(feed)).toEqual(range(15, 2));
      feed.stop();
    }
  });

  it('says CURSOR_EXPIRED for a cursor that was trimmed away or is of another epoch', async () => {
    const { api } = served;
    const trimmed = await api.cursor();
    await api.start('counter.Counter.flood');
    await ticks('counter.Counter.flood', 62);
    await api.trail('counter.Counter.flood');
    for (const [after, code] of [
      [trimmed, 'CURSOR_EXPIRED'],
      ['1.0123456789ab.0', 'CURSOR_EXPIRED'],
      ['nonsense', 'BAD_USER_INPUT'],
    ]) {
      for (const feed of [api.subscribe(Transitions, { after }), await api.stream(Transitions, { after })]) {
        await eventually(() => feed.error?.code).toBe(code);
        expect(feed.values).toEqual([]);
      }
    }
  });

  it("keeps the client helper's cursor valid while its filter matches nothing, and has no gap across cuts", async () => {
    const { api } = served;
    const id = 'counter.Counter.narrow';
    const proxy = await startProxy(api.url);
    const client = new Api(proxy.url).socket({
      retryAttempts: Infinity,
      shouldRetry: () => true,
      retryWait: () => proxy.opened,
    });
    onTestFinished(() => Promise.all([client.dispose(), proxy.close()]));
    const seen = [];
    const sink = {
      next: ({ data }) => seen.push(data.transitions.sequence),
      error: (error) => seen.push(error),
      complete() {},
    };
    const query = 'subscription($id: ID) { transitions(filter: { id: $id }) { sequence } }';
    const subscription = subscribeToTransitions(client, { query, variables: { id } }, sink);
    const stream = await api.stream(Transitions, { filter: { id } });
    await eventually(() => subscription.cursor).toBeDefined();

    await api.start('second.Counter.noise');
    await ticks('second.Counter.noise', 62);
    await api.trail('second.Counter.noise');
    const head = await api.cursor();
    await eventually(() => [subscription.cursor, stream.lastEventId]).toEqual([head, head]);
    stream.stop();

    await api.start(id);
    for (const round of range(3)) {
      proxy.shut();
      await ticks(id, 3);
      proxy.open();
      await eventually(() => seen).toEqual(range(4 + 3 * round, 1));
    }
  });
});

it('gives a business object as it is, never goes backwards in a burst, and ends equal to a fresh query', async () => {
  const { api } = served;
  const ids = ['counter.Counter.burst', 'second.Counter.burst'];
  for (const id of ids) await api.start(id);
  await ticks(ids[0], 3);
  const burst = Promise.all(ids.flatMap((id) => range(3).map(() => ticks(id, 8))));
  const feed = api.subscribe(WatchObject, { type: 'Counter', key: 'burst' });
  await burst;
  const fresh = await api.object('Counter', 'burst');
  await eventually(() => feed.values.at(-1)).toEqual(fresh);
  expect(feed.values[0].workflows[0].revision).toBeGreaterThanOrEqual(4);
  for (const index of [0, 1]) {
    const revisions = feed.values.map(({ workflows }) => workflows[index].revision);
    expect(revisions).toEqual(revisions.toSorted((a, b) => a - b));
  }

  await served.define('workflow third option "bo=Counter;" state a { event end terminate; }');
  await eventually(() => feed.values.at(-1).workflows).toHaveLength(3);
  feed.stop();
  await eventually(async () => [await api.metric('fse_subscribers'), await api.metric('fse_feed_listeners')]).toEqual([
    0, 0,
  ]);
});
