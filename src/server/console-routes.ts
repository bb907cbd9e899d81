import { createHash } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import type { IncomingMessage, OutgoingHttpHeaders } from 'node:http';
import { extname, join } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { packageFile } from '../support/package-files.js';
import type { SignIn } from './access/tokens.js';
import { header, type Route, send, sendJson, sendText } from './http.js';

interface StaticFile {
  plain: Buffer;
  gzipped: Buffer;
  etag: string;
}

const CONTENT_TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.txt': 'text/plain; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.woff2': 'font/woff2',
};

const SHARED_POLICY =
  "default-src 'none'; script-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
const CONSOLE_POLICY = `${SHARED_POLICY}; style-src 'self'; font-src 'self'; img-src 'self'`;
/** GraphiQL's dialogs add style elements, and its style sheet embeds fonts and images. */
const GRAPHIQL_POLICY = `${SHARED_POLICY}; style-src 'self' 'unsafe-inline'; font-src data:; img-src 'self' data:`;

/** The scripts, styles and fonts have a hash of their content in their names. */
const HASHED_FILE = /^\/console\/([\w.-]+-\w{8}\.\w+)$/;

async function readStaticFile(path: string): Promise<StaticFile> {
  const plain = await readFile(path);
  // Weak, because it stands for both encodings.
  const etag = `W/"${createHash('sha256').update(plain).digest('base64url').slice(0, 22)}"`;
  return { plain, gzipped: await promisify(gzip)(plain), etag };
}

/** The built files, each read and compressed once. Only a name that the folder lists ever becomes a path. */
class StaticFiles {
  readonly #loaded = new Map<string, StaticFile>();

  async find(name: string): Promise<StaticFile | undefined> {
    const known = this.#loaded.get(name);
    if (known) return known;
    const folder = packageFile('dist', 'console');
    if (!(await readdir(folder)).includes(name)) return undefined;
    const file = await readStaticFile(join(folder, name));
    this.#loaded.set(name, file);
    return file;
  }
}

function accepts(request: IncomingMessage, name: 'accept' | 'accept-encoding', value: string): boolean {
  return (header(request, name) ?? '').split(',').some((choice) => {
    const [offered, ...parameters] = choice.split(';').map((part) => part.trim().toLowerCase());
    return offered === value && !parameters.some((parameter) => /^q=0(\.0*)?$/.test(parameter));
  });
}

function fileRoute(files: StaticFiles, name: string, ownHeaders: OutgoingHttpHeaders): Route {
  return async (request, response) => {
    const file = await files.find(name);
    if (!file) return sendText(response, 404, 'the console has no such file');
    response.appendHeader('vary', 'accept, accept-encoding');
    const headers = {
      'cache-control': 'no-cache',
      'content-security-policy': CONSOLE_POLICY,
      'referrer-policy': 'same-origin',
      etag: file.etag,
      ...ownHeaders,
    };
    if (header(request, 'if-none-match')?.includes(file.etag)) return void response.writeHead(304, headers).end();
    const type = { 'content-type': CONTENT_TYPES[extname(name)] ?? 'application/octet-stream' };
    if (!accepts(request, 'accept-encoding', 'gzip')) return send(response, 200, { ...headers, ...type }, file.plain);
    send(response, 200, { ...headers, ...type, 'content-encoding': 'gzip' }, file.gzipped);
  };
}

/** Express hands on `/fse` as `/`, but the page's relative addresses resolve only below `/fse/`. */
function slashRedirect(request: IncomingMessage): Route | undefined {
  const original = 'originalUrl' in request && typeof request.originalUrl === 'string' ? request.originalUrl : '/';
  const lastSegment = original.split('?')[0]?.split('/').at(-1);
  if (!lastSegment) return undefined;
  return async (_, response) => send(response, 302, { location: `./${lastSegment}/` }, '');
}

/** The page may also reach those addresses of the provider that it exchanges and revokes tokens at. */
function policyWith(signIn: SignIn | undefined): OutgoingHttpHeaders {
  const origins = [signIn?.metadata?.token_endpoint, signIn?.metadata?.revocation_endpoint]
    .map((address) => (URL.canParse(String(address)) ? new URL(String(address)).origin : ''))
    .filter((origin) => /^https?:\/\/[\w.:[\]-]+$/.test(origin));
  const sources = ["connect-src 'self'", ...new Set(origins)].join(' ');
  return { 'content-security-policy': CONSOLE_POLICY.replace("connect-src 'self'", sources) };
}

/** The route for a request that asks for the console, GraphiQL or one of their files, if it is one. */
export function consoleRouter(
  signIn: () => SignIn | undefined,
): (request: IncomingMessage, url: URL) => Route | undefined {
  const files = new StaticFiles();
  return (request, { pathname, searchParams }) => {
    if (request.method !== 'GET' && request.method !== 'HEAD') return undefined;
    if (pathname === '/') return slashRedirect(request) ?? fileRoute(files, 'index.html', policyWith(signIn()));
    if (pathname === '/console/sign-in') return async (_, response) => sendJson(response, 200, signIn() ?? null);
    if (pathname === '/graphql' && !searchParams.has('query') && accepts(request, 'accept', 'text/html')) {
      return fileRoute(files, 'graphiql.html', { 'content-security-policy': GRAPHIQL_POLICY });
    }
    const name = HASHED_FILE.exec(pathname)?.[1];
    return name ? fileRoute(files, name, { 'cache-control': 'public, max-age=31536000, immutable' }) : undefined;
  };
}
