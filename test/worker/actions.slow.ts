import { describe, expect, it } from 'vitest';
import { Api } from '../support/api.js';
import { eventually } from '../support/eventually.js';
import { codeOf, refusal, serving, siteWith } from '../support/fixtures.js';
import { ROOT } from '../support/process.js';

const served = serving({ 'seed.fse': 'workflow seed state a { initialize terminate; }' }, [
  '--action-attempts',
  '2',
  '--action-wait',
  '3s',
]);
const operator = () => served.api.as('', 'operator-1');

/** Starts a workflow whose first state runs these consequences, and gives the incident that they open. */
async function incidentOf(name, consequences) {
  const id = await served.define(`workflow ${name} state a { initialize ${consequences} terminate; }`);
  await served.api.start(id);
  await eventually(async () => (await served.api.instance(id)).incident).toBeTruthy();
  return { ...(await served.api.instance(id)).incident, calls: served.site.calls(id) };
}

describe.concurrent('a call', () => {
  it('keeps its key and progress from try to try, and another call has another key', async () => {
    const id = await served.define(
      'workflow tries state a { event e $v = flaky(3) option "attempts=3;" echo($v) terminate; }',
    );
    await served.api.start(id, { context: { from: 'start' } });
    await served.api.signal(id, 'e', { context: { from: 'événement' } });
    await eventually(() => served.api.instance(id)).toMatchObject({ status: 'COMPLETED', variables: { v: 'at last' } });
    const calls = served.site.calls(id);
    expect(calls.map(({ attempt, progress }) => [attempt, progress?.reached])).toEqual([
      [1, undefined],
      [2, 1],
      [3, 2],
      [1, undefined],
    ]);
    expect(calls.map(({ key }) => key === calls[0].key)).toEqual([true, true, true, false]);
    expect(calls[0].context).toEqual({ from: 'événement' });
  });

  it('takes its tries from the flag where its option is silent, and stops at a final error', async () => {
    const [exhausted, final] = await Promise.all([
      incidentOf('exhausted', 'flaky(9)'),
      incidentOf('final', 'failUntil("never")'),
    ]);
    expect([exhausted.message, exhausted.calls.length]).toEqual(['`flaky` failed: try 2 failed', 2]);
    expect([final.message, final.calls.length]).toEqual(['`failUntil` failed: the bank is closed', 1]);
  });

  it.each([
    ['timeout', 'gate("never") option "timeout=1s; attempts=1;"', '`gate` timed out after 1 s'],
    ['unknown', 'missing()', 'the workers of the queue `fse-actions` have no action `missing`'],
    ['inherited', 'toString()', 'have no action `toString`'],
    ['unserved', 'echo(1) option "queue=billing;"', 'no worker took `echo` from the queue `billing` within 3 s'],
    [
      'list',
      '$v = json("[[1]]")',
      '`json` returned a list that holds a list or a map, but `$v` takes text, a number, a boolean or null',
    ],
    ['nan', '$v = nan()', '`nan` returned NaN'],
    ['large', '$v = big(200000)', 'larger than the limit of 128 KiB'],
    ['huge', '$v = big(5000000)', 'larger than the limit of 128 KiB'],
  ])('opens a clear incident: %s', async (name, call, message) => {
    expect((await incidentOf(name, call)).message).toContain(message);
  });

  it('takes `else goto` with $ERROR, and spreads a map over no read-only variable', async () => {
    const id = await served.define(`workflow otherwise state a { initialize failUntil("never") else goto b; }
      state b { initialize $$ = json("{\\"n\\": 1, \\"ERROR\\": \\"forged\\"}") $why = $ERROR terminate; }`);
    expect((await served.api.start(id)).instance.variables).toEqual({ n: '1', why: 'the bank is closed' });
  });

  it('heartbeats by itself for longer than its heartbeat time-out', async () => {
    const id = await served.define(
      'workflow long state a { event e gate($ID) option "heartbeat=3s; attempts=1;" terminate; }',
    );
    await served.api.start(id);
    expect(await served.api.signal(id, 'e')).toMatchObject({ outcome: 'PENDING', instance: { incident: null } });
    served.site.write(id);
    await eventually(() => served.api.instance(id)).toMatchObject({ status: 'COMPLETED' });
  });
});

