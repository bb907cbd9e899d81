import { type Definition, displayOf, type TimerKind } from '../language/definition.js';
import { stateNode } from '../language/outline.js';
import { DURATION_FORM, parseDuration } from '../language/values/duration.js';
import { assigneesOf, maySee, openEvents } from '../machine/access.js';
import { instructionAt } from '../machine/run-list.js';
import {
  type Caller,
  hasWork,
  type Snapshot,
  type Standing,
  type Status,
  type StringMap,
} from '../machine/snapshot.js';
import { standingOf } from '../machine/standing.js';
import { createSnapshot, type Input, step } from '../machine/step.js';
import type { Outcome, TransitionKind } from '../machine/transition.js';
import type { Actions } from '../protocol/actions.js';
import { type ContextValues, readStringMap, withinLimit } from '../protocol/context.js';
import { FseError, refused } from '../protocol/errors.js';
import { runAction } from './run-action.js';

/** Who acts. With no `roles`, the sender has every role. */
export interface Sender {
  actor?: string | undefined;
  roles?: readonly string[] | undefined;
}

/** A trail entry with the fields that the API gives it. */
export interface SimulatedTransition {
  sequence: number;
  kind: TransitionKind;
  from: string | null;
  to: string;
  event: string | null;
  actor: string | null;
  message: string | null;
  at: Date;
}

export interface SimulatedInput {
  name: string;
  display: string;
  /** As the file writes it; `choice` for a list of choices. */
  type: string;
  required: boolean;
  choices: string[] | null;
  option: string | null;
}

export interface SendResult {
  /** PENDING where it opened an incident. */
  outcome: 'APPLIED' | 'HALTED' | 'PENDING';
  message: string | null;
}

/** One instance on a virtual clock. Each method returns once the instance rests again. */
export interface Simulation {
  readonly state: string;
  readonly status: Status;
  readonly variables: StringMap;
  readonly trail: readonly SimulatedTransition[];
  /** The calls made so far, each once however often it was tried. */
  readonly calls: readonly { action: string; args: string[] }[];
  readonly incident: { message: string; line: number } | null;
  /** When the next timer is due. */
  readonly deadline: Date | null;
  /** The armed timers, the next first. */
  readonly timers: readonly { kind: TimerKind; state: string; due: Date }[];
  readonly title: string | null;
  readonly assignees: readonly string[];
  readonly now: Date;
  /** Whether the instance exists for someone. With no `roles` they are an operator, who sees all. */
  isVisibleTo(sender?: Sender): boolean;
  /** The events that may be sent now. */
  events(sender?: Sender): string[];
  /** The inputs of one of the present state's events. */
  inputs(event: string): SimulatedInput[];
  /** Rejects with an error that has the API's `code`, and perhaps `inputs`, where the event is refused. */
  send(event: string, options?: Sender & { context?: ContextValues | undefined }): Promise<SendResult>;
  /** Lets time pass, as in `'14d'` or in milliseconds. Each timer fires at its own time. */
  advance(duration: string | number): Promise<void>;
  /** An operator's `retry`. */
  retry(sender?: Sender): Promise<void>;
  /** An operator's `move`. */
  move(state: string, sender?: Sender): Promise<void>;
  /** An operator's `setVariables`. */
  setVariables(variables: ContextValues, sender?: Sender): Promise<void>;
}

export interface Origin {
  id: string;
  context: StringMap;
  actor: string | undefined;
  now: number;
}

/** A timer that rearms itself every millisecond would otherwise keep a month's `advance` busy for hours. */
const MAX_TIMERS_IN_ADVANCE = 200_000;

function callerOf({ actor, roles }: Sender = {}): Caller {
  return { actor, roles: roles ?? 'all', operator: roles === undefined };
}

/** Refuses what the API refuses, so that no test passes on a context that could never be sent. */
export function readContext(context: ContextValues = {}): StringMap {
  return withinLimit('the context', readStringMap(context));
}

