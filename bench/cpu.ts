import { cpuTimeOf, type Process } from '../test/support/process.js';
import { bySide, inTurn, orderAt, range } from './measure.js';

/** A step of work for a probed server. It gives how many units it was. */
export interface Load {
  server: Process;
  step(): Promise<number>;
}

/** Each server's CPU time for a unit, in microseconds. They take turns at each step. */
async function round(steps: number, loads: Load[]): Promise<number[]> {
  const sides = await inTurn(loads, async (load) => ({ ...load, before: await cpuTimeOf(load.server), units: 0 }));
  for (const n of range(steps)) for (const side of orderAt(n, sides)) side.units += await side.step();
  return inTurn(sides, async ({ server, before, units }) => ((await cpuTimeOf(server)) - before) / units);
}

export async function cpuCost(steps: number, load: Load): Promise<number> {
  return (await round(steps, [load]))[0] ?? Number.NaN;
}

/** Each server's cost in every round, after one of warm-up. */
export async function cpuCosts(rounds: number, steps: number, loads: Load[]): Promise<number[][]> {
  const costs = await inTurn(range(rounds + 1), () => round(steps, loads));
  return bySide(costs.slice(1));
}
