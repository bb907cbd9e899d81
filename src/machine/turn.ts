import type { Definition } from '../language/definition.js';
import { clip } from '../language/values/text.js';
import { ALL_CORRECTIONS, type Corrections } from './corrections.js';
import type { Scope } from './evaluate.js';
import { draftOf, type Snapshot, type Trigger } from './snapshot.js';
import { summaryOf } from './summary.js';
import type { Outcome, TrailEntry, Transition, TransitionKind } from './transition.js';
import type { Occasion } from './variables.js';

export const MAX_MESSAGE_LENGTH = 2000;

/** On whose behalf a transition is made. */
export type Cause = { [Key in 'event' | 'timer' | 'actor' | 'ticket' | 'requestId' | 'about']?: string | undefined };

/** The work of one step: a private copy of the snapshot, and the transitions made so far. */
export class Turn {
  readonly draft: Snapshot;
  readonly transitions: Transition[] = [];
  /** Added to the message of an incident that opens in this step. */
  incidentHint = '';
  readonly #work = { done: 0 };
  #open: { entry: TrailEntry; ticket: string | undefined; settled: Outcome | undefined } | undefined;

  constructor(
    public definition: Definition,
    snapshot: Snapshot,
    readonly now: number,
    readonly corrections: Corrections = ALL_CORRECTIONS,
  ) {
    this.draft = draftOf(snapshot);
  }

  /** Starts a transition. Call it before making the change, so that the previous one keeps the instance as it stood. */
  record(
    kind: TransitionKind,
    cause: Cause,
    message: string | undefined = cause.about,
    to: string = this.draft.state,
  ): void {
    this.seal();
    const { draft } = this;
    draft.revision++;
    draft.updatedAt = this.now;
    const entry: TrailEntry = {
      sequence: draft.revision,
      kind,
      from: kind === 'STARTED' ? undefined : draft.state,
      to,
      event: cause.event,
      timer: cause.timer,
      actor: cause.actor,
      message: message === undefined ? undefined : clip(message, MAX_MESSAGE_LENGTH),
      requestId: cause.requestId,
      at: this.now,
    };
    this.#open = { entry, ticket: cause.ticket, settled: undefined };
  }

  /** Notes on the latest transition that its state was entered earlier, elsewhere. */
  backdate(since: number): void {
    if (this.#open) this.#open.entry.since = since;
  }

  /** Gives the request its outcome, on the latest transition. */
  settle(ticket: string | undefined, outcome: Outcome): void {
    if (!this.#open) return;
    this.#open.ticket = ticket;
    this.#open.settled = outcome;
  }

  seal(): void {
    if (!this.#open) return;
    const { entry, ticket, settled } = this.#open;
    this.transitions.push({
      entry,
      summary: summaryOf(this.definition, this.draft, this.corrections),
      ticket,
      settled,
    });
    this.#open = undefined;
  }

  scope(occasion: Occasion, assigned?: string): Scope {
    const { definition, draft: snapshot, corrections, now } = this;
    return { definition, snapshot, corrections, occasion, now, work: this.#work, assigned };
  }

  /** Begins a trigger that has no list yet. */
  begin(cause: Cause & Partial<Pick<Trigger, 'context' | 'trace' | 'eventDisplay'>>): Trigger {
    const trigger: Trigger = {
      event: cause.event,
      eventDisplay: cause.eventDisplay,
      timer: cause.timer,
      actor: cause.actor,
      context: cause.context,
      ticket: cause.ticket,
      requestId: cause.requestId,
      trace: cause.trace,
      origin: this.draft.state,
      owner: this.draft.state,
      handler: -1,
      next: 0,
      entered: 0,
      calls: NO_CALLS,
      callKey: undefined,
      branches: undefined,
      undo: undefined,
    };
    this.draft.trigger = trigger;
    return trigger;
  }
}

export const NO_CALLS: Trigger['calls'] = [];
