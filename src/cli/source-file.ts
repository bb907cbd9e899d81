import { existsSync, statSync } from 'node:fs';
import { relative } from 'node:path';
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

async function expand(argument: string): Promise<string[]> {
  if (existsSync(argument) && !statSync(argument).isDirectory()) return [argument];
  const found = (await import('../../worker/files/find.js')).findFiles([argument]);
  if (found.length === 0 && existsSync(argument)) throw new Error(`there is no .fse file in ${argument}`);
  return found.length > 0 ? found.map((path) => relative('.', path)) : [argument];
}

/** Compiles what files, folders and globs name. */
export async function compileFiles(names: string[]): Promise<(Compiled & { file: string })[]> {
  return (await Promise.all(names.map(expand))).flat().map((file) => ({ file, ...compileFile(file) }));
}
