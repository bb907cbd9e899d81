import { type Definition, isTimer, type TimerHandler } from '../language/definition.js';
import { written } from '../language/expression.js';
import { type StateNode, stateNode } from '../language/outline.js';
import { formatDuration } from '../language/values/duration.js';
import type { ArmedTimer, Clock, Snapshot, Timer } from './snapshot.js';

/** A timer's declaration: its state, and its place among that state's handlers. */
type Declared = Pick<ArmedTimer, 'state' | 'handler'>;
type Timers = Pick<Snapshot, 'timers' | 'clocks'>;

export function timerHandler(definition: Definition, timer: Declared): TimerHandler {
  const handler = stateNode(definition, timer.state).state.handlers[timer.handler];
  if (!handler || !isTimer(handler)) throw new Error(`\`${timer.state}\` declares no timer ${timer.handler}`);
  return handler;
}

export function isSame(one: Declared, other: Declared): boolean {
  return one.state === other.state && one.handler === other.handler;
}

export function describeTimers(definition: Definition, timers: readonly ArmedTimer[]): Timer[] {
  return timers.map((timer) => ({ kind: timerHandler(definition, timer).kind, state: timer.state, due: timer.due }));
}

/** The timers that run while the instance is in `node`: its own `after`s, and each other kind around it. */
function* timersIn(node: StateNode): Generator<[owner: StateNode, index: number, handler: TimerHandler]> {
  for (const owner of node.path) {
    for (const [index, handler] of owner.state.handlers.entries()) {
      if (isTimer(handler) && (handler.kind !== 'after' || owner === node)) yield [owner, index, handler];
    }
  }
}

export function inFiringOrder(definition: Definition, timers: ArmedTimer[]): ArmedTimer[] {
  return timers.sort((a, b) => {
    if (a.due !== b.due) return a.due - b.due;
    const [x, y] = [timerHandler(definition, a), timerHandler(definition, b)];
    return x.line - y.line || x.col - y.col;
  });
}

const NONE: Timers = { timers: [], clocks: undefined };

/** The timers after a `goto`. `from` is undefined at the start. A clock is armed only when the trigger rests. */
export function timersAfterGoto(
  definition: Definition,
  before: Timers,
  from: StateNode | undefined,
  to: StateNode,
  now: number,
): Timers {
  if (!to.hasTimers) return NONE;
  const goesOn = (timer: Declared): boolean =>
    to.isWithin(timer.state) && timerHandler(definition, timer).kind !== 'after';
  const timers = before.timers.filter(goesOn);
  const clocks = before.clocks?.filter(goesOn) ?? [];
  for (const [owner, index, handler] of timersIn(to)) {
    if (handler.kind !== 'after' && from?.path.includes(owner)) continue;
    if ('ms' in handler) timers.push({ state: owner.name, handler: index, due: now + handler.ms });
    else clocks.push({ state: owner.name, handler: index, start: now });
  }
  return { timers: inFiringOrder(definition, timers), clocks: clocks.length > 0 ? clocks : undefined };
}

function identityOf(handler: TimerHandler): string {
  return 'ms' in handler
    ? `${handler.kind} fixed ${formatDuration(handler.ms)}`
    : `${handler.kind} ${written(handler.time)}`;
}

/**
 * The timers after a migration. One that the mapped state also declares, with the same kind and expression, keeps its
 * start, or stays spent where it has fired. The others are dropped or started.
 */
export function timersAfterMigration(
  before: Timers,
  from: StateNode,
  to: StateNode,
  target: Definition,
  mapped: (state: string) => string,
  now: number,
): Timers {
  const old = [...timersIn(from)];
  const timers: ArmedTimer[] = [];
  const clocks: Clock[] = [];
  for (const [owner, index, handler] of timersIn(to)) {
    const match = old.findIndex(
      ([was, , it]) => mapped(was.name) === owner.name && identityOf(it) === identityOf(handler),
    );
    const [twin] = match < 0 ? [] : old.splice(match, 1);
    const isTwin = (timer: Declared): boolean =>
      twin !== undefined && isSame(timer, { state: twin[0].name, handler: twin[1] });
    const declared = { state: owner.name, handler: index };
    const due = twin ? before.timers.find(isTwin)?.due : 'ms' in handler ? now + handler.ms : undefined;
    if (due !== undefined) timers.push({ ...declared, due });
    if ('time' in handler) clocks.push({ start: now, ...before.clocks?.find(isTwin), ...declared });
  }
  return { timers: inFiringOrder(target, timers), clocks: clocks.length > 0 ? clocks : undefined };
}
