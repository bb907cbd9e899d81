import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { globSync } from 'tinyglobby';

/** The files that a path, a folder or a glob names, as absolute paths in order. A folder means the `.fse` files in it. */
export function findFiles(patterns: readonly string[]): string[] {
  const found = patterns.flatMap((pattern) => {
    const stats = statSync(pattern, { throwIfNoEntry: false });
    if (stats?.isFile()) return [resolve(pattern)];
    if (stats?.isDirectory()) return globSync('*.fse', { cwd: pattern, absolute: true, caseSensitiveMatch: false });
    return globSync(pattern, { absolute: true, expandDirectories: false });
  });
  return [...new Set(found)].sort();
}
