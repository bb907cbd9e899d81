import { auditServer } from 'graphql-http';
import { Redis } from 'ioredis';
import { beforeAll, describe, expect, it } from 'vitest';
import { names, range } from '../support/api.js';
import { eventually } from '../support/eventually.js';
import { codeOf, serving } from '../support/fixtures.js';
import { INVOICE } from '../support/site.js';

const served = serving({
  'invoice.v2.fse': INVOICE,
  'invoice.v1.fse':
    'workflow version v1 invoice-approval option "bo=Invoice;" for clerk state old { event e terminate; }',
  'audit.fse':
    'workflow audit option "bo=Invoice Order; subtype=foreign;" state open { event note; event break failUntil("never"); event end terminate; }',
  'notes.fse': 'workflow notes state open { event end terminate; }',
  'broken.fse': 'workflow broken state a { event e goto nowhere; }',
});
const clerk = () => served.api.as('clerk');
const ids = ({ nodes }) => nodes.map(({ id }) => id.split('.')[2]);

beforeAll(async () => {
  for (const [key, amount] of [['draft'], ['review', '5'], ['board', '50000']]) {
    await clerk().start(`invoice-approval.Invoice.${key}`);
    if (amount) await clerk().signal(`invoice-approval.Invoice.${key}`, 'submit', { context: { amount } });
  }
  await clerk().start('invoice-approval.Invoice.old', { version: 'v1' });
  for (const event of ['break', 'end']) {
    await clerk().start(`audit.Order.${event}`);
    await clerk().signal(`audit.Order.${event}`, event);
  }
});

describe('businessObject', () => {
  it('gives every workflow that fits, started or not, with the events that this caller may send', async () => {
    expect((await served.api.as('manager').object('Invoice', 'review')).workflows).toMatchObject([
      { id: 'audit.Invoice.review', status: 'NOT_STARTED', state: null, events: [], revision: 0 },
      {
        id: 'invoice-approval.Invoice.review',
        status: 'RUNNING',
        state: { name: 'review' },
        events: [{ name: 'approve' }],
      },
      { id: 'notes.Invoice.review', status: 'NOT_STARTED' },
    ]);
    expect(names((await clerk().object('Invoice', 'review')).workflows[1].events)).toEqual(['withdraw']);
  });

  it('narrows by option and type', async () => {
    expect(names((await clerk().object('Invoice', '1', 'subtype=domestic;')).workflowTypes)).toEqual([
      'invoice-approval',
      'notes',
    ]);
    expect(names((await clerk().object('Client', '1')).workflowTypes)).toEqual(['notes']);
    expect([await codeOf(clerk().object('Invoice', '1', 'subtype')), await codeOf(clerk().object('A.B', '1'))]).toEqual(
      ['BAD_USER_INPUT', 'BAD_USER_INPUT'],
    );
  });

  it('reads 1,000 objects with their trails in two round trips to Redis', async () => {
    const monitor = await new Redis(served.site.servers.redis, { lazyConnect: true }).monitor();
    const reads = [];
    monitor.on(
      'monitor',
      (_, args, source) =>
        source !== 'lua' && args.some((arg) => /Invoice\.(review|counted)/.test(arg)) && reads.push(args),
    );
    const query =
      'query($keys: [String!]!) { businessObjects(type: "Invoice", keys: $keys) { key workflows { status transitions(last: 2) { kind } } } }';
    const keys = ['review', 'board', ...range(998).map((n) => `counted${n}`)];
    const objects = await clerk().request(query, { keys });
    await served.site.redis.echo('Invoice.counted: the end');
    await eventually(() => reads.at(-1)[0]).toBe('echo');
    monitor.disconnect();
    expect(objects.map(({ key }) => key)).toEqual(keys);
    expect(reads.filter(([command]) => command === 'evalsha')).toHaveLength(2);
  });
});

it('gives null for an id that no workflow fits, and skips a broken file', async () => {
  expect([await clerk().instance('audit.Client.1'), await clerk().instance('broken.T.1')]).toEqual([null, null]);
  expect(served.process.output).toContain('wf/broken.fse:1:40: error: unknown state `nowhere`');
});

