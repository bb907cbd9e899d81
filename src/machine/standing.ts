import type { Definition } from '../language/definition.js';
import { closedEvents } from './guards.js';
import { describeBroods } from './kin.js';
import { listingOf, titleOf } from './listing.js';
import type { Snapshot, Standing } from './snapshot.js';
import { describeTimers } from './timers.js';

export function standingOf(definition: Definition, snapshot: Snapshot): Standing {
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
      broods: describeBroods(definition, snapshot),
      closed: closedEvents(definition, snapshot),
      title: titleOf(definition, snapshot),
      ...listingOf(definition, snapshot),
    }),
  };
}
