import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { FinalError } from '../../src/protocol/actions.js';
import { simulate } from '../../src/testing/index.js';

const BLOCKS = readFileSync('docs/cookbook.md', 'utf8').matchAll(/```fse\n(language 3\s+workflow (\S+).*?)```/gs);
const RECIPES = Object.fromEntries(Array.from(BLOCKS, ([, source, name]) => [name, source]));
const cook = (name, options) =>
  simulate({
    source: RECIPES[name],
    children: Object.values(RECIPES).map((source) => ({ source })),
    now: '2030-01-01',
    ...options,
  });
const called = ({ calls }) => calls.map(({ action }) => action);

it('reminds three times and escalates', async () => {
  const flow = await cook('approval');
  await flow.advance('30d');
  expect([flow.state, called(flow)]).toEqual(['escalated', ['remind', 'remind', 'remind', 'alert']]);
});

it('postpones a due date twice at most', async () => {
  const flow = await cook('task', { context: { due: '2030-01-10' } });
  for (const days of [7, 2]) await flow.send('postpone', { context: { days } });
  expect([flow.variables.due, flow.events()]).toEqual(['2030-01-19', ['finish']]);
  await flow.advance('30d');
  expect(flow.trail.at(-1)).toMatchObject({ to: 'overdue', at: new Date('2030-01-20') });
});

it('breaches an SLA after eight hours of work, in five transitions', async () => {
  const flow = await cook('sla');
  await flow.advance('3h');
  await flow.send('pause');
  await flow.advance('20d');
  await flow.send('resume');
  await flow.advance('1d');
  expect(flow.trail.slice(4)).toMatchObject([{ to: 'breached', at: new Date('2030-01-21T08:00:00Z') }]);
});

it('has an answer due in 20 working days, less those on which the requester was asked', async () => {
  const flow = await cook('information-request', { now: '2030-03-25 15:00', actor: 'one' });
  // Good Friday and Easter Monday do not count, and the clocks have gone forward.
  expect(flow.dueAt).toEqual(new Date('2030-04-24T23:59:59.999+01:00'));
  await flow.advance('3d');
  await flow.send('ask', { context: { question: 'Which year?' } });
  expect(flow.dueAt).toEqual(new Date('2030-05-28T15:00+01:00'));
  await flow.advance('5d');
  await flow.send('clarify', { actor: 'one' });
  // Friday, Monday and Tuesday have begun meanwhile.
  expect([flow.variables.stopped, flow.variables.answerBy]).toEqual(['3', '2030-04-29']);
  await flow.advance('60d');
  expect([flow.state, flow.trail.at(-2).at, flow.dueAt, called(flow)]).toEqual([
    'late',
    new Date('2030-04-30T00:00+01:00'),
    new Date('2030-04-29T23:59:59.999+01:00'),
    ['report'],
  ]);
});

it('duns on the last day of each month from the 31st, until all is paid or three letters are out', async () => {
  const [ignored, paid] = await Promise.all(
    [1, 2].map(() => cook('dunning', { now: '2030-01-31 16:00', context: { open: '100.10' } })),
  );
  await ignored.advance('12mo');
  expect(ignored.trail.filter(({ kind }) => kind === 'ACTION_STARTED').map(({ message, at }) => [message, at])).toEqual(
    [
      ['sendLetter', new Date('2030-02-28T09:00+01:00')],
      ['sendLetter', new Date('2030-03-31T09:00+02:00')],
      ['sendLetter', new Date('2030-04-30T09:00+02:00')],
      ['handOver', new Date('2030-05-31T09:00+02:00')],
    ],
  );
  const pay = async (amount) => (await paid.send('pay', { context: { amount } })).outcome;
  expect([await pay('100'), await pay('5'), await pay('0.1'), paid.status]).toEqual([
    'APPLIED',
    'HALTED',
    'APPLIED',
    'COMPLETED',
  ]);
});

it('inspects the lines of a return as they come and go', async () => {
  const flow = await cook('return', { context: { lines: ['a', 'b', 'c'] } });
  const report = (line, intact) => flow.child('inspection', line).send('report', { context: { intact } });
  await report('a', true);
  await flow.send('add-line', { context: { line: 'd' } });
  for (const line of ['a', 'b']) await flow.send('remove-line', { context: { line } });
  await report('c', false);
  expect([flow.state, flow.child('inspection', 'b').status]).toEqual(['inspecting', 'TERMINATED']);
  await report('d', true);
  expect(flow.calls).toEqual([{ action: 'refund', args: ['1', '["d"]'] }]);
});

it('bills the total to the cent', async () => {
  const flow = await cook('instalments', { context: { total: '100', periods: 3 } });
  await flow.advance('365d');
  expect([flow.status, flow.calls.map(({ args }) => args[1])]).toEqual(['COMPLETED', ['33.33', '33.33', '33.34']]);
});

