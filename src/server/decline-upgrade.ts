import type { IncomingMessage, Server } from 'node:http';
import { Server as TlsServer } from 'node:tls';

const declined = new WeakSet<IncomingMessage>();

/**
 * Serves a request that offers an upgrade as if it had not. Once anything listens for upgrades, Node takes each such
 * connection from its HTTP parser. So the request is put back without the offer, and the connection handed over anew.
 */
export function declineUpgrade(server: Server, request: IncomingMessage, head: Buffer): void {
  // Two gateways may be attached to one server.
  if (declined.has(request)) return;
  declined.add(request);
  const { method, url, httpVersion, rawHeaders, socket } = request;
  const lines = [`${method} ${url} HTTP/${httpVersion}`];
  for (let at = 0; at < rawHeaders.length; at += 2) {
    if (rawHeaders[at]?.toLowerCase() !== 'upgrade') lines.push(`${rawHeaders[at]}: ${rawHeaders[at + 1]}`);
  }
  socket.unshift(Buffer.concat([Buffer.from(`${lines.join('\r\n')}\r\n\r\n`, 'latin1'), head]));
  server.emit(server instanceof TlsServer ? 'secureConnection' : 'connection', socket);
}
