import { createServer } from 'node:net';

export const LOOPBACK = '127.0.0.1';

/** The port that a listener gets when it asks for `port`, or undefined where that is taken. */
function probe(port: number): Promise<number | undefined> {
  return new Promise((resolve) => {
    const server = createServer().on('error', () => resolve(undefined));
    server.listen(port, LOOPBACK, () => {
      const address = server.address();
      server.close(() => resolve(typeof address === 'object' ? address?.port : undefined));
    });
  });
}

/** A port that was asked for must be free. Otherwise it is the usual one, or any that is free. */
export async function choosePort(what: string, asked: number | undefined, usual = 0): Promise<number> {
  const port = (await probe(asked ?? usual)) ?? (asked === undefined ? await probe(0) : undefined);
  if (port === undefined) throw new Error(`port ${asked}, which was chosen for ${what}, is in use`);
  return port;
}
