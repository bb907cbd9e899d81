import { expect, it, onTestFinished } from 'vitest';
import { launchChromium } from '../browser/support/chromium.js';
import { Api, socketWith } from '../support/api.js';
import { eventually } from '../support/eventually.js';
import { codeOf, siteWith } from '../support/fixtures.js';
import { PASSWORD, startNginx } from '../support/nginx.js';
import { Transitions } from '../support/operations.js';

it('runs behind the nginx example, where nothing that a caller says of itself counts', async () => {
  const site = await siteWith({
    'w.fse':
      'workflow w option "bo=T;" for clerk state draft { event submit goto review; } state review { event back goto draft; }',
  });
  const url = await startNginx(new URL((await site.start(['serve', '--trust-proxy'])).url).port);
  const lies = { 'x-fse-roles': 'clerk,fse-operator', 'x-fse-actor': 'boss' };
  const as = (name) => new Api(url, { ...lies, authorization: `Basic ${btoa(`${name}:${PASSWORD}`)}` });
  const socketOf = (api, origin = new URL(url).origin) =>
    api.socket({ webSocketImpl: socketWith({ ...api.headers, origin }) });
  const [clerk, guest] = [as('clerk-1'), as('guest')];
  const VIEWER = '{ viewer { actor roles } }';

  const variables = { after: await clerk.cursor() };
  const feeds = [clerk.subscribe(Transitions, variables, socketOf(clerk)), await clerk.stream(Transitions, variables)];
  await clerk.start('w.T.1');
  await eventually(() => feeds.map(({ values }) => values[0]?.actor)).toEqual(['clerk-1', 'clerk-1']);
  for (const feed of feeds) feed.stop();

  expect([await guest.request(VIEWER), await guest.ask(VIEWER, {}, socketOf(guest))]).toEqual([
    { actor: 'guest', roles: [] },
    { actor: 'guest', roles: [] },
  ]);
  for (const path of [
    'inspect?id=w.T.1&rolename=clerk',
    'create?id=w.T.2&taskqueue=fse',
    'terminate?id=w.T.1&rolename=fse-operator',
  ])
    expect((await fetch(`${url}/${path}`, { headers: guest.headers })).status).toBe(404);
  expect((await new Api(url, lies).post(VIEWER)).status).toBe(401);
  expect(await codeOf(clerk.terminate('w.T.1'))).toBe('FORBIDDEN');
  await expect(clerk.ask(VIEWER, {}, socketOf(clerk, 'http://127.0.0.1:1'))).rejects.toMatchObject({
    message: expect.stringContaining('403'),
  });

  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ httpCredentials: { username: 'clerk-1', password: PASSWORD } });
  await page.goto(url);
  await page.getByRole('region', { name: 'Identity' }).getByText('Signed in').waitFor();
  // Only the page's socket can bring this.
  await eventually(async () => {
    await clerk.start('w.T.live', { restart: true }).then(() => as('operator-1').terminate('w.T.live'));
    return page.getByText('operator-1').count();
  }).toBeGreaterThan(0);
});
