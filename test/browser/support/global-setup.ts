import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';
import { ROOT } from '../../support/process.js';
import { type Addresses, exampleFiles, startDev } from './dev-server.js';

declare module 'vitest' {
  interface ProvidedContext {
    dev: Addresses;
  }
}

/** One `fse dev` serves all tests: the example workflows and their actions, and the actions that tests steer. */
export default async function setup(project: TestProject): Promise<() => Promise<void>> {
  const { 'actions.ts': exampleActions = '', ...workflows } = await exampleFiles();
  const { stop, ...addresses } = await startDev({
    ...workflows,
    'package.json': '{ "type": "module" }',
    'example-actions.ts': exampleActions,
    'steered-actions.ts': await readFile(join(ROOT, 'test/browser/support/steered-actions.ts'), 'utf8'),
    'actions.ts': `
      import examples from './example-actions.ts';
      import steered from './steered-actions.ts';
      export default { ...examples, ...steered };`,
  });
  project.provide('dev', addresses);
  return stop;
}
