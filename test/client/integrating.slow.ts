import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { expect, it } from 'vitest';
import { connect } from '../../src/client/index.js';
import { steadyPort } from '../../src/embedded/ports.js';
import { Api } from '../support/api.js';
import { eventually } from '../support/eventually.js';
import { siteWith } from '../support/fixtures.js';
import { Process, ROOT } from '../support/process.js';

const PAGE = readFileSync('docs/integrating.md', 'utf8');
const blocks = (language) =>
  [...PAGE.matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms'))].map(([, text]) => text);

/** Runs the page's own files. The first try of each action dies after its work. */
async function asOnThePage() {
  const [parcel, order] = blocks('fse');
  const site = await siteWith({ 'parcel.fse': parcel, 'order.fse': order });
  for (const text of blocks('js')) site.write(/^\/\/ (\S+)/.exec(text)[1], text);
  site.write(
    'frail.mjs',
    `import actions from './actions.mjs';
    export default { async tellOrder(call, order) { await actions.tellOrder(call, order); if (call.attempt === 1) throw new Error('lost'); } };`,
  );
  mkdirSync(site.path('node_modules'));
  symlinkSync(ROOT, site.path('node_modules/fse-gateway'));
  const port = String(await steadyPort());
  const env = { FSE_URL: `http://127.0.0.1:${port}/graphql`, FSE_PORT: port };
  const server = await site.start(['serve', '--actions', 'frail.mjs'], env);
  return { site, server, env, api: new Api(server.url), fse: connect({ url: env.FSE_URL }) };
}

it('the webhook receiver takes a call that comes early and twice, and asks for another in an outage', async () => {
  const { site, server, env, api, fse } = await asOnThePage();
  const receiver = new Process([process.execPath, 'receiver.mjs'], { cwd: site.folder, env: { ...env, PORT: '0' } });
  site.processes.push(receiver);
  const url = `http://127.0.0.1:${await receiver.prints(/listening on (\d+)/)}`;
  const call = async (body) => {
    const response = await fetch(url, { method: 'POST', body: JSON.stringify(body) });
    return [response.status, await response.text()];
  };
  const scan = { id: 81, tracking: 'JD1', signedBy: 'reception' };
  expect([await call(scan), await call(scan)]).toEqual([
    [202, 'WAITING'],
    [202, 'WAITING'],
  ]);
  const parcel = fse.instance('parcel', 'Parcel', '1');
  await parcel.start({ tracking: 'JD1' });
  await parcel.send('ship');
  await eventually(parcel.get).toMatchObject({ status: 'COMPLETED', variables: { signedBy: 'reception' } });
  expect(await call(scan)).toEqual([202, 'DELIVERED']);
  expect(await call({ ...scan, tracking: 'JD2' })).toEqual([200, 'CONFLICT']);
  expect((await api.as('fse-operator').messages()).totalCount).toBe(1);
  expect((await call({ tracking: 'JD1' }))[0]).toBe(400);
  await server.stop();
  expect((await call({ ...scan, id: 'scan-3' }))[0]).toBe(503);
});

it('an action that runs twice tells the other instance once, and the imported table takes part', async () => {
  const { site, api, fse } = await asOnThePage();
  site.write('parcels.csv', blocks('csv')[0]);
  const command = blocks('sh')[0].trim().split(' ').slice(1);
  expect((await site.run(command)).stdout).toContain('2 would be imported, 0 already there\n1 timer would fire');
  expect((await site.run([...command.slice(0, -1), '--skip-overdue'])).code).toBe(0);
  const carrier = api.as('carrier', 'carrier');
  const [deliver, importInstance] = blocks('graphql');
  expect(await api.request(importInstance)).toEqual({ created: false });
  expect((await carrier.request(deliver.replace('JD0146', 'JD0147'))).status).toBe('DELIVERED');
  await eventually(async () => (await api.instance('parcel.Parcel.007')).status).toBe('COMPLETED');

  const order = fse.instance('order', 'Order', 'A-17');
  await order.start();
  await order.send('pay');
  await eventually(order.get).toMatchObject({ variables: { parcels: '1' } });
  expect((await api.as('', 'parcels').messages()).nodes).toEqual([
    { messageId: expect.any(String), status: 'DELIVERED' },
  ]);
});
