import type { Call, Condition, Consequence, Handler, Value } from '../language/definition.js';
import { outlineOf, type StateNode, stateNode } from '../language/outline.js';
import { compareDecimals, isDecimal } from './decimal.js';
import type { Trigger } from './snapshot.js';
import { clip, digest, jsonBytes } from './text.js';
import { timersAfterGoto } from './timers.js';
import { MAX_MESSAGE_LENGTH, NO_CALLS, type Turn } from './turn.js';
import { assign, type Changes, read, resultVariables } from './variables.js';

const MAX_STATES_ENTERED = 100;
const MAX_ARGUMENT_BYTES = 256 * 1024;

function handlerAt(turn: Turn, trigger: Trigger): Handler | undefined {
  return trigger.handler < 0 ? undefined : stateNode(turn.definition, trigger.owner).state.handlers[trigger.handler];
}

/** Rule 4: makes `target` the current state, whose own `initialize` becomes the running list. */
export function enter(turn: Turn, trigger: Trigger, from: StateNode | undefined, target: StateNode): void {
  const { draft } = turn;
  draft.state = target.name;
  draft.previous = trigger.origin;
  draft.timers = timersAfterGoto(turn.definition, draft.timers, from, target, turn.now);
  trigger.entered++;
  beginInitialize(trigger, target);
}

export function beginInitialize(trigger: Trigger, node: StateNode): void {
  trigger.owner = node.name;
  trigger.handler = node.initializeIndex;
  trigger.next = 0;
  trigger.calls = NO_CALLS;
  trigger.callKey = undefined;
}

/** Rule 3: runs consequences in order until the trigger ends, calls an action or opens an incident. */
export function runList(turn: Turn, trigger: Trigger): void {
  while (turn.draft.trigger === trigger && !turn.draft.call && !turn.draft.incident) {
    const handler = handlerAt(turn, trigger);
    const consequence = handler?.body[trigger.next];
    if (handler && consequence) perform(turn, trigger, handler, consequence);
    else stay(turn, trigger, handler, false);
  }
}

function perform(turn: Turn, trigger: Trigger, handler: Handler, consequence: Consequence): void {
  switch (consequence.kind) {
    case 'assign':
      store(
        turn,
        trigger,
        [{ name: consequence.variable, text: textOf(turn, trigger, consequence.value) }],
        consequence.line,
      );
      return;
    case 'call':
      startCall(turn, trigger, consequence);
      return;
    case 'terminate':
      turn.record('COMPLETED', trigger);
      turn.draft.status = 'COMPLETED';
      turn.draft.timers = [];
      finish(turn, trigger, 'APPLIED');
      return;
    default: {
      const holds = consequence.when ? test(turn, trigger, consequence.when) : true;
      if (holds === false) trigger.next++;
      else if (holds !== true && handler.kind === 'event') stay(turn, trigger, handler, true, holds);
      else if (holds !== true) openIncident(turn, trigger, holds, consequence.line);
      else if (consequence.kind === 'goto') jump(turn, trigger, consequence.target, consequence.line);
      else stay(turn, trigger, handler, true, consequence.message);
    }
  }
}

function textOf(turn: Turn, trigger: Trigger, value: Value): string {
  return read(value, turn.definition, turn.draft, trigger);
}

/** Rule 8. A string says which operand is no number. */
function test(turn: Turn, trigger: Trigger, { left, operator, right }: Condition): boolean | string {
  const a = textOf(turn, trigger, left);
  const b = textOf(turn, trigger, right);
  if (operator === '==') return a === b;
  if (operator === '!=') return a !== b;
  if (!isDecimal(a)) return notANumber(left, a);
  if (!isDecimal(b)) return notANumber(right, b);
  const order = compareDecimals(a, b);
  if (order === 0) return operator === '<=' || operator === '>=';
  return order < 0 === operator.startsWith('<');
}

function notANumber(operand: Value, text: string): string {
  const quoted = JSON.stringify(clip(text, 60));
  return 'var' in operand ? `$${operand.var} is ${quoted}, which is not a number` : `${quoted} is not a number`;
}

function store(turn: Turn, trigger: Trigger, changes: Changes, line: number): void {
  if (!assign(turn.draft, changes)) {
    openIncident(turn, trigger, "the instance's variables would pass the limit of 128 KiB", line);
    return;
  }
  trigger.next++;
  trigger.callKey = undefined;
}

