import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import { isIPv6 } from 'node:net';
import { type AccessOptions, Doorman } from '../server/access/doorman.js';
import { isLoopback } from '../server/access/site-guard.js';
import { createGateway } from '../server/create-gateway.js';
import type { Servers } from './connections.js';
import type { GatewayFlags } from './flags.js';
import type { Life } from './lifecycle.js';

export const USUAL_PORT = 9002;

/** Checks the flags that decide who may call, before anything is started. */
export function accessOptions(flags: GatewayFlags): AccessOptions {
  const { host, trustHeaders, jwksUrl, jwtIssuer: issuer, jwtAudience: audience, jwtRolesClaim: rolesClaim } = flags;
  const secret = process.env.FSE_JWT_SECRET || undefined;
  const tokens =
    secret || jwksUrl ? { secret, jwksUrl: jwksUrl || undefined, issuer, audience, rolesClaim } : undefined;
  if (!tokens && (issuer || audience || rolesClaim))
    throw new Error('the --jwt flags need FSE_JWT_SECRET or --jwks-url');
  if (!tokens && !trustHeaders && !isLoopback(host)) {
    throw new Error(
      `refusing to listen on ${host}: anyone who reaches it could claim any role. ` +
        'Check tokens (FSE_JWT_SECRET or --jwks-url), or give --trust-headers behind a proxy that sets the x-fse- headers',
    );
  }
  const options = {
    tokens,
    trustHeaders,
    operatorRole: flags.operatorRole,
    corsOrigins: flags.corsOrigin,
    allowedHosts: flags.allowedHost,
  };
  // Its constructor checks the rest.
  new Doorman(options);
  return options;
}

async function listen(server: Server, host: string, port: number): Promise<string> {
  await once(server.listen(port, host), 'listening').catch((error) => {
    const reason = error.code === 'EADDRINUSE' ? 'the port is in use; choose another with -p' : error.message;
    throw new Error(`cannot listen on ${host}:${port}: ${reason}`);
  });
  return `http://${isIPv6(host) ? `[${host}]` : host}:${Object(server.address()).port}`;
}

/** Serves the API until the command ends, and returns its address once it is ready. */
export async function runGateway(
  life: Life,
  flags: GatewayFlags,
  access: AccessOptions,
  { client, redis }: Servers,
  waitFor?: Promise<void>,
): Promise<string> {
  const { console, pingInterval } = flags;
  const gateway = createGateway({ ...access, client, redis, console, pingInterval, waitFor, logger: life.log });
  // Longer than the minute for which load balancers keep a connection, so that they close it and not we.
  const server = createServer({ keepAliveTimeout: 65_000 }, (request, response) => gateway.handler(request, response));
  gateway.attach(server);
  life.defer(async () => {
    server.close();
    await gateway.close();
    server.closeAllConnections();
  });
  const url = await listen(server, flags.host, flags.port ?? USUAL_PORT);
  await life.until(gateway.ready);
  return url;
}
