import { rmSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { steadyPort } from '../../src/embedded/ports.js';
import { range } from '../support/api.js';
import { startProxy } from '../support/proxy.js';
import { noteLog } from '../support/redis.js';
import { slowList, startServers } from '../support/servers.js';
import { ACTIONS, FRAIL_CODEC, Site } from '../support/site.js';
import { BYSTANDER } from './bystanders.js';

const WORKFLOW = `workflow chaos
  state both {
    event work $last = echo($ACTOR) option "timeout=3s; attempts=100;";
    event in goto a;
    state a { event hop goto b; }
    state b { after 1s goto a; event hop goto a; event back goto a; }
  }`;

/** Two gateways and two workers, with a proxy in each connection, and the faults that can be done to them. They begin as `released`, if given. */
export async function startCluster(released, listRate) {
  const servers = await startServers(slowList(listRate));
  const site = await Site.create(servers, { 'chaos.fse': WORKFLOW, 'bystander.fse': BYSTANDER });
  const [toRedis, toTemporal] = [await startProxy(servers.redis), await startProxy(servers.temporal)];
  const through = ['--redis', toRedis.url, '--temporal', toTemporal.address];
  const ports = [await steadyPort(), await steadyPort()];
  const doors = await Promise.all(ports.map((port) => startProxy(`http://127.0.0.1:${port}`)));
  const launch = {
    gateway: (n, fse) =>
      site.start(
        ['gateway', '-p', String(ports[n]), '--ping-interval', '3s', ...through],
        { FSE_AUDIT_INTERVAL: '20s' },
        fse,
      ),
    worker: (_, fse) => site.start(['worker', '--actions', ACTIONS, '--codec', FRAIL_CODEC, ...through], {}, fse),
  };
  const running = {
    gateway: await Promise.all(range(2).map((n) => launch.gateway(n, released))),
    worker: await Promise.all(range(2).map((n) => launch.worker(n, released))),
  };

  const restartProcess = (kind, signal) => async (n, downtime) => {
    if (!running[kind][n].alive) throw new Error(`a ${kind} ended by itself:\n${running[kind][n].output}`);
    await running[kind][n].stop(signal);
    await delay(downtime);
    running[kind][n] = await launch[kind](n);
  };
  const restartServer = (server, meanwhile) => async (_, downtime) => {
    await server.kill();
    meanwhile?.();
    await delay(downtime);
    await server.start();
  };
  return {
    site,
    urls: doors.map(({ url }) => url),
    faults: {
      'kill a gateway': restartProcess('gateway', 'SIGKILL'),
      'stop a gateway': restartProcess('gateway', 'SIGTERM'),
      'kill a worker': restartProcess('worker', 'SIGKILL'),
      'stop a worker': restartProcess('worker', 'SIGTERM'),
      'kill Redis': restartServer(servers.redisServer),
      async 'roll Redis back'(n, downtime) {
        const cutBack = noteLog(servers.redisServer);
        await delay(downtime);
        await restartServer(servers.redisServer, cutBack)(n, downtime);
      },
      async 'fill Redis'(_, downtime) {
        await site.redis.config('SET', 'maxmemory', '1');
        await delay(2 * downtime);
        await site.redis.config('SET', 'maxmemory', '0');
      },
      'kill Temporal': restartServer(servers.temporalServer),
      'cut clients off': (n) => doors[n].cut(),
      'cut Redis off': toRedis.cut,
      'cut Temporal off': toTemporal.cut,
    },
    emptyRedis: restartServer(servers.redisServer, () => rmSync(servers.redisServer.folder, { recursive: true })),
    /** The cause of each loss of data that a gateway has logged. */
    losses() {
      const lines = site.processes.flatMap(({ output }) => output.match(/^\{.*Redis has lost data.*\}$/gm) ?? []);
      return [...new Map(lines.map((line) => JSON.parse(line)).map(({ epoch, cause }) => [epoch, cause])).values()];
    },
    async stop() {
      for (const proxy of [toRedis, toTemporal, ...doors]) proxy.close();
      await site.close();
      await servers.stop();
    },
  };
}
