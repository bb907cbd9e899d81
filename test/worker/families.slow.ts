import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { simulate } from '../../src/testing/index.js';
import { range } from '../support/api.js';
import { eventually } from '../support/eventually.js';
import { codeOf, refusal, serving } from '../support/fixtures.js';
import { ACTIONS } from '../support/site.js';

const example = (name) => [`${name}.fse`, readFileSync(`wf/${name}.fse`, 'utf8')];
const served = serving({
  ...Object.fromEntries(['purchase', 'legal-review', 'quote'].map(example)),
  'p.v1.fse': `workflow version v1 p { input $l list; }
    state a {
      run $r = kid(pad = $X-pad) each $l $heard = $heard + 1 $last = $X-n;
      event tick; event again goto b; event out goto c; event work gate($ID); event break goto $nowhere;
    }
    state b { initialize if $heard != "never" goto a; }
    state c { event back goto a; }`,
  'p.v0.fse': 'workflow version v0 p state a { run $r = kid each $l; run mid; }',
  'kid.fse': `workflow kid state a { initialize $pad = $X-pad if "now" in $X-item goto done; event tick; event end $n = $X-n goto done; }
    state done { initialize terminate; }`,
  'top.fse': 'workflow top state a { run $r = mid; }',
  'mid.fse': 'workflow mid state a { run kid; }',
  'away.fse': 'workflow away state a { run $r = remote; }',
  'open.fse': 'workflow open state a { run secret; }',
  'secret.fse': 'workflow secret { visible to $STARTER; } state a { run kid; }',
});
const api = () => served.api.as('buyer,legal', 'buyer-1');
const KIN = 'query($id: ID!) { instance(id: $id) { parent { id } children { id status } } }';
const kin = (id, caller = api()) => caller.request(KIN, { id });
const statuses = async (id) => (await kin(id)).children.map(({ status }) => status);
const variables = async (id) => (await api().instance(id)).variables;
const handle = (id) => served.site.temporal.workflow.getHandle(id);
const inTemporal = async (id) => (await handle(id).describe()).status.name;
async function runsOf(id) {
  const runs = [];
  for await (const run of served.site.temporal.workflow.list({ query: `WorkflowId = '${id}'` })) runs.push(run);
  return runs;
}

async function parentOf(key, l, more = {}) {
  const id = `p.T.${key}`;
  await api().start(id, { context: { l, ...more } });
  await eventually(() => statuses(id), 60_000).toHaveLength(l.length);
  return [id, ...l.map((item) => `kid.T.${key}/${item}`)];
}

async function continueAsNew(id) {
  const { runId } = await handle(id).describe();
  while ((await handle(id).describe()).runId === runId) for (const _ of range(10)) await api().signal(id, 'tick');
}

it.each([
  [
    'ordered',
    5000,
    [
      ['quote', 'a', 'enter', { price: 7 }],
      ['quote', 'c', 'enter', { price: '6.5' }],
      ['legal-review', undefined, 'clear'],
    ],
  ],
  [
    'dropped',
    5000,
    [
      ['quote', 'b', 'decline'],
      ['legal-review', undefined, 'reject', { reason: 'no' }],
    ],
  ],
  [
    'small',
    10,
    [
      ['quote', 'a', 'enter', { price: 1 }],
      ['quote', 'b', 'enter', { price: 2 }],
    ],
  ],
])('runs the purchase example as the simulator does: %s', async (key, amount, steps) => {
  const context = { amount, suppliers: ['a', 'b', 'c'] };
  const simulation = await simulate({ file: 'wf/purchase.fse', key, context, actor: 'buyer-1' });
  const row = ({ kind, from, to, event, actor, message }) => [kind, from, to, event, actor, message];
  const agree = async () => {
    for (const { id, trail, variables: expected } of simulation.family) {
      await eventually(async () => (await api().instance(id))?.revision).toBe(trail.length);
      expect([(await api().trail(id)).map(row), await variables(id)]).toEqual([trail.map(row), expected]);
    }
  };
  await api().start(simulation.id, { context });
  await agree();
  for (const [workflow, item, event, given] of steps) {
    const child = simulation.child(workflow, item);
    await Promise.all([
      child.send(event, { context: given, actor: 'buyer-1' }),
      api().signal(child.id, event, { context: given }),
    ]);
    await agree();
  }
  expect(simulation.status).toBe('COMPLETED');
});

