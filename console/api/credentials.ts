/** What the console says of its user. With `none`, the gateway's default or the host's own sign-in applies. */
export type Credentials = { kind: 'none' } | { kind: 'claimed'; roles: string[]; actor: string } | TokenCredentials;

export interface TokenCredentials {
  kind: 'token';
  /** One from the identity provider is replaced in place when it is renewed, since the identity stays the same. */
  token: string;
  fromProvider?: boolean;
}

export type Fields = Record<string, string>;

export const NO_CREDENTIALS: Credentials = { kind: 'none' };

/** Gateways under different prefixes of one origin must not get each other's tokens. */
const STORAGE_KEY = `fse-credentials:${new URL('.', location.href).pathname}`;

/** The actor is the role's name, so that a rule such as "not your own invoice" sees different people. */
export function identityFor(role: string): Credentials {
  return { kind: 'claimed', roles: [role], actor: role };
}

export function isIdentityFor(credentials: Credentials, role: string): boolean {
  return credentials.kind === 'claimed' && credentials.actor === role && credentials.roles.join() === role;
}

/** As a socket's `connectionParams`. */
export function fieldsOf(credentials: Credentials): Fields {
  if (credentials.kind === 'none') return {};
  if (credentials.kind === 'token') return { authorization: `Bearer ${credentials.token}` };
  return { 'x-fse-roles': credentials.roles.join(','), 'x-fse-actor': credentials.actor };
}

/** `fetch` takes one character for each byte of a header, and the gateway reads those bytes as UTF-8. */
export function asHeaders(fields: Fields): Fields {
  const bytesOf = (text: string): string =>
    Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join('');
  return Object.fromEntries(Object.entries(fields).map(([name, value]) => [name, bytesOf(value)]));
}

export function loadCredentials(): Credentials {
  try {
    const { token, fromProvider, roles, actor } = Object(JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? '{}'));
    if (typeof token === 'string') return { kind: 'token', token, fromProvider: fromProvider === true };
    if (!Array.isArray(roles) || typeof actor !== 'string') return NO_CREDENTIALS;
    return { kind: 'claimed', roles: roles.map(String), actor };
  } catch {
    return NO_CREDENTIALS;
  }
}

/** Kept for this tab alone, so that two tabs can be two people, and a token does not outlive its tab. */
export function saveCredentials(credentials: Credentials): void {
  try {
    sessionStorage.setItem(STORAGE_KEY, JSON.stringify(credentials));
  } catch {
    // Where the browser forbids storage, the choice lasts until the next reload.
  }
}
