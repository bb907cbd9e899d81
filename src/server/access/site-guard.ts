import type { IncomingMessage, ServerResponse } from 'node:http';
import { isIP } from 'node:net';
import { clip } from '../../language/values/text.js';
import { FseError } from '../../protocol/errors.js';
import { header } from '../http.js';

function hostnameOf(host: string): string {
  return host
    .toLowerCase()
    .replace(/:\d*$/, '')
    .replace(/^\[|\]$/g, '');
}

export function isLoopback(host: string): boolean {
  return host === 'localhost' || host === '::1' || (isIP(host) !== 0 && /^(::ffff:)?127\./.test(host));
}

function readOrigin(origin: string): string {
  if (origin === '*') return origin;
  if (/^https?:\/\//.test(origin) && URL.canParse(origin)) return new URL(origin).origin;
  throw new Error(`a CORS origin looks like https://app.example.com, not \`${origin}\``);
}

function forbidden(message: string): FseError {
  return new FseError('FORBIDDEN', message);
}

/** Keeps web pages on other sites from using a visitor's access to the gateway. */
export class SiteGuard {
  readonly #origins: Set<string>;
  readonly #hosts: Set<string>;

  constructor(
    corsOrigins: readonly string[],
    allowedHosts: readonly string[],
    private readonly behindProxy: boolean,
  ) {
    this.#origins = new Set(corsOrigins.map(readOrigin));
    const frontends = [...this.#origins].filter((origin) => origin !== '*').map((origin) => new URL(origin).host);
    this.#hosts = new Set([...allowedHosts, ...frontends].map(hostnameOf));
  }

  /** A page can point a name of its own at this address. It cannot own an IP address, `localhost` or a name with no dot. */
  checkHost(request: IncomingMessage): void {
    const host = hostnameOf(header(request, 'host') ?? '');
    const safe = isIP(host) !== 0 || !host.includes('.') || host.endsWith('.localhost');
    if (safe || this.#hosts.has(host) || this.#hosts.has('*')) return;
    throw forbidden(`the host name \`${clip(host, 100)}\` is not allowed in trust mode; admit it with --allowed-host`);
  }

  /** `changesOnGet`: a mere link or image could change something here, so a browser must show where it comes from. */
  checkSite(request: IncomingMessage, changesOnGet = false): void {
    const site = header(request, 'sec-fetch-site');
    if (site === 'same-origin' || site === 'none') return;
    const source = header(request, 'origin') ?? header(request, 'referer');
    if (source !== undefined) {
      const url = URL.canParse(source) ? new URL(source) : undefined;
      if (url && (this.#admits(url.origin) || (site === undefined && this.#isOwn(url, request)))) return;
    } else if (site === undefined) {
      // Over plain HTTP beyond loopback, browsers send no fetch metadata, and a page can switch off the referrer.
      const browser = header(request, 'user-agent')?.startsWith('Mozilla/') && header(request, 'accept-language');
      if (!changesOnGet || !browser) return;
    }
    throw forbidden('requests from pages on other sites are refused; admit a frontend with --cors-origin');
  }

  /** Adds the CORS headers for an admitted origin. True where it has answered a preflight. */
  answerCors(request: IncomingMessage, response: ServerResponse): boolean {
    const origin = header(request, 'origin');
    if (origin === undefined) return false;
    const admitted = this.#admits(origin);
    response.setHeader('vary', 'origin');
    if (admitted) response.setHeader('access-control-allow-origin', origin);
    if (this.#origins.has(origin)) response.setHeader('access-control-allow-credentials', 'true');
    if (request.method !== 'OPTIONS' || header(request, 'access-control-request-method') === undefined) return false;
    const grants = {
      'access-control-allow-methods': 'GET, POST',
      'access-control-allow-headers': header(request, 'access-control-request-headers') ?? '',
      'access-control-max-age': '600',
    };
    response.writeHead(admitted ? 204 : 403, admitted ? grants : {}).end();
    return true;
  }

  /** No page can set `X-Forwarded-Host` on a form, an image or a socket, and a script needs a preflight for it. */
  #isOwn(source: URL, request: IncomingMessage): boolean {
    const forwarded = this.behindProxy ? header(request, 'x-forwarded-host')?.split(',')[0]?.trim() : undefined;
    return [header(request, 'host'), forwarded].some((host) => {
      // As a URL, it loses a default port and capitals just as the source did.
      const own = `${source.protocol}//${host}`;
      return host && URL.canParse(own) && new URL(own).host === source.host;
    });
  }

  #admits(origin: string): boolean {
    return this.#origins.has(origin) || this.#origins.has('*');
  }
}
