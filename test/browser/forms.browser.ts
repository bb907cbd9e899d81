import { expect, test } from 'vitest';
import { violationsOn } from './support/axe.js';
import { serveWorkflow, start } from './support/backend.js';
import { button, card, markedState, openTab } from './support/tabs.js';

const variablesOn = async (page) => (await card(page, 'Variables').innerText()).replace(/\s+/g, ' ');

test('a start has a field of each type, with each refusal beside its own', async () => {
  await serveWorkflow(
    'trip.fse',
    `workflow trip option "bo=Trip;" {
       input $cost "Cost" number option "min=1; max=500;" <-- In **euros**. -->;
       input $day "Day" date; input $call "Call at" time; input $stay "Stay" duration;
       input $class "Class" ["first", "second"]; input $meals "Meals" boolean;
       input $guests "Guests" list option "min=2;"; input $note "Note" text optional option "lines=4;";
     }
     state asked { event amend input $note "Note" text optional; event pay when $cost > 100 terminate; }`,
  );
  const page = await openTab('#/instances/trip.Trip.t1');
  await page.getByLabel('Cost').pressSequentially('12,50');
  await page.getByLabel('Guests').fill('one');
  await button(page, 'Start').click();
  const notesOf = async (label) =>
    page.locator(`[id="${await page.getByLabel(label).getAttribute('aria-describedby')}"]`).innerText();
  await expect.poll(() => notesOf('Cost')).toMatch(/^Cost must be a number with a point.*"12,50"\s+In euros/s);
  expect([await notesOf('Day'), await notesOf('Guests')]).toEqual([
    'Day is required',
    expect.stringContaining('Guests must have at least 2'),
  ]);
  expect(await violationsOn(page)).toEqual([]);

  const entries = {
    Cost: '12.50',
    Day: '2030-01-31',
    'Call at': '2030-01-31T09:30',
    Stay: '36h',
    Guests: 'one\n\n two ',
    Note: 'kept',
  };
  for (const [label, text] of Object.entries(entries)) await page.getByLabel(label).fill(text);
  await page.getByLabel('Class').selectOption('second');
  await page.getByLabel('Meals').check();
  await button(page, 'Start').click();
  const call = await page.evaluate(() => new Date(2030, 0, 31, 9, 30).toISOString());
  await expect
    .poll(() => variablesOn(page))
    .toContain(
      `$call ${call} $class second $cost 12.50 $day 2030-01-31 $guests ["one","two"] $meals true $note kept $stay 1d12h`,
    );

  await page.getByText('pay is not open to you now').waitFor();
  expect(await page.getByLabel('Note').inputValue()).toBe('kept');
  await page.getByLabel('Note').fill('');
  await button(page, 'amend').click();
  await expect.poll(() => variablesOn(page)).not.toContain('kept');
});

test('an operator corrects a variable under an incident, and the diagram shows conditions and timers', async () => {
  await serveWorkflow(
    'share.fse',
    `workflow share option "bo=Cake;"
     state cutting { initialize $guests = "none" goto counting; }
     state counting { initialize $piece = 1 / $guests if $piece < 1 goto served; every 1h $n = $n + 1; }
     state served { initialize terminate; }`,
  );
  await start('share.Cake.c1');
  const page = await openTab('#/instances/share.Cake.c1');
  await expect.poll(() => page.locator('.edge-label').allTextContents()).toEqual(['[$piece < 1]', 'every 1h']);
  await button(page, 'Edit variables…').click();
  await page.getByLabel('$guests').fill('4');
  expect(await violationsOn(page)).toEqual([]);
  await button(page.getByRole('dialog'), 'Save').click();
  await button(page, 'Retry…').click();
  await button(page.getByRole('dialog'), 'Retry').click();
  await expect.poll(() => markedState(page)).toBe('served');
  expect(await variablesOn(page)).toContain('$piece 0.25');
});
