import type { Definition } from '../language/definition.js';
import { closedEvents } from './guards.js';
import { listingOf, titleOf } from './listing.js';
import { describeChildGroups } from './relatives.js';
import type { Snapshot, Summary } from './snapshot.js';
import { describeTimers } from './timers.js';

export function summaryOf(definition: Definition, snapshot: Snapshot): Summary {
  const { call, timers } = snapshot;
  return {
    generation: snapshot.generation,
    revision: snapshot.revision,
    status: snapshot.status,
    state: snapshot.state,
    variables: snapshot.variables,
    deadline: timers[0]?.due,
    pendingAction: call && { name: call.action, since: call.since },
    incident: snapshot.incident,
    startedAt: snapshot.startedAt,
    updatedAt: snapshot.updatedAt,
    timers: timers.length > 0 ? describeTimers(definition, timers) : undefined,
    startedBy: snapshot.startedBy,
    stateSince: snapshot.stateSince,
    parent: snapshot.parent,
    ...(definition.format > 1 && {
      childGroups: describeChildGroups(definition, snapshot),
      closed: closedEvents(definition, snapshot),
      title: titleOf(definition, snapshot),
      ...listingOf(definition, snapshot),
    }),
  };
}
