import type { InstanceStatus } from '../generated/graphql.js';

export const SCOPES = ['mine', 'all', 'incidents'] as const;
export const STARTED_STATUSES = ['RUNNING', 'COMPLETED', 'TERMINATED'] as const satisfies InstanceStatus[];

export interface WorkSelection {
  scope?: (typeof SCOPES)[number] | undefined;
  workflow?: string | undefined;
  state?: string | undefined;
  status?: (typeof STARTED_STATUSES)[number] | undefined;
  /** The end of each earlier page. The API pages only forward, so this is the way back. */
  cursors?: string[] | undefined;
}

export interface ObjectAddress {
  type: string;
  key: string;
}

export type Route =
  | { view: 'overview' }
  | { view: 'work'; selection: WorkSelection }
  | { view: 'object'; address?: ObjectAddress }
  | { view: 'instance'; id: string }
  | { view: 'unknown' };

function parseSelection(search: URLSearchParams): WorkSelection {
  return {
    scope: SCOPES.find((scope) => scope === search.get('scope')),
    workflow: search.get('workflow') || undefined,
    state: search.get('state') || undefined,
    status: STARTED_STATUSES.find((status) => status === search.get('status')),
    cursors: search.getAll('after'),
  };
}

function segmentsOf(path: string): string[] | undefined {
  try {
    return path.split('/').filter(Boolean).map(decodeURIComponent);
  } catch {
    return undefined;
  }
}

/** Routes live in the fragment, where they meet neither the gateway's own paths nor a host's prefix. */
export function parseRoute(hash: string): Route {
  const [path = '', search] = hash.slice(1).split('?');
  const segments = segmentsOf(path);
  if (!segments) return { view: 'unknown' };
  const [view, first, second] = segments;
  if (!view) return { view: 'overview' };
  if (view === 'work') return { view, selection: parseSelection(new URLSearchParams(search)) };
  if (view === 'objects')
    return { view: 'object', address: first && second ? { type: first, key: second } : undefined };
  return view === 'instances' && first ? { view: 'instance', id: first } : { view: 'unknown' };
}

export const links = {
  overview: '#/',
  objects: '#/objects',
  object: ({ type, key }: ObjectAddress): string => `#/objects/${encodeURIComponent(type)}/${encodeURIComponent(key)}`,
  instance: (id: string): string => `#/instances/${encodeURIComponent(id)}`,
  work({ cursors = [], ...filters }: WorkSelection = {}): string {
    const search = new URLSearchParams();
    for (const [name, value] of Object.entries(filters)) if (value) search.set(name, value);
    for (const cursor of cursors) search.append('after', cursor);
    return search.size > 0 ? `#/work?${search}` : '#/work';
  },
};
