import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const FSE = `${ROOT}dist/fse.js`;

export interface Launch {
  cwd?: string | undefined;
  env?: Record<string, string | undefined> | undefined;
  input?: string | undefined;
  /** Another build's `fse`. */
  fse?: string | undefined;
}

const running = new Set<ChildProcess>();
process.on('exit', () => {
  for (const child of running) child.kill('SIGKILL');
});

/** The developer's own settings must not reach a test, apart from where the servers' programs are. */
function cleanEnvironment(): NodeJS.ProcessEnv {
  return Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(FSE_(?!\w+_BIN$)|TEMPORAL_|OTEL_|NODE_ENV)/.test(name)),
  );
}

/** A process that a test has started, with all that it has printed. */
export class Process {
  stdout = '';
  output = '';
  readonly exited: Promise<number | null>;
  readonly #child: ChildProcess;

  constructor([command = '', ...args]: string[], { cwd, env, input }: Launch = {}) {
    const child = spawn(command, args, { cwd, env: { ...cleanEnvironment(), ...env } });
    this.#child = child;
    running.add(child);
    child.stdin.on('error', () => {}).end(input);
    child.stdout.setEncoding('utf8').on('data', (text) => {
      this.stdout += text;
      this.output += text;
    });
    child.stderr.setEncoding('utf8').on('data', (text) => {
      this.output += text;
    });
    this.exited = once(child, 'close').then(([code]) => {
      running.delete(child);
      return code;
    });
  }

  get pid(): number {
    return this.#child.pid ?? Number.NaN;
  }

  get alive(): boolean {
    return running.has(this.#child);
  }

  /** Waits until it has printed this, and returns the first group. */
  async prints(pattern: RegExp, timeout = 50_000): Promise<string> {
    for (const deadline = Date.now() + timeout; ; await new Promise((resolve) => setTimeout(resolve, 10))) {
      const match = pattern.exec(this.output);
      if (match) return match[1] ?? match[0];
      if (!this.alive || Date.now() > deadline) throw new Error(`never printed ${pattern}:\n${this.output}`);
    }
  }

  stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<number | null> {
    this.#child.kill(signal);
    return this.exited;
  }
}

export function launchFse(args: string[], launch?: Launch): Process {
  return new Process([process.execPath, launch?.fse ?? FSE, ...args], launch);
}

export async function runFse(
  args: string[],
  launch?: Launch,
): Promise<{ code: number | null; stdout: string; output: string }> {
  const command = launchFse(args, launch);
  return { code: await command.exited, stdout: command.stdout, output: command.output };
}

/** The environment in which `memoryOf` and `cpuTimeOf` can measure a process. */
export const PROBED = { NODE_OPTIONS: `--expose-gc --import ${new URL('probe.mjs', import.meta.url)}` };

async function probe(probed: Process, signal: NodeJS.Signals, answer: RegExp): Promise<number[]> {
  probed.output = '';
  process.kill(probed.pid, signal);
  return (await probed.prints(answer)).match(/\d+/g)?.map(Number) ?? [];
}

/** Its live heap and its resident size, once it has collected its garbage. */
export async function memoryOf(probed: Process): Promise<{ heap: number; rss: number }> {
  const [heap = 0, rss = 0] = await probe(probed, 'SIGUSR2', /heap \d+ rss \d+;/);
  return { heap, rss };
}

/** That of all its threads, in microseconds. */
export async function cpuTimeOf(probed: Process): Promise<number> {
  const [time = 0] = await probe(probed, 'SIGURG', /cpu \d+;/);
  return time;
}
