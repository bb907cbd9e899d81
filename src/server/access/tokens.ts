import { createRemoteJWKSet, errors, type JWTPayload, type JWTVerifyGetKey, jwtVerify } from 'jose';
import { FseError } from '../../protocol/errors.js';
import type { Identity } from '../../service/access.js';

export interface TokenOptions {
  /** A shared secret of at least 32 bytes, for HS256, HS384 and HS512. */
  secret?: string | undefined;
  /** The address of the identity provider's public keys, for RSA, ECDSA and EdDSA. */
  jwksUrl?: string | undefined;
  issuer?: string | undefined;
  audience?: string | undefined;
  /** A dotted path to the roles, as in `realm_access.roles`. The default is `roles`. */
  rolesClaim?: string | undefined;
}

const MIN_SECRET_BYTES = 32;
const SYMMETRIC = ['HS256', 'HS384', 'HS512'];
const ASYMMETRIC = [
  'RS256',
  'RS384',
  'RS512',
  'PS256',
  'PS384',
  'PS512',
  'ES256',
  'ES384',
  'ES512',
  'EdDSA',
  'Ed25519',
];

/** The kind of key fixes the algorithms. Whatever a token's header asks for cannot widen them. */
function keysFor({ secret, jwksUrl }: TokenOptions): { key: JWTVerifyGetKey; algorithms: string[] } {
  if (secret !== undefined && jwksUrl !== undefined)
    throw new Error('give either a token secret or a JWKS address, not both');
  if (jwksUrl !== undefined) {
    if (!/^https?:\/\//.test(jwksUrl) || !URL.canParse(jwksUrl)) throw new Error('the JWKS address is no http(s) URL');
    return { key: createRemoteJWKSet(new URL(jwksUrl), { cooldownDuration: 5000 }), algorithms: ASYMMETRIC };
  }
  const bytes = new TextEncoder().encode(secret);
  if (bytes.length < MIN_SECRET_BYTES) throw new Error(`the token secret needs at least ${MIN_SECRET_BYTES} bytes`);
  return { key: () => bytes, algorithms: SYMMETRIC };
}

/** A key may hold dots itself, as in `https://example.com/roles`, so the longest key that exists wins. */
function claimAt(value: unknown, path: string): unknown {
  if (typeof value !== 'object' || value === null) return undefined;
  const entries = new Map(Object.entries(value));
  for (let end = path.length; end > 0; end = path.lastIndexOf('.', end - 1)) {
    const key = path.slice(0, end);
    if (entries.has(key))
      return end === path.length ? entries.get(key) : claimAt(entries.get(key), path.slice(end + 1));
  }
  return undefined;
}

function identityOf(payload: JWTPayload, rolesClaim: string): Identity {
  const claim = claimAt(payload, rolesClaim);
  const listed: unknown[] = Array.isArray(claim) ? claim : typeof claim === 'string' ? claim.split(/[\s,]+/) : [];
  return {
    actor: typeof payload.sub === 'string' ? payload.sub : undefined,
    roles: listed.filter((role) => typeof role === 'string').filter(Boolean),
    expiresAt: payload.exp === undefined ? undefined : payload.exp * 1000,
  };
}

function isOutage(error: unknown): boolean {
  if (!(error instanceof errors.JOSEError)) return true;
  return (
    error instanceof errors.JWKSTimeout || error instanceof errors.JWKSInvalid || error.code === 'ERR_JOSE_GENERIC'
  );
}

export function tokenVerifier(options: TokenOptions): (authorization: string | undefined) => Promise<Identity> {
  const { key, algorithms } = keysFor(options);
  const { issuer, audience, rolesClaim = 'roles' } = options;
  return async (authorization) => {
    const token = /^bearer +(\S+)$/i.exec(authorization ?? '')?.[1];
    if (!token) throw new FseError('UNAUTHENTICATED', 'send a token as `authorization: Bearer TOKEN`');
    try {
      return identityOf((await jwtVerify(token, key, { algorithms, issuer, audience })).payload, rolesClaim);
    } catch (cause) {
      if (isOutage(cause))
        throw new FseError('UNAVAILABLE', "the identity provider's keys could not be fetched", { cause });
      const reason =
        cause instanceof errors.JWTExpired ? 'it has expired' : cause instanceof Error ? cause.message : '';
      throw new FseError('UNAUTHENTICATED', `the token is not valid: ${reason}`);
    }
  };
}
