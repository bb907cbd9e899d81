import { createServer } from 'node:http';
import { Client } from '@temporalio/client';
import { NativeConnection } from '@temporalio/worker';
import { expect, it } from 'vitest';
import { createGateway, createWorker, FinalError } from '../../src/index.js';
import { Api, socketWith } from '../support/api.js';
import { eventually } from '../support/eventually.js';
import { codeOf, silent, siteWith } from '../support/fixtures.js';
import { Process, ROOT } from '../support/process.js';

it('exports only what is documented, and importing it starts and loads nothing', async () => {
  const script = `const before = [process.eventNames().length, Object.keys(globalThis).length].join();
    for (const name of ['fse-gateway', 'fse-gateway/client', 'fse-gateway/testing']) console.log(Object.keys(await import(name)).join());
    console.log(before === [process.eventNames().length, Object.keys(globalThis).length].join());
    console.log(Object.keys((await import('node:module')).createRequire(import.meta.url).cache).length);`;
  const probe = new Process([process.execPath, '--input-type=module', '-e', script], { cwd: ROOT });
  expect(await probe.exited).toBe(0);
  expect(probe.output.replace(/\p{Cc}\[\d+m/gu, '')).toBe(
    'FinalError,check,createGateway,createWorker,defineActions\nFseClientError,connect,subscribeToTransitions\nsimulate\ntrue\n0\n',
  );
});

it("runs the Express example beside the app's own routes and actions, and the process then ends by itself", async () => {
  const site = await siteWith({});
  const env = {
    TEMPORAL_ADDRESS: site.servers.temporal,
    TEMPORAL_NAMESPACE: site.namespace,
    REDIS_URL: site.servers.redis,
    PORT: '0',
  };
  const app = new Process([process.execPath, '--import', 'tsx', 'examples/express/server.ts'], { cwd: ROOT, env });
  site.processes.push(app);
  const url = await app.prints(/listening on (\S+)/);
  const session = async (role) => {
    const response = await fetch(`${url}/sign-in/${role}`, { method: 'POST' });
    return new Api(`${url}/fse`, { cookie: response.headers.get('set-cookie').split(';')[0] });
  };
  const [employee, manager] = [await session('employee'), await session('manager')];
  expect(await codeOf(new Api(`${url}/fse`).as('manager').types())).toBe('UNAUTHENTICATED');

  const query = 'subscription($after: String) { transitions(after: $after) { to } }';
  const feed = manager.subscribe(
    query,
    { after: await manager.cursor() },
    manager.socket({ webSocketImpl: socketWith(manager.headers) }),
  );
  await employee.start('expense.Expense.1');
  await employee.signal('expense.Expense.1', 'submit', { context: { amount: '12.50' } });
  expect((await manager.signal('expense.Expense.1', 'approve')).instance.status).toBe('COMPLETED');
  expect(await (await fetch(`${url}/payouts`)).json()).toEqual([{ expense: '1', amount: '12.50' }]);
  await eventually(() => feed.values.at(-1)).toEqual({ to: 'paid' });
  expect(await app.stop()).toBe(0);
});

it("keeps the host's failure converter", async () => {
  const site = await siteWith({
    'w.fse': 'workflow w state a { initialize pay(); }',
    'failures.cjs': `const { DefaultFailureConverter } = require('${ROOT}node_modules/@temporalio/common');
      exports.failureConverter = new (class extends DefaultFailureConverter {
        errorToFailure(...args) { return { ...super.errorToFailure(...args), message: 'withheld by the host' }; }
      })();`,
  });
  const dataConverter = { failureConverterPath: site.path('wf/failures.cjs') };
  const client = new Client({ connection: site.temporal.connection, namespace: site.namespace, dataConverter });
  const connection = await NativeConnection.connect({ address: site.servers.temporal });
  const actions = { pay: () => Promise.reject(new FinalError('card 1234')) };
  const worker = await createWorker({
    client,
    connection,
    redis: site.redis,
    workflows: [site.path('wf')],
    actions,
    logger: silent,
  });
  await worker.ready;
  const api = new Api((await site.start(['gateway'])).url);
  expect((await api.start('w.T.1')).instance.incident.message).toBe('`pay` failed: withheld by the host');
  await worker.close();
  await connection.close();
});

it("mounts handlers singly, and `close()` leaves the host's connections open", async () => {
  const site = await siteWith({});
  const gateway = await createGateway({ client: site.temporal, redis: site.redis, logger: silent });
  const server = createServer((request, response) =>
    request.url.startsWith('/api')
      ? gateway.handlers.graphql(request, response)
      : gateway.handlers.health(request, response),
  ).listen(0, '127.0.0.1');
  await Promise.all([gateway.ready, site.redis.ping()]);
  const status = async (path) => (await fetch(`http://127.0.0.1:${server.address().port}${path}`)).status;
  expect(await Promise.all(['/api?query={feedCursor}', '/readyz', '/schema', '/metrics'].map(status))).toEqual([
    200, 200, 404, 404,
  ]);

  await gateway.close();
  expect(await status('/readyz')).toBe(503);
  server.close();
  expect(await site.redis.ping()).toBe('PONG');
  expect((await site.temporal.workflow.count()).count).toBe(0);
});
