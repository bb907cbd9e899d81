import { PROBED, Process, ROOT } from '../../test/support/process.js';
import type { Running, Site } from '../../test/support/site.js';

export async function startBaseline(site: Site, name: string, ...args: string[]): Promise<Running> {
  const command = [process.execPath, '--import', 'tsx', `bench/baselines/${name}.ts`, ...args];
  const baseline = new Process(command, { ...site.launchOptions(PROBED), cwd: ROOT });
  site.processes.push(baseline);
  return Object.assign(baseline, { url: await baseline.prints(/ready at (\S+);/) });
}
