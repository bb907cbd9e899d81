import { expect, test } from 'vitest';
import { serveWorkflow, signal, start } from './support/backend.js';
import { button, openTab } from './support/tabs.js';

test('the work list shows what waits for my roles, in pages, with filters that survive a reload', async () => {
  await serveWorkflow(
    'parcel.fse',
    `workflow parcel "Parcel" option "bo=Parcel;"
     state packing "Packing" { event pack for packer goto loading; }
     state loading "Loading" { event load for driver goto gone; }
     state gone "Gone" { initialize terminate; }`,
  );
  const all = Array.from({ length: 30 }, (_, index) => `P-${index}`);
  await Promise.all(all.map((key) => start(`parcel.Parcel.${key}`)));
  await Promise.all(['P-0', 'P-1', 'P-2'].map((key) => signal(`parcel.Parcel.${key}`, 'pack')));
  await signal('parcel.Parcel.P-0', 'load');

  const page = await openTab('#/work');
  const keys = async (): Promise<string[]> => (await page.getByRole('table').getByRole('link').allInnerTexts()).sort();
  await button(page, 'packer').click();
  await page.getByText('27 in all · page 1').waitFor();
  const firstPage = await keys();
  expect(firstPage).toHaveLength(25);
  await button(page, 'Next').click();
  await expect.poll(keys).toHaveLength(2);
  expect([...firstPage, ...(await keys())].sort()).toEqual(all.slice(3).sort());
  expect(await button(page, 'Next').isDisabled()).toBe(true);
  await page.reload();
  await page.getByText('27 in all · page 2').waitFor();
  await button(page, 'Previous').click();
  await expect.poll(keys).toEqual(firstPage);

  await button(page, 'driver').click();
  await expect.poll(keys).toEqual(['P-1', 'P-2']);
  await signal('parcel.Parcel.P-3', 'pack');
  await expect.poll(keys).toEqual(['P-1', 'P-2', 'P-3']);

  await page.getByLabel('Workflow').selectOption('Parcel');
  await page.getByLabel('State').selectOption('Packing');
  await page.getByRole('link', { name: 'Show all instances' }).click();
  await page.getByText('26 in all').waitFor();
  await page.getByLabel('Status').selectOption('Completed');
  await page.getByText('No instance matches').waitFor();
  await page.getByLabel('State').selectOption('Any state');
  await expect.poll(keys).toEqual(['P-0']);
  await page.reload();
  await expect.poll(keys).toEqual(['P-0']);
  expect(await page.getByLabel('Status').inputValue()).toBe('COMPLETED');
});
