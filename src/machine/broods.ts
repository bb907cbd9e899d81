import type { Definition, RunHandler } from '../language/definition.js';
import { written } from '../language/expression.js';
import { type RunInScope, type StateNode, stateNode } from '../language/outline.js';
import type { Brood } from './family.js';
import { runHandler } from './kin.js';
import { newLaunch } from './launching.js';
import type { Snapshot } from './snapshot.js';
import type { Turn } from './turn.js';
import { assign, lookUp } from './variables.js';

// Which `run`s are in force. They have a deadline's scope.

/** Coming into a state clears its `run`'s variable. */
function begin(draft: Snapshot, { owner, index, handler: { variable } }: RunInScope): Brood {
  if (variable !== undefined && lookUp(draft.variables, variable)) assign(draft, [{ name: variable, text: '' }]);
  return { state: owner.name, handler: index, context: {}, launches: [], failed: [] };
}

function setBroods(draft: Snapshot, broods: Brood[]): void {
  const words = draft.words?.filter((word) => broods.some(({ since }) => since === word.brood));
  draft.broods = broods.length > 0 ? broods : undefined;
  draft.words = words?.length ? words : undefined;
}

export function broodsAfterGoto(draft: Snapshot, to: StateNode): void {
  if (!draft.broods && to.runs.length === 0) return;
  const goingOn = ({ owner, index }: RunInScope): Brood | undefined =>
    draft.broods?.find(({ state, handler }) => state === owner.name && handler === index);
  setBroods(
    draft,
    to.runs.map((run) => goingOn(run) ?? begin(draft, run)),
  );
}

const identityOf = ({ workflow, each }: RunHandler): string => `${workflow} ${each ? written(each) : ''}`;

/** A `run` that the mapped state also has, of the same workflow over the same list, keeps its children and their results. */
export function broodsAfterMigration(
  draft: Snapshot,
  from: Definition,
  target: Definition,
  mapped: (state: string) => string,
): void {
  const old = [...(draft.broods ?? [])];
  const { variables } = draft;
  const carryOver = (run: RunInScope): Brood => {
    const match = old.findIndex(
      (brood) =>
        mapped(brood.state) === run.owner.name && identityOf(runHandler(from, brood)) === identityOf(run.handler),
    );
    const [twin] = match < 0 ? [] : old.splice(match, 1);
    if (!twin) return begin(draft, run);
    const [was, name] = [runHandler(from, twin).variable, run.handler.variable];
    const text = was === undefined ? undefined : lookUp(variables, was);
    if (name !== undefined && text !== undefined) assign(draft, [{ name, text }]);
    return { ...twin, state: run.owner.name, handler: run.index };
  };
  setBroods(draft, stateNode(target, draft.state).runs.map(carryOver));
}

/** The instance has ended. It still tells which children its last state had. */
export function endBroods(draft: Snapshot): void {
  draft.broods = draft.broods?.map((brood) => ({ ...brood, launches: [], failed: [] }));
  draft.words = undefined;
}

/** The children that ran at the point of a reset may have ended since, so they start anew. */
export function broodsAfterReset({ draft }: Turn): void {
  draft.broods = draft.broods?.map((brood) => ({
    ...brood,
    launches: brood.launches.map(({ pending }) => newLaunch(draft, pending)),
  }));
}