it('offers no workflow that is part of another, and tells which a state runs', async () => {
  expect(
    (await api().object('Order', 'new')).workflows
      .map(({ id }) => id)
      .filter((id) => /^(purchase|quote|legal)/.test(id)),
  ).toEqual(['purchase.Order.new']);
  expect(await api().instance('quote.Order.new')).toBeNull();
  expect((await refusal(api().start('quote.Order.new'))).message).toBe(
    '`quote` is part of `purchase`, which alone may start it',
  );
  expect((await api().request('{ workflowType(name: "purchase") { states { runs } } }')).states[0].runs).toEqual([
    'legal-review',
    'quote',
  ]);
});

it('hears once of children that end at once or together, and of those that end under an action or an incident', async () => {
  const [id, , ...kids] = await parentOf('races', ['now', 'a', 'b', 'c', 'd']);
  await Promise.all(kids.slice(0, 2).map((kid) => api().signal(kid, 'end')));
  await eventually(() => variables(id)).toMatchObject({ heard: '3' });
  const endUnheard = async (kid, heard) => {
    const signals = async () =>
      (await handle(id).fetchHistory()).events.filter(
        (event) => event.workflowExecutionSignaledEventAttributes?.signalName === 'fse-report',
      ).length;
    const before = await signals();
    await api().signal(kid, 'end');
    await eventually(signals).toBe(before + 1);
    expect((await handle(id).query('fse-state')).view.variables.heard).toBe(heard);
  };
  await api().signal(id, 'work', { wait: false });
  await eventually(() => served.site.calls(id)).toHaveLength(1);
  await endUnheard(kids[2], '3');
  served.site.write(id);
  await eventually(() => variables(id)).toMatchObject({ heard: '4' });
  await api().signal(id, 'break');
  await endUnheard(kids[3], '4');
  await api().move(id, 'a');
  await eventually(() => variables(id)).toMatchObject({ heard: '5', r: JSON.stringify(Array(5).fill('done')) });
});

it('publishes every variable with each of many ends that come together', async () => {
  const l = range(12).map((n) => `item ${n}`);
  const query =
    'subscription($after: String) { transitions(after: $after, filter: { id: "p.T.burst" }) { instance { variables } } }';
  const feed = api().subscribe(query, { after: await api().cursor() });
  const [id, ...kids] = await parentOf('burst', l);
  await api().signal(id, 'work', { wait: false });
  await eventually(() => served.site.calls(id)).toHaveLength(1);
  for (const kid of kids) await api().signal(kid, 'end');
  for (const kid of kids) await eventually(() => inTemporal(kid)).toBe('COMPLETED');
  served.site.write(id);
  const heard = () => feed.values.map(({ instance }) => instance.variables).filter((each) => each.heard);
  await eventually(() => heard().map((each) => [each.heard, each.l, JSON.parse(each.r).length])).toEqual(
    range(12, 1).map((n) => [String(n), JSON.stringify(l), n]),
  );
});

it('leaves and comes back at once, many times, and only the last children count', async () => {
  const [id, ...kids] = await parentOf('again', ['a', 'b', 'c']);
  for (const n of range(12)) {
    await api().signal(id, 'again');
    await new Promise((resolve) => setTimeout(resolve, n * 25));
  }
  await eventually(() => statuses(id)).toEqual(Array(3).fill('RUNNING'));
  for (const kid of kids) await api().signal(kid, 'end');
  await eventually(() => variables(id)).toMatchObject({ heard: '3' });
  expect(await api().kinds(id)).not.toContain('INCIDENT_OPENED');
});

