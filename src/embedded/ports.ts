import { randomInt } from 'node:crypto';
import { createServer } from 'node:net';

export const LOOPBACK = '127.0.0.1';

const TRIES = 5;

function isFree(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const server = createServer().on('error', () => resolve(false));
    server.listen(port, LOOPBACK, () => server.close(() => resolve(true)));
  });
}

/**
 * A free port below the range that the system gives to outgoing connections and to port 0. From that range, Temporal
 * could take it for one of its inner services before the server that it was meant for listens.
 */
export async function steadyPort(): Promise<number> {
  for (let tries = 0; tries < 100; tries++) {
    const port = randomInt(10_000, 30_000);
    if (await isFree(port)) return port;
  }
  throw new Error(`cannot listen on any port of ${LOOPBACK}`);
}

export async function requirePort(what: string, port: number): Promise<number> {
  if (await isFree(port)) return port;
  throw new Error(`port ${port}, which was chosen for ${what}, is in use`);
}

/** A port that was asked for must be free, and 0 asks for any. Otherwise it is the usual one, or any that is free. */
export async function choosePort(what: string, asked: number | undefined, usual: number): Promise<number> {
  if (asked) return requirePort(what, asked);
  return asked === undefined && (await isFree(usual)) ? usual : steadyPort();
}

/** Another process may take a port between its choice and the server's start. `start` is then run again, to choose anew. */
export async function onFreePorts<T>(start: () => Promise<T>): Promise<T> {
  for (let tries = 1; ; tries++) {
    try {
      return await start();
    } catch (error) {
      if (tries === TRIES || !/address (already )?in use/i.test(String(error))) throw error;
    }
  }
}
