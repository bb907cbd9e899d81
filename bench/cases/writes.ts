import { setTimeout as delay } from 'node:timers/promises';
import { Site } from '../../test/support/site.js';
import { startBaseline } from '../baselines/launch.js';
import { graphql, post, subscribe, subscriberCount, Tally } from '../clients.js';
import { FLIP } from '../filler.js';
import {
  type Bench,
  compare,
  inLanes,
  median,
  percentile99,
  range,
  rateOf,
  SETTLE_MS,
  sideBySide,
  until,
} from '../measure.js';
import { headOf, SIGNAL, START } from './requests.js';

const BATCH =
  'mutation($commands: [Command!]!) { batch(commands: $commands) { outcome instance { revision state { name } events { name } } } }';

async function startsAndBatches({ rounds, scaled }: Bench, site: Site, url: string): Promise<void> {
  const baseline = await startBaseline(site, 'temporal-server');
  let started = 0;
  const starts = scaled(200);
  const perSecond = await sideBySide(rounds, [
    () =>
      rateOf(
        starts,
        () => inLanes(16, starts, () => post(`${baseline.url}/start-hand-written`, `hand-${started++}`)),
        () => site.redis.xlen('baseline'),
      ),
    // Each start makes two transitions.
    () =>
      rateOf(
        starts,
        () => inLanes(16, starts, () => graphql(url, START, { id: `w.Order.new-${started++}` })),
        async () => (await headOf(site)) / 2,
      ),
  ]);
  compare('Starts a second, 16 callers; a hand-written start and publish activity', '/s', perSecond, 'second/first');
  await baseline.stop('SIGKILL');

  const ids = range(scaled(500)).map((n) => `w.Order.${n % 64}`);
  const commands = ids.map((id) => ({ signal: { id, event: 'flip', context: { by: 'bench' } } }));
  const sends = [
    () => inLanes(16, ids.length, (n) => graphql(url, SIGNAL, { id: ids[n] })),
    () => graphql(url, BATCH, { commands }),
  ];
  const rates = await sideBySide(
    rounds,
    sends.map((send) => () => rateOf(ids.length, send, () => headOf(site))),
  );
  compare('500 events through one `batch`; the same from 16 callers', '/s', rates, 'second/first');
}

async function deliveries({ rounds, scaled }: Bench, site: Site, url: string): Promise<void> {
  const [baseline, yoga] = await Promise.all([
    startBaseline(site, 'temporal-server', 'yoga'),
    startBaseline(site, 'socket-server', 'yoga'),
  ]);
  const side = async (server: string, send: (n: number) => Promise<unknown>) => {
    const tally = new Tally();
    await subscribe(server, 'subscription { transitions { sequence } }', {}, tally.add);
    await until(async () => (await subscriberCount(server)) === 1);
    const slowest: number[] = [];
    const measure = async (): Promise<number> => {
      const times: number[] = [];
      for (const n of range(scaled(100))) {
        const begun = performance.now();
        let answered: Promise<unknown> = Promise.resolve();
        await tally.after(1, async () => {
          answered = send(n % 64);
        });
        times.push(performance.now() - begun);
        await Promise.all([answered, delay(SETTLE_MS)]);
      }
      slowest.push(percentile99(times));
      return median(times);
    };
    return { tally, measure, slowest };
  };
  const theirs = await side(yoga.url, (n) => post(`${baseline.url}/update`, `pushing-${n}`));
  await theirs.tally.after(64, () => inLanes(4, 64, (n) => post(`${baseline.url}/start-hand-written`, `pushing-${n}`)));
  const ours = await side(url, (n) => graphql(url, SIGNAL, { id: `w.Order.${n}` }));
  compare(
    'From `signal` to a subscriber, median; hand-written with stock Yoga',
    'ms',
    await sideBySide(rounds, [theirs.measure, ours.measure]),
    'first/second',
  );
  compare('The same, 99th percentile', 'ms', [theirs.slowest.slice(1), ours.slowest.slice(1)], 'first/second');
}

/** Starts, batches, and the whole way from an event to a subscriber. */
export async function writes(bench: Bench): Promise<void> {
  const site = await Site.create(bench.servers, { 'w.fse': FLIP('w') });
  const { url } = await site.start(['serve']);
  await inLanes(4, 64, (n) => graphql(url, START, { id: `w.Order.${n}` }));
  await startsAndBatches(bench, site, url);
  await deliveries(bench, site, url);
  await site.close();
}
