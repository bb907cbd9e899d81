import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** The workflow files in the folder of `file`, where its children's are looked for. */
export function filesBeside(file: string): string[] {
  try {
    const names = readdirSync(dirname(file)).filter((name) => /^[^.].*\.fse$/i.test(name));
    return names.sort().map((name) => join(dirname(file), name));
  } catch {
    return [];
  }
}
