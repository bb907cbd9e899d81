import { setTimeout as delay } from 'node:timers/promises';
import { UNATTENDED_MS } from '../../src/store/messages.js';
import { cpuTimeOf, PROBED } from '../../test/support/process.js';
import { type Running, Site } from '../../test/support/site.js';
import { graphql, subscribe, Tally } from '../clients.js';
import {
  type Bench,
  compare,
  inLanes,
  inTurn,
  latencies,
  percentile99,
  range,
  rateOf,
  SETTLE_MS,
  sideBySide,
} from '../measure.js';
import { headOf, SIGNAL } from './requests.js';

const PARCEL = `language 3
  workflow w { input $code text; index $code; }
  state open {
    event ship goto shipped;
    state a { event flip goto b; }
    state b { event flip goto a; }
    initialize goto a;
  }
  state shipped { event scan terminate; }`;
const START = 'mutation($id: ID!, $context: StringMap) { start(id: $id, context: $context) { created } }';
const SHIP = 'mutation($id: ID!) { signal(id: $id, event: "ship") { outcome } }';
const DELIVER = `mutation($to: Address!, $event: String!, $messageId: String!) {
  deliver(to: $to, event: $event, messageId: $messageId, context: { by: "bench" }) {
    status outcome instance { revision state { name } events { name } } } }`;
const ENDS = 'subscription { transitions(filter: { kinds: [COMPLETED] }) { sequence } }';
const SENDER = { 'x-fse-roles': 'clerk', 'x-fse-actor': 'bench' };
const INSTANCES = 64;

interface Side {
  site: Site;
  server: Running;
}

let sent = 0;
const idOf = (n: number): string => `w.Order.${n % INSTANCES}`;
const byCode = (code: unknown): object => ({ workflow: 'w', variable: 'code', equals: String(code) });

async function deliver({ server }: Side, to: object, event: string, expected: string): Promise<void> {
  const answer = await graphql(server.url, DELIVER, { to, event, messageId: String(sent++) }, SENDER);
  if (!answer.includes(expected)) throw new Error(`expected ${expected}: ${answer}`);
}

async function open({ servers }: Bench): Promise<Side> {
  const site = await Site.create(servers, { 'w.fse': PARCEL });
  const server = await site.start(['serve'], PROBED);
  await inLanes(4, INSTANCES, (n) => graphql(server.url, START, { id: idOf(n), context: { code: n } }));
  return { site, server };
}

/** Of one core, in percent. */
async function cpuAtRest({ server }: Side, milliseconds: number): Promise<number> {
  const before = await cpuTimeOf(server);
  await delay(milliseconds);
  return ((await cpuTimeOf(server)) - before) / milliseconds / 10;
}

async function atOnce(side: Side, { rounds, scaled }: Bench): Promise<void> {
  const [signal, byId, byValue] = await latencies(
    rounds,
    scaled(60),
    [
      (n) => graphql(side.server.url, SIGNAL, { id: idOf(n) }),
      (n) => deliver(side, { id: idOf(n + 20) }, 'flip', 'APPLIED'),
      (n) => deliver(side, byCode((n + 40) % INSTANCES), 'flip', 'APPLIED'),
    ],
    SETTLE_MS,
  );
  compare('`signal`; `deliver` by id', 'ms', [signal, byId], 'second/first');
  compare('`signal`; `deliver` by value', 'ms', [signal, byValue], 'second/first');
}

/** From sending the event that makes a waiting message possible until a subscriber hears that it was applied. */
async function afterWaiting(side: Side, count: number): Promise<void> {
  const { url } = side.server;
  const ends = new Tally();
  const socket = await subscribe(url, ENDS, {}, ends.add);
  const times = await inTurn(range(count), async (n) => {
    const id = `w.Order.late-${n}`;
    await graphql(url, START, { id, context: { code: `waiting-${n}` } });
    await delay(SETTLE_MS);
    const begun = performance.now();
    await ends.after(1, () => graphql(url, SHIP, { id }));
    return performance.now() - begun;
  });
  socket.close();
  const median = times.toSorted((a, b) => a - b)[count >> 1] ?? Number.NaN;
  compare(
    'From the event that allows a waiting message to its transition: median; 99th percentile',
    'ms',
    [[median], [percentile99(times)]],
    'second/first',
  );
}

/** Messages that can be applied at once, and a deployment with 10,000 that wait beside one with none. */
export async function messages(bench: Bench): Promise<void> {
  const { rounds, scaled } = bench;
  const sides = [await open(bench), await open(bench)] as const;
  const [, loaded] = sides;
  // Each of the instances that take the other events has messages waiting too, so each of those events is looked at.
  await inLanes(16, scaled(10_000), (n) =>
    deliver(
      loaded,
      n % 10 === 9 ? { id: idOf(Math.floor(n / 10)) } : byCode(`waiting-${n - Math.floor(n / 10)}`),
      'scan',
      'WAITING',
    ),
  );
  await delay(scaled(2 * UNATTENDED_MS));

  const rest = await sideBySide(
    rounds,
    sides.map((side) => () => cpuAtRest(side, scaled(5000))),
  );
  compare('CPU at rest, with no message and with 10,000 waiting', '%', rest, 'second/first');
  const signal =
    ({ server }: Side) =>
    (n: number) =>
      graphql(server.url, SIGNAL, { id: idOf(n) });
  compare(
    '`signal`, the same',
    'ms',
    await latencies(rounds, scaled(60), sides.map(signal), SETTLE_MS),
    'second/first',
  );
  const events = scaled(400);
  const rates = await sideBySide(
    rounds,
    sides.map(
      (side) => () =>
        rateOf(
          events,
          () => inLanes(16, events, signal(side)),
          () => headOf(side.site),
        ),
    ),
  );
  compare('Events a second from 16 callers, the same', '/s', rates, 'second/first');
  await afterWaiting(loaded, scaled(100));
  await atOnce(sides[0], bench);
  await Promise.all(sides.map(({ site }) => site.close()));
}
