import { admits, type Definition } from '../language/definition.js';
import { type AvailableEvent, stateNode } from '../language/outline.js';
import { clip } from '../language/values/text.js';
import { closedEvents } from './guards.js';
import type { Caller, EventRequest, Snapshot, Standing } from './snapshot.js';
import type { Refusal } from './transition.js';

const MAX_WAITING_EVENTS = 1000;

/** The workflow's own list governs seeing it at all. */
export function maySee(definition: Definition, caller: Caller): boolean {
  return caller.operator === true || admits(definition.roles, caller.roles);
}

function maySend(event: AvailableEvent, caller: Caller): boolean {
  return event.guards.every((list) => admits(list, caller.roles));
}

/** The events that the caller may send now. */
export function openEvents(
  definition: Definition,
  { status, state, incident, closed }: Pick<Standing, 'status' | 'state' | 'closed'> & { incident?: unknown },
  caller: Caller,
): AvailableEvent[] {
  if (status !== 'RUNNING' || incident) return [];
  return [...stateNode(definition, state).events.values()].filter(
    (event) => !closed?.includes(event.handler.name) && maySend(event, caller),
  );
}

export function notFound(id: string): Refusal {
  return { code: 'NOT_FOUND', message: `\`${id}\` names no workflow instance` };
}

export function notRunning(id: string, status: string): Refusal {
  const why = status === 'NOT_STARTED' ? 'has not been started' : `is not running: it is ${status}`;
  return { code: 'NOT_RUNNING', message: `\`${id}\` ${why}` };
}

export function incidentOpen(id: string): Refusal {
  const remedy = 'an operator must retry, move, migrate or terminate it';
  return { code: 'INCIDENT_OPEN', message: `\`${id}\` has an open incident and takes no events; ${remedy}` };
}

/** Why an event cannot even wait for its turn. */
export function refusalOnArrival(definition: Definition, snapshot: Snapshot, caller: Caller): Refusal | undefined {
  if (!maySee(definition, caller)) return notFound(snapshot.id);
  if (snapshot.status !== 'RUNNING') return notRunning(snapshot.id, snapshot.status);
  if (snapshot.incident) return incidentOpen(snapshot.id);
  if (snapshot.waiting.length < MAX_WAITING_EVENTS) return undefined;
  return { code: 'LIMIT_EXCEEDED', message: `\`${snapshot.id}\` has reached the limit of 1,000 waiting events` };
}

/** Judges an event whose turn has come against the state that it finds. */
export function judge(definition: Definition, snapshot: Snapshot, request: EventRequest): AvailableEvent | Refusal {
  const { id, state, revision } = snapshot;
  const { caller, expectedRevision } = request;
  if (!maySee(definition, caller)) return notFound(id);
  if (snapshot.status !== 'RUNNING') return notRunning(id, snapshot.status);
  if (expectedRevision !== undefined && expectedRevision !== revision) {
    return { code: 'CONFLICT', message: `\`${id}\` is at revision ${revision}, not ${expectedRevision}` };
  }
  const closed = closedEvents(definition, snapshot);
  const event = closed?.includes(request.event) ? undefined : stateNode(definition, state).events.get(request.event);
  if (event && maySend(event, caller)) return event;

  const name = `\`${clip(request.event, 100)}\``;
  const open = openEvents(definition, { ...snapshot, closed }, caller).map(({ handler }) => `\`${handler.name}\``);
  const available = `available: ${open.join(', ') || 'none'}`;
  const why = closed?.includes(request.event) ? ' while its `when` does not hold' : '';
  if (!event)
    return { code: 'EVENT_NOT_AVAILABLE', message: `${name} is not available in \`${state}\`${why}; ${available}` };
  const needed = event.guards.filter((list) => !admits(list, caller.roles));
  const roles = needed.map((list) => list.map((role) => `\`${role}\``).join(' or ')).join(', and ');
  return { code: 'FORBIDDEN', message: `${name} in \`${state}\` needs the role ${roles}; ${available}` };
}
