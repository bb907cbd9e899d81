import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';

export const BUILD_STAMP = 'dist/.stamp';

const BUILD_INPUTS = ['src', 'schema', 'worker', 'console', 'scripts', 'codegen.ts', 'package-lock.json'];

/**
 * @param {string} path
 * @returns {string[]}
 */
function filesIn(path) {
  if (!existsSync(path) || path.endsWith('generated')) return [];
  return statSync(path).isDirectory()
    ? readdirSync(path)
        .sort()
        .flatMap((name) => filesIn(join(path, name)))
    : [path];
}

/**
 * A hash of all that the build reads.
 * @returns {string}
 */
export function sourceDigest() {
  const hash = createHash('sha256');
  for (const file of BUILD_INPUTS.flatMap(filesIn)) hash.update(file).update(readFileSync(file));
  return hash.digest('hex');
}
