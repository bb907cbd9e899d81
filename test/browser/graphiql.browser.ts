import type { Page } from 'playwright-core';
import { expect, test } from 'vitest';
import { signal } from './support/backend.js';
import { button, openTab } from './support/tabs.js';

async function run(page: Page, operation: string): Promise<void> {
  // The button becomes a menu once the editor has loaded and found several operations.
  await page
    .getByRole('button', { name: /^Execute query/ })
    .and(page.locator('[aria-haspopup]'))
    .click();
  await page.getByRole('menuitem', { name: operation, exact: true }).click();
}

function resultOf(page: Page): () => Promise<string> {
  return () => page.getByRole('region', { name: 'Result Window' }).innerText();
}

test('GraphiQL runs each of its examples with no request to another origin', async () => {
  const id = 'invoice-approval.Invoice.example-1';
  const page = await openTab('graphql');
  const result = resultOf(page);
  for (const [operation, expected] of [
    ['Workflows', '"name": "client-onboarding"'],
    ['Start', '"created": true'],
    ['Signal', '"outcome": "APPLIED"'],
    ['OneObject', `"id": "${id}"`],
    ['WorkList', '"totalCount"'],
    ['WatchObject', '"name": "review"'],
  ] as const) {
    await run(page, operation);
    await expect.poll(result, { message: operation }).toContain(expected);
  }
  await signal(id, 'withdraw');
  await expect.poll(result).toContain('"name": "draft"');
  await page.getByRole('button', { name: /^Stop/ }).click();

  await run(page, 'WatchTransitions');
  // Nothing tells when a subscription has begun, so events are sent until one arrives.
  await expect
    .poll(() =>
      signal(id, 'submit', { amount: '1' })
        .then(() => signal(id, 'withdraw'))
        .then(result),
    )
    .toContain('"kind": "MOVED"');

  await page.getByRole('button', { name: 'Show Documentation Explorer' }).click();
  await page.getByText('Root Types').waitFor();
  await page.getByRole('button', { name: 'Open settings dialog' }).click();
  await page.getByRole('dialog').waitFor();
});

test('GraphiQL calls as the identity that the console has in the tab', async () => {
  const page = await openTab();
  await button(page, 'sales').click();
  await page.getByRole('link', { name: 'GraphiQL' }).click();
  await run(page, 'Workflows');
  await expect.poll(resultOf(page)).toContain('"actor": "sales"');
});
