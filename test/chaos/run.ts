// Puts callers and subscribers under a seeded schedule of faults, and then compares all four accounts of what happened.
import { setTimeout as delay } from 'node:timers/promises';
import { inspect, parseArgs } from 'node:util';
import { connect } from '../../src/client/index.js';
import { forEachConcurrently } from '../../src/support/concurrency.js';
import { Api, range } from '../support/api.js';
import { insist } from '../support/insist.js';
import { buildRelease, RELEASE_0_1 } from '../support/release.js';
import { seeded } from '../support/seeded.js';
import { startBystanders } from './bystanders.js';
import { startCluster } from './cluster.js';
import { keepEvidence } from './evidence.js';
import { startFamilies } from './families.js';
import { startMending } from './mending.js';
import { startParcels } from './parcels.js';
import { startRoster } from './rosters.js';
import { PATIENCE } from './side-load.js';
import { subscriber, toAnyGateway } from './subscribers.js';
import { checkCallers, checkCalls, checkStatistics, checkStore, checkSubscriber, truthOf } from './verdict.js';

const number = (usual) => ({ type: 'string', default: String(usual) });
const { values } = parseArgs({
  options: {
    events: number(10_000),
    faults: number(50),
    instances: { type: 'string' },
    losses: number(1),
    seed: number(1),
    'list-rate': number(6),
    'upgrade-from': { type: 'string' },
    'no-deduplication': { type: 'boolean' },
  },
});
const [events, faults, losses, seed] = ['events', 'faults', 'losses', 'seed'].map((name) => Number(values[name]));
const released = values['upgrade-from'] && (await buildRelease(values['upgrade-from']));
const CALLERS = 12;
/** A process that is started again is today's. */
const UPGRADE = [
  ['worker', 0],
  ['gateway', 0],
  ['worker', 1],
  ['gateway', 1],
].map(([kind, target]) => ({ name: `stop a ${kind}`, target, downtime: 500 }));
/** It asks only for what every release has. */
const SIGNAL = `mutation($id: ID!, $event: String!, $requestId: String, $wait: Boolean) {
  signal(id: $id, event: $event, requestId: $requestId, wait: $wait) { outcome } }`;
const STARTED_AGAIN = 'an instance was started again before its lost end was announced';
const TIME_LIMIT = 30 * 60_000 + events * 100;

function schedule(names) {
  const random = seeded(seed * 7919 + 1);
  const plan = [];
  // Each kind comes once before any comes twice.
  for (const bag = []; plan.length < faults; ) {
    if (bag.length === 0) bag.push(...names);
    plan.push({ name: bag.splice(random(bag.length), 1)[0], target: random(2), downtime: 100 + random(1400) });
  }
  for (const n of range(released ? 0 : losses))
    plan[Math.floor(((n + 1) * faults) / (3 * losses))].name = 'empty Redis';
  return plan;
}

setTimeout(() => {
  console.error('the round passed its time limit');
  process.exit(1);
}, TIME_LIMIT).unref();

const begun = Date.now();
const cluster = await startCluster(released, Number(values['list-rate']));
let turn = 0;
const nextUrl = () => cluster.urls[turn++ % 2];
const anyGateway = (request) => insist(() => request(new Api(nextUrl())), PATIENCE);
const ending = new AbortController();
const subscribers = (released ? ['socket', 'socket', 'sse', 'sse'] : ['socket', 'client', 'client', 'sse']).map(
  (transport) => subscriber(transport, nextUrl, () => anyGateway((api) => api.cursor()), ending.signal),
);
const ids = range(Number(values.instances ?? Math.max(16, Math.ceil(events / 200)))).map((n) => `chaos.T.${n}`);
for (const id of ids) await anyGateway((api) => api.start(id));
const bystanders = await startBystanders(cluster.site, anyGateway);
const told = new Map();
const sideLoads = [bystanders];
const stage = { site: cluster.site, anyGateway, progress: () => told.size, random: seeded(seed * 15_485_863 + 3) };
const begin = async (...starts) => {
  for (const start of starts) sideLoads.push(await start(stage));
};
// Each load begins as soon as all processes know what it uses.
const hadFamilies = values['upgrade-from'] !== RELEASE_0_1;
let isAllNew = false;
const beginNewLoads = async () => {
  await begin(...(hadFamilies ? [] : [startFamilies]), startMending, startRoster, startParcels);
  isAllNew = true;
};
if (hadFamilies) await begin(startFamilies);
if (!released) await beginNewLoads();
const kinds = { ...cluster.faults, ...bystanders.faults };
const plan = [...(released ? UPGRADE : []), ...schedule(Object.keys(kinds))];
let expiries = 0;
const rollBacks = plan.filter(({ name }) => name === 'roll Redis back').length;

const random = seeded(seed * 104_729 + 2);
const work = range(events).map((n) => ({
  actor: `event-${n}`,
  id: ids[random(ids.length)],
  event: ['work', 'in', 'hop', 'hop', 'back'][random(5)],
  wait: random(5) > 0,
}));
let retries = -events;
// Load must outlast the faults, so callers do not run ahead of the schedule.
let allowed = 0;
async function caller(number) {
  for (let next = work.shift(); next; next = work.shift()) {
    const { actor, id, event, wait } = next;
    while (told.size >= allowed) await delay(10);
    const requestId = values['no-deduplication'] ? undefined : actor;
    const send = (api) => {
      retries++;
      return api.as('', actor).request(SIGNAL, { id, event, requestId, wait });
    };
    const onRetry = () => retries++;
    const byClient = () => {
      retries++;
      const fse = connect({
        url: nextUrl(),
        fetch: toAnyGateway(nextUrl),
        headers: { 'x-fse-actor': actor },
        retryFor: 300_000,
        onRetry,
      });
      return fse.instance(...id.split('.')).send(event, {}, { wait });
    };
    const answer = await (number % 2 === 0 && requestId && isAllNew ? byClient() : anyGateway(send)).catch((error) =>
      error.code === 'EVENT_NOT_AVAILABLE'
        ? { outcome: error.code }
        : Promise.reject(new Error(`${actor} to ${id}`, { cause: error })),
    );
    told.set(actor, answer.outcome);
  }
}
function report(step) {
  const seconds = Math.round((Date.now() - begun) / 1000);
  console.log(`${String(seconds).padStart(5)} s  ${String(told.size).padStart(6)} events  ${step}`);
}

