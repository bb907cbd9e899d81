import { beforeAll, describe, expect, it } from 'vitest';
import { Api, socketWith } from '../support/api.js';
import { codeOf, serving } from '../support/fixtures.js';

const served = serving({ 'w.fse': 'workflow w option "bo=T;" for hr state a { event e; }' }, ['--trust-headers']);
const urls = {};
const hr = () => served.api.as('hr', 'hr-1');
beforeAll(async () => {
  urls['--trust-headers'] = served.api.url;
  urls['--trust-proxy'] = (await served.site.start(['gateway', '--trust-proxy'])).url;
  await hr().start('w.T.1');
});

const CLAIMS = 'rolename=hr&rolename=fse-operator&actor=boss';
const OWN_WORD = { 'x-fse-roles': 'hr,fse-operator', 'x-fse-actor': 'boss' };
const VIEWER = '{ viewer { actor roles mayOperate } }';

describe.each(['--trust-headers', '--trust-proxy'])('under %s', (flag) => {
  const get = (path, headers) => fetch(urls[flag] + path, { headers });

  it.each([
    `/inspect?id=w.T.1&${CLAIMS}`,
    `/history?id=w.T.1&${CLAIMS}`,
    `/signal?id=w.T.1&signal=e&${CLAIMS}`,
    '/create?id=w.T.2&taskqueue=fse',
    `/create?id=w.T.2&taskqueue=fse&${CLAIMS}`,
    '/terminate?id=w.T.1',
    `/terminate?id=w.T.1&${CLAIMS}`,
  ])('an actor with no roles gets nothing from %s', async (path) => {
    expect((await get(path, { 'x-fse-actor': 'guest' })).status).toBe(404);
    expect([(await hr().instance('w.T.1')).revision, (await hr().instance('w.T.2')).status]).toEqual([
      1,
      'NOT_STARTED',
    ]);
  });

  it('nor from the lists, nor from the parameters of a socket', async () => {
    for (const path of ['/schema?option=bo%3DT', '/list?option=bo%3DT&boid=1'])
      expect(await (await get(`${path}&${CLAIMS}`, { 'x-fse-actor': 'guest' })).json()).toEqual([]);
    const api = new Api(urls[flag], OWN_WORD);
    const socket = api.socket({ webSocketImpl: socketWith({ 'x-fse-actor': 'guest' }) });
    expect(await api.ask(VIEWER, {}, socket)).toEqual({ actor: 'guest', roles: [], mayOperate: false });
  });

  it.each([
    ['http://fse.example.com:8080', 'fse.example.com:8080', 200],
    ['https://fse.example.com', 'FSE.example.com:443, inner', 200],
    ['http://fse.example.com:8081', 'fse.example.com:8080', 403],
  ])('a page on %s, forwarded as %s, gets %i', async (origin, host, status) => {
    const headers = { 'x-fse-actor': 'guest', origin, 'x-forwarded-host': host };
    expect((await get('/graphql?query={feedCursor}', headers)).status).toBe(status);
  });
});

it('under --trust-headers, roles with no actor let the caller name none, and the start has a warning', async () => {
  await hr().start('w.T.3');
  await fetch(`${served.api.url}/signal?id=w.T.3&signal=e&actor=boss`, { headers: { 'x-fse-roles': 'hr' } });
  expect((await hr().trail('w.T.3')).at(-1)).toMatchObject({ event: 'e', actor: null });
  expect(served.process.output).toMatch(/"warn".*--trust-headers believes.*--trust-proxy/);
});

it('under --trust-proxy, a request with no actor is UNAUTHENTICATED on every transport', async () => {
  const url = urls['--trust-proxy'];
  for (const headers of [{}, { 'x-fse-roles': 'hr' }, { 'x-fse-roles': 'hr', 'x-fse-actor': '' }]) {
    const api = new Api(url, headers);
    const socket = api.socket({ webSocketImpl: socketWith(headers), connectionParams: OWN_WORD });
    expect([
      await codeOf(api.request(VIEWER)),
      (await api.stream('subscription { transitions { kind } }')).error.code,
      await codeOf(api.ask(VIEWER, {}, socket)),
      (await fetch(`${url}/terminate?id=w.T.1&${CLAIMS}`, { headers })).status,
      (await fetch(`${url}/metrics`, { headers })).status,
    ]).toEqual(['UNAUTHENTICATED', 'UNAUTHENTICATED', 4403, 401, 401]);
  }
});
