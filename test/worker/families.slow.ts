import { expect, it } from 'vitest';
import { simulate } from '../../src/testing/index.js';
import { range } from '../support/api.js';
import { eventually } from '../support/eventually.js';
import { servingFamilies } from '../support/families.js';
import { refusal } from '../support/fixtures.js';

const { served, api, statuses, variables, handle, inTemporal, parentOf, continueAsNew, expectReplays } =
  servingFamilies();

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

it('has left only histories that replay', () => expectReplays('p.T.again'));
