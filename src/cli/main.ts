#!/usr/bin/env node
import { messageOf } from '../protocol/errors.js';
import { createProgram } from './program.js';

/** wfs takes its flags in Go's form, with one dash. */
function fromGoStyle(argument: string): string[] {
  const [, name, value] = /^-(temporal|aq|p|w)(?:=(.*))?$/s.exec(argument) ?? [];
  if (name === undefined) return [argument];
  const flag = name === 'temporal' ? '--temporal' : name === 'aq' ? '--action-queue' : `-${name}`;
  return value === undefined ? [flag] : [flag, value];
}

// A reader such as `head` may close the pipe early.
process.stdout.on('error', () => {});

try {
  await createProgram().parseAsync(process.argv.slice(2).flatMap(fromGoStyle), { from: 'user' });
} catch (error) {
  process.stderr.write(`fse: ${messageOf(error)}\n`);
  process.exitCode = 1;
}
// A user's actions module may hold connections open, and must not keep the command from ending.
process.stdout.write('', () => process.stderr.write('', () => process.exit()));
