import { getIntrospectionQuery } from 'graphql';
import { beforeAll, describe, expect, it } from 'vitest';
import { many, range } from '../support/api.js';
import { eventually } from '../support/eventually.js';
import { codeOf, refusal, serving } from '../support/fixtures.js';
import { Batch, Signal, Start, Transitions } from '../support/operations.js';

const served = serving({
  'w.fse': 'workflow w state a { event e $p = $X-__proto__ $v = echo($X-v); event f $__proto__ = $X-v; }',
});
beforeAll(() => served.api.start('w.T.1'));

const nested = (levels) =>
  `{ instance(id: "w.T.1") { state { ${'parent {'.repeat(levels - 3)} name ${'}'.repeat(levels)}`;
const doubling = range(30).map((n) => `fragment f${n} on Query { ...f${n + 1} ...f${n + 1} }`);

describe.each(['http', 'socket'])('over %s', (transport) => {
  async function ask(query, variables) {
    if (transport === 'http') return served.api.request(query, variables);
    const feed = served.api.subscribe(query, variables);
    await eventually(() => feed.values.length > 0 || feed.error !== undefined).toBe(true);
    return feed.error ? Promise.reject(feed.error) : feed.values[0];
  }

  it.each([
    ['depth', nested(16), {}, '15 levels'],
    ['a depth that would overflow the parser', nested(6000), {}, 'levels'],
    ['aliases', `{ ${many(3000, 'viewer { actor }')} }`, {}, 'cost'],
    ['fragments that double', `{ ...f0 } ${doubling.join(' ')} fragment f30 on Query { feedCursor }`, {}, 'cost'],
    [
      'introspection under aliases',
      `{ __schema { types { fields { type { ofType { fields { ${many(3000, 'description')} } } } } } } }`,
      {},
      'cost',
    ],
    [
      'one type under aliases',
      `query($name: String!) { __type(name: $name) { fields { ${many(4000, 'description')} } } }`,
      { name: 'WorkflowInstance' },
      'cost',
    ],
    [
      'a long alias in a long list',
      `{ businessObjects(type: "T", keys: ${JSON.stringify(range(200).map(String))}) { ${'a'.repeat(500_000)}: id } }`,
      {},
      'MiB',
    ],
    ['commands', Batch, { commands: range(501).map(() => ({ signal: { id: 'w.T.1', event: 'f' } })) }, '500'],
    ['one field many times', `{ ${'feedCursor '.repeat(4000)} }`, {}, 'cost'],
    [
      'lists in lists',
      'query($n: Int = 500) { instances(first: $n) { nodes { transitions(last: $n) { sequence kind to } } } }',
      {},
      '500,000',
    ],
    ['mutations', `mutation { ${many(150, 'signal(id: "w.T.1", event: "f") { outcome }')} }`, {}, 'cost'],
    [
      'keys',
      'query($keys: [String!]!) { businessObjects(type: "T", keys: $keys) { id } }',
      { keys: range(1001).map(String) },
      '1,000',
    ],
    ['first', '{ instances(first: 501) { totalCount } }', {}, '500'],
    ['last', '{ instance(id: "w.T.1") { transitions(last: 501) { kind } } }', {}, '500'],
    ['an id', Start, { id: `w.T.${'é'.repeat(126)}` }, '255 bytes'],
    ['a context', Signal, { id: 'w.T.1', event: 'f', context: { v: 'x'.repeat(65_536) } }, '64 KiB'],
  ])('refuses %s, names the limit and changes nothing', async (_, query, variables, limit) => {
    expect(await refusal(ask(query, variables))).toEqual({
      code: 'LIMIT_EXCEEDED',
      message: expect.stringContaining(limit),
    });
    expect((await served.api.instance('w.T.1')).revision).toBe(1);
  });

  it('refuses a message over 1 MiB', async () => {
    const { code } = await refusal(ask('{ feedCursor }', { padding: 'x'.repeat(1024 * 1024) }));
    expect(code).toBe(transport === 'http' ? 'LIMIT_EXCEEDED' : 1009);
  });

  it('lets through what is at the limit, and introspection', async () => {
    expect(await ask(nested(15))).toEqual({ state: { parent: null } });
    const everything = {
      specifiedByUrl: true,
      directiveIsRepeatable: true,
      schemaDescription: true,
      inputValueDeprecation: true,
      oneOf: true,
    };
    expect((await ask(getIntrospectionQuery(everything))).queryType.name).toBe('Query');
    expect((await ask(Start, { id: `w.T.${'é'.repeat(125)}x` })).instance.status).toBe('RUNNING');
  });
});

