import type { IncomingMessage } from 'node:http';
import type { Route } from './http.js';

/** The route for a request that asks for the console, GraphiQL or one of their files, if it is one. */
export function consoleRouter(): (request: IncomingMessage, url: URL) => Route | undefined {
  return () => undefined;
}
