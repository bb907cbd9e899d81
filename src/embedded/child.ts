import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { pause, within } from '../support/time.js';

export interface Child {
  readonly pid: number;
  /** Resolves with its output when it has ended, for whatever reason. */
  readonly ended: Promise<string>;
  stop(): Promise<void>;
}

/** A shell runs the program and ends it when our end of a pipe closes. That holds even where this process is killed. */
const GUARDIAN =
  'exec 3<&0; "$@" </dev/null 4>&- & child=$!; echo $child >&4; (read _ <&3; kill $child) >/dev/null 2>&1 & wait $child';

const START_MS = 60_000;
const STOP_MS = 10_000;
/** Of each end of the output: the cause of a failure may come before a long stack trace, or after a long log. */
const OUTPUT_KEPT = 1500;

/**
 * Starts a server in a process group of its own, so that Ctrl-C reaches only us and we can stop things in order.
 * The server is not contacted before it prints `greeting`: until then, what answers on its port may be another project's.
 */
export async function startChild(
  title: string,
  command: string[],
  greeting: RegExp,
  prepare: () => Promise<boolean> = async () => true,
): Promise<Child> {
  const shell = spawn('/bin/sh', ['-c', GUARDIAN, 'fse', ...command], {
    detached: true,
    stdio: ['pipe', 'pipe', 'pipe', 'ignore', 'pipe'],
  });
  let output = '';
  let running = true;
  let greeted = false;
  const keep = (chunk: Buffer): void => {
    output += chunk;
    if (output.length > 2 * OUTPUT_KEPT) output = `${output.slice(0, OUTPUT_KEPT)}\n…\n${output.slice(-OUTPUT_KEPT)}`;
  };
  shell.stdout?.on('data', (chunk) => {
    greeted ||= greeting.test(output + chunk);
    keep(chunk);
  });
  shell.stderr?.on('data', keep);
  const ended = once(shell, 'exit').then(async () => {
    running = false;
    shell.stdin?.destroy();
    await within(200, once(shell, 'close'));
    return output.trim();
  });
  const pid = Number(await Promise.race([once(shell.stdio[4] ?? shell, 'data'), ended]));

  const stop = async (): Promise<void> => {
    shell.stdin?.destroy();
    if ((await within(STOP_MS, ended)) === undefined) process.kill(pid, 'SIGKILL');
    await ended;
  };
  const deadline = Date.now() + START_MS;
  while (running && Date.now() < deadline) {
    if (greeted && (await prepare())) return { pid, ended, stop };
    await pause(20);
  }
  const silent = running && !greeted;
  await stop();
  if (silent) throw new Error(`${title} did not say that it is ready. Is ${command[0]} too old?\n${await ended}`);
  throw new Error(`${title} did not start:\n${await ended}`);
}
