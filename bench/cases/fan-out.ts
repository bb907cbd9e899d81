import { PROBED, usageOf } from '../../test/support/process.js';
import { type Running, Site } from '../../test/support/site.js';
import { startBaseline } from '../baselines/launch.js';
import { subscribe, subscriberCount, Tally } from '../clients.js';
import { define, FLIP, Puppet, storeOf } from '../filler.js';
import { type Bench, compare, inLanes, range, sideBySide, until } from '../measure.js';

export const TRANSITION = '{ cursor sequence kind from to event instance { id status revision state { name } } }';

/** The server's CPU time for each result that one of 1,000 sockets gets. */
export async function fanOut({ servers, rounds, scaled }: Bench): Promise<void> {
  const site = await Site.create(servers);
  const definition = define(FLIP('w'));
  const puppet = new Puppet(definition, 'w.Order.1');
  const gateway = await site.start(['gateway'], PROBED);
  const store = await storeOf(site, [definition]);
  await store.writer.publish(puppet.send());
  const sockets = scaled(1000);
  const sample = { cursor: '1.0123456789ab.100', sequence: 100, kind: 'MOVED', from: 'a', to: 'b', event: 'flip' };
  const message = JSON.stringify({
    ...sample,
    instance: { id: 'w.Order.1', status: 'RUNNING', revision: 100, state: { name: 'b' } },
  });

  const audience = async (server: Running, publish: () => Promise<unknown>) => {
    const tally = new Tally();
    await inLanes(20, sockets, () =>
      subscribe(server.url, `subscription { transitions ${TRANSITION} }`, {}, tally.add),
    );
    await until(async () => (await subscriberCount(server.url)) === sockets);
    return (burst: number) => async (): Promise<number> => {
      const bursts = Math.ceil(scaled(100) / burst);
      const before = await usageOf(server);
      for (const _ of range(bursts)) await tally.after(burst * sockets, () => Promise.all(range(burst).map(publish)));
      return ((await usageOf(server)).cpu - before.cpu) / (bursts * burst * sockets);
    };
  };
  const sides = [
    await audience(await startBaseline(site, 'socket-server', 'yoga'), () => site.redis.publish('yoga', message)),
    await audience(await startBaseline(site, 'socket-server', 'raw'), () => site.redis.publish('raw', message)),
    await audience(gateway, () => store.writer.publish(puppet.send('flip'))),
  ];
  for (const [label, burst] of [
    ['one transition at a time', 1],
    ['in bursts of 10', 10],
  ] as const) {
    const [yoga, raw, product] = await sideBySide(
      rounds,
      sides.map((side) => side(burst)),
    );
    compare(`CPU for each delivery to 1,000 sockets, ${label}; stock Yoga`, 'µs', [yoga, product], 'first/second');
    compare('The same; a raw `ws` broadcast', 'µs', [raw, product], 'first/second');
  }
  store.close();
  await site.close();
}
