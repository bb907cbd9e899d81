import { cpus, loadavg } from 'node:os';
import { setTimeout } from 'node:timers/promises';
import { Redis } from 'ioredis';
import type { Page } from 'playwright-core';
import { define, Puppet } from '../../bench/filler.js';
import { range } from '../../bench/measure.js';
import type { Publication } from '../../src/protocol/view.js';
import { Store } from '../../src/store/store.js';
import { launchChromium } from './support/chromium.js';
import { exampleFiles, startDev } from './support/dev-server.js';

// Prints the console's frame times while the store holds many instances and the feed is busy. See docs/console.md.

const INSTANCES = 100_000;
const PER_SECOND = 100;
const SECONDS_PER_VIEW = 15;
const FILL_BATCH = 500;
const BEGINNING = Date.now() - INSTANCES;

const files = await exampleFiles();
const definition = define(files['invoice-approval.v2.fse']);

const invoice = (index: number): Puppet =>
  new Puppet(definition, `invoice-approval.Invoice.INV-${index}`, BEGINNING + index, { actor: 'clerk-1' });

/** Every fourth goes to the CFO, and the rest to any manager. */
function submission(index: number): Publication[] {
  const context = { amount: index % 4 === 0 ? '24000' : '500' };
  const request = { event: 'submit', context, caller: { roles: 'all', actor: 'clerk-1' } } as const;
  return invoice(index).send({ type: 'event', request }).slice(1);
}

/** Submits the newest invoices at a steady rate until the signal aborts, and gives the rate reached. */
async function feed(store: Store, signal: AbortSignal): Promise<number> {
  const began = performance.now();
  const seconds = (): number => (performance.now() - began) / 1000;
  let sent = 0;
  while (!signal.aborted) {
    if (sent < seconds() * PER_SECOND) await store.writer.publish(submission(INSTANCES - ++sent));
    else await setTimeout(2);
  }
  return sent / seconds();
}

/** As text, because the loader that runs this file would add helpers to a function that the page lacks. */
const RECORD_FRAMES = `(async () => {
  const [frames, longTasks] = [[], []];
  new PerformanceObserver((list) => longTasks.push(...list.getEntries())).observe({ type: 'longtask' });
  const began = await new Promise(requestAnimationFrame);
  for (let last = began; last - began < ${SECONDS_PER_VIEW * 1000}; ) {
    const now = await new Promise(requestAnimationFrame);
    frames.push(now - last);
    last = now;
  }
  return { frames, longTasks: longTasks.length };
})()`;

async function measure(page: Page, watched: string): Promise<Record<string, number>> {
  const before = await page.locator(watched).first().textContent();
  const { frames, longTasks } = await page.evaluate<{ frames: number[]; longTasks: number }>(RECORD_FRAMES);
  if ((await page.locator(watched).first().textContent()) === before)
    throw new Error('the view did not follow the feed');
  frames.sort((a, b) => a - b);
  const percentile = (share: number): number => Number(frames[Math.ceil(frames.length * share) - 1]?.toFixed(1));
  return {
    'frames a second': Number((frames.length / SECONDS_PER_VIEW).toFixed(1)),
    'median ms': percentile(0.5),
    'p99 ms': percentile(0.99),
    'longest ms': percentile(1),
    'tasks over 50 ms': longTasks,
    elements: await page.locator('*').count(),
  };
}

const browser = await launchChromium();
const dev = await startDev(files);
const quiet = (): void => {};
const store = new Store(new Redis(dev.redis, { lazyConnect: true }), 'default', {
  debug: quiet,
  info: quiet,
  warn: console.warn,
  error: console.error,
});
const finished = new AbortController();
try {
  await store.reachable();
  for (let first = 0; first < INSTANCES; first += FILL_BATCH) {
    await store.writer.publish(range(FILL_BATCH).flatMap((offset) => invoice(first + offset).send()));
  }
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  await page.goto(dev.url);
  await page.getByRole('link', { name: `${INSTANCES.toLocaleString('en')} running`, exact: true }).waitFor();
  await page.getByRole('link', { name: 'Application 0 running' }).waitFor();

  const feeding = feed(store, finished.signal);
  const overview = await measure(page, '.count');
  await page.getByRole('button', { name: 'manager', exact: true }).click();
  await page.goto(`${dev.url}#/work?workflow=invoice-approval&state=review`);
  const workList = await measure(page, 'nav[aria-label=Pages]');
  finished.abort();
  console.table({ overview, 'work list': workList });
  console.log(`${(await feeding).toFixed(1)} transitions a second; Chromium ${browser.version()}`);
  console.log(`${cpus().length} cores of ${cpus()[0]?.model}; load average ${loadavg()[0]?.toFixed(1)}`);
} finally {
  finished.abort();
  store.close();
  await Promise.all([browser.close(), dev.stop()]);
}
