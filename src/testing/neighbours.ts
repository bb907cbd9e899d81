import { type Compiled, compile } from '../language/compile.js';
import { filesBeside } from '../support/files-beside.js';
import { readSource } from '../support/read-source.js';

/** What cannot be read is left out. */
export function compileBeside(file: string): (Compiled & { path: string })[] {
  return filesBeside(file).flatMap((path) => {
    try {
      return [{ path, ...compile(readSource(path), path) }];
    } catch {
      return [];
    }
  });
}
