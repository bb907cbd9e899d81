import { once } from 'node:events';
import { request } from 'node:http';
import { expect, it } from 'vitest';
import { WebSocket } from 'ws';
import { Api, range } from '../support/api.js';
import { eventually } from '../support/eventually.js';
import { deployment } from '../support/own-servers.js';
import { memoryOf, PROBED } from '../support/process.js';

async function openSocket(url, options) {
  const socket = new WebSocket(`${url}/graphql`, 'graphql-transport-ws', options).on('error', () => {});
  await once(socket, 'open');
  socket.send(JSON.stringify({ type: 'connection_init' }));
  await once(socket, 'message');
  return Object.assign(socket, {
    subscribe: (id, query) => socket.send(JSON.stringify({ id: String(id), type: 'subscribe', payload: { query } })),
  });
}

it('a subscriber stops reading: it is closed, and the others are not delayed', async () => {
  const { api } = await deployment(undefined, ['--ping-interval', '10m']);
  // Each result is 600 KB, so that a few dozen fill the system's buffers and then ours.
  const heavy = `subscription { transitions { instance { ${range(10)
    .map((n) => `v${n}: variables`)
    .join(' ')} } } }`;
  const stalled = await openSocket(api.url);
  stalled.subscribe(1, heavy);
  stalled.pause();
  const [stream] = await once(request(`${api.url}/graphql?query=${encodeURIComponent(heavy)}`).end(), 'response');
  stream.on('error', () => {}).pause();
  const healthy = await api.transitions({});
  await eventually(() => api.metric('fse_subscribers')).toBe(3);

  await api.start('w.T.1');
  for (const n of range(45)) {
    await api.signal('w.T.1', 'tick', { context: { n: 'x'.repeat(60_000) } });
    await eventually(() => healthy.values, 2000).toHaveLength(n + 2);
  }
  await eventually(() => api.metric('fse_subscribers')).toBe(1);
});

it('a peer that answers no ping is closed', async () => {
  const { api } = await deployment(undefined, ['--ping-interval', '1s']);
  const [dead, alive] = [await openSocket(api.url, { autoPong: false }), await openSocket(api.url)];
  for (const socket of [dead, alive]) socket.subscribe(1, 'subscription { transitions { kind } }');
  await once(dead, 'close');
  // The peer sees its connection end before the gateway has handled that itself.
  await eventually(() => api.metric('fse_subscribers')).toBe(1);
  await once(alive, 'ping');
  expect([alive.readyState, await api.metric('fse_subscribers')]).toEqual([WebSocket.OPEN, 1]);
  alive.close();
});

it('10,000 subscriptions open and close: memory and listeners return to where they were', async () => {
  const { site } = await deployment();
  const gateway = await site.start(['gateway'], PROBED);
  const api = new Api(gateway.url);
  let round = 0;
  const heap = async () => (await memoryOf(gateway)).heap;
  const openAndClose = async () => {
    round++;
    const sockets = await Promise.all(range(100).map(() => openSocket(api.url)));
    sockets.forEach((socket, s) => {
      for (const n of range(100)) {
        const key = `${round}-${s}-${n}`;
        const payload =
          n % 2
            ? {
                query: 'subscription($key: String!) { businessObject(type: "T", key: $key) { id } }',
                variables: { key },
              }
            : {
                query: 'subscription($key: String) { transitions(filter: { businessObjectKey: $key }) { kind } }',
                variables: { key },
              };
        socket.send(JSON.stringify({ id: String(n), type: 'subscribe', payload }));
      }
    });
    await eventually(() => api.metric('fse_subscribers')).toBe(10_000);
    const open = await heap();
    // Half say goodbye to each subscription, and half just vanish.
    for (const socket of sockets.slice(50))
      for (const n of range(100)) socket.send(JSON.stringify({ id: String(n), type: 'complete' }));
    for (const socket of sockets.slice(0, 50)) socket.terminate();
    await eventually(async () => [await api.metric('fse_subscribers'), await api.metric('fse_feed_listeners')]).toEqual(
      [0, 0],
    );
    for (const socket of sockets) socket.terminate();
    return open;
  };
  await openAndClose();
  const before = await heap();
  // The heap may shift once by over a megabyte, whereas a leak adds up. So this allows 50 bytes for each of 40,000.
  for (const _ of range(4)) expect((await openAndClose()) - before).toBeGreaterThan(10_000_000);
  await eventually(async () => (await heap()) - before).toBeLessThan(2_000_000);
});
