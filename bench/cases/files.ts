import { setTimeout as delay } from 'node:timers/promises';
import { PROBED, usageOf } from '../../test/support/process.js';
import { Site } from '../../test/support/site.js';
import { graphql } from '../clients.js';
import { define, FLIP } from '../filler.js';
import { type Bench, compare, latency, range, SETTLE_MS, sideBySide, until } from '../measure.js';
import { stepRate } from './machine.js';
import { ONE_OBJECT, SIGNAL, START } from './requests.js';

function ring(states: number): string {
  const state = (n: number): string =>
    `state s${n} "Step ${n}" { event flip for clerk $by = $X-by goto s${(n + 1) % states}; event end terminate; }`;
  return `workflow ring${states} option "bo=Ring;"\n${range(states).map(state).join('\n')}`;
}

async function manyFiles({ servers, rounds, scaled }: Bench): Promise<void> {
  const source = (n: number): string => FLIP(`w${n}`, n < 5 ? 'Order' : `Type${Math.floor(n / 5)}`);
  const sites = await Promise.all(
    [50, 500].map((count) =>
      Site.create(servers, Object.fromEntries(range(scaled(count)).map((n) => [`w${n}.fse`, source(n)]))),
    ),
  );
  const starts = sites.map((site) => async () => {
    const time = await latency(1, () => site.start(['serve']));
    await site.processes.at(-1)?.stop();
    return time;
  });
  compare('50 files: `fse serve` is ready', 'ms', await sideBySide(rounds, starts), 'second/first');

  const served = await Promise.all(sites.map(async (site) => ({ site, server: await site.start(['serve'], PROBED) })));
  const reads = served.map(
    ({ server }) =>
      () =>
        latency(scaled(1000), () => graphql(server.url, ONE_OBJECT, { key: '1' })),
  );
  compare('50 files: a business object', 'ms', await sideBySide(rounds, reads), 'second/first');
  const edits = served.map(
    ({ site, server }) =>
      () =>
        latency(scaled(3), async () => {
          const mark = crypto.randomUUID();
          site.write('wf/w0.fse', `${source(0)} # ${mark}`);
          await until(async () =>
            (await graphql(server.url, '{ workflowType(name: "w0") { source } }')).includes(mark),
          );
        }),
  );
  compare('50 files: an edit takes effect', 'ms', await sideBySide(rounds, edits), 'second/first');
  const idles = served.map(({ server }) => async () => {
    const [before, span] = [await usageOf(server), scaled(2000)];
    await delay(span);
    return ((await usageOf(server)).cpu - before.cpu) / span / 10;
  });
  compare('50 files: CPU while idle', '%', await sideBySide(rounds, idles), 'second/first');
  for (const site of sites) await site.close();
}

async function manyStates({ servers, rounds, scaled }: Bench): Promise<void> {
  const sizes = [50, 500];
  const compiles = sizes.map(ring).map((source) => () => latency(scaled(30), () => define(source)));
  compare('50 states: parsing and checking', 'ms', await sideBySide(rounds, compiles), 'second/first');
  const steps = sizes
    .map(ring)
    .map(define)
    .map((definition) => async () => 1e9 / stepRate(definition, scaled(500_000)));
  compare('50 states: one step of the machine', 'ns', await sideBySide(rounds, steps), 'second/first');

  const site = await Site.create(servers, Object.fromEntries(sizes.map((size) => [`ring${size}.fse`, ring(size)])));
  const { url } = await site.start(['serve']);
  for (const size of sizes) await graphql(url, START, { id: `ring${size}.Ring.1` });
  const signals = sizes.map(
    (size) => () => latency(scaled(60), () => graphql(url, SIGNAL, { id: `ring${size}.Ring.1` }), SETTLE_MS),
  );
  compare('50 states: `signal`', 'ms', await sideBySide(rounds, signals), 'second/first');
  await site.close();
}

export async function files(bench: Bench): Promise<void> {
  await manyFiles(bench);
  await manyStates(bench);
}
