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

function identityFrom(read: (name: string) => string | undefined): Partial<Identity> {
  const roles = read('x-fse-roles')?.split(',');
  return { actor: read('x-fse-actor'), roles: roles?.map((role) => role.trim()).filter(Boolean) };
}

/** Undefined where neither header is there. One alone says that the other is empty, since nginx drops such a header. */
export function identityInHeaders(request: IncomingMessage): Partial<Identity> | undefined {
  const identity = identityFrom((name) => headerText(request, name));
  return identity.actor === undefined && identity.roles === undefined ? undefined : identity;
}

/** A proxy cannot see a socket's parameters, so these are always the caller's own word. */
export function identityInParams(params: ConnectionParams | undefined): Partial<Identity> {
  return identityFrom((name) => parameter(params, name));
}
