import { spawnSync } from 'node:child_process';
import { setTimeout as delay } from 'node:timers/promises';
import { Site } from '../../test/support/site.js';
import { graphql, subscribe } from '../clients.js';
import { define, FLIP, Puppet, storeOf } from '../filler.js';
import {
  type Bench,
  compare,
  inLanes,
  inTurn,
  latency,
  median,
  percentile99,
  raiseRedisPriority,
  range,
  rateOf,
  sideBySide,
  single,
  until,
} from '../measure.js';
import { headOf, SIGNAL, START } from './requests.js';

const DAY = 86_400_000;
const STATES = 20;
const DURATIONS = '{ count mean median p90 p99 max }';
const ALL = `{ completeSince started completed terminated duration ${DURATIONS} days { day started completed terminated }
  states { state visits ${DURATIONS} waiting waitingSince overdue } paths { from to event count } ends { state count } }`;
const YEAR = `query($from: String, $to: String) { statistics(workflow: "w", from: $from, to: $to) ${ALL} }`;

/** Any state leads to any other. */
const WIDE = `workflow w for clerk state s0 { event end terminate; event go goto $X-to; deadline 30d;
  ${range(STATES - 1)
    .map((n) => `state s${n + 1} {}`)
    .join(' ')} }`;

const dayOf = (time: number): string => new Date(time).toISOString().slice(0, 10);
const yearTo = (time: number): object => ({ from: dayOf(time - 364 * DAY), to: dayOf(time) });

/** Spreads the whole numbers evenly between 0 and 1. */
const scattered = (n: number, step: number): number => (n * step) % 1;

/** Each has two visits of between a second and three days, in states that it draws. One in ten is still running. */
function lifeOf(definition: ReturnType<typeof define>, n: number, now: number): ReturnType<Puppet['send']> {
  let time = Math.round(now - (7 + 365 * scattered(n, Math.SQRT2)) * DAY);
  const puppet = new Puppet(definition, `w.Order.${n}`, time);
  const go = { event: 'go', context: { to: `s${1 + (n % (STATES - 1))}` }, caller: { roles: 'all' } } as const;
  const steps = [{ type: 'event', request: go } as const, ...(n % 10 === 0 ? [] : ['end'])];
  return steps.flatMap((input, place) => {
    time += Math.round(1000 * (3 * 86_400) ** scattered(n, place === 0 ? Math.PI : Math.E));
    return puppet.sendAt(time, input);
  });
}

/** How long scripts held Redis during some work, in milliseconds, where that was over one. */
async function holdsDuring({ redis }: Site, work: () => Promise<unknown>): Promise<number[]> {
  await redis.config('SET', 'slowlog-log-slower-than', '1000', 'slowlog-max-len', '200000');
  await redis.slowlog('RESET');
  await work();
  const log: unknown = await redis.slowlog('GET', '-1');
  const scripts = (Array.isArray(log) ? log : []).filter(([, , , [command]]) => /^eval/i.test(command));
  return [1, ...scripts.map(([, , microseconds]) => microseconds / 1000)].sort((a, b) => a - b);
}

async function keysLike({ redis, prefix }: Site, pattern: string): Promise<string[]> {
  const keys = new Set<string>();
  for await (const some of redis.scanStream({ match: prefix + pattern, count: 10_000 }))
    for (const key of some) keys.add(key);
  return [...keys];
}

async function bytesOf({ redis }: Site, keys: string[]): Promise<number> {
  return (await inTurn(keys, (key) => redis.memory('USAGE', key, 'SAMPLES', 0))).reduce<number>(
    (sum, each) => sum + Number(each),
    0,
  );
}

/** A store that no gateway has counted, as one of release 0.2 is, and then the gateway that counts it. */
async function counted({ servers }: Bench, size: number) {
  const site = await Site.create(servers, { 'w.fse': WIDE });
  await (await site.start(['serve'])).stop();
  const [definition, now] = [define(WIDE), Date.now()];
  const store = await storeOf(site, [definition], 1);
  for (let first = 0; first < size; first += 100)
    await store.writer.publish(range(Math.min(100, size - first)).flatMap((n) => lifeOf(definition, first + n, now)));
  store.close();
  const { url } = await site.start(['gateway']);
  const begun = performance.now();
  const holds = await holdsDuring(site, async () => {
    while (
      !(await graphql(url, YEAR, yearTo(now)).catch((error) =>
        /UNAVAILABLE/.test(error.message) ? '' : Promise.reject(error),
      ))
    )
      await delay(100);
  });
  const rate = (1000 * size) / (performance.now() - begun);
  return { site, url, size, rate, holds, period: yearTo(now), sheets: await keysLike(site, 'sums:*') };
}

type Counted = Awaited<ReturnType<typeof counted>>;

/** A new stamp on each sheet makes the gateway's copies useless. */
async function coldRead({ site, url, period, sheets }: Counted): Promise<number> {
  const stamp = String(Math.random());
  await Promise.all(sheets.map((key) => site.redis.hset(key, '', stamp)));
  return latency(1, () => graphql(url, YEAR, period));
}

