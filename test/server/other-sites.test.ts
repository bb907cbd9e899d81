import { once } from 'node:events';
import { request } from 'node:http';
import { beforeAll, expect, it } from 'vitest';
import { WebSocket } from 'ws';
import { serving } from '../support/fixtures.js';

const FRONTEND = 'https://app.example.com';
const served = serving({ 'w.fse': 'workflow w state a { event e; }' }, [
  '--cors-origin',
  FRONTEND,
  '--allowed-host',
  'fse.example.com',
]);
beforeAll(() => served.api.start('w.T.1'));

/** `fetch` would not let a test set the headers that a browser sets. */
async function send(path, headers, method = 'GET', body = undefined) {
  const [response] = await once(request(served.process.url + path, { method, headers }).end(body), 'response');
  return response.resume();
}

const FORM = { 'content-type': 'application/x-www-form-urlencoded' };
const BROWSER = { 'user-agent': 'Mozilla/5.0', 'accept-language': 'en' };
const TERMINATE = `query=${encodeURIComponent('mutation { terminate(id: "w.T.1") { id } }')}`;

it.each([
  ['a form that posts a mutation', '/graphql', { ...FORM, origin: 'https://evil.example' }, 'POST', TERMINATE],
  [
    'a form on another port of this machine',
    '/terminate',
    { ...FORM, origin: 'http://127.0.0.1:1' },
    'POST',
    'id=w.T.1',
  ],
  [
    'a forwarded host where no proxy is trusted',
    '/graphql?query={feedCursor}',
    { origin: 'http://a.example', 'x-forwarded-host': 'a.example' },
  ],
  ['a sandboxed form', '/terminate', { ...FORM, origin: 'null' }, 'POST', 'id=w.T.1'],
  ['an image', '/terminate?id=w.T.1', { 'sec-fetch-site': 'cross-site' }],
  ['an image with only a referrer', '/terminate?id=w.T.1', { referer: 'https://evil.example/page' }],
  ['an image that hides where it is', '/terminate?id=w.T.1', BROWSER],
  ['a script that reads', '/inspect?id=w.T.1&rolename=x', { 'sec-fetch-site': 'same-site' }],
  ['a rebound host name', '/graphql?query={feedCursor}', { host: 'evil.example', 'sec-fetch-site': 'same-origin' }],
  ['a preflight', '/graphql', { origin: 'https://evil.example', 'access-control-request-method': 'POST' }, 'OPTIONS'],
])('refuses %s', async (_, ...args) => {
  const { statusCode, headers } = await send(...args);
  expect([statusCode, headers['access-control-allow-origin']]).toEqual([403, undefined]);
  expect((await served.api.instance('w.T.1')).status).toBe('RUNNING');
});

it('refuses a mutation by GET', async () => {
  expect((await send(`/graphql?${TERMINATE}`, {})).statusCode).toBe(405);
});

it('opens a socket for its own pages and for an admitted frontend alone', async () => {
  const opens = (headers) => {
    const socket = new WebSocket(`${served.process.url}/graphql`, 'graphql-transport-ws', { headers });
    return once(socket, 'open').then(
      () => socket.close() ?? 'open',
      ({ message }) => message.slice(-3),
    );
  };
  const tries = [
    { origin: served.process.url },
    { origin: FRONTEND },
    { origin: 'https://evil.example' },
    { host: 'evil.example', origin: 'http://evil.example' },
  ];
  expect(await Promise.all(tries.map(opens))).toEqual(['open', 'open', '403', '403']);
});

it('admits the chosen frontend and host name', async () => {
  const asks = {
    origin: FRONTEND,
    'access-control-request-method': 'POST',
    'access-control-request-headers': 'x-fse-roles',
  };
  expect((await send('/graphql', asks, 'OPTIONS')).headers).toMatchObject({
    'access-control-allow-origin': FRONTEND,
    'access-control-allow-headers': 'x-fse-roles',
  });
  const { statusCode, headers } = await send('/graphql?query={feedCursor}', {
    origin: FRONTEND,
    'sec-fetch-site': 'cross-site',
    host: 'fse.example.com',
  });
  expect([statusCode, headers['access-control-allow-origin']]).toEqual([200, FRONTEND]);
});