describe('instances', () => {
  it.each([
    [{}, 'end break old board review draft'],
    [{ workflow: 'audit' }, 'end break'],
    [{ businessObjectType: 'Invoice' }, 'old board review draft'],
    [{ workflow: 'invoice-approval', state: 'open' }, 'board review'],
    [{ status: 'COMPLETED' }, 'end'],
    [{ hasIncident: true }, 'break'],
    [{ actionable: true }, 'board review draft'],
    [{ actionable: false }, 'end break old'],
  ])('filters by %o', async (filter, keys) => {
    const page = await clerk().instances(filter);
    expect([ids(page).join(' '), page.totalCount]).toEqual([keys, keys.split(' ').length]);
  });

  it("makes a work list of the caller's roles", async () => {
    expect(ids(await served.api.as('cfo').instances({ actionable: true }))).toEqual(['board']);
  });

  it('pages', async () => {
    const first = await clerk().instances({}, { first: 4 });
    const second = await clerk().instances({}, { first: 4, after: first.pageInfo.endCursor });
    expect([first.pageInfo.hasNextPage, ids(second), second.pageInfo.hasNextPage]).toEqual([
      true,
      ['review', 'draft'],
      false,
    ]);
    expect([
      await codeOf(clerk().instances({}, { after: 'x' })),
      await codeOf(clerk().instances({}, { first: -1 })),
    ]).toEqual(['BAD_USER_INPUT', 'BAD_USER_INPUT']);
  });
});

it('describes a workflow type, and counts its states over all versions', async () => {
  const type = await clerk().request(`{ workflowType(name: "invoice-approval") {
    version roles versions { version } stateCounts { state count }
    states { name parent { name } events { name targets contextKeys } predecessors { source { name } events } } } }`);
  expect(type).toMatchObject({
    version: 'v2',
    roles: ['clerk', 'manager', 'cfo'],
    versions: [{ version: 'v2' }, { version: 'v1' }],
  });
  expect(type.stateCounts.filter(({ count }) => count > 0).map(({ state }) => state)).toEqual([
    'draft',
    'review',
    'board',
    'old',
  ]);
  expect(type.states[0].events).toEqual([{ name: 'submit', targets: ['board', 'review'], contextKeys: ['amount'] }]);
  expect(type.states[2]).toMatchObject({
    parent: { name: 'open' },
    events: [{ name: 'approve' }, { name: 'withdraw' }],
    predecessors: [
      { source: { name: 'draft' }, events: ['submit'] },
      { source: { name: 'review' }, events: ['*timer*'] },
    ],
  });
});

it('pages back through a trail', async () => {
  const trail = await clerk().trail('audit.Order.break', { last: 1, before: 3 });
  expect(trail).toMatchObject([{ sequence: 2, kind: 'ACTION_STARTED' }]);
});

it('tells the caller who it is, in any script', async () => {
  const actor = Buffer.from('経理-1').toString('latin1');
  expect(await served.api.as('b, a', actor).request('{ viewer { actor roles } }')).toEqual({
    actor: '経理-1',
    roles: ['a', 'b'],
  });
  expect(await served.api.request('{ viewer { actor roles } }')).toEqual({ actor: null, roles: [] });
});

it('follows the GraphQL-over-HTTP specification', async () => {
  const results = await auditServer({ url: `${served.process.url}/graphql` });
  expect(results.length).toBeGreaterThan(50);
  expect(results.filter(({ status }) => status !== 'ok').map(({ name, reason }) => `${name}: ${reason}`)).toEqual([]);
});

it.each([
  [
    'query($no: Boolean = false) { viewer { ...A ...A @include(if: $no) actor @skip(if: true) } } fragment A on Viewer { actor roles }',
    {},
  ],
  ['{ __proto__: viewer { roles } }', {}],
  [
    'query($s: InstanceStatus, $w: String) { instances(filter: { status: $s, workflow: $w }) { nodes { id startedAt variables } } }',
    { w: 'audit' },
  ],
  [
    'query($keys: [String!]!) { businessObjects(type: "Order", keys: $keys) { __typename workflows { state { name } } } }',
    { keys: 'end' },
  ],
  ['query($n: Int) { instances(first: $n) { totalCount } }', { n: 'many' }],
  ['{ a: instance(id: "no dots") { id } b: instance(id: "audit.Order.end") { status } }', {}],
])('gives the same answer once a document is compiled: %s', async (query, variables) => {
  const answers = [];
  for (const _ of range(5)) answers.push(await (await clerk().post(query, variables)).json());
  expect(answers).toEqual(range(5).map(() => answers[0]));
});

it('says where in the document an error is', async () => {
  for (const query of ['{\n  absent }', '{\n  instance(id: "no dots") { id } }']) {
    const { errors } = await (await clerk().post(query)).json();
    expect(errors).toMatchObject([{ locations: [{ line: 2, column: 3 }] }]);
    expect(Object.keys(errors[0].extensions)).toEqual(['code']);
  }
});