describe.concurrent('repair', () => {
  it('retries at the failing consequence with the same key, and runs no earlier call again', async () => {
    const id = await served.define(
      'workflow retried state a { event e echo("before")\n$v = failUntil($ID) terminate; }',
    );
    await served.api.start(id);
    expect(await refusal(operator().retry(id))).toEqual({
      code: 'BAD_USER_INPUT',
      message: expect.stringContaining('no incident'),
    });
    expect(await served.api.signal(id, 'e')).toMatchObject({
      outcome: 'PENDING',
      instance: { incident: { line: 2 }, events: [] },
    });
    for (const wait of [true, false]) expect(await codeOf(served.api.signal(id, 'e', { wait }))).toBe('INCIDENT_OPEN');
    served.site.write(id);
    expect(await operator().retry(id)).toMatchObject({ status: 'COMPLETED', incident: null, variables: { v: 'done' } });
    const calls = served.site.calls(id);
    expect([calls.map(({ name }) => name), calls[2].key]).toEqual([['echo', 'failUntil', 'failUntil'], calls[1].key]);
    expect(await served.api.trail(id)).toContainEqual(
      expect.objectContaining({ kind: 'INCIDENT_RESOLVED', actor: 'operator-1' }),
    );
  });

  it('moves a resting instance, one with an incident, and one under a running action', async () => {
    const { api, site } = served;
    const id = await served.define(`workflow moved state a { event fail goto failing; event work goto working; }
      state failing { initialize failUntil("never") goto a; } state working { initialize gate("never") terminate; }`);
    await api.start(id);
    expect((await refusal(operator().move(id, 'fialing'))).message).toContain('did you mean `failing`?');
    expect(await operator().move(id, 'failing', 'to see it fail')).toMatchObject({
      state: { name: 'failing' },
      incident: { line: 2 },
    });
    expect(await operator().move(id, 'a')).toMatchObject({ state: { name: 'a' }, incident: null });
    await api.signal(id, 'work', { wait: false });
    await eventually(() => site.calls(id).at(-1).name).toBe('gate');
    expect(await refusal(operator().migrate(id))).toEqual({
      code: 'BAD_USER_INPUT',
      message: expect.stringContaining('`gate` is running'),
    });
    expect(await operator().move(id, 'a')).toMatchObject({ state: { name: 'a' }, pendingAction: null });
    await eventually(() => site.calls(id).at(-1).aborted).toBe(true);
    const byOperator = (await api.trail(id)).filter(
      ({ actor, kind }) => actor === 'operator-1' && /MOVED|RESOLVED/.test(kind),
    );
    expect(byOperator.map(({ kind, to }) => `${kind} ${to}`)).toEqual([
      'MOVED failing',
      'INCIDENT_RESOLVED failing',
      'MOVED a',
      'MOVED a',
    ]);
    expect([byOperator[0].message, await api.state(id)]).toEqual(['to see it fail', 'a']);
  });
});

it('hosts a TypeScript module alone; SIGTERM lets one action finish and aborts another, which a second host takes up', async () => {
  const site = await siteWith({
    'w.fse': 'workflow w state a { event e $v = work($BOID) option "queue=billing;" terminate; }',
  });
  site.write(
    'billing.ts',
    `import { existsSync } from 'node:fs';
     import { setTimeout as delay } from 'node:timers/promises';
     import { type ActionCall, defineActions } from '${ROOT}dist/index.js';
     enum Result { Done = 'done' }
     export default defineActions({
       async work(call: ActionCall, file: string) {
         console.log('working on', file);
         while (!existsSync(file) && call.attempt === 1) await delay(10, undefined, { signal: call.signal });
         return \`\${Result.Done} at try \${call.attempt}\`;
       },
     });`,
  );
  const host = () => site.start(['actions', 'billing.ts', '--action-queue', 'billing']);
  const [first, server] = await Promise.all([host(), site.start(['serve'])]);
  const api = new Api(server.url);
  for (const key of ['quick', 'slow']) {
    await api.start(`w.T.${key}`);
    await api.signal(`w.T.${key}`, 'e', { wait: false });
    await first.prints(new RegExp(`working on ${key}`));
  }
  const stopping = first.stop();
  await first.prints(/stopping/);
  site.write('quick');
  expect(await stopping).toBe(0);
  await host();
  await eventually(async () => (await api.instance('w.T.slow')).variables).toEqual({ v: 'done at try 2' });
  expect((await api.instance('w.T.quick')).variables).toEqual({ v: 'done at try 1' });
});
