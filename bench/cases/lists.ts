import { graphql } from '../clients.js';
import { type Bench, compare, inTurn, isGrowth, latencies, raiseRedisPriority } from '../measure.js';
import { officeOf, personOf, SUPPLIERS, TENANTS } from '../office.js';

const PAGE = `query($filter: InstanceFilter, $orderBy: InstanceOrder) {
  instances(filter: $filter, orderBy: $orderBy) { totalCount nodes { id status state { name } } } }`;
const COUNTS = '{ workflowType(name: "claim") { stateCounts { state count } } }';

type Question = (n: number, size: number) => object;

const indexed = (condition: object): object => ({ filter: { workflow: 'claim', variables: [condition] } });
const amounts = (percent: number) => (n: number) => {
  const min = (n * 37) % 5000;
  return indexed({ name: 'amount', min: String(min), max: String(min + 100 * percent) });
};
const INBOX: Question = () => ({ filter: { actionable: true }, orderBy: 'DUE' });

/** Each with the roles that ask it. */
const ROWS: [label: string, roles: (n: number) => string, query: string, question: Question][] = [
  ['a plain page', () => 'audit', PAGE, () => ({})],
  ['my inbox by due date', () => 'staff', PAGE, INBOX],
  ["a team's inbox with `except`", (n) => `staff,tenant-${n % TENANTS}`, PAGE, INBOX],
  [
    'one indexed value, 1% of all',
    () => 'audit',
    PAGE,
    (n) => indexed({ name: 'supplier', equals: `supplier-${n % SUPPLIERS}` }),
  ],
  ['a range of amounts, 0.5% of all', () => 'audit', PAGE, amounts(0.5)],
  ['a range of amounts, 4% of all', () => 'audit', PAGE, amounts(4)],
  ['a range of amounts, 20% of all', () => 'audit', PAGE, amounts(20)],
  [
    'a key prefix of 111 keys',
    () => 'audit',
    PAGE,
    (n, size) => ({ filter: { keyPrefix: String(size / 1000 + (n % Math.ceil(size / 200))) } }),
  ],
  ["a person's `stateCounts`", () => 'staff', COUNTS, () => ({})],
  ["a tenant's `stateCounts`", (n) => `staff,tenant-${n % TENANTS}`, COUNTS, () => ({})],
];

export async function lists(bench: Bench): Promise<void> {
  raiseRedisPriority(bench);
  const people = bench.scaled(5000);
  const offices = await inTurn(bench.setups, async ({ times, fse }) => {
    const size = bench.scaled(10_000 * times);
    return { size, ...(await officeOf(bench, size, people, fse)) };
  });
  const redis = offices[0]?.site.redis;
  await redis?.config('SET', 'slowlog-log-slower-than', '500', 'slowlog-max-len', '100000');
  await redis?.slowlog('RESET');
  for (const [label, roles, query, question] of ROWS) {
    const headers = (n: number) => ({ 'x-fse-roles': roles(n), 'x-fse-actor': personOf((n * 7919) % people) });
    const sides = offices.map(
      ({ url, size }) =>
        (n: number) =>
          graphql(url, query, question(n, size), headers(n)),
    );
    compare(
      `10,000 private instances: ${label}`,
      'ms',
      await latencies(bench.rounds, bench.scaled(200), sides),
      'second/first',
    );
  }
  if (isGrowth(bench))
    compare(
      '10,000 private instances: Redis memory for each',
      'B',
      offices.map(({ bytes }) => [bytes]),
      'second/first',
    );
  const log: unknown = await redis?.slowlog('GET', '-1');
  const times = (Array.isArray(log) ? log : []).map(([, , microseconds]) => microseconds / 1000);
  const over = times.filter((time) => time > 10).length;
  console.log(
    `| scripts over 0.5 ms: ${times.length}; over 10 ms: ${over}; the longest | | ${times.reduce((a, b) => Math.max(a, b), 0)} ms | |`,
  );
  for (const { site, store } of offices) {
    store.close();
    await site.close();
  }
}
