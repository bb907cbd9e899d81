/**
 * The compiled form of a `.fse` file. It is plain JSON that travels in Temporal histories and lies in Redis,
 * so it may only grow by optional fields. Fields at their default are left out to keep payloads small.
 */
export interface Definition extends Named {
  format: 1;
  version?: string;
  /** In source order, sub-states included. An instance starts in the first. */
  states: StateDefinition[];
  source: string;
  hash: string;
}

export interface Named {
  name: string;
  display?: string;
  description?: string;
  option?: string;
  roles?: string[];
}

export interface StateDefinition extends Named {
  parent?: string;
  line: number;
  handlers: Handler[];
}

export type Handler = EventHandler | InitializeHandler | TimerHandler;

export interface EventHandler extends Named {
  kind: 'event';
  final?: true;
  body: Consequence[];
}

export interface InitializeHandler {
  kind: 'initialize';
  body: Consequence[];
}

export interface TimerHandler {
  kind: 'after' | 'deadline';
  /** As written. */
  duration: string;
  ms: number;
  line: number;
  col: number;
  body: Consequence[];
}

/** A literal, or a variable named without its `$`. */
export type Value = { text: string } | { var: string };

export type Operator = '==' | '!=' | '<' | '<=' | '>' | '>=';

export interface Condition {
  left: Value;
  operator: Operator;
  right: Value;
}

/** How an action is run. Durations are in milliseconds. */
export interface CallPolicy {
  timeout?: number;
  attempts?: number;
  heartbeat?: number;
  queue?: string;
}

interface Located {
  line: number;
  col: number;
}

export interface Assign extends Located {
  kind: 'assign';
  variable: string;
  value: Value;
}

export interface Call extends Located {
  kind: 'call';
  action: string;
  args: Value[];
  /** The variable that takes the result. */
  variable?: string;
  /** `$$ =`: each key of the result becomes a variable. */
  spread?: true;
  option?: string;
  policy?: CallPolicy;
  otherwise?: Value;
}

export interface Goto extends Located {
  kind: 'goto';
  target: Value;
  when?: Condition;
}

export interface Halt extends Located {
  kind: 'halt';
  message?: string;
  when?: Condition;
}

export interface Terminate extends Located {
  kind: 'terminate';
}

export type Consequence = Assign | Call | Goto | Halt | Terminate;

export const CONTEXT_PREFIX = 'X-';

export const BUILT_IN_VARIABLES: readonly string[] = [
  'CURRENT',
  'CURRENTDISPLAY',
  'PREVIOUS',
  'PREVIOUSDISPLAY',
  'EVENT',
  'EVENTDISPLAY',
  'ID',
  'WORKFLOW',
  'BO',
  'BOID',
  'ACTOR',
  'ERROR',
];

export function isReadOnly(variable: string): boolean {
  return variable.startsWith(CONTEXT_PREFIX) || BUILT_IN_VARIABLES.includes(variable);
}

export function displayOf(named: Named): string {
  return named.display ?? named.name;
}

/** Rule 13: an empty list admits everyone. `held` is `'all'` for a caller who has every role. */
export function admits(list: readonly string[] | undefined, held: readonly string[] | 'all'): boolean {
  return list === undefined || held === 'all' || list.some((role) => held.includes(role));
}
