import type { Browser, BrowserContextOptions, Locator, Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { dev } from './backend.js';
import { launchChromium } from './chromium.js';

export const DESKTOP = { width: 1440, height: 900 };

let browser: Browser;
let faults: string[] = [];

beforeAll(async () => {
  browser = await launchChromium();
});

// Whatever else a test shows, it fails on a broken policy, a request to another origin or an uncaught error.
afterEach(async () => {
  await Promise.all(browser.contexts().map((context) => context.close()));
  const seen = faults;
  faults = [];
  expect(seen).toEqual([]);
});

afterAll(() => browser.close());

/** A tab that shares nothing with any other. `address` is relative to the dev server, unless it is whole. */
export async function openTab(
  address = '',
  { provider, ...options }: BrowserContextOptions & { provider?: string } = {},
): Promise<Page> {
  const url = new URL(address, dev.url);
  const context = await browser.newContext({ viewport: DESKTOP, ...options });
  context.setDefaultTimeout(15_000);
  const checkTarget = (target: string): void => {
    if (!target.startsWith('data:') && ![url.host, provider && new URL(provider).host].includes(new URL(target).host))
      faults.push(`request to ${target}`);
  };
  context.on('request', (request) => checkTarget(request.url()));
  await context.exposeFunction('reportFault', (fault: string) => faults.push(fault));
  await context.addInitScript(
    `addEventListener('securitypolicyviolation', (event) => reportFault(event.violatedDirective + ' ' + event.blockedURI))`,
  );
  const page = await context.newPage();
  page.on('websocket', (socket) => checkTarget(socket.url()));
  page.on('pageerror', (error) => faults.push(String(error.stack)));
  await page.goto(url.href);
  return page;
}

export function button(within: Page | Locator, name: string): Locator {
  return within.getByRole('button', { name, exact: true });
}

export function card(page: Page, name: string): Locator {
  return page.getByRole('region', { name, exact: true });
}

/** The name on the state that a diagram marks as current. */
export function markedState(within: Page | Locator): Promise<string | null> {
  return within.locator('svg [aria-current] .name').textContent();
}

export function untilLive(page: Page): Promise<void> {
  return page.getByRole('status').getByText('Live', { exact: true }).waitFor();
}

/** Each entry's text on one line, from the top. */
export async function entriesOf(region: Locator): Promise<string[]> {
  return (await region.getByRole('listitem').allInnerTexts()).map((text) => text.replace(/\s+/g, ' '));
}
