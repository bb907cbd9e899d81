// Installs and builds whatever is missing or stale; with --tests, what tests and checks need too.
// With --installed it leaves the root's packages to npm, which runs that twice for an install from git.
// It runs before any package is there, so it imports none.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { CONSOLE_LIBRARIES, install, provide, SERVER_LIBRARIES } from './packages.js';
import { run, together } from './run.js';
import { BUILD_STAMP, sourceDigest, TYPES_INPUTS, TYPES_STAMP } from './stamps.js';

const LIBRARIES = [SERVER_LIBRARIES, CONSOLE_LIBRARIES];

/** @type {(path: string) => string | undefined} */
const contentOf = (path) => (existsSync(path) ? readFileSync(path, 'utf8') : undefined);

/** @returns {Promise<void>} */
async function ensure() {
  if (!process.argv.includes('--installed')) await together(['.', ...LIBRARIES].map(install));
  if (contentOf(BUILD_STAMP) !== sourceDigest()) await run('Building', [process.execPath, 'scripts/build.js']);
  await together(LIBRARIES.map(provide));
  if (!process.argv.includes('--tests')) return;
  await install('test');
  const digest = sourceDigest(TYPES_INPUTS);
  if (contentOf(TYPES_STAMP) === digest) return;
  await run('Checking operations against the schema', ['test/node_modules/.bin/graphql-codegen-esm', '--errors-only']);
  writeFileSync(TYPES_STAMP, digest);
}

await ensure().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
