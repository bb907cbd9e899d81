import ELK from 'elkjs/lib/elk-api.js';
import workerAddress from 'elkjs/lib/elk-worker.min.js';

type Engine = InstanceType<typeof ELK>;

const RETRY_MS = 1000;
let engine: Promise<Engine> | undefined;

/** ELK would wait for ever for a worker whose script did not arrive, as when the connection is lost just then. */
async function start(): Promise<Engine> {
  for (;;) {
    const worker = new Worker(new URL(workerAddress, import.meta.url));
    const failed = new Promise<undefined>((resolve) => worker.addEventListener('error', () => resolve(undefined)));
    const elk = new ELK({ workerFactory: () => worker, algorithms: ['layered'] });
    if (await Promise.race([elk.knownLayoutAlgorithms(), failed])) return elk;
    worker.terminate();
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}

/** The layout engine, which is loaded at its first use. */
export function layoutEngine(): Promise<Engine> {
  engine ??= start();
  return engine;
}
