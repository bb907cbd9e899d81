import { expect, test } from 'vitest';
import { openGate, serveWorkflow, signal, standingOf, start } from './support/backend.js';
import { button, card, entriesOf, markedState, openTab, untilLive } from './support/tabs.js';

test('a newcomer takes an invoice from draft to paid, and other tabs see it move', async () => {
  const overview = await openTab();
  await untilLive(overview);
  const page = await openTab();
  const key = await page.getByLabel('Invoice key').inputValue();
  expect(key).toMatch(/^INV-\d+$/);
  await button(page, 'Start').click();
  const approval = card(page, 'Invoice approval');
  await expect.poll(() => markedState(approval)).toBe('Draft');
  const watched = card(await openTab(page.url()), 'Invoice approval');
  await expect.poll(() => markedState(watched)).toBe('Draft');

  await approval.getByLabel('amount').fill('500');
  await button(approval, 'Submit').click();
  await expect.poll(() => markedState(watched)).toBe('In review');
  await approval.getByText('Approve is not open to you now').waitFor();
  await button(approval, 'Act as manager').click();
  await button(approval, 'Approve').click();

  await expect.poll(() => markedState(approval)).toBe('Paid');
  await expect.poll(() => markedState(watched)).toBe('Paid');
  await expect
    .poll(async () => (await entriesOf(card(overview, 'Live feed')))[0])
    .toMatch(new RegExp(`^${key} .* Completed Paid Approve by manager`));
});

test('an event of another role offers that role, and the state counts follow', async () => {
  await serveWorkflow(
    'loan.fse',
    `workflow loan "Loan" option "bo=Loan;"
     state asked "Asked" { event check "Check" for teller goto checked; }
     state signing "Signing" for notary { state checked "Checked" { event sign "Sign" goto signed; } }
     state signed "Signed" { initialize terminate; }`,
  );
  const overview = card(await openTab(), 'Loan');
  const page = await openTab('#/objects/Loan/L-1');
  await button(page, 'teller').click();
  await button(page, 'Start').click();
  await overview.getByRole('link', { name: 'Asked 1 running' }).waitFor();
  await button(page, 'Check').click();
  await overview.getByRole('link', { name: 'Signing 1 running' }).waitFor();
  await overview.getByRole('link', { name: 'Asked 0 running' }).waitFor();

  await page.getByText('Sign needs notary').waitFor();
  expect(await button(page, 'Sign').count()).toBe(0);
  await button(page, 'Act as notary').click();
  await button(page, 'Sign').click();
  await expect.poll(() => markedState(page)).toBe('Signed');

  await button(page, 'Start again…').click();
  await button(page.getByRole('dialog'), 'Start again').click();
  await expect.poll(() => markedState(page)).toBe('Asked');
});

test('a refusal is shown in the workflow that it concerns', async () => {
  const id = 'invoice-approval.Invoice.refused-1';
  await start(id);
  const page = await openTab('#/objects/Invoice/refused-1');
  const approval = card(page, 'Invoice approval');
  await button(approval, 'Submit').click();
  expect(await approval.getByRole('alert').innerText()).toBe('Amount is required');

  // Someone else submits it while this tab's event is on its way.
  await page.route('**/graphql', async (route) => {
    if (route.request().postData()?.includes('mutation Signal')) await signal(id, 'submit', { amount: '1' });
    await route.continue();
  });
  await approval.getByLabel('amount').fill('2');
  await button(approval, 'Submit').click();
  await expect.poll(() => approval.getByRole('alert').innerText()).toMatch(/^Refused.*submit.*EVENT_NOT_AVAILABLE/s);
  await expect.poll(() => markedState(approval)).toBe('In review');
  expect(await card(page, 'Invoice dispute').getByRole('alert').count()).toBe(0);
});

test('a halt is shown in place', async () => {
  await serveWorkflow('gate.fse', 'workflow gate option "bo=Gate;" state shut { event open halt "It is locked"; }');
  await start('gate.Gate.1');
  const page = await openTab('#/objects/Gate/1');
  await button(page, 'open').click();
  expect(await page.getByRole('alert').innerText()).toMatch(/open was halted\s+It is locked$/);
});