/** Its rate in instances a second, and the most memory that it took. */
async function exported({ site, size }: Counted): Promise<[number, number]> {
  const begun = performance.now();
  const command = site.launch(['export', 'w', '-o', '/dev/null']);
  let peak = 0;
  for (; command.alive; await delay(100))
    peak = Math.max(peak, Number(spawnSync('ps', ['-o', 'rss=', '-p', String(command.pid)]).stdout));
  if (!command.output.includes(`of ${size.toLocaleString('en')} instances`)) throw new Error(command.output);
  return [(1000 * size) / (performance.now() - begun), peak / 1024];
}

/** A year of a workflow with 20 states, at 1,000 instances and at 1,000,000. */
export async function statisticsAtSize(bench: Bench): Promise<void> {
  raiseRedisPriority(bench);
  const stores = await inTurn([1000, bench.rounds > 1 ? 1_000_000 : 2000], (size) => counted(bench, size));
  const row = (label: string, unit: string, figures: number[][]): void => compare(label, unit, figures, 'second/first');
  const each = async (figure: (store: Counted) => Promise<number> | number): Promise<number[][]> =>
    inTurn(stores, async (store) => [await figure(store)]);
  const often = range(bench.scaled(20));
  row(
    'A year, read from Redis whole',
    'ms',
    await sideBySide(
      bench.rounds,
      stores.map((store) => async () => median(await inTurn(often, () => coldRead(store)))),
    ),
  );
  row(
    'A year, asked again',
    'ms',
    await sideBySide(
      bench.rounds,
      stores.map(
        ({ url, period }) =>
          () =>
            latency(often.length, () => graphql(url, YEAR, period)),
      ),
    ),
  );
  row(
    'Longest script of such a read',
    'ms',
    await each(async (store) =>
      Math.max(...(await holdsDuring(store.site, () => inTurn(often, () => coldRead(store))))),
    ),
  );
  row('Instances counted from their trails', '/s', await each(({ rate }) => rate));
  row('Longest script of that', 'ms', await each(({ holds }) => holds.at(-1) ?? 1));
  row('99 in 100 of its scripts that take over 1 ms', 'ms', await each(({ holds }) => percentile99(holds)));
  row('Memory of the sums', 'KB', await each(async ({ site, sheets }) => (await bytesOf(site, sheets)) / 1000));
  const openBytes = async ({ site, size }: Counted): Promise<number> =>
    (await bytesOf(site, [`${site.prefix}marks`, ...(await keysLike(site, 'visits:*'))])) / (size / 10);
  row('Memory of open visits, for each running instance', 'B', await each(openBytes));
  const exports = await inTurn(stores, exported);
  row(
    '`fse export`, instances',
    '/s',
    exports.map(([rate]) => [rate]),
  );
  row(
    '`fse export`, most memory',
    'MiB',
    exports.map(([, memory]) => [memory]),
  );
  for (const { site } of stores) await site.close();
}

async function flipping({ servers }: Bench): Promise<{ site: Site; url: string }> {
  const site = await Site.create(servers, { 'w.fse': FLIP('w') });
  const { url } = await site.start(['serve']);
  await inLanes(4, 64, (n) => graphql(url, START, { id: `w.Order.${n}` }));
  return { site, url };
}

/** Whoever holds the counter's lease keeps the gateway from counting. It catches up between the rounds. */
export async function costOfCounting(bench: Bench): Promise<void> {
  const { site, url } = await flipping(bench);
  const [lease, events] = [`${site.prefix}lease:count`, bench.scaled(1000)];
  const rate = (): Promise<number> =>
    rateOf(
      events,
      () => inLanes(16, events, (n) => graphql(url, SIGNAL, { id: `w.Order.${n % 64}` })),
      () => headOf(site),
    );
  const uncounted = async (): Promise<number> => {
    await site.redis.set(lease, 'benchmark');
    const figure = await rate();
    if (Number(await site.redis.hget(`${site.prefix}counting`, 'position')) >= (await headOf(site)) - events / 2)
      throw new Error('it was counted');
    await site.redis.del(lease);
    await graphql(url, YEAR, {});
    return figure;
  };
  compare(
    'Events from 16 callers; the same with nothing counted',
    '/s',
    await sideBySide(bench.rounds, [uncounted, rate]),
    'second/first',
  );
  await site.close();
}

/** From sending an event until a subscriber has a figure that holds it. The events fall on all parts of the second. */
export async function liveStatistics(bench: Bench): Promise<void> {
  const { site, url } = await flipping(bench);
  let moves = 0;
  const socket = await subscribe(url, `subscription { statistics(workflow: "w") ${ALL} }`, {}, (text) => {
    moves = JSON.parse(text).payload.data.statistics.paths.reduce(
      (sum: number, path: { count: number }) => sum + path.count,
      0,
    );
  });
  await until(() => moves === 64);
  const delays = await inTurn(range(bench.scaled(60)), async (n) => {
    await delay(1200 * scattered(n, Math.SQRT2));
    return latency(1, () => Promise.all([graphql(url, SIGNAL, { id: 'w.Order.0' }), until(() => moves === 65 + n)]));
  });
  single('From an event to the statistics of a subscriber', 'ms', delays);
  socket.close();
  await site.close();
}
