import { constants, copyFileSync, existsSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { packageFile } from '../../support/package-files.js';
import { say } from '../output.js';

export function init(folder = 'wf'): void {
  const templates = packageFile('templates');
  mkdirSync(folder, { recursive: true });
  for (const name of readdirSync(templates)) {
    const target = join(folder, name);
    if (existsSync(target)) say(`kept  ${target}, which exists already`);
    else {
      copyFileSync(join(templates, name), target, constants.COPYFILE_EXCL);
      say(`wrote ${target}`);
    }
  }
  say(`\nRun it from here:  npx fse dev${folder === 'wf' ? '' : ` -w ${folder}`}`);
}
