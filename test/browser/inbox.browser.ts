import { context } from 'esbuild';
import { expect, onTestFinished, test } from 'vitest';
import { ROOT } from '../support/process.js';
import { startProxy } from '../support/proxy.js';
import { signal, standingOf, start, startGateway } from './support/backend.js';
import { button, openTab } from './support/tabs.js';

test('the React example follows its inbox through a lost connection, and approves', async () => {
  const folder = `${ROOT}examples/inbox`;
  const bundler = await context({ entryPoints: [`${folder}/inbox.tsx`], bundle: true, outdir: folder, write: false });
  onTestFinished(() => bundler.dispose());
  const origin = `http://127.0.0.1:${(await bundler.serve({ host: '127.0.0.1', port: 0, servedir: folder })).port}`;
  const proxy = await startProxy(await startGateway(['--cors-origin', origin]));
  onTestFinished(proxy.close);
  const page = await openTab(`${origin}/?api=${proxy.url}/graphql&me=inbox-owner`, { provider: proxy.url });
  await page.getByRole('heading', { name: 'to approve' }).waitFor();

  proxy.cut();
  const id = 'invoice-approval.Invoice.in-react';
  await start(id);
  await signal(id, 'submit', { amount: '12.50', approver: 'inbox-owner' });
  const row = page.getByRole('listitem').filter({ hasText: 'in-react' });
  await button(row, 'Approve').click();
  await row.waitFor({ state: 'detached' });
  await expect.poll(async () => (await standingOf(id)).state?.name).toBe('paid');
});
