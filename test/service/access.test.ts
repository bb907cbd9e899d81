import { SignJWT } from 'jose';
import { beforeAll, describe, expect, it } from 'vitest';
import { Api } from '../support/api.js';
import { eventually } from '../support/eventually.js';
import { codeOf, refusal, serving } from '../support/fixtures.js';
import * as operations from '../support/operations.js';

const SECRET = 'a secret of more than thirty-two bytes';
const SOURCE =
  'workflow secret option "bo=File;" for member boss state a { event sign for boss; event fail failUntil("never"); }';
const served = serving({ 'secret.fse': SOURCE, 'open.fse': 'workflow open option "bo=File;" state a { event e; }' }, [
  '--trust-headers',
]);

const ROLES = { stranger: ['other'], member: ['member'], boss: ['boss'], operator: ['fse-operator'] };
const CALLERS = Object.keys(ROLES);
const urls = {};
const admin = () => served.api.as('boss,fse-operator');

async function apiFor(mode, caller) {
  if (mode === 'headers') return served.api.as(ROLES[caller].join(), caller);
  const token = await new SignJWT({ sub: caller, roles: ROLES[caller] })
    .setProtectedHeader({ alg: 'HS256' })
    .sign(Buffer.from(SECRET));
  // With tokens on, these headers must count for nothing.
  return new Api(urls.tokens, { authorization: `Bearer ${token}`, 'x-fse-roles': 'boss,fse-operator' });
}

beforeAll(async () => {
  urls.tokens = (await served.site.start(['gateway'], { FSE_JWT_SECRET: SECRET })).url;
  urls.first = await admin().cursor();
  await admin().start('secret.File.shown');
  await admin().start('open.File.shown');
});

/** The first value of an operation, on any transport. */
const TRANSPORTS = {
  http: (api, query, variables) => api.request(query, variables),
  sse: async (api, query, variables) => first(await api.stream(query, variables)),
  socket: (api, query, variables) => first(api.subscribe(query, variables)),
};

async function first(feed) {
  await eventually(() => feed.values.length > 0 || feed.error !== undefined).toBe(true);
  feed.stop();
  if (feed.values.length === 0) throw feed.error;
  return feed.values[0];
}

const mentions = (value) => (JSON.stringify(value).includes('secret') ? 'shown' : 'hidden');
const READ = ['hidden', 'shown', 'shown', 'shown'];
const OPERATE = ['NOT_FOUND', 'FORBIDDEN', 'FORBIDDEN', 'shown'];

// Each row: what stranger, member, boss and operator get.
const TABLE = [
  [
    'businessObject',
    '{ businessObject(type: "File", key: "shown") { workflowTypes { name } workflows { id } } }',
    READ,
  ],
  ['businessObjects', '{ businessObjects(type: "File", keys: ["shown", "new"]) { workflows { id } } }', READ],
  ['instance', '{ instance(id: "secret.File.shown") { id } }', READ],
  ['instance, not started', '{ instance(id: "secret.File.new") { id } }', READ],
  [
    'a nested field',
    '{ instance(id: "open.File.shown") { businessObject { workflows { id } workflowTypes { name } } } }',
    READ,
  ],
  ['instances', '{ instances(first: 500) { nodes { id } } }', READ],
  ['workflowTypes', '{ workflowTypes { name } }', READ],
  ['workflowType', '{ workflowType(name: "secret") { source } }', READ],
  [
    'subscription businessObject',
    'subscription { businessObject(type: "File", key: "shown") { workflows { id } } }',
    READ,
  ],
  ['subscription transitions', 'subscription($after: String) { transitions(after: $after) { instance { id } } }', READ],
  ['start', operations.Start, ['NOT_FOUND', 'shown', 'shown', 'shown']],
  ['signal', operations.Signal, ['NOT_FOUND', 'FORBIDDEN', 'shown', 'FORBIDDEN']],
  ['terminate', operations.Terminate, OPERATE],
  ['erase', operations.Erase, ['NOT_FOUND', 'FORBIDDEN', 'FORBIDDEN', 'CONFLICT']],
  ['retry', operations.Retry, OPERATE],
  ['move', operations.Move, OPERATE],
  ['setVariables', operations.SetVariables, OPERATE],
  ['migrate', operations.Migrate, OPERATE],
];

const WFS_TABLE = [
  ['schema', READ],
  ['list', READ],
  ['inspect', [404, 'shown', 'shown', 'shown']],
  ['history', [404, 200, 200, 200]],
  ['create', [404, 'shown', 'shown', 'shown']],
  ['signal', [404, 403, 'shown', 403]],
  ['terminate', [404, 403, 403, 200]],
];

let count = 0;
async function target(operation) {
  if (!['terminate', 'retry'].includes(operation)) return 'secret.File.shown';
  const id = `secret.File.${++count}`;
  await admin().start(id);
  if (operation === 'retry') await admin().signal(id, 'fail');
  return id;
}

