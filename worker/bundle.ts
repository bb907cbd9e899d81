import type { WorkflowBundleOption } from '@temporalio/worker';
import { packageFile } from '../src/support/package-files.js';

/** The workflow code, which `npm run build` bundles so that no start has to. */
export function workflowBundle(): WorkflowBundleOption {
  return { codePath: packageFile('dist', 'workflows.js') };
}
