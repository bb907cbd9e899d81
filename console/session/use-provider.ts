import { useEffect } from 'react';
import { type Credentials, saveCredentials } from '../api/credentials.js';
import type { Provider, SignInSettings } from './provider.js';

let known: Promise<Provider | undefined> | undefined;

async function load(): Promise<Provider | undefined> {
  const response = await fetch(new URL('console/sign-in', location.href));
  const settings: SignInSettings | null = await response.json();
  if (!settings) return undefined;
  if (!settings.metadata)
    throw new Error('The gateway cannot reach the identity provider. Reload the page to try again.');
  return new (await import('./provider.js')).Provider(settings);
}

/** Undefined where the gateway names none. Its library is loaded only where it does. */
export function findProvider(): Promise<Provider | undefined> {
  known ??= load().catch((error) => {
    known = undefined;
    throw error;
  });
  return known;
}

export function useRenewal(credentials: Credentials): void {
  useEffect(() => {
    if (credentials.kind !== 'token' || !credentials.fromProvider) return;
    const renewing = findProvider().then(
      (provider) => provider?.keepFresh((token) => saveCredentials(Object.assign(credentials, { token }))),
      () => undefined,
    );
    return () => void renewing.then((stop) => stop?.());
  }, [credentials]);
}