async function saboteur() {
  const share = events / (plan.length + 1);
  for (const [n, { name, target, downtime }] of plan.entries()) {
    allowed = (n + 2) * share;
    while (told.size < (n + 1) * share) await delay(5);
    report(name);
    const rebuilding = async () =>
      (await cluster.site.redis.hget(`${cluster.site.prefix}meta`, 'state')) === 'rebuilding';
    if (name === 'empty Redis' || name === 'roll Redis back' || (name === 'kill Redis' && (await rebuilding())))
      expiries++;
    await (kinds[name] ?? cluster.emptyRedis)(target, downtime);
    if (released && n === UPGRADE.length - 1) await beginNewLoads();
  }
  allowed = Infinity;
}

async function compare() {
  report('compare the accounts');
  const truths = [];
  const problems = [];
  await forEachConcurrently(ids, 4, async (id) => {
    const truth = await insist(() => truthOf(cluster.site.temporal, id));
    if (truth.view.deadline || truth.view.pendingAction || truth.trail.length < truth.view.revision) {
      problems.push(`${id} is not at rest`);
      return;
    }
    const [instance, trail] = [await anyGateway((api) => api.instance(id)), await anyGateway((api) => api.trail(id))];
    truths.push(truth);
    problems.push(...checkStore(truth, instance, trail), ...checkCalls(truth, cluster.site.calls(id)));
  });
  if ((await anyGateway((api) => api.instances({ workflow: 'chaos' }))).totalCount !== ids.length)
    problems.push('the count of instances differs');
  if (truths.length === ids.length)
    problems.push(...checkStatistics('chaos', truths, await anyGateway((api) => api.statistics('chaos')), ['both']));
  // Where a roll-back takes the end of a child that is then started again, the rebuild expires cursors a second time.
  const rebuilds = cluster.losses().filter((cause) => cause === STARTED_AGAIN).length;
  const mayExpire = expiries + Math.min(rebuilds, rollBacks);
  problems.push(...subscribers.flatMap((each) => [...checkSubscriber(each, truths, mayExpire)]));
  const compareLoad = async (load) => {
    try {
      for await (const problem of load.problems()) problems.push(problem);
    } catch (error) {
      // A part that cannot be read must not take with it what hours have shown of the others.
      problems.push(`could not compare ${load.summary()}: ${inspect(error)}`);
    }
  };
  await Promise.all(sideLoads.map(compareLoad));
  return { truths, problems };
}

process.exitCode = 1;
try {
  await Promise.all([...range(CALLERS).map(caller), saboteur()]);
  // Timers, actions and publishing go on for a moment after the last answer, and a long round is slow to compare twice.
  await delay(events / 5);
  let result = await compare();
  for (
    const deadline = Date.now() + 180_000;
    result.problems.length > 0 && Date.now() < deadline;
    result = await compare()
  )
    await delay(1000);
  const { truths = [], problems } = result;
  problems.push(...checkCallers(told, truths));
  report('replay');
  const replay = await cluster.site.run([
    'replay',
    ...['chaos', 'parent', 'roster', 'parcel'].flatMap((name) => ['--workflow', name]),
  ]);
  if (replay.code !== 0) problems.push(`replay: ${replay.output.replace(/^ok .*\n/gm, '')}`);
  for (const { output } of cluster.site.processes) {
    problems.push(
      ...(output.match(/^.*(unexpected error|ondeterminism|could not restore).*$/gm) ?? []).map(
        (line) => `logged: ${line.slice(0, 500)}`,
      ),
    );
  }

  const answers = [...new Set(told.values())]
    .sort()
    .map((answer) => `${[...told.values()].filter((each) => each === answer).length} ${answer}`);
  const transitions = truths.reduce((sum, { trail }) => sum + trail.length, 0);
  console.log(
    `\nseed ${seed}: ${told.size} events (${answers.join(', ')}), ${retries} retries, ${plan.length} faults, ${transitions} transitions`,
  );
  console.log(`beside them: ${sideLoads.map((load) => load.summary()).join(', ')}`);
  console.log(
    `subscribers saw ${subscribers.map(({ stretches }) => stretches.map(({ seen }) => seen.length).join('+')).join(', ')}`,
  );
  console.log(`Redis was rebuilt for: ${cluster.losses().join('; ') || 'nothing'}`);
  for (const problem of problems.slice(0, 20)) console.log(problem);
  console.log(problems.length > 0 ? `FAILED: ${problems.length} problems` : 'nothing lost, doubled or out of order');
  process.exitCode = problems.length > 0 ? 1 : 0;
} finally {
  ending.abort();
  if (process.exitCode)
    console.log(
      `logs and histories: ${await keepEvidence(cluster.site, [...ids, ...sideLoads.flatMap((load) => load.ids)]).catch(String)}`,
    );
  await cluster.stop();
}
process.exit();
