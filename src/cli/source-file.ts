import { readFileSync } from 'node:fs';
import { type Compiled, compile } from '../language/compile.js';
import { error, FILE_START } from '../language/diagnostic.js';
import { messageOf } from '../protocol/errors.js';

/** A file that cannot be read gives a diagnostic like any other, so that the files after it are still looked at. */
export function compileFile(file: string): Compiled {
  let bytes: Buffer;
  try {
    bytes = readFileSync(file);
  } catch (cause) {
    const reason = Object(cause).code === 'ENOENT' ? 'there is no such file' : messageOf(cause);
    return { diagnostics: [error('file', FILE_START, `cannot read it: ${reason}`)], source: '' };
  }
  return compile(bytes, file);
}
