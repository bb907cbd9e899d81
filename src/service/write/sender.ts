import { ApplicationFailure, WorkflowUpdateFailedError } from '@temporalio/client';
import { ERROR_CODES, FseError, unlessUnavailable } from '../../protocol/errors.js';
import { COMMAND_UPDATE, REPEAT_FAILURE } from '../../protocol/names.js';
import type { Command, Reply } from '../../protocol/payloads.js';
import { newest } from '../../protocol/view.js';
import { Gates } from '../../support/concurrency.js';
import { Bell, pause } from '../../support/time.js';
import { callTemporal, describe, unlessNotFound } from '../../temporal/calls.js';
import type { Backends } from '../backends.js';
import { type Delivery, type FeedReader, topic } from '../live/feed-reader.js';
import { queryState } from '../read/fallback.js';

/** How long a mutation waits for its trigger's actions. */
export const PATIENCE_MS = 5000;
const UPDATE_MS = 7500;
/** Temporal takes ten Updates at a time for one workflow, and makes further ones back off. */
const UPDATES_IN_FLIGHT = 8;
const POLL_MS = 150;

/** Whether a transition ends the wait for a trigger, given the view that the wait began with. */
type Relevance = (delivery: Delivery, begun: Reply['view']) => boolean;

/** For an event, which may still wait behind other triggers. */
export function byTicket(ticket: string | undefined): Relevance {
  return (delivery) => delivery.ticket === ticket;
}

/** For a trigger that is known to be running: one runs at a time, so the next to end is this one. */
export const runningTrigger: Relevance = ({ view, entry }, begun) =>
  view.generation === begun.generation && entry.sequence > begun.revision && entry.kind !== 'REFUSED';

function isSettled({ outcome, view }: Reply): boolean {
  return outcome.outcome === 'PENDING' ? view.revision > 0 && !view.pendingAction : outcome.outcome !== 'QUEUED';
}

/** What a failed Update means: the reply to a repeat, a refusal, or (undefined) that its run closed meanwhile. */
function readFailure(error: unknown): Reply | undefined {
  const cause = error instanceof WorkflowUpdateFailedError ? error.cause : undefined;
  if (!(cause instanceof ApplicationFailure)) throw error;
  if (cause.type === REPEAT_FAILURE) return Object(cause.details?.[0]);
  if (cause.type === 'AcceptedUpdateCompletedWorkflow') return undefined;
  const code = ERROR_CODES.find((each) => each === cause.type);
  throw code ? new FseError(code, cause.message) : error;
}

/** Sends commands to instances, and waits a while for what they set going. */
export class Sender {
  readonly #gates = new Gates(UPDATES_IN_FLIGHT);

  constructor(
    private readonly backends: Backends,
    private readonly reader: FeedReader,
  ) {}

  /** Undefined where the instance has no open run. Each command has a ticket, so sending it again is safe. */
  update(id: string, command: Command, advice?: string): Promise<Reply | undefined> {
    const deadline = Date.now() + UPDATE_MS;
    return this.#gates.pass(id, () => this.#update(id, command, deadline, advice));
  }

  async #update(id: string, command: Command, deadline: number, advice?: string): Promise<Reply | undefined> {
    const { client } = this.backends;
    const send = (): Promise<Reply | undefined> =>
      client.workflow
        .getHandle(id)
        .executeUpdate<Reply, [Command]>(COMMAND_UPDATE, { args: [command] })
        .catch(unlessNotFound)
        .catch(readFailure);
    for (;;) {
      const reply = await callTemporal(client, deadline - Date.now(), send, advice);
      // The run that closed may have continued as a new one.
      if (reply || (await describe(client, id))?.status.name !== 'RUNNING') return reply;
      await pause(10);
    }
  }

  /**
   * Runs `begin`, which answers as soon as its trigger ends or blocks, and spends the rest of 5 s waiting for the end.
   * The resulting view is stored before it is returned, so that a caller reads its own write.
   */
  async settle<Begun extends Reply | undefined>(
    { id, ticket, relevant }: { id: string; ticket?: string; relevant: Relevance },
    begin: () => Promise<Begun>,
  ): Promise<Begun | Reply> {
    const deadline = Date.now() + PATIENCE_MS;
    const arrived: Delivery[] = [];
    const bell = new Bell();
    const deliver = (delivery: Delivery): void => {
      arrived.push(delivery);
      bell.ring();
    };
    const stop = this.reader.listen([topic.id(id)], { deliver, interrupt: () => {} });
    try {
      const first = await begin();
      if (!first) return first;
      await this.#save(first);
      let reply: Reply = first;
      let settled = isSettled(reply);
      while (!settled && Date.now() < deadline) {
        if (arrived.length === 0) await bell.next(Math.min(POLL_MS, deadline - Date.now()));
        for (const delivery of arrived.splice(0)) {
          if (settled) break;
          const concerns = relevant(delivery, first.view);
          const outcome: Reply['outcome'] = concerns ? (delivery.settled ?? { outcome: 'PENDING' }) : reply.outcome;
          reply = { view: newest(delivery.view, reply.view), outcome };
          settled = (concerns && delivery.settled !== undefined) || delivery.entry.kind === 'TERMINATED';
        }
        if (settled || this.reader.live) continue;
        const asked = await queryState(this.backends.client, id, { ticket }, 1000).catch(unlessUnavailable);
        if (asked) reply = { view: newest(asked.view, reply.view), outcome: asked.outcome ?? reply.outcome };
        settled = isSettled(reply);
        await this.#save(reply);
      }
      return { ...reply, repeated: first.repeated };
    } finally {
      stop();
    }
  }

  /** The publish activity writes the same view soon after, so a failure here loses nothing. */
  async #save({ view }: Reply): Promise<void> {
    await this.backends.store.writer.save(view).catch(unlessUnavailable);
  }
}
