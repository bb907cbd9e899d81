import { mkdir } from 'node:fs/promises';
import { connect } from 'node:net';
import { type Child, startChild } from './child.js';
import { LOOPBACK } from './ports.js';

export interface LocalRedis extends Child {
  url: string;
}

/** While it loads its data, Redis accepts connections but answers LOADING. */
function answers(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(port, LOOPBACK, () => socket.write('PING\r\n'));
    socket.setTimeout(1000, () => socket.destroy());
    socket.on('data', (reply) => {
      resolve(/^(\+PONG|-NOAUTH)/.test(String(reply)));
      socket.destroy();
    });
    socket.on('error', () => {}).on('close', () => resolve(false));
  });
}

export async function startRedis(
  program: string,
  folder: string,
  port: number,
  more: string[] = [],
): Promise<LocalRedis> {
  await mkdir(folder, { recursive: true });
  const network = ['--bind', LOOPBACK, '--port', String(port)];
  // The file stays in plain commands: Redis and Valkey cannot read each other's snapshots, and either may be found next time.
  const storage = ['--dir', folder, '--save', '', '--appendonly', 'yes', '--aof-use-rdb-preamble', 'no'];
  const child = await startChild('Redis', [program, ...network, ...storage, ...more], () => answers(port));
  return { ...child, url: `redis://${LOOPBACK}:${port}` };
}
