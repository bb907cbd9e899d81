import { once } from 'node:events';
import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { expect, it, onTestFinished } from 'vitest';
import { findProgram } from '../../src/embedded/find-program.js';
import { steadyPort } from '../../src/embedded/ports.js';
import { REDIS, TEMPORAL } from '../../src/embedded/programs.js';
import { startRedis } from '../../src/embedded/redis-server.js';
import { startTemporal } from '../../src/embedded/temporal-server.js';
import { Api } from '../support/api.js';
import { eventually } from '../support/eventually.js';
import { siteWith } from '../support/fixtures.js';
import { launchFse } from '../support/process.js';

const SERVERS = {
  Temporal: { program: TEMPORAL, start: startTemporal, shown: /Temporal +127\S+:(\d+)/ },
  Redis: { program: REDIS, start: startRedis, shown: /Redis +redis:\S+:(\d+)/ },
};

/** `fse dev`, held between its choice of a port for this server and the server's start, until `go`. */
async function heldDev({ program }, flags) {
  const site = await siteWith({ 'w.fse': 'workflow w state a {}' });
  const [asked, gate, wrapper] = ['asked', 'gate', 'wrapper'].map((name) => site.path(name));
  const lines = [
    '#!/bin/sh',
    `echo "$@" > ${asked}.part && mv ${asked}.part ${asked}`,
    `until [ -e ${gate} ]; do sleep 0.05; done`,
    `exec ${await findProgram(program)} "$@"`,
  ];
  site.write('wrapper', lines.join('\n'));
  chmodSync(wrapper, 0o755);
  const dev = launchFse(['dev', ...flags], { cwd: site.folder, env: { [program.variable]: wrapper } });
  onTestFinished(() => dev.stop('SIGINT'));
  await eventually(() => existsSync(asked)).toBe(true);
  const port = Number(/--port (\d+)/.exec(readFileSync(asked, 'utf8'))[1]);
  return { site, dev, port, go: () => site.write('gate') };
}

it.each(Object.keys(SERVERS))('moves on where another %s takes the chosen port first', async (name) => {
  const server = SERVERS[name];
  // Any port, since other tests' `fse dev` would compete for the usual ones.
  const { site, dev, port, go } = await heldDev(server, ['--temporal-port', '0', '--redis-port', '0']);
  const other = await server.start(await findProgram(server.program), site.path('other'), port);
  onTestFinished(other.stop);
  go();
  expect(Number(await dev.prints(server.shown))).not.toBe(port);
  const api = new Api(await dev.prints(/GraphQL API +(\S+)\/graphql/));
  await other.stop();
  await api.start('w.T.1');
  expect((await api.instance('w.T.1')).status).toBe('RUNNING');
});

it('never moves from a port that was asked for', async () => {
  const { dev, port, go } = await heldDev(SERVERS.Redis, ['--redis-port', String(await steadyPort())]);
  const holder = createServer().listen(port, '127.0.0.1');
  onTestFinished(() => void holder.close());
  await once(holder, 'listening');
  go();
  expect([await dev.exited, dev.output]).toEqual([
    1,
    expect.stringContaining(`port ${port}, which was chosen for Redis, is in use`),
  ]);
});

it('starts for three projects at once, each with servers of its own', async () => {
  const sites = await Promise.all([1, 2, 3].map(() => siteWith({ 'w.fse': 'workflow w state a {}' })));
  const devs = sites.map((site) => launchFse(['dev'], { cwd: site.folder }));
  onTestFinished(() => Promise.all(devs.map((dev) => dev.stop('SIGINT'))));
  await Promise.all(devs.map((dev) => dev.prints(/Ready\./)));
  const addresses = devs.flatMap((dev) => dev.stdout.match(/^ {2}(GraphQL|Temporal|Redis).*/gm));
  expect(new Set(addresses.map((line) => /:(\d+)/.exec(line)[1])).size).toBe(12);
});

it("starts though the user's settings for Temporal's CLI turn its greeting off", async () => {
  const site = await siteWith({ 'w.fse': 'workflow w state a {}' });
  site.write('.config/temporalio/temporal.yaml', 'env: { default: { output: json } }');
  const env = {
    HOME: site.folder,
    [TEMPORAL.variable]: await findProgram(TEMPORAL),
    [REDIS.variable]: await findProgram(REDIS),
  };
  const dev = launchFse(['dev', '-p', '0'], { cwd: site.folder, env });
  onTestFinished(() => dev.stop('SIGINT'));
  expect(await dev.prints(/(Ready)\./)).toBe('Ready');
});