it('holds across continue-as-new on both sides, and ends its children when Temporal terminates a later run', async () => {
  const [id, first, second] = await parentOf('long', ['a', 'b']);
  await Promise.all([continueAsNew(id).then(() => continueAsNew(id)), continueAsNew(first), continueAsNew(second)]);
  await api().signal(first, 'end', { context: { n: 7 } });
  await eventually(() => variables(id)).toMatchObject({ heard: '1', last: '7' });
  expect(await inTemporal(second)).toBe('RUNNING');
  await handle(id).terminate();
  await eventually(() => statuses(id)).toEqual(['COMPLETED', 'TERMINATED']);
}, 120_000);

it.each([
  ['terminates', (id) => handle(id).terminate()],
  ['cancels', (id) => handle(id).cancel()],
  [
    'deletes',
    (workflowId) =>
      served.site.temporal.workflowService.deleteWorkflowExecution({
        namespace: served.site.namespace,
        workflowExecution: { workflowId },
      }),
  ],
])('ends children and grandchildren when Temporal %s their parent', async (key, end) => {
  await api().start(`top.T.${key}`);
  await eventually(() => statuses(`mid.T.${key}`).catch(() => [])).toEqual(['RUNNING']);
  await end(`top.T.${key}`);
  for (const name of ['mid', 'kid'])
    await eventually(() => api().kinds(`${name}.T.${key}`)).toEqual(['STARTED', 'TERMINATED']);
});

it('opens an incident for a child that is terminated or in the way, and `retry` starts just that one', async () => {
  await api().start('kid.T.blocked/b');
  await api().start('p.T.blocked', { context: { l: ['a', 'b'] } });
  const incident = async () => (await api().instance('p.T.blocked')).incident?.message;
  await eventually(incident).toBe('the child `kid.T.blocked/b` could not be started: it is running already');
  await eventually(() => kin('p.T.blocked')).toMatchObject({ children: [{ id: 'kid.T.blocked/a' }] });
  await api().terminate('kid.T.blocked/b');
  for (const end of [(id) => handle(id).terminate(), (id) => api().terminate(id)]) {
    await api().retry('p.T.blocked');
    await eventually(() => statuses('p.T.blocked')).toEqual(['RUNNING', 'RUNNING']);
    await end('kid.T.blocked/b');
    await eventually(incident).toBe('the child `kid.T.blocked/b` was terminated');
  }
  expect(await runsOf('kid.T.blocked/a')).toHaveLength(1);
});

it('keeps, ends and starts children on a migration', async () => {
  const [id, kid] = await parentOf('migrated', ['a']);
  const { generation } = await api().instance(kid);
  await api().migrate(id, { version: 'v0' });
  await eventually(() => statuses(id)).toEqual(['RUNNING', 'RUNNING']);
  await api().migrate(id, { version: 'v1' });
  await eventually(() => api().instance('mid.T.migrated')).toMatchObject({ status: 'TERMINATED' });
  expect((await api().signal(kid, 'end')).instance.generation).toBe(generation);
  await eventually(() => variables(id)).toMatchObject({ heard: '1' });
});

it('starts its running children anew after a reset', async () => {
  const [id, kid] = await parentOf('reset', ['a']);
  await api().signal(id, 'tick');
  const { generation } = await api().instance(kid);
  const { events } = await handle(id).fetchHistory();
  await served.site.temporal.workflowService.resetWorkflowExecution({
    namespace: served.site.namespace,
    workflowExecution: { workflowId: id },
    requestId: 'reset',
    workflowTaskFinishEventId: events.findLast((event) => event.workflowTaskCompletedEventAttributes).eventId,
  });
  await eventually(async () => (await api().instance(kid)).generation > generation).toBe(true);
  await api().signal(kid, 'end');
  await eventually(() => api().instance(id)).toMatchObject({ incident: null, variables: { heard: '1' } });
});

