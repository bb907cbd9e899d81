import { execFileSync } from 'node:child_process';
import { setTimeout as delay } from 'node:timers/promises';
import { launchFse, type Process, ROOT, runFse } from '../../test/support/process.js';
import { Site } from '../../test/support/site.js';
import { graphql } from '../clients.js';
import { type Bench, latency, range, sideBySide, single } from '../measure.js';
import { START } from './requests.js';

function residentMiB({ pid }: Process): number {
  return Number(execFileSync('ps', ['-o', 'rss=', '-p', String(pid)])) / 1024;
}

export async function startUp({ servers, rounds, scaled }: Bench): Promise<void> {
  const site = await Site.create(servers);
  const dev = async (): Promise<number> => {
    const running = launchFse(['dev', '-p', '0', '--data', site.path('data')], { cwd: ROOT });
    const time = await latency(1, () => running.prints(/Ready/));
    await running.stop();
    return time;
  };
  const check = (): Promise<number> =>
    latency(scaled(5), () => runFse(['check', 'wf/invoice-approval.v2.fse'], { cwd: ROOT }));
  const [devTimes = [], checkTimes = []] = await sideBySide(rounds, [dev, check]);
  single('`fse dev` is ready, on data that exists', 'ms', devTimes);
  single('`fse check` answers', 'ms', checkTimes);

  const files = ['-w', `${ROOT}wf`, '--actions', `${ROOT}wf/actions.ts`];
  for (const commands of [[['serve', ...files]], [['gateway'], ['worker', ...files]]]) {
    const sizes: number[] = [];
    for (const round of range(Math.min(rounds, 3))) {
      const running = await Promise.all(commands.map((command) => site.start(command)));
      await graphql(running[0]?.url ?? '', START, { id: `invoice-approval.Invoice.${commands.length}-${round}` });
      await delay(scaled(10_000));
      sizes.push(running.reduce((sum, each) => sum + residentMiB(each), 0));
      await Promise.all(running.map((each) => each.stop()));
    }
    single(
      `Resident after 10 s of rest, with TypeScript actions: ${commands.map(([name]) => `\`fse ${name}\``).join(' plus ')}`,
      'MiB',
      sizes,
    );
  }
  await site.close();
}
