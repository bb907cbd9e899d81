import { renameSync, rmSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { Api, names, range } from '../support/api.js';
import { eventually } from '../support/eventually.js';
import { codeOf, refusal, serving, siteWith } from '../support/fixtures.js';

const served = serving({ 'seed.fse': 'workflow seed option "bo=Seed;" state a { initialize terminate; }' });
const operator = () => served.api.as('', 'operator-1');

describe('files', () => {
  it('take effect within two seconds on every gateway when added, edited, saved by rename and deleted', async () => {
    const { site, api } = served;
    const other = new Api((await site.start(['gateway'])).url);
    const source = (display) => `workflow live "${display}" option "bo=Live;" state a { event e $by = "${display}"; }`;
    const displays = () =>
      Promise.all([api, other].map(async (each) => (await each.types()).find(({ name }) => name === 'live')?.display));
    const shows = (display) => eventually(displays, 2000).toEqual([display, display]);

    site.write('wf/live.fse', source('added'));
    await shows('added');
    await other.start('live.Live.1');
    site.write('wf/live.fse', source('edited'));
    await shows('edited');
    site.write('wf/.live.tmp', source('renamed'));
    renameSync(site.path('wf/.live.tmp'), site.path('wf/live.fse'));
    await shows('renamed');

    site.write('wf/live.fse', 'workflow live state a { event e }');
    await served.process.prints(/wf\/live.fse:1:32: error: missing `;`[\s\S]*last good definition stays/);
    await shows('renamed');
    rmSync(site.path('wf/live.fse'));
    await shows(undefined);

    expect((await other.object('Live', '1')).workflows).toMatchObject([{ id: 'live.Live.1', events: [{ name: 'e' }] }]);
    expect((await other.signal('live.Live.1', 'e')).instance.variables).toEqual({ by: 'added' });
    expect(await codeOf(other.start('live.Live.2'))).toBe('NOT_FOUND');
  });

  it('are reported where two define one name and version, and the first stays', async () => {
    await served.define('workflow twin "first" state a { initialize terminate; }');
    served.site.write('wf/a-twin.fse', 'workflow twin "second" state a { initialize terminate; }');
    await served.process.prints(/wf\/twin.fse and wf\/a-twin.fse both define `twin`/);
    expect(await served.api.types()).toContainEqual(expect.objectContaining({ name: 'twin', display: 'first' }));
  });
});

describe.concurrent('migrate', () => {
  it('keeps variables, trail and an unchanged timer, and refuses a state with no counterpart', async () => {
    const id = await served.define(
      'workflow version v9 kept state a { initialize $v = "old"; deadline 2h terminate; after 1h terminate; }',
    );
    await served.define(
      'workflow version v10 kept state b { initialize $v = "new"; deadline 2h terminate; event e terminate; }',
    );
    const before = (await served.api.start(id, { version: 'v9' })).instance;
    expect((await served.api.start('kept.Thing.2')).instance.type.version).toBe('v10');

    for (const dryRun of [true, false]) {
      expect(await refusal(operator().migrate(id, { dryRun }))).toEqual({
        code: 'BAD_USER_INPUT',
        message: expect.stringContaining('state `a` has no counterpart'),
      });
    }
    expect(await operator().migrate(id, { stateMap: { a: 'b' }, dryRun: true })).toEqual(before);
    const after = await operator().migrate(id, { stateMap: { a: 'b' } });
    expect(after).toMatchObject({
      type: { version: 'v10' },
      state: { name: 'b' },
      variables: { v: 'old' },
      events: [{ name: 'e' }],
    });
    expect(Date.parse(after.deadline) - Date.parse(before.deadline)).toBe(3_600_000);
    expect(await served.api.trail(id)).toMatchObject([
      { kind: 'STARTED' },
      { kind: 'MIGRATED', from: 'a', to: 'b', actor: 'operator-1' },
    ]);
    expect(await operator().migrate(id)).toEqual(after);
  });

  it('mends a faulty file: told to run its list again, it gives an unchanged call its key', async () => {
    const source = (action) =>
      `workflow mended state a { event e goto b; } state b { initialize pay($BOID, $X-n) ${action}() terminate; }`;
    const id = await served.define(source('remnid'));
    await served.api.start(id);
    await served.api.signal(id, 'e', { context: { n: '5' } });
    await served.define(source('remind'));
    expect(await operator().migrate(id, { failedList: 'RUN_AGAIN' })).toMatchObject({
      status: 'COMPLETED',
      incident: null,
    });
    const [first, again] = served.site.calls(id);
    expect(again).toEqual(first);
    expect((await served.api.trail(id)).slice(4, 7)).toMatchObject([
      { kind: 'INCIDENT_OPENED' },
      { kind: 'INCIDENT_RESOLVED', message: expect.stringContaining('`initialize` runs again after a migration') },
      { kind: 'MIGRATED' },
    ]);
  });
});

// It runs alone: a start that waits behind these forty is answered before its first step.
it('migrates all running instances from the command line, and can be run again after an interruption', async () => {
  const { api, site } = served;
  await served.define('workflow version v1 bulk state a { event odd goto odd; } state odd { event e terminate; }');
  await Promise.all(range(40).map((n) => api.start(`bulk.T.${n}`)));
  await api.signal('bulk.T.0', 'odd');
  await served.define('workflow version v2 bulk state b { event e goto a; } state a { event e goto b; }');
  const command = ['migrate', 'bulk', '--to', 'v2', '--map', 'a=b'];

  const dry = await site.run([...command, '--dry-run']);
  expect(dry).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('39 would be migrated, 0 already there, 1 would fail'),
  });
  expect(dry.stdout).toContain('bulk.T.0: the current state `odd` has no counterpart');
  expect((await api.instances({ workflow: 'bulk', state: 'b' })).totalCount).toBe(0);

  const interrupted = site.launch(command);
  await interrupted.prints(/\d+ of 40/);
  await interrupted.stop('SIGKILL');
  expect(await site.run([...command, '--map', 'odd=b'])).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/[1-9]\d* already there, 0 failed/),
  });
  expect((await api.instances({ workflow: 'bulk', state: 'b' })).totalCount).toBe(40);
  expect(await api.kinds('bulk.T.39')).toEqual(['STARTED', 'MIGRATED']);
});