it('ends the children of a state that a reset has undone', async () => {
  const [id] = await parentOf('undone', ['a']);
  await api().signal(id, 'out');
  await api().set(id, { l: 'later' });
  await api().trail(id);
  await eventually(async () => (await handle(id).describe()).raw.pendingChildren).toEqual([]);
  await api().set(id, { mark: 'here' });
  const { events } = await handle(id).fetchHistory();
  await api().signal(id, 'back');
  await eventually(() => statuses(id)).toEqual(['RUNNING']);
  await served.site.temporal.workflowService.resetWorkflowExecution({
    namespace: served.site.namespace,
    workflowExecution: { workflowId: id },
    requestId: 'undo',
    workflowTaskFinishEventId: events.findLast((event) => event.workflowTaskCompletedEventAttributes).eventId,
    resetReapplyExcludeTypes: [1, 2],
  });
  await eventually(() => api().instance('kid.T.undone/later')).toMatchObject({ status: 'TERMINATED' });
  expect(await api().state(id)).toBe('c');
});

it('runs a child on another task queue', async () => {
  served.site.write('other/remote.fse', 'workflow remote state a { event end terminate; }');
  const worker = await served.site.start(['worker', '-w', 'other', '--task-queue', 'other', '--actions', ACTIONS]);
  await api().start('away.T.1');
  await eventually(() => api().instance('remote.T.1')).toMatchObject({
    status: 'RUNNING',
    type: { taskQueue: 'other' },
  });
  await api().signal('remote.T.1', 'end');
  await eventually(() => variables('away.T.1')).toEqual({ r: 'a' });

  // With no worker there, a child has no view, and is erased with its parent all the same.
  await worker.stop();
  await api().start('away.T.2');
  await eventually(() => inTemporal('remote.T.2')).toBe('RUNNING');
  await api().terminate('away.T.2');
  await eventually(() => inTemporal('remote.T.2')).toBe('TERMINATED');
  expect([await api().erase('away.T.2'), await api().erase('remote.T.2')]).toEqual([true, false]);
});

it('holds large results back from a parent under an incident, and loses none', async () => {
  const [id, ...kids] = await parentOf('large', range(45).map(String), { pad: 'x'.repeat(60_000) });
  await api().signal(id, 'break');
  await Promise.all(kids.map((kid) => api().signal(kid, 'end')));
  for (const kid of kids) await eventually(() => inTemporal(kid)).toBe('COMPLETED');
  expect((await handle(id).describe()).historySize).toBeLessThan(600_000);
  await api().move(id, 'a');
  await eventually(() => variables(id), 60_000).toMatchObject({ heard: '45' });
}, 120_000);

it('judges access for each instance alone', async () => {
  await api().start('open.T.1');
  const stranger = served.api.as('buyer', 'buyer-2');
  await eventually(() => kin('kid.T.1')).toMatchObject({ parent: { id: 'secret.T.1' } });
  expect([await statuses('open.T.1'), await kin('open.T.1', stranger), await kin('kid.T.1', stranger)]).toEqual([
    ['RUNNING'],
    { parent: null, children: [] },
    { parent: null, children: [] },
  ]);
});

it('erases the children of every state with their parent, and none while it runs', async () => {
  const [id, early] = await parentOf('erased', ['early']);
  await api().signal(early, 'end');
  expect((await refusal(api().erase(early))).message).toContain('is part of `p.T.erased`, which is running');
  await api().signal(id, 'out');
  await api().set(id, { l: 'late' });
  await api().signal(id, 'back');
  await eventually(() => statuses(id)).toEqual(['RUNNING']);
  await api().terminate(id);
  await eventually(() => statuses(id)).toEqual(['TERMINATED']);
  expect(await api().erase(id)).toBe(true);
  for (const each of [id, early, 'kid.T.erased/late']) expect((await api().instance(each)).status).toBe('NOT_STARTED');
});

it('bounds what a query may ask of children', async () => {
  expect(await codeOf(api().request('{ instance(id: "p.T.1") { children { transitions(last: 500) { to } } } }'))).toBe(
    'LIMIT_EXCEEDED',
  );
});

it('has left only histories that replay', async () => {
  const { code, output } = await served.site.run(['replay', '--workflow', '*']);
  expect([code, output]).toEqual([0, expect.stringContaining('p.T.again')]);
});
