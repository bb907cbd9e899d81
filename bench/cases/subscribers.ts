import { setTimeout as delay } from 'node:timers/promises';
import { memoryOf, PROBED } from '../../test/support/process.js';
import { Site } from '../../test/support/site.js';
import { subscribe, subscriberCount, Tally } from '../clients.js';
import { cpuCosts } from '../cpu.js';
import { define, FLIP, Puppet, storeOf } from '../filler.js';
import { type Bench, bySide, compare, inLanes, inTurn, range, until } from '../measure.js';
import { TRANSITION } from './fan-out.js';

const QUERY = `subscription($key: String) { transitions(filter: { businessObjectKey: $key }) ${TRANSITION} }`;

/** Subscribers who each have a socket and a business object of their own. */
async function crowd({ servers }: Bench, size: number, fse: string) {
  const site = await Site.create(servers);
  // Pings cost the same with or without transitions, and would blur what one of those costs.
  const gateway = await site.start(['gateway', '--ping-interval', '1h'], PROBED, fse);
  const definition = define(FLIP('w'));
  const store = await storeOf(site, [definition]);
  const tally = new Tally();
  // The garbage of its start goes back to the system only a moment after it is collected.
  await memoryOf(gateway).then(() => delay(1500));
  const idle = await memoryOf(gateway);
  await inLanes(20, size, (n) => subscribe(gateway.url, QUERY, { key: String(n) }, tally.add));
  await until(async () => (await subscriberCount(gateway.url)) === size);
  const full = await memoryOf(gateway);

  const puppets = range(size).map((n) => new Puppet(definition, `w.Order.${n}`));
  let next = 0;
  const step = async (): Promise<number> => {
    const publications = puppets[(next++ * 7919) % size]?.send('flip') ?? [];
    for (const publication of publications) await tally.after(1, () => store.writer.publish([publication]));
    return publications.length;
  };
  const close = (): Promise<void> => {
    store.close();
    return site.close();
  };
  return {
    server: gateway,
    step,
    close,
    heap: (full.heap - idle.heap) / size / 1024,
    rss: (full.rss - idle.rss) / size / 1024,
  };
}

export async function subscribers(bench: Bench): Promise<void> {
  const gather = (): Promise<Awaited<ReturnType<typeof crowd>>[]> =>
    inTurn(bench.setups, ({ times, fse }) => crowd(bench, bench.scaled(1000 * times), fse));
  const crowds = await gather();
  const costs = await cpuCosts(bench.rounds, bench.scaled(2000), crowds);
  compare('1,000 subscribers: gateway CPU for one transition', 'µs', costs, 'second/first');
  for (const { close } of crowds) await close();

  // What a process has grown by can be read only once, so each round has gateways of its own.
  const rounds = await inTurn(range(bench.rounds), async () =>
    inTurn(await gather(), async ({ close, heap, rss }) => close().then(() => ({ heap, rss }))),
  );
  const figures = (kind: 'heap' | 'rss'): number[][] => bySide(rounds.map((round) => round.map((side) => side[kind])));
  compare('1,000 subscribers: live heap for each idle one', 'KiB', figures('heap'), 'second/first');
  compare('1,000 subscribers: resident memory for each', 'KiB', figures('rss'), 'second/first');
}
