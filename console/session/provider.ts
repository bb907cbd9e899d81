import { decodeJwt } from 'jose/jwt/decode';
import {
  ErrorResponse,
  OidcClient,
  type OidcMetadata,
  type User,
  UserManager,
  WebStorageStateStore,
} from 'oidc-client-ts';

export interface SignInSettings {
  clientId: string;
  scope: string;
  audience?: string;
  metadata?: Partial<OidcMetadata>;
}

const HOME = new URL('.', location.href).href;
const RETRY_MS = 5000;
const RENEWAL_SECONDS = 10;

function expiryIn(token: string): number | undefined {
  try {
    return decodeJwt(token).exp;
  } catch {
    return undefined;
  }
}

/** Its expiry is left alone: the browser's clock may be wrong, and the token serves only as a hint at sign-out. */
function faultInIdToken({ id_token: token }: User, { clientId, metadata }: SignInSettings): string | undefined {
  if (!token) return undefined;
  const { iss, aud } = decodeJwt(token);
  if (iss !== metadata?.issuer) return "The provider's ID token is that of another issuer.";
  return [aud].flat().includes(clientId) ? undefined : "The provider's ID token is that of another client.";
}

/** The authorization code flow with PKCE. Its tokens are kept in the tab's session storage. */
export class Provider {
  readonly #manager: UserManager;
  #renewing: Promise<string | undefined> | undefined;
  #signedOut = false;

  constructor(private readonly settings: SignInSettings) {
    const { clientId, scope, audience, metadata = {} } = settings;
    const store = new WebStorageStateStore({ store: sessionStorage, prefix: `fse-provider:${HOME}:` });
    this.#manager = new UserManager({
      authority: metadata.issuer ?? '',
      metadata,
      client_id: clientId,
      scope,
      extraQueryParams: audience ? { audience } : {},
      redirect_uri: HOME,
      post_logout_redirect_uri: HOME,
      // The library would fall back on a frame, which the page's policy forbids.
      automaticSilentRenew: false,
      requestTimeoutInSeconds: 5,
      stateStore: store,
      userStore: store,
    });
  }

  signIn(): Promise<void> {
    this.#signedOut = false;
    return this.#manager.signinRedirect({ state: location.hash });
  }

  /** The token that the provider's answer in the address brings, or that a refresh token gives where the last has expired. */
  async resume(): Promise<string | undefined> {
    const answer = location.href;
    if (!new URL(answer).searchParams.has('state'))
      return (await this.#manager.getUser())?.expired ? this.#renew() : undefined;
    history.replaceState(null, '', HOME);
    const { access_token: token, state } = await this.#accept(await this.#manager.signinRedirectCallback(answer));
    history.replaceState(null, '', HOME + (typeof state === 'string' && state.startsWith('#') ? state : ''));
    dispatchEvent(new HashChangeEvent('hashchange'));
    return token;
  }

  /** Renews each token when a quarter of its life is left, until the returned function is called. */
  keepFresh(onToken: (token: string) => void): () => void {
    let timer: number | undefined;
    let stopped = false;
    const plan = (user: User | null, least: number): void => {
      if (stopped || !user?.refresh_token || user.expires_in === undefined) return;
      timer = setTimeout(renew, Math.min(Math.max(least, user.expires_in * 750), 2 ** 31 - 1));
    };
    const renew = async (): Promise<void> => {
      const token = await this.#renew().catch(() => undefined);
      if (token && !stopped) onToken(token);
      const user = await this.#manager.getUser();
      if (token || !user?.expired) plan(user, token ? 1000 : RETRY_MS);
    };
    void this.#manager.getUser().then((user) => plan(user, 0));
    return () => {
      stopped = true;
      clearTimeout(timer);
    };
  }

  async signOut(): Promise<void> {
    this.#signedOut = true;
    const { revocation_endpoint: revokes, end_session_endpoint: endsSessions } = this.settings.metadata ?? {};
    const { refresh_token: refreshToken, id_token: hint } = (await this.#manager.getUser()) ?? {};
    // The tab forgets its tokens whether or not the provider answers.
    await this.#manager.removeUser();
    if (revokes && refreshToken)
      await new OidcClient(this.#manager.settings).revokeToken(refreshToken, 'refresh_token').catch(() => {});
    // Cognito reads these in place of the standard's. With no hint, the library adds the client's id itself.
    const extraQueryParams = { ...(hint && { client_id: this.settings.clientId }), logout_uri: HOME };
    if (endsSessions) await this.#manager.signoutRedirect({ id_token_hint: hint, extraQueryParams });
  }

  /** The library has stored the provider's answer by now, whoever it was meant for, and even after a sign-out. */
  async #accept(user: User): Promise<User> {
    const refusal = this.#signedOut ? 'You have signed out.' : faultInIdToken(user, this.settings);
    if (refusal) {
      await this.#manager.removeUser();
      throw new Error(refusal);
    }
    // A provider need not say how long its token lasts. The token then says so itself.
    user.expires_at ??= expiryIn(user.access_token);
    await this.#manager.storeUser(user);
    return user;
  }

  /** A refresh token may be good for one use only, so there is one renewal at a time. */
  #renew(): Promise<string | undefined> {
    const renew = async (): Promise<string | undefined> => {
      const user = await this.#manager.getUser();
      if (!user?.refresh_token) return undefined;
      try {
        // The library applies no timeout of its settings to this request.
        const renewed = await this.#manager.signinSilent({ silentRequestTimeoutInSeconds: RENEWAL_SECONDS });
        return renewed ? (await this.#accept(renewed)).access_token : undefined;
      } catch (error) {
        if (!this.#signedOut && error instanceof ErrorResponse && error.error === 'invalid_grant')
          await this.#manager.storeUser(Object.assign(user, { refresh_token: undefined }));
        throw error;
      }
    };
    this.#renewing ??= renew().finally(() => {
      this.#renewing = undefined;
    });
    return this.#renewing;
  }
}