test('an event whose answer was lost is applied once when it is sent again', async () => {
  await serveWorkflow('bell.fse', 'workflow bell option "bo=Bell;" state quiet { event ring goto quiet; }');
  await start('bell.Bell.lost');
  const page = await openTab('#/objects/Bell/lost');
  await page.route('**/graphql', async (route) => {
    if (!route.request().postData()?.includes('mutation Signal')) return route.continue();
    await route.fetch();
    await route.abort();
  });
  await button(page, 'ring').click();
  await page.getByText('Not confirmed').waitFor();
  await page.unrouteAll({ behavior: 'wait' });
  await button(page, 'ring').click();
  await page.getByText('ring was applied').waitFor();
  expect(await standingOf('bell.Bell.lost')).toMatchObject({ revision: 2 });
});

test('an instance shows its context in variables, its pending action, a countdown and its trail', async () => {
  await serveWorkflow(
    'kiln.fse',
    `workflow kiln option "bo=Pot;"
     state cold { initialize $clay = $X-clay; event fire goto firing; }
     state firing { initialize waitUntilOpen("kiln") goto cooling; }
     state cooling { deadline 2h goto cold; }`,
  );
  const page = await openTab('#/instances/kiln.Pot.p1');
  await page.getByLabel('clay').fill('stoneware');
  await button(page, 'Start').click();
  await expect.poll(() => card(page, 'Variables').innerText()).toMatch(/\$clay\s+stoneware/);

  await button(page, 'fire').click();
  await expect.poll(() => card(page, 'Now').innerText()).toMatch(/Pending action\s+waitUntilOpen\(\)/);
  await openGate('kiln');
  await expect.poll(() => page.getByRole('timer').innerText()).toMatch(/^in 1h 59m \d+s$/);
  const first = await page.getByRole('timer').innerText();
  await expect.poll(() => page.getByRole('timer').innerText()).not.toBe(first);
  await expect
    .poll(() => entriesOf(card(page, 'Trail')))
    .toEqual([
      expect.stringMatching(/^4 Moved firing → cooling/),
      expect.stringMatching(/^3 Action firing fire waitUntilOpen/),
      expect.stringMatching(/^2 Moved cold → firing/),
      expect.stringMatching(/^1 Started cold/),
    ]);
});

test('a long trail is paged', async () => {
  const hops = Array.from({ length: 59 }, (_, index) => `state s${index} { initialize goto s${index + 1}; }`);
  await serveWorkflow(
    'hops.fse',
    `workflow hops option "bo=Hop;" ${hops.join('\n')} state s59 { initialize terminate; }`,
  );
  await start('hops.Hop.h1');
  const trail = card(await openTab('#/instances/hops.Hop.h1'), 'Trail');
  await expect.poll(async () => (await entriesOf(trail))[0]).toMatch(/^61 Completed/);
  await button(trail, 'Older').click();
  await expect.poll(() => entriesOf(trail)).toHaveLength(11);
  await button(trail, 'Newest').click();
  await expect.poll(() => entriesOf(trail)).toHaveLength(50);
});

test('a large, densely joined workflow is drawn, and scrolled to its current state', async () => {
  const size = 120;
  const states = Array.from(
    { length: size },
    (_, index) =>
      `state s${index} { event step goto s${(index + 1) % size}; event leap goto s${(index * 7 + 3) % size}; }`,
  );
  await serveWorkflow('maze.fse', `workflow maze option "bo=Maze;" ${states.join('\n')}`);
  await start('maze.Maze.m1');
  const diagram = (await openTab('#/objects/Maze/m1')).getByRole('figure');
  await expect.poll(() => diagram.locator('.state').count()).toBe(size);
  const inSight = await diagram.evaluate((frame) => {
    const [outer, inner] = [
      frame.getBoundingClientRect(),
      frame.querySelector('[aria-current]')?.getBoundingClientRect(),
    ];
    return (
      inner &&
      inner.left >= outer.left &&
      inner.right <= outer.right &&
      inner.top >= outer.top &&
      inner.bottom <= outer.bottom
    );
  });
  expect(inSight).toBe(true);
});
