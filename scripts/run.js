import { execFile } from 'node:child_process';

/**
 * Runs a program and shows how long it took. Its output is shown only where it fails.
 * @param {string} what
 * @param {string[]} command
 * @param {string} cwd
 * @returns {Promise<void>}
 */
export function run(what, [program = '', ...args], cwd = '.') {
  const begun = Date.now();
  console.log(`${what}…`);
  return new Promise((resolve, reject) => {
    execFile(program, args, { cwd, maxBuffer: Infinity }, (error, stdout, stderr) => {
      if (error) return reject(new Error(`${what} failed:\n${stdout + stderr || error.message}`));
      console.log(`${what} took ${Math.round((Date.now() - begun) / 1000)} s`);
      resolve();
    });
  });
}

/**
 * As `Promise.all`, but it lets all end before it fails, so that no install is cut off halfway.
 * @param {Promise<unknown>[]} jobs
 * @returns {Promise<void>}
 */
export async function together(jobs) {
  await Promise.allSettled(jobs);
  await Promise.all(jobs);
}
