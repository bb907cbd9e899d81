import { expect, test } from 'vitest';
import { violationsOn } from './support/axe.js';
import { serveWorkflow, signal, start } from './support/backend.js';
import { button, card, openTab } from './support/tabs.js';

test('a parent shows its progress live, and a child what it belongs to', async () => {
  await serveWorkflow(
    'crate.fse',
    'workflow crate "Crate" { part of load; input $item text; title `No. {$item}`; } state open { event pack for packer terminate; }',
  );
  await serveWorkflow(
    'load.fse',
    'workflow load "Load" option "bo=Lorry;" { input $crates list; } state ready { event go goto packing; } state packing { run crate each $crates; }',
  );
  await start('load.Lorry.1', undefined, { crates: Array.from({ length: 22 }, (_, n) => n) });
  const page = await openTab('#/instances/load.Lorry.1');
  expect(await page.locator('svg .state:has(.runs) title').textContent()).toBe('packing: runs crate');
  await button(page, 'go').click();
  const children = card(page, 'Children');
  await children.getByText('0 of 22 ended').waitFor();
  for (const n of [0, 21]) await signal(`crate.Lorry.1/${n}`, 'pack');
  await children.getByText('2 of 22 ended').waitFor();
  expect(await violationsOn(page)).toEqual([]);
  await button(children, 'Show all').click();
  await children.getByRole('link', { name: 'Crate · No. 20' }).click();
  await page.getByRole('link', { name: 'Load · 1' }).waitFor();

  await page.goto(page.url().replace(/#.*/, '#/work?workflow=crate'));
  await page
    .getByRole('row', { name: /No\. 20/ })
    .getByRole('link', { name: 'Load · 1' })
    .click();
  await children.waitFor();
});
