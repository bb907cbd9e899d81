import { rmSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { Api, many, range } from '../support/api.js';
import { eventually } from '../support/eventually.js';
import { codeOf, refusal, serving } from '../support/fixtures.js';
import { WatchStatistics } from '../support/operations.js';
import { keysHolding } from '../support/redis.js';

const served = serving({ 'plain.v1.fse': 'workflow version v1 plain state a { event e; }' });

async function started(id, more) {
  await served.api.start(id, more);
  await served.api.trail(id);
}

it('has every day and state where nothing has happened', async () => {
  const { days, states, ...rest } = await served.api.statistics('plain');
  const none = { count: 0, mean: null, median: null, p90: null, p99: null, max: null };
  expect(rest).toEqual({
    completeSince: null,
    started: 0,
    completed: 0,
    terminated: 0,
    duration: none,
    paths: [],
    ends: [],
  });
  expect(states).toEqual([{ state: 'a', visits: none, waiting: 0, waitingSince: null, overdue: 0 }]);
  expect([days.length, Date.now() - Date.parse(days[29].day) < 86_460_000]).toEqual([30, true]);
  expect((await served.api.statistics('plain', { to: '2028-03-01' })).days[0].day).toBe('2028-02-01');
  expect((await served.api.statistics('plain', { from: '2028-01-01', to: '2029-02-03' })).days).toHaveLength(400);
});

it.each([
  [{ from: '31.01.2030' }, 'BAD_USER_INPUT', '`from` takes a day of the calendar, as `2030-01-31`, not `31.01.2030`'],
  [{ to: '2030-02-30' }, 'BAD_USER_INPUT', 'not `2030-02-30`'],
  [{ to: '2030-01-31T00:00:00Z' }, 'BAD_USER_INPUT', '`to` takes a day'],
  [{ from: '' }, 'BAD_USER_INPUT', '`from` takes a day'],
  [{ to: '0000-01-01' }, 'BAD_USER_INPUT', 'no day before 1970'],
  [
    { from: '2030-02-01', to: '2030-01-31' },
    'BAD_USER_INPUT',
    'backwards: it begins on 2030-02-01 and ends on 2030-01-31',
  ],
  [{ from: '2028-01-01', to: '2029-02-04' }, 'LIMIT_EXCEEDED', 'over the limit of 400 days'],
  [{ version: 'v2' }, 'NOT_FOUND', '`plain` has no version `v2`; available: `plain@v1`'],
  [{ workflow: 'plian' }, 'NOT_FOUND', 'did you mean `plain`'],
])('refuses %j, as a query and as a subscription', async (more, code, words) => {
  const expected = { code, message: expect.stringContaining(words) };
  expect(await refusal(served.api.statistics('plain', more))).toEqual(expected);
  const feed = served.api.subscribe(WatchStatistics, { workflow: 'plain', ...more });
  await eventually(() => ({ code: feed.error?.code, message: feed.error?.message })).toEqual(expected);
});

it('takes the last days that there are, and only so many statistics in one request', async () => {
  expect((await served.api.statistics('plain', { to: '9999-12-31' })).days).toHaveLength(30);
  expect(await codeOf(served.api.request(`{ ${many(50, 'statistics(workflow: "plain") { started }')} }`))).toBe(
    'LIMIT_EXCEEDED',
  );
});

describe('access', () => {
  const as = (roles, actor) => served.api.as(roles, actor);

  it('goes by the definitions, whomever their instances name', async () => {
    await served.define(
      'workflow version v1 case for staff, hr, audit { visible to audit, $STARTER; } state secret { event e; }',
    );
    await served.define(
      'workflow version v2 case for staff, hr, audit { visible to hr, audit, $STARTER, role $team; } state a { initialize $team = "staff"; }',
    );
    await served.define('workflow version v0 case for audit state older { event e; }');
    for (const [n, version] of ['v0', 'v1', 'v2', 'v2'].entries()) {
      await as('staff,audit', 'eve').start(`case.T.${n}`, { version });
      await served.api.as('fse-operator').trail(`case.T.${n}`);
    }
    const seen = async (api, version) => {
      const { started, states } = await api.statistics('case', { version });
      return [started, states.map(({ state, waiting }) => `${state} ${waiting}`)];
    };
    expect(await seen(as('hr'))).toEqual([2, ['a 2']]);
    for (const roles of ['audit', 'fse-operator'])
      expect(await seen(as(roles))).toEqual([4, ['a 2', 'older 1', 'secret 1']]);
    expect(await seen(as('audit'), 'v1')).toEqual([1, ['secret 1']]);
    const refused = [[as('staff', 'eve')], [as('hr'), 'v1'], [as('hr'), 'v0'], [as('guest')], [as('guest'), 'v9']];
    expect(await Promise.all(refused.map(([api, version]) => codeOf(seen(api, version))))).toEqual([
      'FORBIDDEN',
      'FORBIDDEN',
      'NOT_FOUND',
      'NOT_FOUND',
      'NOT_FOUND',
    ]);
    expect((await refusal(seen(as('guest'), 'v2'))).message).toBe('`case` names no workflow that this caller may see');

    const feeds = ['hr', 'audit'].map((roles) => as(roles).subscribe(WatchStatistics, { workflow: 'case' }));
    await eventually(() => feeds.map(({ values }) => values[0]?.started)).toEqual([2, 4]);
    await served.define('workflow version v3 case for staff, hr, audit { visible to audit; } state a { event e; }');
    await eventually(() => feeds.map(({ error }) => error?.code)).toEqual(['FORBIDDEN', undefined]);
    feeds[1].stop();
  });
});

it('still gives a version whose file is gone', async () => {
  await served.define('workflow version v1 retired state old { event end terminate; }');
  await served.define('workflow version v2 retired state new { event end terminate; }');
  await started('retired.T.1', { version: 'v1' });
  rmSync(served.site.path('wf/retired.v1.fse'));
  await eventually(() => served.api.request('{ workflowType(name: "retired", version: "v1") { name } }')).toBe(null);
  expect(await served.api.statistics('retired', { version: 'v1' })).toMatchObject({
    started: 1,
    states: [{ state: 'old', waiting: 1 }],
  });
});

it('holds nothing of an instance, so an erase of a family straight after its end leaves the figures whole', async () => {
  await served.define('workflow kid state k { initialize $said = $BOID; event e; }');
  await served.define('workflow gone { input $items list; } state a { run kid() each $items; event end terminate; }');
  const api = served.api.as('fse-operator', 'zq-name');
  for (const n of range(6)) {
    const id = `gone.T.zq-${n}`;
    await api.start(id, { context: { items: ['x', 'y'] } });
    await eventually(async () => (await api.statistics('kid')).started).toBe(2 * n + 2);
    await (n % 2 ? api.signal(id, 'end') : api.terminate(id));
    await eventually(() => api.erase(id)).toBe(true);
  }
  const whole = { completeSince: null, states: [{ waiting: 0 }] };
  expect(await api.statistics('gone')).toMatchObject({ ...whole, started: 6, completed: 3, terminated: 3 });
  expect(await api.statistics('kid')).toMatchObject({ ...whole, started: 12, terminated: 12 });
  await eventually(() => keysHolding(served.site.redis, 'zq-', `${served.site.prefix}*`)).toEqual([]);

  await started('gone.T.zq-0', { context: { items: ['x'] } });
  expect(await api.statistics('gone')).toMatchObject({ completeSince: null, started: 7 });
});

describe('the subscription', () => {
  it('sends a change within 1.5 s, at most once a second, and nothing while nothing changes', async () => {
    const id = await served.define('workflow busy state a { event go goto a; event note; }');
    await started(id);
    const arrivals = [];
    const client = served.api.socket();
    client.subscribe(
      { query: 'subscription { statistics(workflow: "busy") { paths { count } } }' },
      {
        next: ({ data }) => arrivals.push([data.statistics.paths[0]?.count ?? 0, Date.now()]),
        error() {},
        complete() {},
      },
    );
    const sent = [];
    while (arrivals.length < 6)
      sent.push(
        await served.api
          .signal(id, 'go')
          .then(() => served.api.trail(id))
          .then(Date.now),
      );
    await eventually(() => arrivals.at(-1)[0]).toBe(sent.length);
    const delays = sent.map((time, n) => arrivals.find(([count]) => count > n)[1] - time).sort((a, b) => a - b);
    expect(delays[Math.floor(delays.length / 2)]).toBeLessThan(1500);
    expect((arrivals.at(-1)[1] - arrivals[1][1]) / (arrivals.length - 2)).toBeGreaterThanOrEqual(1000);

    const other = served.api.subscribe(WatchStatistics, { workflow: 'busy' });
    const count = arrivals.length;
    for (const n of range(2)) {
      await started(`busy.T.other-${n}`);
      await eventually(() => other.values.at(-1)?.started).toBe(n + 2);
    }
    expect(arrivals).toHaveLength(count);
    other.stop();
    await client.dispose();
  });

  it('shows work as overdue when its time has passed, with no transition', async () => {
    const id = await served.define(
      'language 3 workflow late { input $by time; due $by; } state o { initialize goto a; state a { event e; } }',
    );
    await started(id, { context: { by: new Date(Date.now() + 4000).toISOString() } });
    const feed = await served.api.stream(WatchStatistics, { workflow: 'late' });
    await eventually(() => feed.values.at(-1)?.states).toMatchObject(
      [1, 1].map((overdue) => ({ waiting: 1, overdue })),
    );
    expect((await served.api.instance(id)).revision).toBe(2);
    feed.stop();
  });

  it("moves on at midnight in the workflow's zone", async () => {
    await served.define('language 3 workflow night { calendar "Asia/Kolkata"; } state a { event e; }');
    // Its clock stands an hour before midnight there, until this file appears.
    const midnight = Date.parse(`${new Date(Date.now() + 2 * 86_400_000).toISOString().slice(0, 10)}T18:30:00Z`);
    const clock = `import { existsSync } from 'node:fs';
      const [real, begun] = [Date.now, Date.now()];
      Date.now = () => ${midnight} + (real() - begun) - (existsSync(${JSON.stringify(served.site.path('midnight'))}) ? 0 : 3_600_000);`;
    served.site.write('clock.mjs', clock);
    const gateway = await served.site.start(['gateway'], { NODE_OPTIONS: `--import ${served.site.path('clock.mjs')}` });
    const feed = new Api(gateway.url).subscribe(WatchStatistics, { workflow: 'night' });
    const lastDays = () => feed.values.map(({ days }) => Date.parse(days.at(-1).day) - midnight);
    await eventually(lastDays).toEqual([-18.5 * 3_600_000]);
    served.site.write('midnight');
    await eventually(lastDays).toEqual([-18.5 * 3_600_000, 5.5 * 3_600_000]);
    await gateway.stop();
  });
});

it('answers through steady writes while an instance waits to be counted, and says that it is not whole', async () => {
  const id = await served.define('workflow steady state a { event go goto a; }');
  await started(id);
  expect((await served.api.statistics('steady')).started).toBe(1);
  const { redis, prefix } = served.site;
  // Whoever holds this lease keeps the backlog from being worked off.
  await redis.set(`${prefix}lease:recount`, 'test');
  await redis.hset(`${prefix}uncounted`, id, '');
  let answer: unknown;
  const asked = served.api
    .statistics('steady')
    .catch((error) => error)
    .then((found) => {
      answer = found;
    });
  while (!answer) await served.api.signal(id, 'go');
  await asked;
  expect(answer).toMatchObject({ started: 1, completeSince: expect.any(String) });
  await redis.del(`${prefix}lease:recount`);
  await eventually(() => served.api.statistics('steady')).toMatchObject({ completeSince: null });
});
