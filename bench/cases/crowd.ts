import { Site } from '../../test/support/site.js';
import { graphql } from '../clients.js';
import { FLIP } from '../filler.js';
import { type Bench, compare, inLanes, range, rateOf, sideBySide, until } from '../measure.js';
import { headOf, SIGNAL, START } from './requests.js';

/** Many instances that really run in Temporal: more than a worker caches, and what a restart of Redis then costs. */
export async function crowd({ servers, rounds, scaled }: Bench): Promise<void> {
  const site = await Site.create(servers, { 'w.fse': FLIP('w') });
  const { url } = await site.start(['serve']);
  let size = 0;
  const growTo = (wanted: number): Promise<void> =>
    inLanes(32, wanted - size, () => graphql(url, START, { id: `w.Order.${size++}` }));
  const listsAnswer = (): Promise<boolean> =>
    graphql(url, '{ instances { totalCount } }').then(
      (text) => text.includes(`:${size}}`),
      () => false,
    );
  const isWhole = async (): Promise<boolean> => (await (await fetch(`${url}/readyz`)).text()).includes('"whole"');
  const restarts = async (): Promise<number[]> => {
    const times: number[] = [];
    for (const _ of range(Math.min(rounds, 3))) {
      await servers.redisServer.kill();
      await servers.redisServer.start();
      const begun = performance.now();
      await until(listsAnswer);
      times.push(performance.now() - begun);
    }
    return times;
  };

  await growTo(scaled(1000));
  const few = await restarts();
  await until(isWhole);

  await growTo(scaled(5000));
  const count = scaled(400);
  let next = 0;
  const side = (pick: (n: number) => number) => () =>
    rateOf(
      count,
      () => inLanes(16, count, (n) => graphql(url, SIGNAL, { id: `w.Order.${pick(n)}` })),
      () => headOf(site),
    );
  // The worker has cached the last 1,000 that it met, and each of these is met once, long after its start.
  const rates = await sideBySide(rounds, [side((n) => size - 1 - (n % scaled(64))), side(() => next++ % size)]);
  compare(
    "Events a second on cached instances; on 5,000, each outside the worker's cache",
    '/s',
    rates,
    'second/first',
  );

  await growTo(scaled(10_000));
  compare(
    'Lists are back after a restart of Redis, at 1,000 running instances; at 10,000',
    'ms',
    [few, await restarts()],
    'second/first',
  );
  await site.close();
}
