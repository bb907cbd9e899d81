import { Site } from '../../test/support/site.js';
import { graphql } from '../clients.js';
import { define, FLIP, Puppet, storeOf, untilCounted } from '../filler.js';
import { type Bench, compare, inTurn, isGrowth, latencies, range } from '../measure.js';
import { ONE_OBJECT } from './requests.js';

const PAGE =
  'query($filter: InstanceFilter) { instances(filter: $filter) { totalCount nodes { id status state { name } } } }';
const COUNTS = '{ workflowTypes { stateCounts { state count } } }';
const FILTERS = [
  {},
  { workflow: 'w1' },
  { businessObjectType: 'Order' },
  { state: 'b' },
  { status: 'COMPLETED' },
  { hasIncident: true },
  { actionable: true },
];
/** Each instance gets three transitions, and is then running, ended or parked. */
const LAST_EVENTS = ['flip', 'flip', 'note', 'note', 'end', 'end', 'fail'];

async function filled(
  { servers }: Bench,
  size: number,
  fse: string,
): Promise<{ site: Site; url: string; size: number; bytes: number }> {
  const sources = range(5).map((n) => FLIP(`w${n}`));
  const definitions = sources.map(define);
  const site = await Site.create(servers, Object.fromEntries(sources.map((source, n) => [`w${n}.fse`, source])));
  const { url } = await site.start(['serve'], {}, fse);
  // The feed has a cap of its own, and is left out of the bytes for each instance.
  const store = await storeOf(site, definitions, 1);
  const used = async (): Promise<number> => Number(/used_memory:(\d+)/.exec(await site.redis.info('memory'))?.[1]);
  const before = await used();
  for (let key = 0; key < size / 5; key += 20) {
    const puppets = range(20).flatMap((n) =>
      definitions.map((each) => new Puppet(each, `${each.name}.Order.${key + n}`)),
    );
    await store.writer.publish(puppets.flatMap((puppet, n) => puppet.send(LAST_EVENTS[n % LAST_EVENTS.length] ?? '')));
  }
  store.close();
  await untilCounted(site);
  return { site, url, size, bytes: ((await used()) - before) / size };
}

export async function instances(bench: Bench): Promise<void> {
  const stores = await inTurn(bench.setups, ({ times, fse }) => filled(bench, bench.scaled(10_000 * times), fse));
  const row = async (label: string, query: string, variables: (n: number, size: number) => object): Promise<void> => {
    const sides = stores.map(
      ({ url, size }) =>
        (n: number) =>
          graphql(url, query, variables(n, size)),
    );
    compare(
      `10,000 instances: ${label}`,
      'ms',
      await latencies(bench.rounds, bench.scaled(400), sides),
      'second/first',
    );
  };
  await row('a business object', ONE_OBJECT, (n, size) => ({ key: String((n * 7919) % (size / 5)) }));
  for (const filter of FILTERS)
    await row(`a page by \`${Object.keys(filter)[0] ?? 'no filter'}\``, PAGE, () => ({ filter }));
  await row('`stateCounts`', COUNTS, () => ({}));
  if (isGrowth(bench))
    compare(
      '10,000 instances: Redis memory for each',
      'B',
      stores.map(({ bytes }) => [bytes]),
      'second/first',
    );
  for (const { site } of stores) await site.close();
}
