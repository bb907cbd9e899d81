import { readFileSync } from 'node:fs';
import { ROOT } from './process.js';

/** The files that the tutorial has its reader write: each is a code block after a line that ends with its name. */
export function tutorialFiles() {
  const blocks = readFileSync(`${ROOT}docs/tutorial.md`, 'utf8').matchAll(/`(\S+\.\w+)`:\n\n```\w+\n(.*?)```/gs);
  return Object.fromEntries(Array.from(blocks, ([, name, text]) => [name, text]));
}
