import { existsSync, mkdirSync, readFileSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, relative } from 'node:path';
import { withAddresses } from './addresses.js';
import { run } from './run.js';

export const SERVER_LIBRARIES = 'libraries/server';
export const CONSOLE_LIBRARIES = 'libraries/console';

// Within an install from git, the user's own flags to npm are in the environment.
const FLAGS = ['--include=dev', '--global=false', '--dry-run=false', '--package-lock', '--ignore-scripts'];
const QUICKLY = ['--no-audit', '--no-fund', '--prefer-offline', '--loglevel=error'];

/** @typedef {{ version?: string, optional?: boolean, dependencies?: object, bin?: object }} Locked */

/** @type {(lockfile: string) => Record<string, Locked>} */
const packagesOf = (lockfile) => (existsSync(lockfile) ? JSON.parse(readFileSync(lockfile, 'utf8')).packages : {});

/**
 * Installs what a folder's lockfile names, unless it is all there.
 * @param {string} folder
 * @returns {Promise<void>}
 */
export async function install(folder) {
  const installed = packagesOf(`${folder}/node_modules/.package-lock.json`);
  const needed = Object.entries(packagesOf(`${folder}/package-lock.json`)).filter(
    ([path, { optional }]) => path && !optional,
  );
  // When npm removes our links at the root, it also removes packages that are nested behind them.
  if (needed.every(([path, { version }]) => installed[path]?.version === version && existsSync(`${folder}/${path}`)))
    return;
  const what = `Installing ${needed.length} packages${folder === '.' ? '' : ` in ${folder}`}`;
  await withAddresses(folder, () => run(what, ['npm', 'ci', '--prefix', '.', ...FLAGS, ...QUICKLY], folder));
}

/**
 * @param {string} folder
 * @param {string} name
 * @returns {void}
 */
function linkFromRoot(folder, name) {
  const [link, target] = [`node_modules/${name}`, `${folder}/node_modules/${name}`];
  if (existsSync(link) && realpathSync(link) === realpathSync(target)) return;
  if (link in packagesOf('package-lock.json'))
    throw new Error(`${name} is in the root's lockfile too; move it from ${folder} to the root's devDependencies`);
  rmSync(link, { recursive: true, force: true });
  mkdirSync(dirname(link), { recursive: true });
  symlinkSync(relative(dirname(link), target), link, 'junction');
}

/**
 * Installs a folder of libraries and links them and their commands into the root's `node_modules`, where all code finds them.
 * @param {string} folder
 * @returns {Promise<void>}
 */
export async function provide(folder) {
  await install(folder);
  const packages = packagesOf(`${folder}/package-lock.json`);
  for (const name of Object.keys(packages['']?.dependencies ?? {})) {
    linkFromRoot(folder, name);
    for (const command of Object.keys(packages[`node_modules/${name}`]?.bin ?? {}))
      linkFromRoot(folder, `.bin/${command}`);
  }
}