class VirtualInstance implements Simulation {
  readonly trail: SimulatedTransition[] = [];
  readonly calls: { action: string; args: string[] }[] = [];
  #snapshot: Snapshot;
  #now: number;
  #queue: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly definition: Definition,
    private readonly actions: Actions | undefined,
    origin: Origin,
  ) {
    this.#now = origin.now;
    this.#snapshot = createSnapshot(definition, { ...origin, generation: 'simulation' });
  }

  get state(): string {
    return this.#snapshot.state;
  }

  get status(): Status {
    return this.#snapshot.status;
  }

  get variables(): StringMap {
    return { ...this.#snapshot.variables };
  }

  get incident(): { message: string; line: number } | null {
    const { incident } = this.#snapshot;
    return incident ? { message: incident.message, line: incident.line } : null;
  }

  get deadline(): Date | null {
    const [timer] = this.#snapshot.timers;
    return timer ? new Date(timer.due) : null;
  }

  get timers(): Simulation['timers'] {
    return (this.#standing.timers ?? []).map((timer) => ({
      ...timer,
      due: new Date(timer.due),
    }));
  }

  get now(): Date {
    return new Date(this.#now);
  }

  get title(): string | null {
    return this.#standing.title ?? null;
  }

  get assignees(): string[] {
    return assigneesOf(this.definition, this.#standing);
  }

  get #standing(): Standing {
    return standingOf(this.definition, this.#snapshot);
  }

  isVisibleTo(sender?: Sender): boolean {
    return maySee(this.definition, this.#standing, callerOf(sender));
  }

  events(sender?: Sender): string[] {
    const events = this.isVisibleTo(sender) ? openEvents(this.definition, this.#standing, callerOf(sender)) : [];
    return events.map(({ handler }) => handler.name);
  }

  inputs(event: string): SimulatedInput[] {
    const { inputs = [] } = stateNode(this.definition, this.state).events.get(event)?.handler ?? {};
    return inputs.map((input) => {
      const { name, type, optional, choices = null, option = null } = input;
      return { name, display: displayOf(input), type, required: !optional, choices, option };
    });
  }

  async send(event: string, options: Sender & { context?: ContextValues | undefined } = {}): Promise<SendResult> {
    const request = { event: event.normalize('NFC'), context: readContext(options.context), caller: callerOf(options) };
    const settled = await this.inTurn(() => this.run({ type: 'event', request }));
    const outcome = settled?.outcome === 'APPLIED' || settled?.outcome === 'HALTED' ? settled.outcome : 'PENDING';
    return { outcome, message: settled?.message ?? null };
  }

  async advance(duration: string | number): Promise<void> {
    const milliseconds = typeof duration === 'number' ? duration : parseDuration(duration);
    if (milliseconds === undefined || !Number.isFinite(milliseconds) || milliseconds < 0) {
      throw new FseError('BAD_USER_INPUT', `\`${duration}\` is no duration; ${DURATION_FORM}`);
    }
    await this.inTurn(async () => {
      const end = this.#now + milliseconds;
      for (let fired = 0; hasWork(this.#snapshot, end); fired++) {
        if (fired === MAX_TIMERS_IN_ADVANCE)
          throw new FseError('LIMIT_EXCEEDED', 'over 200,000 timers fired in one step');
        this.#now = Math.max(this.#now, this.#snapshot.timers[0]?.due ?? end);
        await this.run({ type: 'tick' });
      }
      this.#now = end;
    });
  }

  async retry({ actor }: Sender = {}): Promise<void> {
    await this.inTurn(() => this.run({ type: 'retry', actor }));
  }

  async move(state: string, { actor }: Sender = {}): Promise<void> {
    await this.inTurn(() => this.run({ type: 'move', state, actor }));
  }

  async setVariables(variables: ContextValues, { actor }: Sender = {}): Promise<void> {
    await this.inTurn(() => this.run({ type: 'set', variables: readContext(variables), actor }));
  }

  inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#queue.then(work);
    this.#queue = result.catch(() => {});
    return result;
  }

  /** Applies an input and all that follows from it now, and returns the outcome of its own trigger. */
  async run(first: Input): Promise<Outcome | undefined> {
    let outcome: Outcome | undefined;
    for (let input: Input | undefined = first; input; input = await this.#next()) {
      const { snapshot, transitions, refusal } = step(this.definition, this.#snapshot, input, this.#now);
      if (refusal) throw refused(refusal);
      this.#snapshot = snapshot;
      for (const { entry, settled } of transitions) {
        const { sequence, kind, from = null, to, event = null, actor = null, message = null } = entry;
        this.trail.push({ sequence, kind, from, to, event, actor, message, at: new Date(entry.at) });
        outcome ??= settled;
      }
    }
    return outcome;
  }

  async #next(): Promise<Input | undefined> {
    const { call, trigger } = this.#snapshot;
    if (!call || !trigger) return hasWork(this.#snapshot, this.#now) ? { type: 'tick' } : undefined;
    this.calls.push({ action: call.action, args: call.args });
    if (this.actions) return runAction(this.actions, call, this.#snapshot);
    const consequence = instructionAt({ definition: this.definition }, trigger);
    return { type: 'result', key: call.key, result: consequence?.kind === 'call' && consequence.spread ? {} : '' };
  }
}

export async function startSimulation(
  definition: Definition,
  actions: Actions | undefined,
  origin: Origin,
): Promise<Simulation> {
  const instance = new VirtualInstance(definition, actions, origin);
  await instance.run({ type: 'start', actor: origin.actor });
  return instance;
}
