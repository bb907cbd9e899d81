import { readFileSync } from 'node:fs';

const REASONS: Record<string, string> = { ENOENT: 'there is no such file', EISDIR: 'it is a folder' };

/** A file's bytes, or an error that says why, calling it `name`, in plain words. */
export function readSource(path: string, name: string = path): Buffer {
  try {
    return readFileSync(path);
  } catch (cause) {
    const { code, message } = Object(cause);
    throw new Error(`cannot read ${name}: ${REASONS[code] ?? message}`, { cause });
  }
}
