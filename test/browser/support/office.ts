import { startGateway } from './backend.js';
import { AUDIENCE, startProvider } from './identity-provider.js';
import { button, openTab } from './tabs.js';

const ROLES = { asker: ['employee'], approver: ['employee'], colleague: ['employee'], clerk: ['hr'] };

/** A gateway behind an identity provider, and a way to sign in there from a new tab. */
export async function office(tokenSeconds, tellsExpiry) {
  const provider = await startProvider(ROLES, tokenSeconds, tellsExpiry);
  const flags = [
    '--oidc-issuer',
    provider.issuer,
    '--oidc-client-id',
    'console',
    '--jwt-audience',
    AUDIENCE,
    '--jwt-clock-skew',
    '0',
  ];
  const url = await startGateway(flags);
  provider.admit(url);
  const signIn = async (name, address) => {
    const page = await openTab(url + address, { provider: provider.issuer });
    await button(page, 'Sign in').click();
    await page.getByLabel('Name').fill(name);
    await page.keyboard.press('Enter');
    return page;
  };
  return { url, provider, signIn };
}
