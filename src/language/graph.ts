import {
  CONTEXT_PREFIX,
  type Consequence,
  type Definition,
  type Handler,
  type StateDefinition,
  type Value,
} from './definition.js';
import { onceEach } from './once-each.js';
import { outlineOf } from './outline.js';

export const TIMER_EVENT = '*timer*';
const INITIALIZE_EVENT = '*initialize*';

export interface Predecessor {
  source: string;
  events: string[];
}

/** Where a consequence may send the instance: its `goto` or its `else goto`. */
export function jumpOf(consequence: Consequence): Value | undefined {
  if (consequence.kind === 'goto') return consequence.target;
  return consequence.kind === 'call' ? consequence.otherwise : undefined;
}

/** Every value that a consequence reads. */
export function valuesOf(consequence: Consequence): Value[] {
  const values: Value[] = [];
  if (consequence.kind === 'assign') values.push(consequence.value);
  if (consequence.kind === 'call') values.push(...consequence.args);
  if ('when' in consequence && consequence.when) values.push(consequence.when.left, consequence.when.right);
  const jump = jumpOf(consequence);
  return jump ? [...values, jump] : values;
}

export function endsList(consequence: Consequence): boolean {
  if (consequence.kind === 'terminate') return true;
  return (consequence.kind === 'goto' || consequence.kind === 'halt') && !consequence.when;
}

/** The states that a handler's gotos name, each once, in source order. */
export function targetsOf(handler: Handler): string[] {
  const names = handler.body.map(jumpOf).flatMap((jump) => (jump && 'text' in jump ? [jump.text] : []));
  return [...new Set(names)];
}

function triggerName(handler: Handler): string {
  if (handler.kind === 'event') return handler.name;
  return handler.kind === 'initialize' ? INITIALIZE_EVENT : TIMER_EVENT;
}

const predecessorsByTarget = onceEach(allPredecessors);

/** The states that lead to `state`, by name. An inherited event counts only for the state that declares it. */
export function predecessorsOf(definition: Definition, state: string): Predecessor[] {
  return predecessorsByTarget(definition).get(state) ?? [];
}

function allPredecessors(definition: Definition): Map<string, Predecessor[]> {
  const byTarget = new Map<string, Predecessor[]>();
  for (const source of definition.states.toSorted((a, b) => (a.name < b.name ? -1 : 1))) {
    for (const handler of source.handlers) {
      const event = triggerName(handler);
      for (const target of targetsOf(handler)) {
        const list = byTarget.get(target) ?? [];
        byTarget.set(target, list);
        const last = list.at(-1);
        if (last?.source !== source.name) list.push({ source: source.name, events: [event] });
        else if (!last.events.includes(event)) last.events.push(event);
      }
    }
  }
  return byTarget;
}

/** The roles that a definition names anywhere. */
export function rolesOf(definition: Definition): string[] {
  const events = definition.states.flatMap((state) => state.handlers.filter((handler) => handler.kind === 'event'));
  return [...new Set([definition, ...definition.states, ...events].flatMap((named) => named.roles ?? []))];
}

/** The context keys that a list reads, and the `initialize` lists that it may lead to. */
export function contextKeysOf(definition: Definition, first: Handler | undefined): string[] {
  return first ? keysReadFrom(first, definition) : [];
}

const keysReadFrom = onceEach((first: Handler, definition: Definition): string[] => {
  const outline = outlineOf(definition);
  const handlers = new Set([first]);
  const keys = new Set<string>();
  for (const handler of handlers) {
    for (const value of handler.body.flatMap(valuesOf)) {
      if ('var' in value && value.var.startsWith(CONTEXT_PREFIX)) keys.add(value.var.slice(CONTEXT_PREFIX.length));
    }
    for (const target of targetsOf(handler)) {
      const initialize = outline.get(target)?.initialize;
      if (initialize) handlers.add(initialize);
    }
  }
  return [...keys];
});

/** Whether entering or resting in a state can end the instance by one of the state's own lists. */
export function canEnd({ handlers }: StateDefinition): boolean {
  return handlers.some(({ body }) => body.some(({ kind }) => kind === 'terminate'));
}
