import type { Page } from 'playwright-core';
import { beforeAll, expect, test } from 'vitest';
import { addWorkflow, dev, proxyToDev, signal, start } from './support/backend.js';
import { button, card, entriesOf, markedState, openTab, untilLive } from './support/tabs.js';

beforeAll(() =>
  addWorkflow(
    'counter.fse',
    `workflow counter "Counter" option "bo=Counter;" for counter
     state n0 { event next goto n1; }
     state n1 { event next goto n2; }
     state n2 { event next goto n3; }
     state n3 { event next goto n4; }
     state n4 { event next goto n5; }
     state n5 { event next terminate; }`,
  ),
);

/** The states that the feed shows a key entering, oldest first. */
async function statesInFeed(page: Page, key: string): Promise<(string | undefined)[]> {
  const own = (await entriesOf(card(page, 'Live feed'))).filter((text) => text.startsWith(`${key} `));
  return own.map((text) => text.match(/\bn\d\b/g)?.at(-1)).reverse();
}

test('after each lost connection the feed resumes by cursor, with no gap and no repeat', async () => {
  const id = 'counter.Counter.resumed';
  const proxy = await proxyToDev();
  const page = await openTab(proxy.url);
  const instance = await openTab(`${proxy.url}#/instances/${id}`);
  await Promise.all([untilLive(page), untilLive(instance)]);
  const whileCut = async (work: () => Promise<void>): Promise<void> => {
    proxy.shut();
    await page.getByText('Reconnecting').waitFor();
    await page.getByText('The connection is lost').waitFor();
    await work();
    proxy.open();
    await untilLive(page);
  };

  // The first cut comes before any transition has given a cursor.
  await whileCut(() => start(id));
  await signal(id, 'next');
  await expect.poll(() => statesInFeed(page, 'resumed')).toEqual(['n0', 'n1']);
  await whileCut(async () => {
    for (let step = 0; step < 3; step++) await signal(id, 'next');
    expect(await statesInFeed(page, 'resumed')).toEqual(['n0', 'n1']);
  });
  await signal(id, 'next');
  await expect.poll(() => statesInFeed(page, 'resumed')).toEqual(['n0', 'n1', 'n2', 'n3', 'n4', 'n5']);
  await expect.poll(() => markedState(instance)).toBe('n5');
});

test('a diagram appears though the connection was lost while its layout engine loaded', async () => {
  const id = 'counter.Counter.drawn';
  await start(id);
  const page = await openTab('#/work');
  let requests = 0;
  await page.context().route(/elk-worker/, (route) => (++requests === 1 ? route.abort() : route.continue()));
  await page.goto(`${dev.url}#/instances/${id}`);
  expect([await markedState(page), requests]).toEqual(['n0', 2]);
});

test('a cursor that the gateway no longer knows is reported, and the feed begins anew', async () => {
  const page = await openTab('#/work');
  // Stands in for a gateway whose feed has been trimmed: it answers the first subscription to the feed itself.
  let subscriptions = 0;
  await page.routeWebSocket(/graphql$/, (socket) => {
    const server = socket.connectToServer();
    socket.onMessage((message) => {
      if (!String(message).includes('subscription Feed') || ++subscriptions > 1) return server.send(message);
      const payload = [{ message: 'expired', extensions: { code: 'CURSOR_EXPIRED' } }];
      socket.send(JSON.stringify({ id: JSON.parse(String(message)).id, type: 'error', payload }));
    });
  });
  await page.goto(dev.url);
  await page.getByText('Some transitions are missing here').waitFor();
  await expect.poll(() => subscriptions).toBe(2);
  await start('counter.Counter.anew');
  await expect.poll(() => statesInFeed(page, 'anew')).toEqual(['n0']);
});

test('the feed can be paused and filtered, and hides what a new identity may not see', async () => {
  const page = await openTab();
  await untilLive(page);
  const feed = card(page, 'Live feed');
  await start('counter.Counter.left');
  await expect.poll(() => statesInFeed(page, 'left')).toEqual(['n0']);

  await button(feed, 'Pause').click();
  await signal('counter.Counter.left', 'next');
  await start('counter.Counter.right');
  await feed.getByText('Paused · 2 new').waitFor();
  expect(await statesInFeed(page, 'left')).toEqual(['n0']);
  await button(feed, 'Resume').click();
  await expect.poll(() => statesInFeed(page, 'left')).toEqual(['n0', 'n1']);

  await feed.getByLabel('Filter').fill('LEFT');
  await expect.poll(() => entriesOf(feed)).toHaveLength(2);
  await feed.getByLabel('Kind').selectOption('Moved');
  await expect.poll(() => entriesOf(feed)).toEqual([expect.stringContaining('n0 → n1')]);
  await button(page, 'clerk').click();
  await feed.getByText('Nothing matches yet').waitFor();
});

test('a page that cannot reach the API says so, and recovers', async () => {
  const page = await openTab();
  await page.route('**/graphql', (route) => route.abort());
  await page.reload();
  expect(await page.getByRole('alert').innerText()).toContain('The gateway does not answer');
  await Promise.all([page.waitForRequest('**/graphql'), button(page, 'Try again').click()]);
  await page.unrouteAll({ behavior: 'wait' });
  await card(page, 'Counter').waitFor();
});