it.each([
  ['laptop', 'contract', 'badge'],
  ['badge', 'laptop', 'contract'],
])('waits for %s, %s and %s', async (...order) => {
  const flow = await cook('onboarding');
  for (const [index, task] of order.entries()) {
    expect(flow.events().sort()).toEqual(order.slice(index).sort());
    await flow.send(task);
  }
  expect(flow.state).toBe('ready');
});

it('undoes a saga for a refusal, and waits out an outage', async () => {
  const works = Object.fromEntries(
    ['reserve', 'charge', 'ship', 'refund', 'release'].map((name) => [name, () => name]),
  );
  const failing = (name, error) => cook('order', { actions: { ...works, [name]: () => Promise.reject(error) } });
  const declined = await failing('charge', new FinalError('no funds', { code: 'DECLINED' }));
  const soldOut = await failing('ship', new FinalError('none left', { code: 'NO_STOCK' }));
  const outage = await failing('charge', new Error('the bank is down'));
  expect([declined, soldOut, outage].map((flow) => [flow.state, flow.incident !== null, called(flow).join()])).toEqual([
    ['cancelled', false, 'reserve,charge,release'],
    ['cancelled', false, 'reserve,charge,ship,refund,release'],
    ['charging', true, 'reserve,charge'],
  ]);
});

const person = (actor, ...roles) => ({ actor, roles });

it('needs four eyes', async () => {
  const flow = await cook('payment');
  await flow.send('prepare', person('one', 'treasury'));
  expect(['one', 'two', undefined].map((name) => flow.events(person(name, 'treasury')))).toEqual([[], ['release'], []]);
});

it('claims, hands over and releases', async () => {
  const flow = await cook('case');
  const [one, two] = [person('one', 'support'), person('two', 'support')];
  await flow.send('claim', one);
  expect([flow.assignees, flow.events(two)]).toEqual([['one'], []]);
  await flow.send('hand-over', { ...one, context: { owner: 'two' } });
  expect([flow.assignees, flow.events(one)]).toEqual([['two'], []]);
  await flow.send('release', person('three', 'lead'));
  expect([flow.assignees, flow.events(one)]).toEqual([[], ['claim']]);
});

it('takes two of three votes, each once', async () => {
  const flow = await cook('contract', { context: { approvers: ['a', 'b', 'c'] } });
  await flow.send('approve', person('a'));
  await expect(flow.send('approve', person('a'))).rejects.toMatchObject({ code: 'FORBIDDEN' });
  await flow.send('reject', person('b'));
  expect(flow.assignees).toEqual(['c']);
  await flow.send('approve', person('c'));
  expect(flow.state).toBe('signed');
});

it('keeps tenants apart', async () => {
  const flow = await cook('request', { actor: 'one', actions: { tenantOf: () => 'tenant-17' } });
  expect(['tenant-17', 'tenant-1'].map((role) => flow.isVisibleTo(person('two', 'member', role)))).toEqual([
    true,
    false,
  ]);
});

it('takes the result of a sub-process', async () => {
  const flow = await cook('admission');
  await flow.child('screening').send('rate', { context: { risk: 'low' } });
  expect([flow.state, flow.variables.risk]).toEqual(['accepted', 'low']);
});

it('ends all reviews at one "no"', async () => {
  const flow = await cook('release', { context: { teams: ['qa', 'legal', 'ops'] } });
  const reviews = flow.children;
  await flow.child('review', 'qa').send('agree', person('one', 'qa'));
  await flow.child('review', 'ops').send('object', person('two', 'ops'));
  expect([flow.state, ...reviews.map(({ status }) => status)]).toEqual([
    'stopped',
    'COMPLETED',
    'TERMINATED',
    'COMPLETED',
  ]);
});

it('takes the first two quotes, or what has come in a week', async () => {
  const [quick, slow] = await Promise.all(
    [1, 2].map(() => cook('tender', { context: { suppliers: ['a', 'b', 'c'] } })),
  );
  const offer = (flow, name, price) => flow.child('bid', name).send('offer', { actor: name, context: { price } });
  await Promise.all([offer(quick, 'c', 5), offer(quick, 'a', 7), offer(slow, 'b', 9), slow.advance('7d')]);
  expect([quick, slow].map(({ state, variables }) => [state, variables.offers])).toEqual([
    ['closed', '["c: 5","a: 7"]'],
    ['closed', '["b: 9"]'],
  ]);
});

it('has a task for each of 150 lines', async () => {
  const flow = await cook('shipment', { context: { lines: Array.from({ length: 150 }, (_, n) => n) } });
  for (const pick of flow.children) await pick.send('done', { context: { weight: '0.1' } });
  expect(flow.calls).toEqual([{ action: 'ship', args: ['1', '15'] }]);
});