it('gives a query the same cost whatever workflows are hidden from its caller', async () => {
  const costly = `{ ${many(200, 'workflowTypes { states { events { name } predecessors { source { events { name } } } } }')} instances(first: 500) { nodes { transitions(last: 500) { kind to } } } }`;
  const before = await refusal(served.api.request(costly));
  for (const n of range(3))
    await served.define(
      `workflow hidden${n} for hr ${range(9)
        .map((s) => `state s${s} { event e goto s${(s + 1) % 9}; }`)
        .join(' ')}`,
    );
  expect(before.message).toMatch(/cost of \d/);
  expect(await refusal(served.api.request(costly))).toEqual(before);
  expect(await refusal(served.api.as('hr').request(costly))).not.toEqual(before);
});

it('answers 413 to a large body that does not say its length, on a wfs route too', async () => {
  for (const [path, type] of [
    ['graphql', 'application/json'],
    ['signal', 'application/x-www-form-urlencoded'],
  ]) {
    const body = new Blob(['x'.repeat(1_100_000)]).stream();
    const response = await fetch(`${served.api.url}/${path}`, {
      method: 'POST',
      body,
      duplex: 'half',
      headers: { 'content-type': type },
    });
    expect([response.status, await response.text()]).toEqual([413, expect.stringContaining('1 MiB')]);
  }
});

it('refuses the 201st subscription on a socket, and takes another when one has ended', async () => {
  const client = served.api.socket();
  const feeds = range(201).map(() => served.api.subscribe(Transitions, {}, client));
  await eventually(() => feeds.map(({ error }) => error?.code).filter(Boolean)).toEqual(['LIMIT_EXCEEDED']);
  feeds[0].stop();
  await eventually(() => served.api.metric('fse_subscribers')).toBe(199);
  served.api.subscribe(Transitions, {}, client);
  await eventually(() => served.api.metric('fse_subscribers')).toBe(200);
  await client.dispose();
});

it.each([
  'a.b.c',
  `it's "quoted" \\`,
  "x' OR WorkflowId != '",
  'a:b *{c}',
  ' spaced ',
  '請求書-١٢',
  '__proto__',
  '%0d%0a',
])('keeps the key %s as text', async (key) => {
  const { api, site } = served;
  const id = `w.Odd.${key}`;
  const context = Object.fromEntries([
    ['__proto__', key],
    ['v', `${key}\n\u0000`],
    [`k ${key}`, ''],
  ]);
  await api.start(id, { context });
  await api.signal(id, 'e', { context, requestId: key });
  const { variables } = (await api.signal(id, 'f', { context })).instance;
  expect(Object.entries(variables)).toEqual([
    ['p', key],
    ['v', context.v],
    ['__proto__', context.v],
  ]);
  expect(Object.entries(site.calls(id)[0].context)).toEqual(Object.entries(context));
  expect((await api.object('Odd', key)).workflows).toMatchObject([{ id, revision: 4 }]);
  expect((await api.instances({ businessObjectType: 'Odd' }, { first: 1 })).nodes).toEqual([{ id }]);
  await api.terminate(id);
  expect((await api.kinds(id)).at(-1)).toBe('TERMINATED');
});

it("keeps a name as text in Temporal's list queries, and refuses what is no text", async () => {
  expect((await served.site.run(['replay', '--workflow', `x' OR WorkflowId != '\\`])).stdout).toBe(
    '0 histories replayed, 0 mismatched\n',
  );
  for (const key of ['a\nb', '\ud800']) expect(await codeOf(served.api.start(`w.T.${key}`))).toBe('BAD_USER_INPUT');
});

it('logs and masks an unexpected error', async () => {
  const other = await served.site.start(['gateway']);
  await served.site.redis.set(`${served.site.prefix}object:T.damaged`, 'no hash');
  const response = await fetch(`${other.url}/graphql?query={instance(id:"w.T.damaged"){id}}`);
  expect((await response.json()).errors).toMatchObject([
    { message: 'Unexpected error.', extensions: { code: 'INTERNAL_SERVER_ERROR' } },
  ]);
  await other.prints(/WRONGTYPE.*unexpected error/);
});
