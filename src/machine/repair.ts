import { type Definition, isReadOnly } from '../language/definition.js';
import { SET_EVENT } from '../language/graph.js';
import { outlineOf, stateNode } from '../language/outline.js';
import { closest, didYouMean } from '../language/suggest.js';
import { clip } from '../language/values/text.js';
import { versionedName } from '../language/version.js';
import { notRunning } from './admission.js';
import { gatherFailures } from './child-ends.js';
import { groupsAfterMigration } from './child-groups.js';
import { keep } from './keep.js';
import { excessOfListing } from './listing.js';
import { beginInitialize, enter, runList } from './run-list.js';
import type { Snapshot, StringMap } from './snapshot.js';
import { timersAfterMigration } from './timers.js';
import type { Refusal } from './transition.js';
import type { Cause, Turn } from './turn.js';
import { assign, type Changes, lookUp } from './variables.js';

/** What an operator can do to a running instance. */
export type Repair = {
  actor?: string | undefined;
  ticket?: string | undefined;
  trace?: string | undefined;
} /** `outdated`: its file has changed since it started. */ & (
  | { type: 'retry'; outdated?: boolean }
  | { type: 'set'; variables: StringMap; reason?: string | undefined }
  | { type: 'move'; state: string; reason?: string | undefined }
  | { type: 'migrate'; definition: Definition; stateMap: StringMap }
);

function bad(message: string): Refusal {
  return { code: 'BAD_USER_INPUT', message };
}

function noSuchState(definition: Definition, name: string): string {
  const hint = didYouMean(name, outlineOf(definition).keys());
  return `\`${versionedName(definition)}\` has no state \`${clip(name, 100)}\`${hint}`;
}

/** Why a migration cannot be made from this state. */
export function refusalOfMigration(
  { id, state, pendingAction }: { id: string; state: string; pendingAction: string | undefined },
  target: Definition,
  stateMap: StringMap,
): Refusal | undefined {
  if (pendingAction) return bad(`\`${id}\` cannot be migrated while its action \`${pendingAction}\` is running`);
  const unknown = Object.values(stateMap).find((name) => !outlineOf(target).has(name));
  if (unknown !== undefined) return bad(`the state map is wrong: ${noSuchState(target, unknown)}`);
  if (outlineOf(target).has(lookUp(stateMap, state) ?? state)) return undefined;
  const misspelt = closest(state, Object.keys(stateMap));
  const remedy = misspelt === undefined ? 'map it to one' : `map it to one (the map has \`${misspelt}\`)`;
  return bad(`the current state \`${state}\` has no counterpart in \`${versionedName(target)}\`; ${remedy}`);
}

function changesIn(variables: StringMap): Changes {
  return Object.entries(variables).map(([name, text]) => ({ name, text }));
}

function overLimit(message: string | undefined): Refusal | undefined {
  return message === undefined ? undefined : { code: 'LIMIT_EXCEEDED', message };
}

function refusalOfVariables(definition: Definition, snapshot: Snapshot, variables: StringMap): Refusal | undefined {
  const names = Object.keys(variables);
  if (names.length === 0) return bad('give at least one variable');
  // `$$ =` may have set a variable whose name no file could write.
  const unfit = names.find(
    (name) => isReadOnly(name) || !(/^[\p{L}\p{M}\p{Nd}_-]+$/u.test(name) || Object.hasOwn(snapshot.variables, name)),
  );
  if (unfit !== undefined) {
    const why = isReadOnly(unfit)
      ? 'is read-only'
      : 'is no name of a variable; write letters, digits, `_` and `-`, with no `$`';
    return bad(`\`${clip(unfit, 60)}\` ${why}`);
  }
  return overLimit(keep(definition, { ...snapshot }, changesIn(variables)));
}

