import { execFile } from 'node:child_process';
import { readFile, rm, writeFile } from 'node:fs/promises';
import { basename } from 'node:path';
import { promisify } from 'node:util';

/**
 * Nothing where the address has a secret in it, which npm refuses to show.
 * @param {string} folder
 * @returns {Promise<string | undefined>}
 */
function registryOf(folder) {
  return promisify(execFile)('npm', ['config', 'get', 'registry', '--prefix', '.'], { cwd: folder }).then(
    ({ stdout }) => stdout.trim().replace(/\/$/, ''),
    () => undefined,
  );
}

/**
 * Our lockfiles name no registry, so npm would fetch and parse the list of all versions of each package, only for an address.
 * During the work, the folder has a shrinkwrap, which npm prefers: the lockfile with the addresses in the user's own registry.
 * @param {string} folder
 * @param {() => Promise<void>} work
 * @returns {Promise<void>}
 */
export async function withAddresses(folder, work) {
  const registry = await registryOf(folder);
  if (!registry) return work();
  const lock = JSON.parse(await readFile(`${folder}/package-lock.json`, 'utf8'));
  for (const [path, entry] of Object.entries(lock.packages)) {
    const name = entry.name ?? path.split('node_modules/').at(-1);
    if (path) entry.resolved ??= `${registry}/${name}/-/${basename(name)}-${entry.version}.tgz`;
  }
  const shrinkwrap = `${folder}/npm-shrinkwrap.json`;
  await writeFile(shrinkwrap, JSON.stringify(lock));
  await work().finally(() => rm(shrinkwrap, { force: true }));
}
