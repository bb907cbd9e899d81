import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

export const ROOT = resolve(import.meta.dirname, '../../..');

export interface Addresses {
  /** With a slash at its end. */
  url: string;
  temporal: string;
  redis: string;
  /** The temporary folder. The server follows the workflow files in it. */
  folder: string;
}

export interface Running {
  output: string;
  stop(): Promise<void>;
}

/** Held together until all are known, so that they differ. */
async function freePorts(count: number): Promise<string[]> {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => String(Object(server.address()).port));
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

/** Runs the built command until its output matches `ready`. */
export async function runCommand(args: string[], ready: RegExp, env: NodeJS.ProcessEnv = {}): Promise<Running> {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('FSE_') || name.endsWith('_BIN'));
  const child = spawn(process.execPath, [join(ROOT, 'dist/fse.js'), ...args], {
    env: { ...Object.fromEntries(inherited), ...env },
  });
  const ended = once(child, 'exit');
  const output = await new Promise<string>((resolve, reject) => {
    let text = '';
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (chunk) => {
        text += chunk;
        if (ready.test(text)) resolve(text);
      });
    }
    ended.then(() => reject(new Error(`fse ${args.join(' ')} ended:\n${text}`)), reject);
  });
  return {
    output,
    async stop() {
      child.kill('SIGINT');
      await ended;
    },
  };
}

/** `fse dev` on free ports, in a temporary folder that holds these files. */
export async function startDev(files: Record<string, string>): Promise<Addresses & Pick<Running, 'stop'>> {
  const folder = await mkdtemp(join(tmpdir(), 'fse-browser-'));
  await Promise.all(Object.entries(files).map(([name, text]) => writeFile(join(folder, name), text)));
  const [temporal = '', ui = '', redis = ''] = await freePorts(3);
  const ports = ['-p', '0', '--temporal-port', temporal, '--temporal-ui-port', ui, '--redis-port', redis];
  const { output, stop } = await runCommand(['dev', '-w', folder, '--data', join(folder, '.fse'), ...ports], /Ready\./);
  return {
    url: /Console +(\S+)/.exec(output)?.[1] ?? '',
    temporal: `127.0.0.1:${temporal}`,
    redis: `redis://127.0.0.1:${redis}`,
    folder,
    async stop() {
      await stop();
      await rm(folder, { recursive: true, force: true });
    },
  };
}

/** What `npm start` serves, by file name. */
export async function exampleFiles(): Promise<Record<string, string>> {
  const names = await readdir(join(ROOT, 'wf'));
  const read = async (name: string): Promise<string[]> => [name, await readFile(join(ROOT, 'wf', name), 'utf8')];
  return Object.fromEntries(await Promise.all(names.filter((name) => /\.fse$|^actions\.ts$/.test(name)).map(read)));
}
