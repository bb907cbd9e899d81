// The Temporal baselines in one process, as `fse serve` is: a worker, and a bare HTTP server before a client.
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { Client, Connection } from '@temporalio/client';
import { DefaultLogger, NativeConnection, Runtime, Worker } from '@temporalio/worker';
import { Redis } from 'ioredis';
import { WORKER_TUNING } from '../../worker/tuning.js';
import type { Standing } from './workflows.js';

const { FSE_TEMPORAL: address, FSE_NAMESPACE: namespace, FSE_REDIS = '' } = process.env;
const taskQueue = 'baseline';
Runtime.install({ logger: new DefaultLogger('ERROR') });
const redis = new Redis(FSE_REDIS);
const { workflow } = new Client({ connection: await Connection.connect({ address }), namespace });
const worker = await Worker.create({
  ...WORKER_TUNING,
  connection: await NativeConnection.connect({ address }),
  namespace,
  taskQueue,
  workflowsPath: fileURLToPath(new URL('workflows.ts', import.meta.url)),
  activities: {
    publish: (standing: Standing) =>
      process.argv[2] === 'yoga'
        ? redis.publish('yoga', JSON.stringify({ sequence: standing.revision }))
        : redis.xadd('baseline', 'MAXLEN', '~', 100_000, '*', 'v', JSON.stringify(standing)),
  },
});

const ROUTES: Record<string, (id: string) => Promise<unknown>> = {
  '/start-signalled': async (id) => (await workflow.start('signalled', { workflowId: id, taskQueue })).workflowId,
  '/start-hand-written': async (id) => (await workflow.start('handWritten', { workflowId: id, taskQueue })).workflowId,
  '/query': (id) => workflow.getHandle(id).query('state'),
  '/update': (id) => workflow.getHandle(id).executeUpdate('flip', { args: ['bench'] }),
  async '/signal-and-query'(id) {
    await workflow.getHandle(id).signal('flip', 'bench');
    return workflow.getHandle(id).query('state');
  },
};

const server = createServer({ keepAliveTimeout: 600_000 }, async (request, response) => {
  const ids = await json(request);
  const route = ROUTES[request.url ?? ''];
  response.end(JSON.stringify(await Promise.all([ids].flat().map((id) => route?.(String(id))))));
}).listen(0, '127.0.0.1', () => console.log(`ready at http://127.0.0.1:${Object(server.address()).port};`));
await worker.run();
