import { once } from 'node:events';
import { createServer } from 'node:http';
import { Client, Connection } from '@temporalio/client';
import { Redis } from 'ioredis';
import { expect, onTestFinished, test } from 'vitest';
import { createGateway } from '../../dist/index.js';
import { dev, startGateway } from './support/backend.js';
import { button, markedState, openTab, untilLive } from './support/tabs.js';

const HTML = { headers: { accept: 'text/html' } };

async function scriptOfConsole(): Promise<string> {
  return /<script type="module" src="(.+?)"/.exec(await (await fetch(dev.url)).text())?.[1] ?? '';
}

test.each(['', 'graphql'])('the page /%s allows only its own scripts and connections', async (path) => {
  const { headers } = await fetch(dev.url + path, HTML);
  expect(headers.get('x-content-type-options')).toBe('nosniff');
  expect(headers.get('content-security-policy')?.split('; ')).toEqual(
    expect.arrayContaining([
      "default-src 'none'",
      "script-src 'self'",
      "connect-src 'self'",
      "base-uri 'none'",
      "form-action 'none'",
      "frame-ancestors 'none'",
      path === '' ? "style-src 'self'" : "style-src 'self' 'unsafe-inline'",
    ]),
  );
});

test('the page is revalidated, and its files are compressed and cached for good', async () => {
  const page = await fetch(dev.url);
  expect(page.headers.get('cache-control')).toBe('no-cache');
  expect((await fetch(dev.url, { headers: { 'if-none-match': page.headers.get('etag') ?? '' } })).status).toBe(304);

  const script = dev.url + (await scriptOfConsole());
  const gzipped = await fetch(script, { headers: { 'accept-encoding': 'gzip' } });
  const plain = await fetch(script, { headers: { 'accept-encoding': 'gzip;q=0' } });
  expect([gzipped, plain].map(({ headers }) => headers.get('content-encoding'))).toEqual(['gzip', null]);
  expect(plain.headers.get('cache-control')).toContain('immutable');
  expect(await gzipped.text()).toBe(await plain.text());
});

test.each(['console/', 'console/..%2ffse.js', 'console/..%2f..%2fpackage.json', 'console/missing-AAAAAAAA.js'])(
  '/%s is not found',
  async (path) => {
    expect((await fetch(dev.url + path)).status).toBe(404);
  },
);

test('a GET with a query is the API, even from a browser', async () => {
  const response = await fetch(`${dev.url}graphql?query={__typename}`, { headers: { accept: 'text/html, */*;q=0.8' } });
  expect(await response.json()).toEqual({ data: { __typename: 'Query' } });
});

test('--no-console serves neither the console nor GraphiQL, and leaves the API', async () => {
  const url = await startGateway(['--no-console']);
  expect((await fetch(url, HTML)).status).toBe(404);
  expect((await fetch(url + (await scriptOfConsole()))).status).toBe(404);
  expect(await (await fetch(`${url}graphql`, HTML)).text()).not.toContain('<html');
  expect((await fetch(`${url}graphql?query={__typename}`)).status).toBe(200);
});

test('the console and GraphiQL work under the prefix of a host that has its own sign-in', async () => {
  const connection = await Connection.connect({ address: dev.temporal });
  const redis = new Redis(dev.redis, { lazyConnect: true });
  const identify = (): { actor: string; roles: string[] } => ({ actor: 'clerk', roles: ['clerk'] });
  const gateway = await createGateway({ client: new Client({ connection }), redis, identify });
  // As Express does for `app.use('/fse', gateway.handler)`.
  const host = createServer((request, response) => {
    const { url = '' } = request;
    if (!url.startsWith('/fse')) return void response.writeHead(404).end();
    gateway.handler(Object.assign(request, { originalUrl: url, url: url.slice('/fse'.length) || '/' }), response);
  });
  gateway.attach(host, { path: '/fse/graphql' });
  onTestFinished(async () => {
    await gateway.close();
    host.close().closeAllConnections();
    await connection.close();
  });
  await Promise.all([once(host.listen(0, '127.0.0.1'), 'listening'), gateway.ready]);

  const page = await openTab(`http://127.0.0.1:${Object(host.address()).port}/fse`);
  await untilLive(page);
  await button(page, 'Start').click();
  await expect.poll(() => markedState(page)).toBe('Draft');
  await page.reload();
  await expect.poll(() => markedState(page)).toBe('Draft');
  expect(await page.getByRole('button', { name: /Custom|Sign out/ }).count()).toBe(0);
  await page.getByRole('link', { name: 'GraphiQL' }).click();
  await page.getByText('invoice-approval.Invoice.example-1').first().waitFor();
});
