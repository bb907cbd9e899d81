import type { TimerKind } from '../language/definition.js';
import type { Status, StringMap } from '../machine/snapshot.js';
import type { TransitionKind } from '../machine/transition.js';
import type { ContextValues } from '../protocol/context.js';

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

/** One instance on a virtual clock, which its family shares. Each method returns once all of them rest again. */
export interface Simulation {
  readonly id: string;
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
  readonly parent: Simulation | null;
  /** Those that its present states have started, ended ones too. */
  readonly children: readonly Simulation[];
  /** Every instance of the family so far, in the order of their starts. */
  readonly family: readonly Simulation[];
  /** The trails of the whole family as one, in the order in which things happened. */
  readonly happenings: readonly { instance: Simulation; transition: SimulatedTransition }[];
  /** Its latest child of a workflow, and with `each` of an item. It throws where there has been none. */
  child(workflow: string, item?: string): Simulation;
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
  /** An operator's `terminate`. */
  terminate(sender?: Sender): Promise<void>;
}
