import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** A file of this package, whether the caller runs from source or from a bundle in `dist`. */
export function packageFile(...segments: string[]): string {
  return join(dirname(createRequire(import.meta.url).resolve('fse-gateway/package.json')), ...segments);
}