export function refusalOfRepair(definition: Definition, snapshot: Snapshot, repair: Repair): Refusal | undefined {
  const { id, state, status } = snapshot;
  if (status !== 'RUNNING') return notRunning(id, status);
  switch (repair.type) {
    case 'retry':
      return snapshot.incident ? undefined : bad(`\`${id}\` has no incident to retry`);
    case 'set':
      return refusalOfVariables(definition, snapshot, repair.variables);
    case 'move':
      return outlineOf(definition).has(repair.state) ? undefined : bad(noSuchState(definition, repair.state));
    case 'migrate':
      return (
        refusalOfMigration({ id, state, pendingAction: snapshot.call?.action }, repair.definition, repair.stateMap) ??
        overLimit(excessOfListing(repair.definition, snapshot))
      );
  }
}

export function applyRepair(turn: Turn, repair: Repair): void {
  if (repair.type === 'retry') retry(turn, repair, repair.outdated === true);
  else if (repair.type === 'set') setVariables(turn, repair, repair.variables, repair.reason);
  else if (repair.type === 'move') move(turn, repair, repair.state, repair.reason);
  else migrate(turn, repair, repair.definition, repair.stateMap);
}

function resolveIncident(turn: Turn, operator: Cause, message: string): void {
  turn.record('INCIDENT_RESOLVED', { ...operator, event: turn.draft.trigger?.event }, message);
  turn.draft.incident = undefined;
  gatherFailures(turn.draft);
}

/** Under an action or an incident, joins and timers wait until that trigger rests. */
function setVariables(turn: Turn, operator: Repair, variables: StringMap, reason: string | undefined): void {
  const cause = { ...operator, event: SET_EVENT };
  turn.record('STAYED', cause, reason);
  assign(turn.draft, changesIn(variables));
  if (turn.draft.trigger) turn.settle(operator.ticket, { outcome: 'APPLIED' });
  else runList(turn, turn.begin(cause));
}

function retry(turn: Turn, operator: Repair, outdated: boolean): void {
  const { trigger } = turn.draft;
  if (!trigger) throw new Error('an incident has no trigger');
  if (outdated) turn.incidentHint = '; its file has changed since it started, and only `migrate` brings it that change';
  resolveIncident(turn, operator, `retried${turn.incidentHint}`);
  trigger.entered = 0;
  trigger.trace = operator.trace ?? trigger.trace;
  runList(turn, trigger);
}

function move(turn: Turn, operator: Repair, state: string, reason: string | undefined): void {
  const { draft, definition } = turn;
  if (draft.incident) resolveIncident(turn, operator, `given up for a move to \`${state}\``);
  turn.record('MOVED', operator, reason, state);
  draft.call = undefined;
  const trigger = turn.begin(operator);
  enter(turn, trigger, stateNode(definition, draft.state), stateNode(definition, state));
  runList(turn, trigger);
}

function migrate(turn: Turn, operator: Repair, target: Definition, stateMap: StringMap): void {
  const { draft, definition } = turn;
  const mapped = (state: string): string => lookUp(stateMap, state) ?? state;
  const to = stateNode(target, mapped(draft.state));
  const failed = draft.trigger;
  if (failed) resolveIncident(turn, operator, `given up for a migration: ${draft.incident?.message}`);

  turn.record('MIGRATED', operator, `from ${versionedName(definition)} to ${versionedName(target)}`, to.name);
  Object.assign(draft, timersAfterMigration(draft, stateNode(definition, draft.state), to, target, mapped, turn.now));
  draft.state = to.name;
  groupsAfterMigration(draft, definition, target, mapped);
  draft.previous = mapped(draft.previous);
  turn.definition = target;
  const calls = [...(failed?.calls ?? []), ...(draft.abandoned?.calls ?? [])];
  draft.abandoned = calls.length > 0 ? { state: to.name, calls } : undefined;
  if (!failed) {
    // No `initialize` runs, but the new joins, timers and `run`s are looked at.
    if (target.format === 1) turn.settle(operator.ticket, { outcome: 'APPLIED' });
    else runList(turn, turn.begin(operator));
    return;
  }
  // The state is entered again with the failed trigger's context and actor, so its `initialize` reads what it read before.
  const trigger = turn.begin({ ...failed, ticket: operator.ticket, requestId: undefined, trace: operator.trace });
  trigger.origin = mapped(failed.origin);
  beginInitialize(trigger, to);
  runList(turn, trigger);
}
