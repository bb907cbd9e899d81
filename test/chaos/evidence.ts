import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { historyToJSON } from '@temporalio/common/proto-utils';

/** Keeps each process's log and each instance's latest history, which `fse replay` reads. Returns the folder. */
export async function keepEvidence(site, ids) {
  const folder = mkdtempSync(join(tmpdir(), 'fse-chaos-'));
  for (const [n, { output }] of site.processes.entries()) writeFileSync(join(folder, `process-${n}.log`), output);
  for (const id of ids) {
    const handle = site.temporal.workflow.getHandle(id);
    writeFileSync(join(folder, `${id}.history.json`), historyToJSON(await handle.fetchHistory()));
    writeFileSync(join(folder, `${id}.description.json`), JSON.stringify((await handle.describe()).raw, null, 2));
  }
  return folder;
}
