import { setPriority } from 'node:os';
import { setTimeout as delay } from 'node:timers/promises';
import type { Servers } from '../test/support/servers.js';

/** One side of a comparison of the product with itself. */
export interface Setup {
  /** How many times the case's usual size. */
  times: number;
  /** The path of its build's `fse`. */
  fse: string;
}

export interface Bench {
  servers: Servers;
  rounds: number;
  /** One build at two sizes, or two builds at one. */
  setups: Setup[];
  /** A size or a count, which a tiny round shrinks. */
  scaled(amount: number): number;
}

export async function inTurn<T, R>(items: readonly T[], work: (item: T) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  for (const item of items) results.push(await work(item));
  return results;
}

/** Whether today's build is on both sides. Only then does what is measured in this process, or written by it, compare anything. */
export function isGrowth({ setups }: Bench): boolean {
  return setups[0]?.fse === setups[1]?.fse;
}

/** For a case that has one size: today's build alone, or the two. */
export function buildsOf({ setups }: Bench): string[] {
  return [...new Set(setups.map(({ fse }) => fse))];
}

export function range(length: number): number[] {
  return Array.from({ length }, (_, index) => index);
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? Number.NaN;
}

export function percentile99(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(0.99 * values.length)] ?? Number.NaN;
}

/**
 * A pause in which all that an event leaves to do is over. It must pass 50 ms: Temporal hands on a shard's queued tasks
 * only 20 times a second, and a faster caller measures that limit.
 */
export const SETTLE_MS = 60;

/** The median time of `count` calls, one after another with `pause` between, in milliseconds. */
export async function latency(count: number, call: (n: number) => unknown, pause = 0): Promise<number> {
  const times: number[] = [];
  for (const n of range(count)) {
    const begun = performance.now();
    await call(n);
    times.push(performance.now() - begun);
    if (pause > 0) await delay(pause);
  }
  return median(times);
}

/** The sides in the order of one turn. It alternates, so that drift favours none. */
export function orderAt<Side>(turn: number, sides: Side[]): Side[] {
  return turn % 2 ? sides.toReversed() : sides;
}

/** Turns each round's figures into each side's. */
export function bySide(rounds: number[][]): number[][] {
  return range(rounds[0]?.length ?? 0).map((side) => rounds.map((round) => round[side] ?? Number.NaN));
}

/** After one round of warm-up, takes each side's figure in every round. */
export async function sideBySide(rounds: number, sides: (() => Promise<number>)[]): Promise<number[][]> {
  const figures: number[][] = sides.map(() => []);
  for (let round = -1; round < rounds; round++) {
    for (const [index, side] of orderAt(round, [...sides.entries()])) {
      const figure = await side();
      if (round >= 0) figures[index]?.push(figure);
    }
  }
  return figures;
}

/** The times that each side gives, by round. They take turns at each call, so a slow moment meets all. */
export async function timesInTurns(
  rounds: number,
  count: number,
  sides: ((n: number) => Promise<number>)[],
): Promise<number[][][]> {
  const all = sides.map((time) => ({ time, times: range(rounds).map((): number[] => []) }));
  for (const n of range(rounds * count))
    for (const { time, times } of orderAt(n, all)) times[Math.floor(n / count)]?.push(await time(n));
  return all.map(({ times }) => times);
}

/** Each side's median time in every round, after one of warm-up. */
export async function latencies(
  rounds: number,
  count: number,
  sides: ((n: number) => unknown)[],
  pause = 0,
): Promise<number[][]> {
  const timed = sides.map((call) => (n: number) => latency(1, () => call(n), pause));
  return (await timesInTurns(rounds + 1, count, timed)).map((side) => side.slice(1).map(median));
}

function format(value: number): string {
  return value.toLocaleString('en', { maximumSignificantDigits: 3 });
}

export function heading(title: string, columns: string[]): void {
  console.log(`\n| ${[title, ...columns].join(' | ')} |\n|${'---|'.repeat(columns.length + 1)}`);
}

/** Prints both medians, and the median of the rounds' ratios with the least and the greatest. */
export function compare(
  label: string,
  unit: string,
  [first = [], second = []]: (number[] | undefined)[],
  ratio: 'first/second' | 'second/first',
): void {
  const ratios = first.map((a, round) => (a / (second[round] ?? Number.NaN)) ** (ratio === 'first/second' ? 1 : -1));
  const spread = `${format(median(ratios))} (${format(Math.min(...ratios))} to ${format(Math.max(...ratios))})`;
  console.log(`| ${label} | ${format(median(first))} ${unit} | ${format(median(second))} ${unit} | ${spread} |`);
}

/** For the figures of `buildsOf`. */
export function report(label: string, unit: string, figures: number[][]): void {
  if (figures.length > 1) compare(label, unit, figures, 'second/first');
  else single(label, unit, figures[0] ?? []);
}

export function single(label: string, unit: string, figures: number[]): void {
  console.log(
    `| ${label} | ${format(median(figures))} ${unit} (${format(Math.min(...figures))} to ${format(Math.max(...figures))}) |`,
  );
}

export async function until(holds: () => boolean | Promise<boolean>): Promise<void> {
  for (const deadline = Date.now() + 120_000; !(await holds()); await delay(5)) {
    if (Date.now() > deadline) throw new Error(`waited in vain for ${holds}`);
  }
}

export async function inLanes(width: number, count: number, work: (n: number) => Promise<unknown>): Promise<void> {
  let next = 0;
  await Promise.all(
    range(width).map(async () => {
      while (next < count) await work(next++);
    }),
  );
}

/** How many of `count` things `work` gets done a second. The clock stops when the last is published, not when it is answered. */
export async function rateOf(
  count: number,
  work: () => Promise<unknown>,
  published?: () => Promise<number>,
): Promise<number> {
  const target = ((await published?.()) ?? 0) + count;
  const begun = performance.now();
  await work();
  await until(async () => !published || (await published()) >= target);
  return (1000 * count) / (performance.now() - begun);
}

/** For a case that reads Redis's slow log, which also counts the time in which another process has its core. Only root may. */
export function raiseRedisPriority({ servers }: Bench): void {
  if (process.getuid?.() === 0) setPriority(servers.redisServer.pid, -20);
}
