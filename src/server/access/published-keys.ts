import { createLocalJWKSet, errors, type JSONWebKeySet, type JWTVerifyGetKey } from 'jose';
import { FseError, messageOf } from '../../protocol/errors.js';
import type { Logger } from '../../protocol/log.js';
import { Loop, pause } from '../../support/time.js';

/** `stale`: the last fetch failed, and earlier keys are still in use. */
export type KeyStatus = 'fresh' | 'stale' | 'missing';

/** A provider's discovery document. */
export type Metadata = Record<string, unknown>;

const REFRESH_MS = 600_000;
const RETRY_MS = 5000;
/** Forged tokens cause at most one fetch in this time. */
const COOLDOWN_MS = 1000;
const FETCH_MS = 4000;

async function fetchJson<T>(url: string): Promise<T> {
  try {
    // A redirect could lead from HTTPS to a place that anyone can answer for.
    const response = await fetch(url, { signal: AbortSignal.timeout(FETCH_MS), redirect: 'manual' });
    const text = await response.text();
    if (response.status !== 200) throw new Error(`it answered ${response.status}`);
    if (!text.trimStart().startsWith('{')) throw new Error('its answer is no JSON object');
    return JSON.parse(text);
  } catch (error) {
    // Without its query, which may hold a secret.
    throw new Error(`${url.split('?')[0]}: ${messageOf(Object(error).cause ?? error)}`);
  }
}

/** OpenID Connect Discovery. A last slash may differ from what was given; tokens must have the provider's spelling. */
async function discover(given: string): Promise<{ issuer: string; jwksUrl: string; metadata: Metadata }> {
  const bare = (url: string): string => url.replace(/\/$/, '');
  const url = `${bare(given)}/.well-known/openid-configuration`;
  const metadata = await fetchJson<Metadata>(url);
  const { issuer, jwks_uri: jwksUrl } = metadata;
  if (typeof issuer !== 'string' || typeof jwksUrl !== 'string') throw new Error(`${url} has no issuer or jwks_uri`);
  if (bare(issuer) !== bare(given)) throw new Error(`${url} is that of another issuer, ${issuer}`);
  if (given.startsWith('https:') && !jwksUrl.startsWith('https:')) throw new Error(`${url} names keys without HTTPS`);
  return { issuer, jwksUrl, metadata };
}

/** An identity provider's public keys, which outlast its outage by `grace` milliseconds. */
export class PublishedKeys {
  /** Known once discovery has worked. */
  issuer: string | undefined;
  metadata: Metadata | undefined;
  #keys: JWTVerifyGetKey | undefined;
  #failure: { since: number; reason: string } | undefined;
  #triedAt = 0;
  #next: Promise<void> | undefined;
  #loop: Loop | undefined;

  constructor(
    private readonly source: { jwksUrl: string } | { oidcIssuer: string },
    private readonly grace: number,
    private readonly log: Logger,
  ) {}

  get status(): KeyStatus {
    if (!this.#keys) return 'missing';
    if (!this.#failure) return 'fresh';
    return Date.now() - this.#failure.since < this.grace ? 'stale' : 'missing';
  }

  /** Resolves after the first try, whatever came of it. */
  start(): Promise<void> {
    this.#loop = new Loop(RETRY_MS, async () => {
      if (this.#failure || Date.now() - this.#triedAt > REFRESH_MS) await this.refresh();
    });
    return this.refresh();
  }

  async stop(): Promise<void> {
    await this.#loop?.stop();
  }

  /** A key that is unknown may be a new one, so the keys are fetched again before a token is refused for it. */
  readonly find: JWTVerifyGetKey = async (header, token) => {
    try {
      if (this.#keys && this.status !== 'missing') return await this.#keys(header, token);
    } catch (error) {
      if (!(error instanceof errors.JWKSNoMatchingKey)) throw error;
    }
    await this.refresh();
    if (this.#keys && !this.#failure) return this.#keys(header, token);
    throw new FseError('UNAVAILABLE', "the identity provider's keys could not be fetched");
  };

  refresh(): Promise<void> {
    this.#next ??= pause(Math.max(0, this.#triedAt + COOLDOWN_MS - Date.now()))
      .then(() => this.#fetch())
      .catch((error) => this.#fail(messageOf(error)))
      .finally(() => {
        this.#triedAt = Date.now();
        this.#next = undefined;
      });
    return this.#next;
  }

  async #fetch(): Promise<void> {
    const { source } = this;
    const { issuer, jwksUrl, metadata } =
      'jwksUrl' in source ? { ...source, issuer: undefined, metadata: undefined } : await discover(source.oidcIssuer);
    const set = await fetchJson<JSONWebKeySet>(jwksUrl);
    const place = jwksUrl.split('?')[0];
    if (!Array.isArray(set.keys)) throw new Error(`${place} is no key set: it has no \`keys\``);
    if (set.keys.length === 0) {
      // This is no outage: the provider has withdrawn its keys.
      this.#keys = undefined;
      throw new Error(`${place} is an empty key set`);
    }
    this.#keys = createLocalJWKSet(set);
    this.issuer = issuer;
    this.metadata = metadata;
    if (this.#failure) this.log.info({}, "the identity provider's keys were fetched");
    this.#failure = undefined;
  }

  #fail(reason: string): void {
    const known = reason === this.#failure?.reason;
    this.#failure = { since: this.#failure?.since ?? Date.now(), reason };
    if (known) return;
    const until = new Date(this.#failure.since + this.grace).toISOString();
    const consequence = this.#keys ? `the last good ones serve until ${until}` : 'no token is accepted until they are';
    this.log.error({ reason }, `the identity provider's keys could not be fetched; ${consequence}`);
  }
}
