import { EventEmitter, once } from 'node:events';
import { connect, createServer } from 'node:net';

/** A TCP proxy on loopback, whose connections a test can cut. It swallows what a client sends from when `holds` says so. */
export async function startProxy(target, holds = () => false) {
  const { protocol, port } = new URL(target.includes('//') ? target : `tcp://${target}`);
  const sockets = new Set();
  let reopen = null;
  const events = new EventEmitter();
  const server = createServer({ noDelay: true }, (near) => {
    if (reopen) return near.destroy();
    const far = connect({ port: Number(port), host: '127.0.0.1', noDelay: true });
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from);
      from.on('error', () => {}).on('close', () => sockets.delete(from) && to.end());
    }
    far.pipe(near);
    near.on('data', (bytes) => {
      if (!holds(bytes)) return far.write(bytes);
      near.pause();
      events.emit('held');
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const address = `127.0.0.1:${server.address().port}`;
  const proxy = {
    address,
    held: once(events, 'held'),
    url: `${protocol}//${address}`,
    /** Resolves while it takes connections. */
    opened: Promise.resolve(),
    cut() {
      for (const socket of sockets) socket.destroy();
    },
    shut() {
      proxy.opened = new Promise((resolve) => {
        reopen = resolve;
      });
      proxy.cut();
    },
    open() {
      reopen?.();
      reopen = null;
    },
    close() {
      server.close();
      proxy.cut();
    },
  };
  return proxy;
}
