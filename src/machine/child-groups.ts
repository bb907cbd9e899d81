import type { Definition, RunHandler } from '../language/definition.js';
import { written } from '../language/expression.js';
import { type RunInScope, type StateNode, stateNode } from '../language/outline.js';
import type { ChildGroup } from './family.js';
import { newLaunch } from './launching.js';
import { runHandler } from './relatives.js';
import type { Snapshot } from './snapshot.js';
import type { Turn } from './turn.js';
import { assign, lookUp } from './variables.js';

// Which `run`s are in force. They have a deadline's scope.

/** Coming into a state clears its `run`'s variable. */
function begin(draft: Snapshot, { owner, index, handler: { variable } }: RunInScope): ChildGroup {
  if (variable !== undefined && lookUp(draft.variables, variable)) assign(draft, [{ name: variable, text: '' }]);
  return { state: owner.name, handler: index, context: {}, launches: [], failed: [] };
}

function setChildGroups(draft: Snapshot, childGroups: ChildGroup[]): void {
  const childEnds = draft.childEnds?.filter((end) => childGroups.some(({ since }) => since === end.group));
  draft.childGroups = childGroups.length > 0 ? childGroups : undefined;
  draft.childEnds = childEnds?.length ? childEnds : undefined;
}

export function groupsAfterGoto(draft: Snapshot, to: StateNode): void {
  if (!draft.childGroups && to.runs.length === 0) return;
  const goingOn = ({ owner, index }: RunInScope): ChildGroup | undefined =>
    draft.childGroups?.find(({ state, handler }) => state === owner.name && handler === index);
  setChildGroups(
    draft,
    to.runs.map((run) => goingOn(run) ?? begin(draft, run)),
  );
}

const identityOf = ({ workflow, each }: RunHandler): string => `${workflow} ${each ? written(each) : ''}`;

/** A `run` that the mapped state also has, of the same workflow over the same list, keeps its children and their results. */
export function groupsAfterMigration(
  draft: Snapshot,
  from: Definition,
  target: Definition,
  mapped: (state: string) => string,
): void {
  const old = [...(draft.childGroups ?? [])];
  const { variables } = draft;
  const carryOver = (run: RunInScope): ChildGroup => {
    const match = old.findIndex(
      (group) =>
        mapped(group.state) === run.owner.name && identityOf(runHandler(from, group)) === identityOf(run.handler),
    );
    const [twin] = match < 0 ? [] : old.splice(match, 1);
    if (!twin) return begin(draft, run);
    const [was, name] = [runHandler(from, twin).variable, run.handler.variable];
    const text = was === undefined ? undefined : lookUp(variables, was);
    if (name !== undefined && text !== undefined) assign(draft, [{ name, text }]);
    return { ...twin, state: run.owner.name, handler: run.index };
  };
  setChildGroups(draft, stateNode(target, draft.state).runs.map(carryOver));
}

/** The instance has ended. It still tells which children its last state had. */
export function endChildGroups(draft: Snapshot): void {
  draft.childGroups = draft.childGroups?.map((group) => ({ ...group, launches: [], failed: [] }));
  draft.childEnds = undefined;
}

/** The children that ran at the point of a reset may have ended since, so they start anew. */
export function groupsAfterReset({ draft }: Turn): void {
  draft.childGroups = draft.childGroups?.map((group) => ({
    ...group,
    launches: group.launches.map(({ pending }) => newLaunch(draft, pending)),
  }));
}