describe.each(['headers', 'tokens'])('with %s', (mode) => {
  const rows = Object.keys(TRANSPORTS).flatMap((transport) => TABLE.map((row) => [transport, ...row]));
  it.each(rows.filter(([transport, name]) => transport !== 'http' || !name.startsWith('subscription')))(
    '%s: %s',
    async (transport, name, query, expected) => {
      const variables = { id: await target(name), event: 'sign', state: 'a', variables: { v: '1' }, after: urls.first };
      const got = [];
      for (const caller of CALLERS) {
        got.push(
          await TRANSPORTS[transport](await apiFor(mode, caller), query, variables).then(mentions, ({ code }) => code),
        );
      }
      expect(got).toEqual(expected);
      if (mode === 'tokens') {
        expect(await codeOf(TRANSPORTS[transport](new Api(urls.tokens).as('boss'), query, variables))).toBe(
          transport === 'socket' ? 4403 : 'UNAUTHENTICATED',
        );
      }
    },
  );

  it.each(WFS_TABLE)('wfs: /%s', async (route, expected) => {
    const params = new URLSearchParams({
      id: await target(route),
      option: 'bo=File;',
      boid: 'shown',
      taskqueue: 'fse',
      signal: 'sign',
    });
    const got = [];
    for (const [index, caller] of CALLERS.entries()) {
      const { url, headers } = await apiFor(mode, caller);
      // `rolename` can only narrow what the caller has.
      const response = await fetch(
        `${url}/${route}?${params}&rolename=${ROLES[caller]}&rolename=boss&rolename=fse-operator`,
        { headers },
      );
      got.push(typeof expected[index] === 'number' ? response.status : mentions(await response.text()));
    }
    expect(got).toEqual(expected);
    if (mode === 'tokens') expect((await fetch(`${urls.tokens}/${route}?${params}&rolename=boss`)).status).toBe(401);
  });

  it('gives /metrics to operators alone', async () => {
    const statuses = [];
    for (const caller of CALLERS) {
      const { url, headers } = await apiFor(mode, caller);
      statuses.push((await fetch(`${url}/metrics`, { headers })).status);
    }
    expect(statuses).toEqual([403, 403, 403, 200]);
  });
});

it.each(['headers', 'tokens'])('judges each command of a batch as its mutation, with %s', async (mode) => {
  const rows = TABLE.filter(([name]) => ['start', 'signal', 'terminate', 'retry'].includes(name));
  const commands = [];
  for (const [name] of rows)
    commands.push({ [name]: { id: await target(name), ...(name === 'signal' && { event: 'sign' }) } });
  for (const [index, caller] of CALLERS.entries()) {
    const results = await (await apiFor(mode, caller)).batch(commands);
    expect(results.map(({ error }) => error?.code ?? 'shown')).toEqual(rows.map(([, , expected]) => expected[index]));
  }
});

describe('what a caller may not see', () => {
  const stranger = () => served.api.as('other');

  it('is in no count, and gives the same error as what does not exist', async () => {
    expect((await stranger().instances({})).totalCount).toBe(1);
    const errors = async (id) => {
      const requests = [
        stranger().start(id, { version: 'v1' }),
        stranger().signal(id, 'x'),
        stranger().signal(id, 'x', { wait: false }),
        stranger().terminate(id),
      ];
      return JSON.stringify(await Promise.all(requests.map(refusal))).replaceAll(id, 'ID');
    };
    for (const id of ['secret.File.shown', 'secret.File.new', 'secret.Wrong.1'])
      expect(await errors(id)).toBe(await errors('absent.File.1'));
  });

  it("sends no value to a business object's subscriber when it changes", async () => {
    const feed = stranger().subscribe(operations.WatchObject, { type: 'File', key: 'shown' });
    await eventually(() => feed.values).toHaveLength(1);
    await admin().signal('secret.File.shown', 'sign');
    await admin().trail('secret.File.shown');
    await admin().signal('open.File.shown', 'e');
    await eventually(() => feed.values.map(({ workflows }) => workflows[0].revision)).toEqual([1, 2]);
    feed.stop();
  });

  it('is judged by the definition that an instance runs on', async () => {
    const id = await served.define('workflow changing for old state a { event e; }');
    await served.api.as('old').start(id);
    await served.define('workflow changing for new state a { event e; }');
    const [before, after] = [served.api.as('old'), served.api.as('new')];
    expect((await before.signal(id, 'e')).outcome).toBe('APPLIED');
    expect([
      await after.instance(id),
      (await after.object('Thing', '1')).workflows,
      await codeOf(after.start(id)),
    ]).toEqual([null, [], 'NOT_FOUND']);
    expect(await after.request('{ workflowType(name: "changing") { stateCounts { count } } }')).toEqual({
      stateCounts: [{ count: 0 }],
    });
  });
});
