import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type Compiled, compile } from '../language/compile.js';
import { readSource } from '../support/read-source.js';

/** The workflow files in the folder of `file`, where its children's are looked for. What cannot be read is left out. */
export function compileBeside(file: string): (Compiled & { path: string })[] {
  const orNone = <T>(read: () => T[]): T[] => {
    try {
      return read();
    } catch {
      return [];
    }
  };
  return orNone(() => readdirSync(dirname(file)))
    .filter((name) => /^[^.].*\.fse$/i.test(name))
    .sort()
    .map((name) => join(dirname(file), name))
    .flatMap((path) => orNone(() => [{ path, ...compile(readSource(path), path) }]));
}
