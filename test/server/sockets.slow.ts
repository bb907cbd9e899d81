import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { text } from 'node:stream/consumers';
import { SignJWT } from 'jose';
import { beforeAll, expect, it } from 'vitest';
import { Api, many, range } from '../support/api.js';
import { eventually } from '../support/eventually.js';
import { refusal, serving } from '../support/fixtures.js';
import { Signal } from '../support/operations.js';

const served = serving({ 'w.fse': 'workflow w state a { event set $v = $X-v; event work gate($ID); }' });
const set = (id) => served.api.signal(id, 'set', { context: { v: 'x'.repeat(60_000) } });
beforeAll(async () => {
  await served.api.start('w.T.large');
  await set('w.T.large');
});

const megabytes = (count) => many(Math.ceil(count / 0.06), 'variables');

it('answers a mutation under way before it closes a socket whose token has expired, and runs nothing new', async () => {
  const secret = 'a secret of more than thirty-two bytes';
  const { url } = await served.site.start(['gateway'], { FSE_JWT_SECRET: secret });
  const id = 'w.T.expiring';
  await served.api.start(id);
  const ends = [];
  const connectionParams = async () => {
    ends.push(Math.ceil(Date.now() / 1000) + (ends.length === 0 ? 2 : 600));
    const token = new SignJWT({ sub: `token-${ends.length}`, exp: ends.at(-1) }).setProtectedHeader({ alg: 'HS256' });
    return { authorization: `Bearer ${await token.sign(Buffer.from(secret))}` };
  };
  const api = new Api(url);
  const client = api.socket({ connectionParams, retryAttempts: 3, retryWait: async () => {} });
  const working = api.ask(Signal, { id, event: 'work' }, client);
  await eventually(() => served.site.calls(id).length > 0 && Date.now() > ends[0] * 1000 + 300).toBe(true);
  const late = api.ask(Signal, { id, event: 'set' }, client);
  served.site.write(id);
  expect([(await working).outcome, (await late).outcome]).toEqual(['APPLIED', 'APPLIED']);
  expect((await served.api.trail(id)).slice(1).map(({ kind, event, actor }) => `${kind} ${event} ${actor}`)).toEqual([
    'ACTION_STARTED work token-1',
    'STAYED work token-1',
    'STAYED set token-2',
  ]);
});

it('refuses one operation whose result is too large, and keeps the socket', async () => {
  const { api } = served;
  const closings = [];
  const client = api.socket({ lazy: false, onNonLazyError() {}, on: { closed: ({ code }) => closings.push(code) } });
  const query = `{ instance(id: "w.T.large") { ${megabytes(10)} } }`;
  const tooLarge = (words) => ({ code: 'LIMIT_EXCEEDED', message: expect.stringMatching(words) });
  expect(await refusal(api.ask(query, {}, client))).toEqual(tooLarge(/8 MiB/));
  const mutation = `mutation { signal(id: "w.T.large", event: "set", context: { v: "${'y'.repeat(60_000)}" }) { instance { ${megabytes(10)} } } }`;
  expect(await refusal(api.ask(mutation, {}, client))).toEqual(tooLarge(/the mutation has run/));

  const watch = `subscription { businessObject(type: "T", key: "large") { workflows { ${megabytes(10)} } } }`;
  const feeds = [api.subscribe(watch, {}, client), await api.stream(watch)];
  await eventually(() => feeds.map(({ error }) => error?.code)).toEqual(['LIMIT_EXCEEDED', 'LIMIT_EXCEEDED']);
  expect([await api.ask('{ viewer { actor } }', {}, client), closings]).toEqual([{ actor: null }, []]);
  expect(Object.keys(await api.request(query))).toHaveLength(167);
  await client.dispose();
});

it('never takes a fast reader for a slow one, however much comes at once', async () => {
  const { api } = served;
  const client = api.socket();
  const query = `{ instance(id: "w.T.large") { ${megabytes(5)} } }`;
  const answers = await Promise.all(range(12).map(() => api.ask(query, {}, client)));
  expect(answers.map(({ a0 }) => a0.v.length)).toEqual(range(12).map(() => 60_000));

  const heavy = `subscription($after: String) { transitions(after: $after, filter: { id: "w.T.large" }) { sequence instance { ${megabytes(2)} } } }`;
  const { revision } = await api.trail('w.T.large').then(() => api.instance('w.T.large'));
  const variables = { after: await api.cursor() };
  const feeds = [...range(5).map(() => api.subscribe(heavy, variables, client)), await api.stream(heavy, variables)];
  await Promise.all(range(6).map(() => set('w.T.large')));
  await eventually(() => feeds.map(({ values, error }) => error ?? values.map(({ sequence }) => sequence))).toEqual(
    feeds.map(() => range(6, revision + 1)),
  );
  for (const feed of feeds) feed.stop();
});

it('serves an offer to upgrade to anything but a WebSocket as an ordinary request, many times on one connection', async () => {
  const agent = new Agent({ keepAlive: true, maxSockets: 1 });
  const sockets = new Set();
  const send = async (path, upgrade, body) => {
    const headers = {
      connection: 'Upgrade, HTTP2-Settings',
      upgrade,
      'http2-settings': '',
      'content-type': 'application/json',
      'x-fse-actor': 'é',
    };
    const sent = request(served.api.url + path, { agent, method: body ? 'POST' : 'GET', headers });
    // Without a length, the body comes in chunks.
    if (body) sent.write(body);
    const [response] = await once(sent.end(), 'response');
    sockets.add(response.socket);
    return text(response);
  };
  const body = JSON.stringify({ query: '{ viewer { actor } }', variables: { padding: 'x'.repeat(200_000) } });
  for (const upgrade of [...range(15).map(() => 'h2c'), 'TLS/1.2']) {
    expect(await send('/graphql', upgrade, body)).toBe('{"data":{"viewer":{"actor":"é"}}}');
    expect(JSON.parse(await send('/inspect?id=w.T.large&rolename=x', upgrade)).alive).toBe(true);
  }
  expect([sockets.size, served.process.output.includes('MaxListeners')]).toEqual([1, false]);
  agent.destroy();
});
