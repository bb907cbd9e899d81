import { setTimeout as delay } from 'node:timers/promises';
import { cpuTimeOf, PROBED } from '../../test/support/process.js';
import { subscribe } from '../clients.js';
import {
  type Bench,
  buildsOf,
  inLanes,
  inTurn,
  median,
  orderAt,
  percentile99,
  range,
  report,
  until,
} from '../measure.js';
import { claim, officeOf, personOf } from '../office.js';

const INBOX =
  'subscription { instances(filter: { actionable: true }, orderBy: DUE, first: 25) { totalCount nodes { id title dueAt events { name } } } }';
const PER_SECOND = 50;

type Figures = Record<'median' | 'slow' | 'cpu' | 'sent', number>;

async function inboxesOn(bench: Bench, fse: string): Promise<{ round(): Promise<Figures>; close(): Promise<void> }> {
  const people = bench.scaled(1000);
  const { site, store } = await officeOf(bench, bench.scaled(20_000), people, fse);
  const gateway = await site.start(['gateway'], PROBED, fse);
  const waiting = new Map<number, (text: string) => void>();
  let results = 0;
  await inLanes(20, people, (n) => {
    const onResult = (text: string): void => {
      results++;
      waiting.get(n)?.(text);
    };
    return subscribe(gateway.url, INBOX, {}, onResult, { 'x-fse-roles': 'staff', 'x-fse-actor': personOf(n) });
  });
  await until(() => results === people);

  let next = 0;
  const oneEvent = async (): Promise<number> => {
    const n = next++;
    const owner = (n * 7919) % people;
    const made = claim(1e6 + n, { owner: personOf(owner), starter: 'system' }, Date.now()).send();
    const begun = performance.now();
    await Promise.all([new Promise((arrived) => waiting.set(owner, arrived)), store.writer.publish(made)]);
    return performance.now() - begun;
  };
  return {
    async round() {
      const [before, sent] = [await cpuTimeOf(gateway), results];
      const events = range(bench.scaled(500)).map((n) => delay((n * 1000) / PER_SECOND).then(oneEvent));
      const times = await Promise.all(events);
      const cpu = ((await cpuTimeOf(gateway)) - before) / times.length / 1000;
      return { median: median(times), slow: percentile99(times), cpu, sent: (results - sent) / times.length };
    },
    close() {
      store.close();
      return site.close();
    },
  };
}

/** People who each follow their own inbox, while new work comes for one after another. */
export async function inboxes(bench: Bench): Promise<void> {
  const sides = await inTurn(buildsOf(bench), async (fse) => ({
    ...(await inboxesOn(bench, fse)),
    rounds: [] as Figures[],
  }));
  for (const turn of range(Math.min(bench.rounds, 5)))
    for (const side of orderAt(turn, sides)) side.rounds.push(await side.round());
  const figures = (name: keyof Figures): number[][] => sides.map(({ rounds }) => rounds.map((each) => each[name]));
  report('1,000 inboxes, 50 events a second: from publishing to the inbox, median', 'ms', figures('median'));
  report('the same, 99th percentile', 'ms', figures('slow'));
  report('gateway CPU for one event', 'ms', figures('cpu'));
  report('results sent for one event', '', figures('sent'));
  for (const side of sides) await side.close();
}
