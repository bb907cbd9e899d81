import { isUtf8 } from 'node:buffer';
import type { IncomingMessage } from 'node:http';
import type { Identity } from '../../service/access.js';
import { header } from '../http.js';

export type ConnectionParams = Readonly<Record<string, unknown>>;

/** Node reads headers as Latin-1, and most clients send UTF-8. */
function headerText(request: IncomingMessage, name: string): string | undefined {
  const raw = header(request, name);
  const bytes = raw && /\P{ASCII}/u.test(raw) ? Buffer.from(raw, 'latin1') : undefined;
  return bytes && isUtf8(bytes) ? bytes.toString() : raw;
}

export function parameter(params: ConnectionParams | undefined, name: string): string | undefined {
  const [, value] = Object.entries(params ?? {}).find(([key]) => key.toLowerCase() === name) ?? [];
  return typeof value === 'string' || Array.isArray(value) ? String(value) : undefined;
}

/**
 * What a caller says of itself, each part undefined where it says nothing. A proxy can set headers but cannot see
 * a socket's parameters, so once either header is there the parameters count for nothing.
 */
export function claimedIdentity(request: IncomingMessage, params?: ConnectionParams): Partial<Identity> {
  const fromHeaders = [headerText(request, 'x-fse-roles'), headerText(request, 'x-fse-actor')];
  const [roles, actor] = fromHeaders.some((value) => value !== undefined)
    ? fromHeaders
    : [parameter(params, 'x-fse-roles'), parameter(params, 'x-fse-actor')];
  return {
    actor,
    roles: roles
      ?.split(',')
      .map((role) => role.trim())
      .filter(Boolean),
  };
}
