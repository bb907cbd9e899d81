import type { IncomingMessage } from 'node:http';
import type { AccessMode } from '../../../schema/context.js';
import { FseError } from '../../protocol/errors.js';
import { DEFAULT_OPERATOR_ROLE } from '../../protocol/names.js';
import { type AccessPolicy, type Identity, type Viewer, viewerOf } from '../../service/access.js';
import { overLimit } from '../../service/input.js';
import { header } from '../http.js';
import { isLoopback, SiteGuard } from './site-guard.js';
import { type TokenOptions, tokenVerifier } from './tokens.js';
import { type ConnectionParams, claimedIdentity, parameter } from './trust.js';

/** Says who is calling, or null for nobody. On a socket it also gets the client's `connectionParams`. */
export type Identify = (
  request: IncomingMessage,
  connectionParams?: ConnectionParams,
) => Identity | null | Promise<Identity | null>;

export interface AccessOptions {
  /** Your own way to tell who is calling. */
  identify?: Identify | undefined;
  /** Checks bearer tokens. */
  tokens?: TokenOptions | undefined;
  /** Believes the `x-fse-` headers from any address. Without it they are believed only from loopback. */
  trustHeaders?: boolean | undefined;
  /** In trust mode, the roles of a caller who names none. */
  defaultRoles?: Identity['roles'] | undefined;
  /** The default is `fse-operator`. With an empty one, whoever sees an instance may operate on it. */
  operatorRole?: string | undefined;
  /** Frontends on other origins that may call. */
  corsOrigins?: readonly string[] | undefined;
  /** In trust mode, the dotted host names under which the gateway is reached. */
  allowedHosts?: readonly string[] | undefined;
}

/** What a wfs request says of its caller in its parameters. */
export interface WfsClaims {
  roles: string[];
  actor: string | undefined;
  /** The route changes something, whatever the method, and in trust mode needs no role to see its workflow. */
  changes: boolean;
  needsNoRole: boolean;
}

export interface Visitor {
  viewer: Viewer;
  expiresAt: number | undefined;
  /** False where the caller named no roles at all, in trust mode. */
  namedRoles: boolean;
}

const MAX_IDENTITY_BYTES = 16 * 1024;

/** The one place that turns a request, on any transport, into a viewer. */
export class Doorman {
  readonly mode: AccessMode;
  readonly sites: SiteGuard;
  readonly #policy: AccessPolicy;
  readonly #verify: Identify | undefined;

  constructor(private readonly options: AccessOptions) {
    const { identify, tokens, trustHeaders = false, operatorRole = DEFAULT_OPERATOR_ROLE } = options;
    if (identify && tokens) throw new Error('give either `identify` or `tokens`, not both');
    const verifyToken = tokens && tokenVerifier(tokens);
    this.#verify = verifyToken
      ? (request, params) => verifyToken(parameter(params, 'authorization') ?? header(request, 'authorization'))
      : identify;
    this.mode = tokens ? 'TOKEN' : identify ? 'CUSTOM' : 'TRUST';
    this.sites = new SiteGuard(options.corsOrigins ?? [], options.allowedHosts ?? []);
    this.#policy = { operatorRole, guardOperations: this.mode !== 'TRUST' || trustHeaders };
  }

  /** Refuses what no identity could make right. A page cannot send a token that it does not have, but it can a cookie. */
  checkSource(request: IncomingMessage, changesOnGet = false): void {
    if (this.mode === 'TOKEN') return;
    if (this.mode === 'TRUST') {
      const peer = request.socket.remoteAddress;
      if (!this.options.trustHeaders && peer !== undefined && !isLoopback(peer)) {
        throw new FseError('FORBIDDEN', 'without tokens or trusted headers, the gateway serves loopback only');
      }
      this.sites.checkHost(request);
    }
    this.sites.checkSite(request, changesOnGet);
  }

  async admit(request: IncomingMessage, params?: ConnectionParams, wfs?: WfsClaims): Promise<Visitor> {
    this.checkSource(request, wfs?.changes);
    const claimed = this.#verify ? await this.#verify(request, params) : claimedIdentity(request, params);
    if (!claimed) throw new FseError('UNAUTHENTICATED', 'sign in first');
    const trusted = this.mode === 'TRUST';
    const asked = wfs?.roles.length ? wfs.roles : undefined;
    const named = asked && claimed.roles ? narrowed(claimed.roles, asked) : (claimed.roles ?? (trusted ? asked : []));
    const identity = {
      actor: claimed.actor ?? (trusted ? wfs?.actor : undefined),
      roles: named ?? this.options.defaultRoles ?? [],
    };
    if (Buffer.byteLength(JSON.stringify(identity)) > MAX_IDENTITY_BYTES)
      throw overLimit('the actor with its roles', '16 KiB');
    const viewer = viewerOf(identity, this.#policy);
    // As in wfs, these routes ask for no role. They still do not make an operator of anyone.
    if (!named && wfs?.needsNoRole) viewer.operator = true;
    return { viewer, expiresAt: claimed.expiresAt, namedRoles: named !== undefined };
  }
}

function narrowed(held: Identity['roles'], asked: string[]): string[] {
  return asked.filter((role) => held === 'all' || held.includes(role));
}

/** Calls `end` when a visitor's proof expires, and returns what calls that off. */
export function onExpiry({ expiresAt }: Visitor, end: () => void): () => void {
  let timer: NodeJS.Timeout | undefined;
  const wait = (): void => {
    if (expiresAt === undefined) return;
    // A longer delay would overflow, and fire at once.
    timer = setTimeout(() => (Date.now() >= expiresAt ? end() : wait()), Math.min(expiresAt - Date.now(), 2 ** 30));
  };
  wait();
  return () => clearTimeout(timer);
}