it('serves workers with different task queues through one gateway, and hands a name on when its queue is drained', async () => {
  const site = await siteWith({});
  site.write('a/shared.fse', 'workflow shared "from a" state s { event e $by = "a"; }');
  site.write('b/shared.fse', 'workflow shared "from b" state s { event e $by = "b"; }');
  site.write('b/own.fse', 'workflow own state s { event e terminate; }');
  const [gateway, a] = await Promise.all([
    site.start(['gateway']),
    site.start(['worker', '-w', 'a/*.fse', '--task-queue', 'a']),
  ]);
  const b = await site.start(['worker', '-w', 'b', '--task-queue', 'b']);
  const api = new Api(gateway.url);
  expect(b.output).toContain('the task queues `a` and `b` both claim `shared`');
  await eventually(api.types).toMatchObject([
    { name: 'own', taskQueue: 'b' },
    { name: 'shared', taskQueue: 'a' },
  ]);
  await api.start('shared.T.1');
  await api.start('shared.T.2');
  await a.stop();

  const draining = await site.start(['worker', '--task-queue', 'a', '--drain']);
  await draining.prints(/"left":2/);
  await eventually(async () => (await api.types())[1].taskQueue).toBe('b');
  await api.migrate('shared.T.1');
  await api.terminate('shared.T.2');
  expect(await draining.exited).toBe(0);
  expect(await api.kinds('shared.T.2')).toEqual(['STARTED', 'TERMINATED']);
  expect((await api.signal('shared.T.1', 'e')).instance).toMatchObject({
    variables: { by: 'b' },
    type: { taskQueue: 'b' },
  });
});

it("does not call a task queue drained whose name Temporal's list cannot be asked for", async () => {
  const site = await siteWith({ 'w.fse': 'workflow w state s { event e; }' });
  const queue = ['--task-queue', 'CORP\\a'];
  const api = new Api((await site.start(['serve', ...queue])).url);
  await api.start('w.T.1');
  expect(await site.run(['worker', '--drain', ...queue])).toMatchObject({
    code: 1,
    output: expect.stringContaining("Temporal's list cannot count the work of `CORP\\a`"),
  });
  expect(await api.types()).toHaveLength(1);
});

it("keeps the registry's history and payloads bounded with 1,000 files", async () => {
  const source = (n) => `workflow w${n} option "bo=T${n};" state a { event e terminate; }`;
  const site = await siteWith(Object.fromEntries(range(1000).map((n) => [`w${n}.fse`, source(n)])));
  const api = new Api((await site.start(['serve'])).url);
  expect(names(await api.types())).toHaveLength(1000);

  const registry = site.temporal.workflow.getHandle('fse-registry');
  const runs = new Set();
  for (const n of range(25)) {
    const table = await registry.executeUpdate('fse-register', {
      args: [{ taskQueue: `q${n % 2}`, defaults: {}, files: [{ name: 'x', hash: String(n) }] }],
    });
    const { runId, historySize } = await registry.describe();
    runs.add(runId);
    expect(JSON.stringify(table).length).toBeLessThan(100_000);
    expect(historySize).toBeLessThan(1_500_000);
  }
  expect(runs.size).toBeGreaterThan(1);
  site.write('wf/w7.fse', source(7).replace('w7', 'w7 "edited"'));
  await eventually(() => api.request('{ workflowType(name: "w7") { display } }')).toEqual({ display: 'edited' });
});
