import { mkdir, mkdtemp, readdir, readFile, rm, symlink, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { launchFse, ROOT } from '../../support/process.js';

export interface Addresses {
  /** With a slash at its end. */
  url: string;
  temporal: string;
  redis: string;
  /** The temporary folder. The server follows the workflow files in it. */
  folder: string;
}

/** `fse dev` on free ports, in a temporary folder that holds these files and has the package installed. */
export async function startDev(
  files: Record<string, string>,
  flags: string[] = [],
): Promise<Addresses & { stop(): Promise<void> }> {
  const folder = await mkdtemp(join(tmpdir(), 'fse-browser-'));
  await mkdir(join(folder, 'node_modules'));
  await symlink(ROOT, join(folder, 'node_modules/fse-gateway'));
  await Promise.all(Object.entries(files).map(([name, text]) => writeFile(join(folder, name), text)));
  const dev = launchFse(['dev', '-w', '*.fse', '-p', '0', ...flags], { cwd: folder });
  await dev.prints(/Ready\./);
  return {
    url: await dev.prints(/Console +(\S+)/),
    temporal: await dev.prints(/Temporal +(127\S+)/),
    redis: await dev.prints(/Redis +(redis:\S+)/),
    folder,
    async stop() {
      await dev.stop('SIGINT');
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
