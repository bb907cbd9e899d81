import { once } from 'node:events';
import { createServer } from 'node:http';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { expect, it, onTestFinished } from 'vitest';
import { Tokens } from '../../src/server/access/tokens.js';
import { Api } from '../support/api.js';
import { eventually } from '../support/eventually.js';
import { codeOf, silent, siteWith } from '../support/fixtures.js';

/** An identity provider with discovery, whose keys and health a test sets. */
async function startProvider(path = '/realms/main') {
  const pairs = { one: await generateKeyPair('ES256'), two: await generateKeyPair('ES256') };
  const idOf = (kid) => provider.namesKeys && { kid };
  const server = createServer(async ({ url }, response) => {
    if (provider.down) return response.writeHead(502).end();
    if (url === `${path.replace(/\/$/, '')}/.well-known/openid-configuration`)
      return response.end(JSON.stringify({ issuer: provider.issuer, jwks_uri: `${origin}/keys` }));
    if (url !== '/keys') return response.writeHead(404).end();
    provider.fetches++;
    const keys = provider.published.map(async (kid) => ({ ...idOf(kid), ...(await exportJWK(pairs[kid].publicKey)) }));
    response.end(JSON.stringify({ keys: await Promise.all(keys) }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close());
  const origin = `http://127.0.0.1:${server.address().port}`;
  const provider = {
    origin,
    issuer: origin + path,
    published: ['one'],
    namesKeys: true,
    down: false,
    fetches: 0,
    async bearer(claims, kid = 'one') {
      const token = new SignJWT({ iss: provider.issuer, ...claims }).setProtectedHeader({ alg: 'ES256', ...idOf(kid) });
      return `Bearer ${await token.sign((pairs[kid] ?? pairs.one).privateKey)}`;
    },
  };
  return provider;
}

const SUB = '5f0c1b9e-0000-4000-8000-000000000001';
const ZITADEL = 'urn:zitadel:iam:org:project:1:roles';

it.each([
  [
    'Keycloak',
    '/realms/main',
    'realm_access.roles',
    'preferred_username',
    { aud: ['fse', 'account'], preferred_username: 'clerk-1', realm_access: { roles: ['clerk'] } },
  ],
  [
    'Auth0',
    '/',
    'https://example.com/roles',
    'https://example.com/name',
    { aud: ['fse', 'userinfo'], 'https://example.com/roles': ['clerk'], 'https://example.com/name': 'clerk-1' },
  ],
  [
    'Entra',
    '/tenant/v2.0',
    'roles',
    'oid',
    { aud: 'fse', oid: 'clerk-1', roles: ['clerk'], nbf: Math.ceil(Date.now() / 1000) + 28 },
  ],
  ['Okta', '/oauth2/default', 'groups', 'sub', { aud: 'fse', sub: 'clerk-1', groups: ['clerk'] }],
  [
    'Cognito',
    '/pool',
    'cognito:groups',
    'username',
    { client_id: 'fse', username: 'clerk-1', 'cognito:groups': ['clerk'] },
  ],
  ['Zitadel', '', ZITADEL, 'sub', { aud: ['fse'], sub: 'clerk-1', [ZITADEL]: { clerk: { 1: 'example.com' } } }],
  [
    'Zitadel, with a list',
    '',
    ZITADEL,
    'sub',
    { aud: ['fse'], sub: 'clerk-1', [ZITADEL]: [{ clerk: { 1: 'example.com' }, admin: false }] },
  ],
])('reads a token shaped as those of %s', async (_, path, rolesClaim, actorClaim, claims) => {
  const provider = await startProvider(path);
  const tokens = new Tokens(
    { oidcIssuer: provider.issuer.replace(/\/$/, ''), audience: 'fse', rolesClaim, actorClaim },
    silent,
  );
  expect(await tokens.verify(await provider.bearer({ sub: SUB, ...claims }))).toEqual({
    actor: 'clerk-1',
    roles: ['clerk'],
  });
  expect(await codeOf(tokens.verify(await provider.bearer({ ...claims, iss: 'https://other.example' })))).toBe(
    'UNAUTHENTICATED',
  );
});

it('takes a new key at once, drops a withdrawn one, and fetches little for made-up ones', async () => {
  const provider = await startProvider();
  const tokens = new Tokens({ oidcIssuer: provider.issuer }, silent);
  const verify = async (kid) => tokens.verify(await provider.bearer({ sub: 'a' }, kid));
  await verify('one');
  provider.published = ['two'];
  expect((await verify('two')).actor).toBe('a');
  const refusals = await Promise.all(['one', ...'abcdefghijklmnopqrst'].map((kid) => codeOf(verify(kid))));
  expect([new Set(refusals), provider.fetches]).toEqual([new Set(['UNAUTHENTICATED']), 3]);
});

it('takes a new key at once from a provider that does not name its keys, beside the old or in its place', async () => {
  const provider = Object.assign(await startProvider(), { namesKeys: false });
  const tokens = new Tokens({ oidcIssuer: provider.issuer }, silent);
  const verify = async (key) => tokens.verify(await provider.bearer({ sub: 'a' }, key));
  await verify('one');
  provider.published = ['two'];
  expect([(await verify('two')).actor, await codeOf(verify('one'))]).toEqual(['a', 'UNAUTHENTICATED']);
  provider.published = ['two', 'one'];
  expect([(await verify('one')).actor, (await verify('two')).actor]).toEqual(['a', 'a']);
  await expect(tokens.verify(await provider.bearer({ exp: 1 }))).rejects.toThrow('it has expired');
  expect(await codeOf(tokens.verify(await (await startProvider()).bearer({})))).toBe('UNAUTHENTICATED');
});

it.each([
  ['an ID token', { token_use: 'id' }],
  ['a logout token', { events: { 'http://schemas.openid.net/event/backchannel-logout': {} } }],
])('refuses a token that says it is %s', async (kind, claims) => {
  const provider = await startProvider();
  const tokens = new Tokens({ oidcIssuer: provider.issuer, audience: 'fse' }, silent);
  await expect(tokens.verify(await provider.bearer({ sub: 'a', aud: 'fse', ...claims }))).rejects.toThrow(kind);
});

it('drops its keys and says so where the provider publishes none', async () => {
  const [provider, logged] = [await startProvider(), []];
  const tokens = new Tokens({ oidcIssuer: provider.issuer }, { ...silent, error: (fields) => logged.push(fields) });
  const bearer = await provider.bearer({ sub: 'a' });
  await tokens.verify(bearer);
  provider.published = [];
  await tokens.published.refresh();
  expect([await codeOf(tokens.verify(bearer)), tokens.published.status, logged]).toEqual([
    'UNAVAILABLE',
    'missing',
    [{ reason: expect.stringContaining('/keys is an empty key set') }],
  ]);
  provider.published = ['one'];
  expect((await tokens.verify(bearer)).actor).toBe('a');
});

it("says why it has no keys, serves once it has, and outlasts the provider's outage for the stated time", async () => {
  const [provider, site] = [await startProvider(), await siteWith({})];
  provider.down = true;
  const flags = [
    '--oidc-issuer',
    provider.issuer,
    '--jwks-grace',
    '3s',
    '--jwt-actor-claim',
    'email',
    '--jwt-clock-skew',
    '0',
  ];
  const gateway = site.launch(['gateway', ...flags]);
  const url = await gateway.prints(/listening at (\S+), but not ready/);
  const viewer = async (claims, kid) =>
    new Api(url, { authorization: await provider.bearer(claims, kid) }).request('{ viewer { actor } }');
  const readiness = () =>
    fetch(`${url}/readyz`).then(async (response) => [response.status, (await response.json()).keys]);
  expect(gateway.output).toMatch(/"error".*openid-configuration: it answered 502.*no token is accepted/);
  expect(gateway.output).toMatch(/"warn".*without --jwt-audience/);
  expect([await readiness(), await codeOf(viewer({}))]).toEqual([[503, 'missing'], 'UNAVAILABLE']);

  provider.down = false;
  for (const _ of [1, 2, 3]) await viewer({ sub: SUB, realm_access: { roles: ['secret-value'] } });
  await gateway.prints(/ready at http/);
  expect(await readiness()).toEqual([200, 'fresh']);
  expect(gateway.output.match(/"claims":\["iss","sub","realm_access.roles"\].*a valid token has no \w+/g)).toHaveLength(
    2,
  );
  expect(gateway.output).not.toContain('secret-value');
  expect(await codeOf(viewer({ nbf: Date.now() / 1000 + 10 }))).toBe('UNAUTHENTICATED');

  provider.down = true;
  expect(await codeOf(viewer({}, 'two'))).toBe('UNAVAILABLE');
  expect([await viewer({ email: 'a@example.com' }), await readiness()]).toEqual([
    { actor: 'a@example.com' },
    [200, 'stale'],
  ]);
  await gateway.prints(/the last good ones serve until/);
  await eventually(readiness).toEqual([503, 'missing']);
  expect(await codeOf(viewer({}))).toBe('UNAVAILABLE');
});

it.each([
  [(provider) => ({ jwksUrl: `${provider.origin}/typo` }), '/typo: it answered 404'],
  [(provider) => ({ jwksUrl: `${provider.issuer}/.well-known/openid-configuration` }), 'is no key set'],
  [(provider) => ({ oidcIssuer: provider.issuer.replace('127.0.0.1', '127.1') }), 'is that of another issuer'],
])('names what is wrong with an address (%#)', async (options, reason) => {
  const logged = [];
  const { published } = new Tokens(options(await startProvider()), {
    ...silent,
    error: (fields) => logged.push(fields),
  });
  await published.start();
  await published.stop();
  expect([published.status, logged]).toEqual(['missing', [{ reason: expect.stringContaining(reason) }]]);
});
