import { existsSync, readFileSync } from 'node:fs';
import { replaceFile } from '../support/replace-file.js';

const contentOf = (path: string): string | undefined =>
  existsSync(path) ? readFileSync(path, 'utf8').replaceAll('\r\n', '\n') : undefined;

export function isCurrent(path: string, types: string): boolean {
  return contentOf(path) === types;
}

/** Leaves a current file untouched, so that no watcher stirs, and never replaces what someone else has written. */
export function writeTypes(path: string, types: string): boolean {
  const old = contentOf(path);
  if (old?.trim() && !old.includes('Written by `fse types`'))
    throw new Error(`${path} was not written by \`fse types\`; name another file, or delete it`);
  if (old !== types) replaceFile(path, types);
  return old !== types;
}
