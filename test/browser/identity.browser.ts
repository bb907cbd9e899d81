import { randomBytes } from 'node:crypto';
import { SignJWT } from 'jose';
import { expect, test } from 'vitest';
import { violationsOn } from './support/axe.js';
import { signal, start, startGateway } from './support/backend.js';
import { button, card, entriesOf, markedState, openTab, untilLive } from './support/tabs.js';

test('a caller with no roles is told why nothing shows, and is offered the roles that the workflows name', async () => {
  const page = await openTab(await startGateway());
  await page.getByText('you have no roles').waitFor();
  await button(page, 'Act as fse-operator').waitFor();
  expect(await violationsOn(page)).toEqual([]);
  await button(page, 'Act as sales').click();
  await card(page, 'Client onboarding').waitFor();
  expect(await card(page, 'Invoice approval').count()).toBe(0);

  await page.reload();
  await card(page, 'Client onboarding').waitFor();
  expect(await button(page, 'sales').getAttribute('aria-pressed')).toBe('true');
});

test('an identity of my own reaches the trail, whatever its script', async () => {
  const page = await openTab('#/instances/invoice-approval.Invoice.custom-1');
  await button(page, 'Custom…').click();
  await page.getByLabel('Actor').fill('Prüfer 経理');
  await page.getByLabel('Roles').fill('clerk, 監査');
  await button(page, 'Apply').click();
  await card(page, 'Identity').getByText('Prüfer 経理 · roles: clerk, 監査').waitFor();
  await button(page, 'Start').click();
  await expect.poll(() => entriesOf(card(page, 'Trail'))).toEqual([expect.stringContaining('by Prüfer 経理')]);
});

test('with tokens there is a token field in place of the role switch, until the token expires', async () => {
  const secret = randomBytes(32).toString('hex');
  const tokenFor = (lifetime: string): Promise<string> =>
    new SignJWT({ roles: ['manager'] })
      .setProtectedHeader({ alg: 'HS256' })
      .setSubject('manager')
      .setExpirationTime(lifetime)
      .sign(new TextEncoder().encode(secret));
  const id = 'invoice-approval.Invoice.token-1';
  await start(id);
  const page = await openTab(
    `${await startGateway(['--jwt-clock-skew', '0'], { FSE_JWT_SECRET: secret })}#/instances/${id}`,
  );
  const signIn = async (token: string): Promise<void> => {
    await page.getByLabel('Token').fill(token);
    await button(page, 'Sign in').click();
  };

  await signIn('no-token');
  expect(await page.getByRole('alert').innerText()).toContain('the token is not valid');
  expect(await violationsOn(page)).toEqual([]);
  const token = await tokenFor('1h');
  await signIn(`Bearer ${token}`);
  await untilLive(page);
  await page.getByText('Submit needs clerk').waitFor();
  expect(await page.getByRole('button', { name: /Act as|Custom|Terminate/ }).count()).toBe(0);
  await signal(id, 'submit', { amount: '5' });
  await button(page, 'Approve').click();
  await expect.poll(() => markedState(page)).toBe('Paid');
  expect(page.url() + (await page.evaluate(() => JSON.stringify(localStorage)))).not.toContain(token);

  await button(page, 'Sign out').click();
  await page.getByLabel('Token').waitFor();
  expect(await page.evaluate(() => JSON.stringify(sessionStorage))).not.toContain(token);
  await signIn(await tokenFor('4s'));
  await card(page, 'Trail').waitFor();
  await page.getByText('it has expired').waitFor();
  expect(await card(page, 'Trail').count()).toBe(0);
});
