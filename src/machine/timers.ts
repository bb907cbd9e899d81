import type { Definition, TimerHandler } from '../language/definition.js';
import { type StateNode, stateNode } from '../language/outline.js';
import type { ArmedTimer } from './snapshot.js';

function timerHandler(definition: Definition, timer: ArmedTimer): TimerHandler {
  const handler = stateNode(definition, timer.state).state.handlers[timer.handler];
  if (!handler || !('ms' in handler)) throw new Error(`\`${timer.state}\` declares no timer ${timer.handler}`);
  return handler;
}

/** The timers that run while the instance is in `node`: its own `after`s and each `deadline` around it. */
function* timersIn(node: StateNode): Generator<[owner: StateNode, index: number, handler: TimerHandler]> {
  for (const owner of node.path) {
    for (const [index, handler] of owner.state.handlers.entries()) {
      if (handler.kind === 'deadline' || (handler.kind === 'after' && owner === node)) yield [owner, index, handler];
    }
  }
}

function inFiringOrder(definition: Definition, timers: ArmedTimer[]): ArmedTimer[] {
  return timers.sort((a, b) => {
    if (a.due !== b.due) return a.due - b.due;
    const [x, y] = [timerHandler(definition, a), timerHandler(definition, b)];
    return x.line - y.line || x.col - y.col;
  });
}

/** Rule 5: the timers after a `goto`. `from` is undefined at the start. */
export function timersAfterGoto(
  definition: Definition,
  armed: readonly ArmedTimer[],
  from: StateNode | undefined,
  to: StateNode,
  now: number,
): readonly ArmedTimer[] {
  if (!to.hasTimers) return armed.length === 0 ? armed : [];
  const timers = armed.filter(
    (timer) => to.isWithin(timer.state) && timerHandler(definition, timer).kind === 'deadline',
  );
  for (const [owner, index, handler] of timersIn(to)) {
    if (handler.kind === 'after' || !from?.path.includes(owner)) {
      timers.push({ state: owner.name, handler: index, due: now + handler.ms });
    }
  }
  return inFiringOrder(definition, timers);
}

/**
 * The timers after a migration. One that the mapped state also declares, with the same kind and duration, keeps its
 * due time, or stays spent where it has fired. The others are dropped or armed.
 */
export function timersAfterMigration(
  armed: readonly ArmedTimer[],
  from: StateNode,
  to: StateNode,
  target: Definition,
  mapped: (state: string) => string,
  now: number,
): ArmedTimer[] {
  const old = [...timersIn(from)];
  const timers: ArmedTimer[] = [];
  for (const [owner, index, { kind, ms }] of timersIn(to)) {
    const match = old.findIndex(([was, , it]) => mapped(was.name) === owner.name && it.kind === kind && it.ms === ms);
    const twin = match < 0 ? undefined : old.splice(match, 1)[0];
    const due = twin ? armed.find((each) => each.state === twin[0].name && each.handler === twin[1])?.due : now + ms;
    if (due !== undefined) timers.push({ state: owner.name, handler: index, due });
  }
  return inFiringOrder(target, timers);
}
