// Tells another system of each paid invoice, and goes on where it left off after a restart.
//   npx tsx examples/integration/forward.ts http://127.0.0.1:9002/graphql https://ledger.example/payments cursor.txt
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { connect } from 'fse-gateway/client';
import type { Workflows } from '../workflows.js';

const [url, target, cursorFile] = process.argv.slice(2);
if (!url || !target || !cursorFile)
  throw new Error("give the API's address, the other system's, and a file for the cursor");

const fse = connect<Workflows>({ url, headers: { 'x-fse-roles': 'clerk', 'x-fse-actor': 'forward' } });

const keep = (cursor: string): void => {
  writeFileSync(`${cursorFile}.new`, cursor);
  renameSync(`${cursorFile}.new`, cursorFile);
};

/** A crash between this and `keep` delivers it again, so the other system gets a key by which to notice that. */
const deliver = async (key: string, payment: object): Promise<void> => {
  const headers = { 'content-type': 'application/json', 'idempotency-key': encodeURIComponent(key) };
  const request = { method: 'POST', headers, body: JSON.stringify(payment) };
  while (!(await fetch(target, request).catch(() => undefined))?.ok) {
    console.warn(`${target} did not take ${key}; trying again`);
    await delay(1000);
  }
};

if (!existsSync(cursorFile)) keep(await fse.feedCursor());
const after = readFileSync(cursorFile, 'utf8');
console.log(`following from ${after}`);

// CURSOR_EXPIRED ends this script. Catch up from `fse.pages` then, and delete the file.
const paid = fse.transitions({
  filter: { workflow: 'invoice-approval', to: 'paid', kinds: ['MOVED'] },
  after,
  onCursor: keep,
});
for await (const { instance, sequence } of paid) {
  const { amount, receipt } = instance.variables;
  await deliver(`${instance.id}/${instance.generation}/${sequence}`, { invoice: instance.key, amount, receipt });
}
