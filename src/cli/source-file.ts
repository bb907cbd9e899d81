import { type Compiled, compile } from '../language/compile.js';
import { error, FILE_START } from '../language/diagnostic.js';
import { messageOf } from '../protocol/errors.js';
import { readSource } from '../support/read-source.js';

/** A file that cannot be read gives a diagnostic like any other, so that the files after it are still looked at. */
export function compileFile(file: string): Compiled {
  let bytes: Buffer;
  try {
    bytes = readSource(file, 'it');
  } catch (cause) {
    return { diagnostics: [error('file', FILE_START, messageOf(cause))], source: '' };
  }
  return compile(bytes, file);
}