function jump(turn: Turn, trigger: Trigger, to: Value, line: number): void {
  const name = textOf(turn, trigger, to);
  const target = outlineOf(turn.definition).get(name);
  if (!target) {
    const source = 'var' in to ? `$${to.var} is ` : '';
    openIncident(turn, trigger, `cannot goto: ${source}${JSON.stringify(clip(name, 60))}, which is no state`, line);
  } else if (trigger.entered >= MAX_STATES_ENTERED) {
    openIncident(turn, trigger, `one trigger would enter more than the limit of ${MAX_STATES_ENTERED} states`, line);
  } else {
    turn.record('MOVED', trigger, undefined, name);
    enter(turn, trigger, stateNode(turn.definition, turn.draft.state), target);
  }
}

function stay(turn: Turn, trigger: Trigger, handler: Handler | undefined, halted: boolean, message?: string): void {
  if (handler && (handler.kind !== 'initialize' || trigger.calls.length > 0)) turn.record('STAYED', trigger, message);
  finish(turn, trigger, halted && handler?.kind === 'event' ? 'HALTED' : 'APPLIED', message);
}

function finish(turn: Turn, trigger: Trigger, outcome: 'APPLIED' | 'HALTED', message?: string): void {
  const { draft } = turn;
  draft.trigger = undefined;
  if (draft.abandoned && draft.abandoned.state !== draft.state) draft.abandoned = undefined;
  turn.settle(trigger.ticket, { outcome, message: message && clip(message, MAX_MESSAGE_LENGTH) });
}

/** Rule 12: parks the trigger at its present consequence. */
export function openIncident(turn: Turn, trigger: Trigger, cause: string, line: number): void {
  const message = clip(cause, MAX_MESSAGE_LENGTH);
  turn.record('INCIDENT_OPENED', trigger, message);
  turn.draft.incident = { message, line, at: turn.now };
  turn.settle(trigger.ticket, { outcome: 'PENDING', message });
}

function startCall(turn: Turn, trigger: Trigger, { action, policy, line, args: values }: Call): void {
  const args = values.map((value) => textOf(turn, trigger, value));
  if (jsonBytes(args) > MAX_ARGUMENT_BYTES) {
    openIncident(turn, trigger, `the arguments of \`${action}\` pass the limit of 256 KiB`, line);
    return;
  }
  turn.record('ACTION_STARTED', trigger, action);
  trigger.callKey ??= keyFor(turn, trigger, digest(JSON.stringify([action, args])));
  turn.draft.call = { key: trigger.callKey, action, args, policy, since: turn.now };
}

function keyFor({ draft }: Turn, trigger: Trigger, callDigest: string): string {
  const { abandoned } = draft;
  const earlier = abandoned?.calls.find((call) => call.digest === callDigest);
  if (abandoned && earlier)
    draft.abandoned = { ...abandoned, calls: abandoned.calls.filter((call) => call !== earlier) };
  const key = earlier?.key ?? `${draft.generation}-${++draft.callCount}`;
  trigger.calls = [...trigger.calls, { key, digest: callDigest }];
  return key;
}

/** Rule 11: takes the pending call's result, or its final failure, and runs on. */
export function resumeAfterCall(turn: Turn, trigger: Trigger, end: { result: unknown } | { error: string }): void {
  const call = handlerAt(turn, trigger)?.body[trigger.next];
  if (call?.kind !== 'call') throw new Error('the running list is not at a call');
  turn.draft.call = undefined;
  if ('error' in end) failCall(turn, trigger, call, end.error);
  else {
    const changes = call.spread || call.variable !== undefined ? resultVariables(end.result, call.variable) : [];
    if (typeof changes === 'string') failCall(turn, trigger, call, `\`${call.action}\` ${changes}`);
    else store(turn, trigger, changes, call.line);
  }
  runList(turn, trigger);
}

function failCall(turn: Turn, trigger: Trigger, call: Call, message: string): void {
  if (call.otherwise) {
    turn.draft.error = clip(message, MAX_MESSAGE_LENGTH);
    jump(turn, trigger, call.otherwise, call.line);
  } else {
    const named = message.includes(`\`${call.action}\``) ? message : `\`${call.action}\` failed: ${message}`;
    openIncident(turn, trigger, named, call.line);
  }
}
