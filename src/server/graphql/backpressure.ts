import type { Writable } from 'node:stream';

const HIGH_WATER_BYTES = 256 * 1024;
const STALL_MS = 30_000;

const waits = new WeakMap<Writable, Promise<void>>();

/** Resolves once little is left unsent. A client that takes nothing for 30 s is cut off. */
export function drained(stream: Writable): Promise<void> {
  if (stream.destroyed || stream.writableLength < HIGH_WATER_BYTES) return Promise.resolve();
  const wait =
    waits.get(stream) ??
    new Promise<void>((resolve) => {
      const timer = setTimeout(() => stream.destroy(), STALL_MS);
      const done = (): void => {
        clearTimeout(timer);
        stream.off('drain', done).off('close', done);
        waits.delete(stream);
        resolve();
      };
      stream.on('drain', done).on('close', done);
    });
  waits.set(stream, wait);
  return wait;
}

let corked: Writable[] = [];

function uncorkAll(): void {
  const streams = corked;
  corked = [];
  for (const stream of streams) stream.uncork();
}

/** Holds a stream's writes until the current batch of transitions is delivered, so that they leave in one system call. */
export function coalesce(stream: Writable): void {
  if (stream.writableCorked > 0) return;
  stream.cork();
  if (corked.push(stream) === 1) process.nextTick(uncorkAll);
}
