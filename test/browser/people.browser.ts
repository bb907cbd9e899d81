import { readFileSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { violationsOn } from './support/axe.js';
import { serveWorkflow } from './support/backend.js';
import { office } from './support/office.js';
import { button, markedState } from './support/tabs.js';

const titlesOn = (page) => page.getByRole('table').getByRole('link').allInnerTexts();

test('signed-in people each see only their own leave, and an inbox follows with no request', async () => {
  await serveWorkflow('leave.fse', readFileSync(new URL('../fixtures/leave.fse', import.meta.url), 'utf8'));
  const { signIn } = await office(600);
  const asker = await signIn('asker', '#/objects/Leave/L-1');
  const approver = await signIn('approver', '#/work');
  const colleague = await signIn('colleague', '#/work?scope=all&workflow=leave');
  const clerk = await signIn('clerk', '#/work?workflow=leave');
  await Promise.all([approver, clerk].map((page) => page.getByText('Nothing waits for you').waitFor()));
  await colleague.getByText('No instance matches').waitFor();
  const requests = [];
  for (const page of [clerk, colleague])
    page.on('request', (request) => request.url().endsWith('/graphql') && requests.push(request.postData()));
  const begun = Date.now();

  await asker.getByLabel('First day').fill('2099-01-31');
  await asker.getByLabel('Days').fill('3');
  await asker.getByLabel('Approvers').fill('approver');
  await button(asker, 'Start').click();
  const title = 'asker: 3 days from 2099-01-31';
  await expect.poll(() => titlesOn(approver)).toEqual([title]);
  expect(await violationsOn(approver)).toEqual([]);
  await asker.getByText('approve is not open to you now').waitFor();
  await button(approver, 'approve').click();
  await approver.getByText('approve: 1 of 1 applied').waitFor();
  await expect.poll(() => titlesOn(clerk)).toEqual([title]);
  await delay(begun + 6000 - Date.now());
  expect([requests, await titlesOn(colleague)]).toEqual([[], []]);

  await button(clerk, 'claim').click();
  await button(clerk, 'book').click();
  await expect.poll(() => markedState(asker)).toBe('granted');
  await colleague.evaluate(() => location.assign('#/instances/leave.Leave.L-1'));
  await colleague.getByText('No such instance').waitFor();
});
